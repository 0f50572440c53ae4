#!/usr/bin/env bash
# Runs the workloads on jit360 and on Hercules, checks that they leave the same storage, and prints
# the speeds in Markdown. `tools/dev bench` builds what this needs, and then calls it.
set -euo pipefail
export LC_ALL=C

here=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
build=${JIT360_BUILD:-$here/../build}

# Generated programs: kilobytes of code, and passes.
declare -A generated=(
    [flat]='4096 200' [flat-280k]='280 4000' [flat-2800k]='2800 400'
    [cold-1]='1024 1' [cold-10]='1024 10' [cold-50]='1024 50' [cold-100]='1024 100'
    [cold-200]='1024 200'
)

# Places in FRAME.cpy.
result=$((0x200)) started=$((0x300)) ended=$((0x308)) after_clocks=$((0x310))

# fail STATUS MESSAGE
fail() {
    echo "bench: $2" >&2
    exit "$1"
}

names_in() {
    basename --suffix=.asm "$here/$1"/*.asm
}

is_among() {
    local name
    for name in "${@:2}"; do [[ $name != "$1" ]] || return 0; done
    return 1
}

# Sets megabytes to the storage that the image needs.
assemble() {
    local source=$here/workloads/$1.asm size passes
    if [[ -n ${generated[$1]:-} ]]; then
        source=$work/generated.asm
        read -r size passes <<<"${generated[$1]}"
        "$build/bench/jit360_generate" "$size" "$passes" >"$source"
    elif [[ ! -f $source ]]; then
        source=$here/hard_cases/$1.asm
    fi
    "$build/jit360" asm "$source" -I "$here/workloads" --format image -o "$work/image.bin"
    megabytes=$(($(stat --format=%s "$work/image.bin") / 1048576 + 1))
    ((megabytes >= 4)) || megabytes=4
}

# The guest's clock at an address, in microseconds.
clock_at() {
    local digits
    digits=$(od --address-radix=n --format=x1 --skip-bytes="$1" --read-bytes=8 "$work/hercules.bin")
    digits=${digits// /}
    echo $((16#${digits:0:13}))
}

# time_hercules NAME: prints microseconds. The only device is a printer, so no port is opened.
time_hercules() {
    printf '%s\n' 'ARCHMODE S/370' "MAINSIZE $megabytes" 'NUMCPU 1' 'OSTAILOR QUIET' \
        '000E 1403 printer.txt' >"$work/machine.cnf"
    printf '%s\n' 'hao tgt [Dd]isabled wait state' 'hao cmd script save.rc' 'pause 1' \
        'loadcore image.bin 0' restart >"$work/start.rc"
    printf 'stop\npause 1\nsavecore hercules.bin 0 %X\nquit\n' $((megabytes * 1048576 - 1)) \
        >"$work/save.rc"
    rm -f "$work/hercules.bin"
    # Some versions quit when their input ends, so they read a pipe that stays open.
    HERCULES_RC=start.rc timeout --foreground --kill-after=5 300 env --chdir="$work" \
        "$hercules" -d -f machine.cnf <>"$work/idle" >"$work/log" 2>&1 || true
    [[ -s $work/hercules.bin ]] || fail 122 "$1: Hercules saved no storage: $(tail "$work/log")"
    (($(clock_at $ended) > 0)) || fail 122 "$1 did not reach its end on Hercules"
    echo $(($(clock_at $ended) - $(clock_at $started)))
}

# Left out are the clock readings, and what the machines themselves put below RESULT.
same_storage() {
    cmp --silent --ignore-initial=$result --bytes=$((started - result)) "$1" "$2" &&
        cmp --silent --ignore-initial=$after_clocks "$1" "$2"
}

# time_jit360 NAME RUNS ENGINE [LAUNCHER]...: prints the best time, in microseconds.
time_jit360() {
    local best=0 start elapsed run
    for ((run = 0; run < $2; ++run)); do
        rm -f "$work/jit360.bin"
        start=${EPOCHREALTIME/./}
        "${@:4}" "$build/jit360" boot --image "$work/image.bin" --storage "${megabytes}M" \
            --engine "$3" --save-storage "$work/jit360.bin" 2>"$work/log" ||
            fail 122 "$1: $(<"$work/log")"
        elapsed=$((${EPOCHREALTIME/./} - start))
        same_storage "$work/jit360.bin" "$work/hercules.bin" ||
            fail 124 "$1: final storage on the engine $3 differs from that on Hercules"
        ((best > 0 && best <= elapsed)) || best=$elapsed
    done
    echo "$best"
}

# measure NAME: adds a line of times.
measure() {
    local on_hercules on_jit on_one_core on_baseline
    echo "$1" >&2
    assemble "$1"
    on_hercules=$(time_hercules "$1")
    on_jit=$(time_jit360 "$1" 3 jit)
    on_one_core=$(time_jit360 "$1" 2 jit taskset --cpu-list "$one_core")
    on_baseline=$(time_jit360 "$1" 1 baseline)
    echo "$1 $on_hercules $on_jit $on_one_core $on_baseline" >>"$work/times"
}

print_table() {
    echo '| Workload | Hercules (s) | jit360 (s) | Speed against Hercules | On one core | Baseline tier alone |'
    echo '|---|--:|--:|--:|--:|--:|'
    awk '{ printf "| %s | %.3f | %.3f |", $1, $2 / 1e6, $3 / 1e6
           for (n = 3; n <= 5; n++) { printf " %.1fx |", $2 / $n; logs[n] += log($2 / $n) }
           print "" }
         END { printf "| **Geometric mean** | | |"
               for (n = 3; n <= 5; n++) printf " **%.1fx** |", exp(logs[n] / NR)
               print "" }' "$work/times"
}

mapfile -t workloads < <(names_in workloads && printf '%s\n' flat-{280,2800}k flat &&
    names_in hard_cases && printf '%s\n' cold-{1,10,50,100,200})
# The last that this process may use.
one_core=$(grep Cpus_allowed_list /proc/self/status | grep --only-matching '[0-9]*$')

chart='' names=()
while (($# > 0)); do
    case $1 in
    --chart)
        chart=${2:-}
        [[ -n $chart && ! -d $chart && -w $(dirname -- "$chart") ]] ||
            fail 125 "--chart needs a file that can be written, not '$chart'"
        shift
        ;;
    *)
        is_among "$1" "${workloads[@]}" ||
            fail 125 "'$1' is not --chart or one of: ${workloads[*]}"
        is_among "$1" "${names[@]}" || names+=("$1")
        ;;
    esac
    shift
done
((${#names[@]} > 0)) || names=("${workloads[@]}")

hercules=$(command -v "${HERCULES:-hercules}") || fail 125 "${HERCULES:-hercules} is not installed"
hercules=$(realpath --no-symlinks "$hercules")
work=$(mktemp --directory)
trap 'rm -rf "$work"' EXIT
mkfifo "$work/idle"

for name in "${names[@]}"; do measure "$name"; done

print_table
if [[ -n $chart ]]; then
    awk '{ print $1, $2 / $3 }' "$work/times" | sort --key=2 --general-numeric-sort --reverse |
        awk -f "$here/chart.awk" >"$chart"
fi
