#!/usr/bin/env bash
# pager_test.sh JIT360: boots pager.asm, a supervisor with paging, I/O and timers, on every engine.
# shellcheck source=tests/support/script.sh
source "$(dirname "${BASH_SOURCE[0]}")/../support/script.sh"

"$jit360" asm "$root/tests/boot/pager.asm" -I "$root/tests/boot" --format image -o pager.deck
printf '%s\n' 'MAINSIZE 64K' '00C 3505 pager.deck ebcdic' '01F 3215-C' '190 2314 pages.ckd' >pager.cnf
"$jit360" disk create pages.ckd --type 2314 --cylinders 3

# result_of TASK: what its program comes to if no page is ever lost, stale or misplaced.
result_of() {
    local word sum=0
    for ((word = 0; word < 16384; ++word)); do
        sum=$(((31 * sum + 8 * word * $1 + 36) % 16777213))
    done
    printf %08X "$sum"
}
results="$(result_of 1) $(result_of 2)"

# boot ENGINE CLOCK: leaves the supervisor's line in `report`.
boot() {
    report=$("$jit360" boot pager.cnf --ipl 00C --engine "$1" --clock "$2" </dev/null 2>log) ||
        fail "$*: status $?: $(<log)"
    [[ $report == "$results "* ]] || fail "$*: '$report' does not begin with $results: $(<log)"
}

boot interp virtual
reference=$report
read -r _ _ page_ins page_outs slices alarms _ <<<"$reference"
# Each task goes nine times through 16 pages, of which six at most are in storage, and sleeps eight
# times. The pages that it only sums need no writing.
((0x$page_ins >= 2 * 9 * 10 && 0x$page_outs < 0x$page_ins && 0x$slices > 0 && 0x$alarms >= 8)) ||
    fail "the supervisor did not do all its work: $reference"

# Under the virtual clock, every engine takes each interruption at the same instruction.
engines=$(translating_engines)
for engine in $engines verify; do
    boot "$engine" virtual
    [[ $report == "$reference" ]] || fail "$engine gave $report, and the interpreter $reference"
done
boot jit real
