#!/usr/bin/env bash
# hosts_test.sh JIT360: translated code runs, and is right, on hosts with limits.
# shellcheck source=tests/support/script.sh
source "$(dirname "${BASH_SOURCE[0]}")/../support/script.sh"

# run OUTPUT [LAUNCHER]...: a part of the image, with statistics in `log`.
run() {
    local status=0
    "${@:2}" "$jit360" boot --image image --storage 4M --clock virtual --max-instructions 1000000 \
        --stats --save-storage "$1" "${options[@]}" 2>log || status=$?
    ((status == 123)) || grep -q 'disabled wait' log || fail "$name: status $status: $(<log)"
}

# expect_translated WHAT [LAUNCHER]...
expect_translated() {
    run actual "${@:2}"
    cmp expected actual || fail "$name $1: storage differs from the interpreter's"
    grep -q 'in translated code: [1-9]' log || fail "$name $1: nothing was translated: $(<log)"
}

prepare() {
    name=$1 options=(--engine interp)
    "$jit360" asm "$root/bench/workloads/$1.asm" -I "$root/bench/workloads" --format image -o image
    run expected
    options=()
}

prepare calls
expect_translated 'with little address space' prlimit --as=268435456
expect_translated 'with small files' prlimit --fsize=10485760

# As an amd64 container runs on an ARM host.
if [[ $(uname -m) == x86_64 ]]; then
    for workload in calls tree patch billing matrix services; do
        prepare "$workload"
        expect_translated 'under qemu' qemu-x86_64
    done
fi
