#!/usr/bin/env bash
# Runs the workloads with both back ends, AArch64 under qemu, and prints a table in Markdown. Fails
# unless the storage is the same, and AArch64 has no more exits to the interpreter and at most 1.3
# times the host instructions. `tools/dev bench --aarch64` builds what this needs, and calls it.
set -euo pipefail

here=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
x64=$here/../build
a64=$here/../build-aarch64
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# measure BUILD [EMULATOR]: prints the host instructions, the exits, and a digest of storage.
measure() {
    local counts instructions exits
    "${@:2}" "$1/jit360" boot --image "$work/image.bin" --storage 4M --clock virtual \
        --save-storage "$work/storage.bin" 2>"$work/log" || { cat "$work/log" >&2 && exit 122; }
    counts=$("${@:2}" "$1/bench/jit360_host_code" "$work/image.bin") || exit 122
    read -r _ _ instructions _ _ exits _ <<<"$counts"
    ((instructions > 0)) || { echo "$1: nothing was translated" >&2 && exit 122; }
    echo "$instructions $exits $(sha256sum <"$work/storage.bin")"
}

(($# > 0)) || set -- sieve sort calls text billing loans widedec matrix fractal patch sprawl
echo '| Workload | Storage | Exits, x86-64 | AArch64 | Host instructions, x86-64 | AArch64 | Ratio |'
echo '|---|---|--:|--:|--:|--:|--:|'
status=0
for name; do
    "$x64/jit360" asm "$here/workloads/$name.asm" -I "$here/workloads" --format image \
        -o "$work/image.bin"
    native=$(measure "$x64")
    emulated=$(measure "$a64" qemu-aarch64)
    read -r size exits digest <<<"$native"
    read -r a64_size a64_exits a64_digest <<<"$emulated"
    storage=same
    [[ $digest == "$a64_digest" ]] || storage=differs status=124
    ((a64_exits <= exits && 10 * a64_size <= 13 * size)) || status=124
    hundredths=$(((100 * a64_size + size / 2) / size))
    printf '| %s | %s | %d | %d | %d | %d | %d.%02d |\n' "$name" "$storage" "$exits" "$a64_exits" \
        "$size" "$a64_size" $((hundredths / 100)) $((hundredths % 100))
done
exit "$status"
