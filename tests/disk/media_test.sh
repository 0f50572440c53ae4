#!/bin/bash
# media_test.sh JIT360: `jit360 disk` and `jit360 tape`, and disk images against Hercules' utilities.
# shellcheck disable=SC2317 # Some functions are only called by name, through others.
set -u
jit360=$(realpath "$1")
here=$(cd "$(dirname "$0")" && pwd)
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder" || exit 1
failures=0

fail() {
    echo "FAILED at line ${BASH_LINENO[-2]}: $1"
    tail -n 20 out
    failures=$((failures + 1))
}

# gives STATUS PATTERN COMMAND...: the pattern is matched against all the output, as one line.
gives() {
    "${@:3}" >out 2>&1 </dev/null
    local status=$?
    [[ $status == "$1" ]] || fail "status $status, not $1"
    [[ $(tr -s ' \n' ' ' <out) =~ $2 ]] || fail "the output lacks: $2"
}
quiet() { gives 0 '^$' "$@"; }
disk() { "$jit360" disk "$@"; }
tape() { "$jit360" tape "$@"; }

quiet disk create a --type 3330-11 --alternates --compress zlib --serial work01 --owner ME --vtoc
gives 0 '^3330-11, 815 cylinders of 19 tracks; CCKD, zlib Volume WORK01, owner ME VTOC from '\
'cylinder 0 head 1 to cylinder 0 head 18 No data sets $' disk list a
gives 125 'a: already exists; --force' disk create a --type 2311
gives 0 WORK01 disk list a
quiet disk create a --type 2311 --force
gives 0 '^2311, 200 cylinders of 10 tracks; CKD No volume label $' disk list a
gives 125 "'9345' is not 2311" disk create b --type 9345
gives 125 'at most 203 cylinders' disk create b --type 2311 --cylinders 204
gives 125 'not a number' disk create b --type 2311 --cylinders -1
gives 125 'at most 6 printable' disk create b --type 2311 --serial TOOLONG
gives 125 'needs a volume serial' disk create b --type 2311 --vtoc
gives 125 'at most 19 tracks' disk create b --type 2311 --cylinders 2 --serial B --vtoc-tracks 20
limited() (ulimit -f 100 && "$@")
gives 125 'File too large' limited disk create b --type 2311
quiet find . -name 'b*'
gives 125 'is not a CKD or CCKD disk image' disk list "$here/media_test.sh"
gives 125 'create or list' disk

quiet tape create t.het --serial TAPE01
gives 0 VOL1TAPE01 tape list t.het
gives 125 'already exists; --force' tape create t.het
quiet tape create t.het --format simh --force
gives 0 SIMH tape list t.het
gives 125 'is not aws, het or simh' tape create u --format zip

if ! command -v dasdload >/dev/null; then
    echo "Hercules' utilities are not installed"
    exit $((failures ? 1 : 77))
fi

# cckdcdsk says nothing about a sound file, beyond who wrote it.
sound() {
    cckdcdsk -3 -ro "$1" >out 2>&1 </dev/null || fail "cckdcdsk refuses $1"
    ! grep -q HHC out || fail "cckdcdsk finds fault with $1"
}
expand() { dasdcopy -q -r -o CKD "$@" >out 2>&1 </dev/null || fail "dasdcopy refuses $1"; }

# Our empty disks are what dasdinit makes, and Hercules reads our VTOC.
for type in 2311 2314 3330 3340 3350 3375 3380 3390; do
    rm -f ours* theirs
    gives 0 '' dasdinit -r theirs $type 2
    quiet disk create ours --type $type --cylinders 2
    quiet cmp ours theirs
    quiet disk create ours --type $type --cylinders 2 --serial OURS --vtoc --force
    quiet disk create ours.z --type $type --cylinders 2 --serial OURS --vtoc --compress bzip2
    sound ours.z
    expand ours.z theirs
    quiet cmp -n "$(stat -c %s ours)" ours theirs
    gives 0 'VOLSER=OURS' dasdls ours.z
done

# A guest changes Hercules' images of every kind, and the utilities must find the same in each.
printf '%s\n' 'THEIRS 2314 15' 'SYSVTOC VTOC TRK 2' 'MY.CARDS EMPTY CYL 1 0 0 PS FB 80 800' \
    'MY.LIBRARY EMPTY TRK 5 0 3 PO VBA 137 4096' >control
quiet "$jit360" asm "$here/scribble.asm" -I "$here/../boot" --format image -o deck
scribble() {
    printf '%s\n' 'MAINSIZE 64K' '00C 3505 deck ebcdic' "190 2314 $*" >machine.cnf
    gives 0 'disabled wait; PSW 00020000 00000000' "$jit360" boot machine.cnf --ipl 00C
}
# Only the cylinders that the guest writes whole: dasdload leaves other bytes behind a track's end.
same_as_plain() { quiet cmp -i $((512 + 4 * 20 * 7680)) -n $((11 * 20 * 7680)) plain copy; }

for kind in plain -0 -z -bz2 swapped shadowed; do
    case $kind in
        plain) option= ;;
        -*) option=$kind ;;
        *) option=-z ;;
    esac
    rm -f pack copy
    # shellcheck disable=SC2086
    gives 0 '' dasdload $option control pack 0
    [[ $kind == swapped ]] && gives 0 big-endian cckdswap pack
    gives 0 'Volume THEIRS.* MY.CARDS PS FB 80 800 20 1 .* MY.LIBRARY PO VBA 137 4096 5 1 ' \
        disk list pack
    if [[ $kind == shadowed ]]; then
        cp pack base
        scribble pack 'sf=shadow_*'
        quiet cmp pack base
        sound shadow_1
        expand pack 'sf=shadow_*' copy
    else
        scribble pack
        scribble pack
        gives 0 'MY.CARDS.*MY.LIBRARY' dasdls pack
        [[ $kind == plain ]] && mv pack plain && continue
        sound pack
        expand pack copy
    fi
    same_as_plain
done

exit $((failures != 0))
