#!/usr/bin/env bash
# The .deb and the tarball, unpacked. The arguments are cpack and the compiler's CMake name.
# shellcheck source=tests/package/support.sh
source "$(dirname "${BASH_SOURCE[0]}")/support.sh"

command -v dpkg-shlibdeps file >tools || true
if (($(wc -l <tools) < 2)); then
    echo 'A .deb needs dpkg-dev and file.'
    exit 77
fi

"$1" --config "$BUILD/CPackConfig.cmake" -B "$scratch" >/dev/null
dpkg-deb --extract jit360_*.deb deb
check_tree deb/usr
[[ $(dpkg-deb --field jit360_*.deb Depends) == *libc6* ]] || fail 'the .deb has no dependencies'
# Loading these would be a large part of a short run.
if [[ $2 == GNU && $(dpkg-deb --field jit360_*.deb Depends) =~ libfmt|libstdc ]]; then
    fail 'the executable loads the shared fmt or C++ library'
fi
mkdir tarball
tar --extract --file jit360-*.tar.gz --directory tarball --strip-components 1
check_tree tarball
