# shellcheck shell=bash source-path=SCRIPTDIR
# A program with GCC's transactions runs on the installed libweft-itm, preloaded or linked.
source "$(dirname "$0")/common.sh"

project=$SOURCE/tests/package/itm_consumer
compile=("$CC" -O2 -Wall -Wextra -Werror -fgnu-tm -pthread "$project/consumer.c")

# expect_runtime NAME COMMAND... runs the program, which prints the version of its runtime.
expect_runtime() {
    local runtime
    runtime=$("${@:2}") || fail "${*:2} exited with status $?"
    [[ $runtime == "$1"* ]] || fail "${*:2} ran on $runtime"
}

"${compile[@]}" -o unchanged
expect_runtime "GNU libitm" ./unchanged
# LD_PRELOAD cannot hold a path with a blank.
expect_runtime Weft env LD_LIBRARY_PATH="$LIBDIR" LD_PRELOAD=libweft-itm.so ./unchanged

export PKG_CONFIG_LIBDIR=$LIBDIR/pkgconfig PKG_CONFIG_PATH=
"$PKG_CONFIG" --exact-version="$VERSION" weft-itm || fail "weft-itm.pc lacks version $VERSION"
# shellcheck disable=SC2162 # pkg-config writes a blank in a path with a backslash
read -a flags <<<"$("$PKG_CONFIG" --cflags --libs weft-itm)"
"${compile[@]}" -o linked "${flags[@]}"
expect_runtime Weft env LD_LIBRARY_PATH="$LIBDIR" ./linked

"$CMAKE" -S "$project" -B build -DCMAKE_PREFIX_PATH="$PREFIX"
"$CMAKE" --build build
expect_runtime Weft build/consumer
