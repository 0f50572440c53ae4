#!/usr/bin/env bash
# Runs the README's commands, and checks the output that it shows. `.ci/run` also runs the first two
# in a fresh clone, where they must build everything.
# shellcheck source=tests/package/support.sh
source "$(dirname "${BASH_SOURCE[0]}")/support.sh"
# shellcheck source=tests/package/transcript.sh
source "$SOURCE/tests/package/transcript.sh"

mkdir build
cp -r "$SOURCE/examples" "$SOURCE/bench" .
ln -s "$SOURCE/tools" tools
ln -s "$JIT360" build/jit360
export JIT360_BUILD=$BUILD

# What the README leaves to its reader.
cp examples/payroll.asm prog.asm

# tools/dev cannot start an executable that is for another host.
[[ -n $EMULATOR ]] || follow "$SOURCE/README.md"

count=0
while IFS= read -r line; do
    # `tools/dev test` is what runs this test.
    [[ $line != 'tools/dev test'* && ($line != tools/dev* || -z $EMULATOR) ]] || continue
    echo "\$ $line"
    # shellcheck disable=SC2001 # A pattern cannot say "a number".
    bash -o pipefail -c "$(sed 's/--seconds [0-9]*/--cases 20/' <<<"$line")" </dev/null >log 2>&1 ||
        fail "status $?: $(tail -5 log)"
    ((++count))
done < <(awk '/^```/ { open = !open; shell = open && /^```(sh)?$/; next } shell && NF' "$SOURCE/README.md")
((count > 0)) || fail 'the README shows no commands'
