# shellcheck shell=bash
# `weft devices` and `weft bench` with DPUs.
set -euo pipefail
weft=$1

# expect STATUS PATTERN ARGUMENT... The pattern is matched against all output, as one line.
expect() {
    local status=0 output
    output=$("$weft" "${@:3}" 2>&1) || status=$?
    if [[ $status != "$1" ]] || ! tr '\n' ' ' <<<"$output" | grep -Eq -- "$2"; then
        printf 'weft %s: expected status %s and /%s/, found %s:\n%s\n' "${*:3}" "$1" "$2" \
            "$status" "$output" >&2
        exit 1
    fi
}

small=(bench bank --set batch=64)
expect 0 'dpu-sim:0 .*engines: norec .*vr-ctl-wb +upmem' devices
expect 0 ' 1 +1 +norec .* 11 +11 +norec .*reading.*wasted.* 11 +norec +mram +mram' \
    "${small[@]}" --on dpu-sim --engine norec --threads 1,11
expect 0 '"abort_rate".*' "${small[@]}" --on dpu-sim --engine norec --format json
expect 0 'Ranking.* 1  [a-z-]+ +100.0% .* 7  [a-z]' "${small[@]}" --on dpu-sim --engine all
expect 0 'Ranking.*vr-etl-wt' "${small[@]}" --on cpu:0 --engine all --threads 2 --set repeats=1
expect 2 'no other engine' "${small[@]}" --on dpu-sim --engine all,norec
expect 2 'tasklets cannot be' "${small[@]}" --on dpu-sim --threads 25
expect 2 'threads 4 contradicts' "${small[@]}" --on dpu-sim --threads 2,4 --set tasklets=2
expect 0 ' 2 +2 +norec' "${small[@]}" --on dpu-sim --engine norec --threads 2 --set tasklets=2
expect 2 'goes with --on upmem' "${small[@]}" --on dpu-sim --programs .
expect 2 'takes no --threads' "${small[@]}" --on upmem --threads 4
expect 2 'bytes of WRAM' "${small[@]}" --on dpu-sim --set logs=wram,reads=5000
expect 3 'upmem: |--programs' "${small[@]}" --on upmem

# Each engine's rank goes to its fastest row, in order of speed.
"$weft" "${small[@]}" --on dpu-sim --engine all --threads 1,4 --format csv | awk -F, '
    NR == 1 { for (field = 1; field <= NF; field++) from_end[$field] = NF - field; next }
    { rank = $(NF - from_end["rank"]); cycles = $(NF - from_end["cycles"]) + 0 }
    rank != "" { ranked[rank] = cycles; count++ }
    NR == 2 || cycles < fewest { fewest = cycles }
    END {
        for (place = 2; place <= count; place++)
            if (ranked[place] < ranked[place - 1]) exit 1
        exit !(count == 7 && ranked[1] == fewest)
    }'
