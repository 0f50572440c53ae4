#!/usr/bin/env bash
# Follows docs/tutorial.md, as its reader would.
# shellcheck source=tests/package/support.sh
source "$(dirname "${BASH_SOURCE[0]}")/support.sh"
# shellcheck source=tests/package/transcript.sh
source "$SOURCE/tests/package/transcript.sh"

shows $'a\n...\nc\n...\n' $'a\nb\nc\n' || fail 'a gap matches nothing'
for wrong in $'a\n' $'b\n...\n' $'...\nb\n' $'...\nc\n...\nb\n...\n' $'a\n...\nx\n...\n'; do
    if shows "$wrong" $'a\nb\nc\n'; then fail "this matches anything: $wrong"; fi
done

PATH=$(dirname "$JIT360"):$PATH
follow "$SOURCE/docs/tutorial.md"
