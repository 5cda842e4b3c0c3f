# shellcheck shell=bash source-path=SCRIPTDIR
# A CMake project finds the installed package, and is refused a version that it is not.
source "$(dirname "$0")/common.sh"

test_consumer_project -DCMAKE_PREFIX_PATH="$PREFIX" -DWANTED_VERSION="$VERSION"
grep -qxF "weft_DIR:PATH=$LIBDIR/cmake/weft" build/CMakeCache.txt || fail "another Weft was found"

if "$CMAKE" -DWANTED_VERSION=999 build &>refusal; then
    fail "version 999 was found"
fi
grep -q 'requested version "999"' refusal || fail "$(cat refusal)"

"$CMAKE" -DWANTED_VERSION="$VERSION" -DWANTED_PARTS="itm;gpu;pim" build
if "$CMAKE" -DWANTED_PARTS=loom build &>refusal; then
    fail "a part that is not there was found"
fi
grep -q 'has no weft::loom' refusal || fail "$(cat refusal)"
