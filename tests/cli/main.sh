#!/usr/bin/env bash
# The command's own options, and its choice of a subcommand.
# shellcheck source=tests/cli/harness.sh
source "$(dirname "$0")/harness.sh"

expect 0 --version
has "$out" '^weft [0-9]+\.[0-9]+\.[0-9]+$'

for option in --help -h help; do
    expect 0 "$option"
    has "$out" '^  route '
    has "$out" '^  bench '
    equal "$(<"$err")" ""
done
expect 0 help route
has "$out" '^Usage: weft route'

refuses '^Usage: weft COMMAND'
refuses "unknown command 'weave'" weave
refuses "unknown option '--weave'" --weave

status=0
weft --help >/dev/full 2>"$err" || status=$?
equal "$status" 2
has "$err" '^weft: standard output: No space left'
