#!/usr/bin/env bash
# Measures the fuzzer: plants one fault at a time in the JIT or the kernels, and sees if it is found.
set -euo pipefail

usage() {
    cat <<'END'
usage: tools/fuzz/mutate.sh [OPTION]... [FILE[:LINE]]... [-- CMAKE-OPTION...]

Mutates the files or lines that are named, or else all of the JIT and the kernels. It works on a
copy of the source. The status is 1 if a mutant survives.

  --count N     Try so many mutants, chosen at random (default 20)
  --seed N      Makes the choice, and the fuzzing, repeat (default 1)
  --seconds N   Fuzz each for so long (default 30)
  --work DIR    Where the copy and its build go (default build-mutants)
  --list        Only list the mutants
END
}

fail() {
    echo "mutate: $1" >&2
    exit 125
}

count=20 seed=1 seconds=30 work='' only_list=false
places=() cmake_options=()
while (($#)); do
    case $1 in
        --count | --seed | --seconds)
            [[ ${2-} =~ ^[0-9]{1,9}$ ]] || fail "$1 takes a number"
            printf -v "${1#--}" %d "$((10#$2))"
            shift ;;
        --work)
            [[ -n ${2-} ]] || fail "--work takes a folder"
            work=$(realpath -m -- "$2")
            shift ;;
        --list) only_list=true ;;
        -h | --help) usage && exit ;;
        --) cmake_options=("${@:2}") && break ;;
        -*) fail "there is no option $1; try --help" ;;
        *) places+=("$1") ;;
    esac
    shift
done

cd "$(dirname "${BASH_SOURCE[0]}")/../.."
work=${work:-$PWD/build-mutants}

# Left out: the reference arithmetic, the other host's back end, and what only prints or only
# chooses when to translate.
usual_places() {
    local other_host=a64
    [[ $(uname -m) == aarch64 ]] && other_host=x64
    find jit decimal fp -name '*.[ch]pp' |
        grep -Ev "/$other_host/|/reference|/policy/|printer|disassemble|region_log|verifier" |
        LC_ALL=C sort
}

# Prints FILE, LINE and the new text of that line, between tabs.
choose_mutants() {
    local place
    for place in "${places[@]}"; do
        awk -v only="$([[ $place == *:* ]] && echo "${place##*:}")" -f tools/fuzz/mutants.awk "${place%:*}"
    done | awk -v seed="$seed" '
        BEGIN { state = seed % 2147483646 + 1 }
        { state = state * 48271 % 2147483647; printf "%d\t%s\n", state, $0 }' |
        sort -n | awk -v count="$count" 'NR <= count' | cut -f 2-
}

# Copies only what has changed, so that a second campaign builds little.
copy_source() {
    local file
    if [[ -d $work && ! -e $work/.mutants && -n $(ls -A "$work") ]]; then
        fail "$work holds something else; name an empty folder"
    fi
    mkdir -p "$work/source"
    touch "$work/.mutants"
    while IFS= read -r -d '' file; do
        [[ ! -f $file ]] || cmp -s "$file" "$work/source/$file" || install -D "$file" "$work/source/$file"
    done < <(git ls-files -z --cached --others --exclude-standard | grep -zv '^build')
}

build() { cmake --build "$work/source/build" --target jit360 >"$work/build.log" 2>&1; }
code_sum() { objcopy --strip-all -R .note.gnu.build-id "$work/source/build/jit360" "$work/code" && cksum <"$work/code"; }

# fuzz SECONDS: gives jit360's status, and leaves its words in fuzz.log.
fuzz() {
    timeout $(($1 + 90)) "$work/source/build/jit360" fuzz --seed "$seed" --seconds "$1" \
        --max-differences 1 --save "$work/cases" >"$work/fuzz.log" 2>&1
}

# try FILE LINE TEXT: sets `outcome`.
try() {
    local status=0
    TEXT=$3 awk -v line="$2" '{ print NR == line ? ENVIRON["TEXT"] : $0 }' "$1" >"$work/source/$1"
    if ! build; then
        outcome='does not compile'
    elif [[ $(code_sum) == "$original_sum" ]]; then
        outcome='same code'
    else
        fuzz "$seconds" || status=$?
        case $status in
            0) outcome="SURVIVED $(grep -o '^[0-9]* cases' "$work/fuzz.log")" ;;
            125) fail "the fuzzer cannot run: see $work/fuzz.log" ;;
            *) outcome="found $(grep -o '^[0-9]* cases' "$work/fuzz.log" || echo 'by a crash')" ;;
        esac
    fi
    cp "$1" "$work/source/$1"
}

describe() {
    printf '%s:%s\n    - %s\n    + %s\n' "$1" "$2" "$(sed -n "$2s/^ *//p" "$1")" "${3#"${3%%[! ]*}"}"
}

((${#places[@]})) || mapfile -t places < <(usual_places)
for place in "${places[@]}"; do
    [[ $place != /* && $place != *..* && -f ${place%:*} ]] || fail "${place%:*} is no file of the source tree"
done
mapfile -t mutants < <(choose_mutants)
((${#mutants[@]})) || fail "there is nothing to mutate there"

if $only_list; then
    for mutant in "${mutants[@]}"; do
        IFS=$'\t' read -r file line text <<<"$mutant"
        describe "$file" "$line" "$text"
    done
    exit
fi

copy_source
cmake -S "$work/source" -B "$work/source/build" -G Ninja -DCMAKE_UNITY_BUILD=OFF -DJIT360_WERROR=OFF \
    "${cmake_options[@]}" >"$work/build.log" 2>&1 || fail "cmake failed: see $work/build.log"
build || fail "the source does not build: see $work/build.log"
original_sum=$(code_sum)
fuzz 2 || fail "the fuzzer fails without a mutant: see $work/fuzz.log"

found=0 survivors=()
for mutant in "${mutants[@]}"; do
    IFS=$'\t' read -r file line text <<<"$mutant"
    try "$file" "$line" "$text" </dev/null
    printf '%-26s%s\n' "$outcome" "$(describe "$file" "$line" "$text")"
    case $outcome in
        found*) found=$((found + 1)) ;;
        SURVIVED*) survivors+=("$(describe "$file" "$line" "$text")") ;;
    esac
done

((${#survivors[@]} == 0)) || printf '%s\n' '' 'Survivors:' "${survivors[@]}"
echo
echo "${#mutants[@]} mutants: $found found, ${#survivors[@]} survived," \
    "$((${#mutants[@]} - found - ${#survivors[@]})) changed no code or did not compile"
((${#survivors[@]} == 0))
