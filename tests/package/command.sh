# shellcheck shell=bash source-path=SCRIPTDIR
# The installed command runs from its prefix, with no library from the build folder.
source "$(dirname "$0")/common.sh"

loaded=$(ldd "$BINDIR/weft" | sed -n 's/.*libweft.* => \(.*\) (.*/\1/p')
[[ -z $loaded || $loaded -ef $LIBDIR/libweft.so ]] || fail "the command loads $loaded"

"$BINDIR/weft" bench --list >workloads
grep -qw bank workloads || fail "the command lists no bank workload"
