# shellcheck shell=bash source-path=SCRIPTDIR
# Programs build from what the installed .pc files say.
source "$(dirname "$0")/common.sh"

export PKG_CONFIG_LIBDIR=$LIBDIR/pkgconfig PKG_CONFIG_PATH=
"$PKG_CONFIG" --exact-version="$VERSION" weft || fail "weft.pc does not have version $VERSION"

# build PROGRAM PKG_CONFIG_ARGUMENTS COMPILER...
build() {
    local flags
    # shellcheck disable=SC2162,SC2086 # pkg-config writes a blank in a path with a backslash
    read -a flags <<<"$("$PKG_CONFIG" --cflags --libs $2)"
    "${@:3}" -O2 -Wall -Wextra -Wconversion -Werror \
        "$SOURCE/tests/package/consumer/${program:-consumer}.c" -o "$1" "${flags[@]}"
}

kind_of_load() {
    program=calls_twin build calls_twin weft "$@" -Wl,--wrap=weft_load_u64
    LD_LIBRARY_PATH=$LIBDIR ./calls_twin
}

test_language() {
    build shared weft "$@"
    LD_LIBRARY_PATH=$LIBDIR run_consumer ./shared shared
    [[ $(kind_of_load "$@") == inline ]] || fail "loads are not inline"

    build no_inline weft "$@" -DWEFT_NO_INLINE
    LD_LIBRARY_PATH=$LIBDIR run_consumer ./no_inline shared
    [[ $(kind_of_load "$@" -DWEFT_NO_INLINE) == called ]] || fail "WEFT_NO_INLINE is ignored"

    build static "--static weft" "$@" -static
    run_consumer ./static static
}

test_language "$CC" -std=c11 -pedantic
[[ -z $CXX ]] || test_language "$CXX" -std=c++17 -pedantic -x c++

build stamp weft-stamp "$CC" -include stm.h
LD_LIBRARY_PATH=$LIBDIR run_consumer ./stamp shared
