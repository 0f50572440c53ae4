#!/usr/bin/env bash
# files_test.sh JIT360: what release 0.1.0 wrote, and what users wrote for it, still opens.
#
# Never make the files in made_by_0.1.0/ again. invoice.obj is the tutorial's program. records.deck
# is records.asm, which also wrote the tapes and the disk. The cases came from `fuzz --show`.
# shellcheck source=tests/support/script.sh
source "$(dirname "${BASH_SOURCE[0]}")/../support/script.sh"
cp "$root"/tests/compat/made_by_0.1.0/* .

# prints TEXT ARGUMENT...
prints() {
    local output
    output=$("$jit360" "${@:2}" </dev/null 2>log) || fail "${*:2}: status $?: $(<log)"
    [[ $output == *"$1"* ]] || fail "${*:2} printed: $output"
}

prints ' TOTAL     1,068.90' run invoice.obj
prints '000001995F = 1995' debug invoice.obj -x invoice.dbg
prints 'Volume OLD001' disk list disk.cckd
record='WRITTEN BY RELEASE 0.1.0'
prints "$record"$'\n'"$record"$'\n'"$record" boot records.cnf --script records.script
prints '2 cases, 0 differences' fuzz --replay loop.case system.case
for tape in tape.aws tape.het; do
    cmp "$tape" "$root/tests/compat/made_by_0.1.0/$tape" || fail "reading $tape changed it"
done
