# shellcheck shell=bash
# For a test script whose first argument is the executable. The test gets a folder of its own.
set -euo pipefail
jit360=$(realpath "$1")
root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export jit360 root

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# Every engine that translates, so that a new one is tested without being named.
translating_engines() {
    local engines
    engines=$("$jit360" boot --help | grep -oP -- '--engine \K[a-z|-]+' | tr '|' '\n')
    grep -qx jit <<<"$engines" || fail 'the help names no engines'
    grep -vx -e interp -e verify <<<"$engines"
}
