# shellcheck shell=bash
# Gives a test a folder of its own. CMakeLists.txt sets the variables that are tested here.
set -euo pipefail
: "${SOURCE:?}" "${BUILD:?}" "${JIT360:?}" "${CMAKE:?}" "${EMULATOR?}"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# expect OUTPUT COMMAND...
expect() {
    local output
    output=$("${@:2}") || fail "${*:2}: status $?"
    [[ $output == "$1" ]] || fail "${*:2} printed: $output"
}

# Runs a program that was built for the target.
native() {
    # shellcheck disable=SC2086 # The emulator has arguments.
    $EMULATOR "$@"
}

# check_tree PREFIX: the executable there runs a program that needs the macro library.
check_tree() {
    printf '%s\n' 'HELLO PROLOG' " WTO 'HELLO'" ' EPILOG' ' END' >hello.asm
    expect HELLO native "$1/bin/jit360" run hello.asm
    test -s "$1/share/man/man1/jit360.1" || fail "no manual page in $1"
    test -s "$1/share/bash-completion/completions/jit360.bash" || fail "no completion in $1"
    # Each library that tools/dev installs for the build has its notice.
    local library
    while read -r library; do
        [[ ! -f /usr/share/doc/$library/copyright ]] ||
            cmp "/usr/share/doc/$library/copyright" "$1/share/doc/jit360/notices/$library.txt" ||
            fail "no notice of $library in $1"
    done < <(sed -n '/^libraries=(/,/)/p' "$SOURCE/tools/dev" | grep -oE '[a-z0-9+.-]+-dev')
}
