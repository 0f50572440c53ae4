#!/usr/bin/env bash
# tiers_test.sh JIT360 INSTRUCTIONS: after that many instructions of any benchmark program, every
# engine leaves the same PSW and storage as the interpreter.
# shellcheck source=tests/support/script.sh
source "$(dirname "${BASH_SOURCE[0]}")/../support/script.sh"
limit=$2
engines=$(translating_engines)

# run ENGINE: leaves ENGINE.storage and ENGINE.log.
run() {
    local status=0
    "$jit360" boot --image image --engine "$1" --clock virtual --max-instructions "$limit" \
        --save-storage "$1.storage" 2>"$1.log" || status=$?
    ((status == 123)) || grep -q 'disabled wait; PSW 00020000 00000000' "$1.log" ||
        fail "$name on $1: status $status: $(<"$1.log")"
}

compare_engines() {
    run interp
    for engine in $engines; do
        run "$engine"
        diff interp.log "$engine.log" || fail "$name: $engine ends elsewhere"
        cmp interp.storage "$engine.storage" || fail "$name: $engine leaves other storage"
    done
}

count=0
while IFS= read -r -d '' source; do
    name=${source#"$root/"}
    "$jit360" asm "$source" -I "$root/bench/workloads" --format image -o image
    compare_engines
    # The frame's word at X'224' turns on keys and address translation.
    name+=', with address translation'
    printf '\1' | dd of=image bs=1 seek=$((0x227)) conv=notrunc status=none
    compare_engines
    ((++count))
done < <(find "$root/bench/workloads" "$root/bench/hard_cases" -name '*.asm' -print0)
((count > 0)) || fail 'there are no benchmark programs'
echo "$count programs agree on: interp ${engines//$'\n'/ }"
