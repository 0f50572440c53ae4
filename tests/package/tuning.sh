#!/usr/bin/env bash
# Makes the change that docs/tuning.md shows, on fewer accounts, and checks what does not depend on time.
# shellcheck source=tests/package/support.sh
source "$(dirname "${BASH_SOURCE[0]}")/support.sh"

mkdir examples
sed "s/=F'1000000'/=F'1000'/" "$SOURCE/examples/interest.asm" >examples/interest.asm
bash -c "$(sed -n '/^sed /,/>faster.asm$/p' "$SOURCE/docs/tuning.md")"
grep -q 'SRP ' faster.asm || fail 'the change was not made'
"$JIT360" profile examples/interest.asm --samples 1 | tr -s ' ' >profile.txt
grep -qx ' multiplier RATE 7 13 10 C' profile.txt || fail "the profile is: $(<profile.txt)"
"$JIT360" compare examples/interest.asm faster.asm --runs 2 >compare.txt
grep -qx 'The outputs agree.' compare.txt || fail "the comparison is: $(<compare.txt)"
