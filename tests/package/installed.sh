#!/usr/bin/env bash
# An installed tree still works after it has been moved. The arguments are for CMake.
# shellcheck source=tests/package/support.sh
source "$(dirname "${BASH_SOURCE[0]}")/support.sh"

"$CMAKE" --install "$BUILD" --prefix "$scratch/first" >/dev/null
mv first 'moved tree'
tree="$scratch/moved tree"
check_tree "$tree"
if grep -rlF -e "$SOURCE" -e "$BUILD" -e "$scratch" --include='*.cmake' --include='*.pc' "$tree"; then
    fail 'the package names a folder of this machine'
fi

# These two stand for programs that were written for release 0.1.0. Give a new example a new file.
(cd "$tree/share/doc/jit360/examples/embedding" && sha256sum --check --quiet) <<'END'
248a5d844db980e3787675bbd699798e95845e92d0fce41dd92af519fac35ccc  arithmetic.cpp
9a0d2700e13d03302ebe064a11a6ecbb0904bfa4a8069c14e356fd8f54e7cf75  primes.cpp
END
"$CMAKE" -S "$tree/share/doc/jit360/examples/embedding" -B embedding \
    -DCMAKE_PREFIX_PATH="$tree" "$@" >/dev/null
"$CMAKE" --build embedding
expect '2 3 5 7 11 13 17 19 23 29 add up to 129' native embedding/primes
expect $'1995 * -12 = 000023940D\n1 / 3 = 4055555555555555' native embedding/arithmetic

# The snippets of today's docs and of the release's, and every header that was ever installed.
snippets=$SOURCE/tests/package/snippets
mkdir snippets
awk -f "$snippets/extract.awk" "$snippets/release_0.1.0.md" >snippets/released.cpp
awk -f "$snippets/extract.awk" "$SOURCE"/docs/*.md >snippets/current.cpp
sed -n 's/^[^#].*\.hpp$/#include "&"/p' "$SOURCE/packaging/public_headers.txt" >snippets/headers.cpp
echo 'auto* released_name = &jit360::assembler::disassemble; jit360::assembler::Syntax* syntax;' \
    >>snippets/headers.cpp
"$CMAKE" -S "$snippets" -B snippets -DCMAKE_PREFIX_PATH="$tree" "$@" >/dev/null
"$CMAKE" --build snippets

printf '%s\n' 'PAY CSECT' ' USING *,15' " XPRNT =C' PAID',5" ' SR 15,15' ' BR 14' ' END' >pay.asm
printf '%s\n' 'MAINSIZE 64K' '00C 3505 hello.deck ebcdic' '01F 3215-C' >system.cnf
printf '%s\n' ' COPY BOOT' 'BEGIN IO 01F,GREET' ' LPSW DONE' 'GREET CCW 9,TEXT,0,6' \
    "TEXT DC C'BOOTED'" ' FINISH' ' END' >booted.asm
"$JIT360" asm booted.asm -I "$SOURCE/tests/boot" --format image -o hello.deck
expect $'BOOTED\n60\n PAID\n042C\n PAID' native snippets/released </dev/null
native snippets/current </dev/null >/dev/null

# The same example through pkg-config, where no more than the compiler's name is needed.
if [[ -z $EMULATOR && $* != *-fsanitize* ]] && command -v pkg-config >/dev/null; then
    folder=$(dirname "$(find "$tree" -name jit360.pc)")
    eval "flags=($(PKG_CONFIG_PATH=$folder pkg-config --cflags --libs jit360))"
    # shellcheck disable=SC2154 # pkg-config quotes for the shell, so eval sets it.
    "${1#*=}" -std=c++20 "$SOURCE/examples/embedding/primes.cpp" "${flags[@]}" -o primes
    expect '2 3 5 7 11 13 17 19 23 29 add up to 129' ./primes
fi

# A header is installed only if it is listed, or another needs it; and none is left out.
cd "$tree/include/jit360"
diff <(find . -type f -printf '%P\n' | sort) \
    <({ grep '^[^#]' "$SOURCE/packaging/public_headers.txt" && grep -rhoP '^#include "\K[^"]+' .; } |
        sort -u) || fail 'the wrong headers are installed'
