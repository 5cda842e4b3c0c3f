#!/usr/bin/env bash
# weft-powerlist under MPI. The arguments are the command, then the launcher up to its count of ranks.
here=$(cd "$(dirname "$0")" && pwd)
source "$here/../../cli/harness.sh"
source "$here/files.sh"

program=$1
launcher=("${@:2}")
# Open MPI otherwise waits for seconds after a rank has exited with a failure.
export OMPI_MCA_odls_base_sigkill_timeout=0

on_ranks() {
    weft_command=(timeout 100 "${launcher[@]}" "$1" "$program")
}

# reports_once RANKS
reports_once() {
    equal "$(grep -c '"verified"' "$out")" 1
    has "$out" '"verified": true'
    has "$out" "\"ranks\": $1,"
}

# refuses_once PATTERN ARGUMENT...
refuses_once() {
    refuses "$@"
    equal "$(grep -Ec -- "$1" "$err")" 1
}

for ranks in 1 2 16; do
    on_ranks $ranks
    expect 0 multiply --size 257x130x71 --format json
    reports_once $ranks
done
for ranks in 3 4; do
    on_ranks $ranks
    expect 0 fft --size 2x4096 --inverse --format json
    reports_once $ranks
done

on_ranks 3
expect 0 multiply - b.npy -o c.npy --ranks 2 --format json <a.npy
has "$out" '"ranks": [12],'
has "$out" '"ranks_started": 3,'
holds c.npy f8 '(2, 2)' '14 5 32 8'
refuses_once 'unrecognized option' fft --no-such-option
refuses_once 'is truncated' multiply truncated.npy b.npy
on_ranks 2
refuses_once 'unknown command' add
expect 3 multiply --size 64 --on cuda:999
equal "$(grep -c '^weft-powerlist' "$err")" 1

on_ranks 2
expect 0 multiply --size 64 --depth 0 --format json
reports_once 1
