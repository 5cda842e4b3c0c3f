#!/usr/bin/env bash
# `weft check`: each anomaly, each malformed line, and files as editors save them.
here=$(cd "$(dirname "$0")" && pwd)
# shellcheck source=tests/cli/harness.sh
source "$here/../cli/harness.sh"

# judged STATUS EVENTS PATTERN...: EVENTS has a comma for each newline.
judged() {
    local status=$1 pattern
    tr , '\n' <<<"$2" >history
    expect "$status" check history
    for pattern in "${@:3}"; do
        has "$out" "$pattern"
    done
}

# malformed EVENTS PATTERN
malformed() {
    tr , '\n' <<<"$1" >history
    refuses "^history:$2" check history
}

expect 0 check "$here/version1.history"
equal "$(<"$out")" \
    'opaque: 12 events, 3 locations, 3 transactions (1 committed, 1 aborted, 1 unfinished)'

judged 0 'weft-history 1' '^opaque: 0 events'
malformed '' '1: not a history: the file is empty'
malformed 'weft-profile 1' '1: this is a profile'
judged 0 'A begin,B begin,C begin,A write x 1,A commit,B read x 0,B abort' \
    '^opaque: 7 events, 1 location, 3 transactions \(1 committed, 1 aborted, 1 unfinished\)$'
judged 0 'A begin,A write x -1,A read x 18446744073709551615,A write x -9223372036854775808'
judged 0 'weft-history 1,weft-history begin,begin begin,begin write read 1,begin commit'

# A lost update, write skew, a torn snapshot, and a read that is stale in real time.
judged 1 'A begin,B begin,A read x 0,B read x 0,A write x 1,B write x -2,A commit,B commit' \
    '^not opaque: cycle of 2 ' \
    'A -> B, write-write: A writes x = 1 \(line 5\), .* B writes x = -2 \(line 6\)$' \
    'B -> A, read-write: B reads x = 0 \(line 4\), .* A writes x = 1 \(line 5\)$'
judged 1 'A begin,B begin,A read x 0,B read y 0,A write y 1,B write x 1,A commit,B commit' \
    'A -> B, read-write' 'B -> A, read-write'
for ending in 'R commit' 'R abort' ''; do
    judged 1 "R begin,R read x 0,W begin,W write x 2,W write y 4,W commit,R read y 4,$ending" \
        'W -> R, write-read: W writes y = 4 \(line 5\), and R reads y = 4 \(line 7\)$'
done
judged 1 '# first,,A begin,A write x 1,A commit,B begin,B read x 0' \
    'A -> B, real time: A commits \(line 5\) before B begins \(line 6\)$'

judged 1 'A begin,A read x 5' '^not opaque: bad read: A reads x = 5 \(line 2\), .* never written'
judged 1 'A begin,A read x 5,A write x 5,A commit' 'not been written yet'
written='A begin,B begin,A write x 1'
judged 1 "$written,B read x 1" 'never commits'
judged 1 "$written,A abort,B read x 1" 'writer aborts' 'then aborts \(line 4\)'
judged 1 "$written,B read x 1,A commit" 'not committed yet' 'then commits \(line 5\)'
judged 1 "$written,A write x 2,A commit,B read x 1" 'intermediate' 'then writes x = 2 \(line 4\)'
judged 1 "$written,A read x 0" 'not its own latest write' 'A writes x = 1 \(line 3\)'

malformed 'A read x 0' '1: A reads before it has begun'
malformed 'A begin,A commit,A abort' '3: A aborts after it commits \(line 2\)'
malformed 'A begin,A abort,A begin' '3: A has already begun, on line 1'
malformed "$written,A abort,B write x 1" '5: A already writes x = 1 \(line 3\)'
malformed 'A begin,A write x 0' '2: x starts at 0'
malformed 'A begin,A reads x 0' "2: expected 'begin', .* found 'reads'"
malformed 'A' '1: expected .* found the end of the line'
malformed 'A begin,A read' '2: expected a location and a value'
malformed 'A begin,A read x' '2: expected a value'
malformed 'A begin now' "1: expected the end of the line, found 'now'"
for value in 1.5 0x10 - + 18446744073709551616 -9223372036854775809; do
    malformed "A begin,A read x $value" '2: a value must be a whole number'
done
malformed 'A begin,A read x 5,A commit,A commit' '4: ' # even after a bad read
malformed 'weft-history 2,A begin' '1: format version 2 is newer'
malformed $'\e[2J commit' '1: \\x1B\[2J commits'
malformed "$(printf 'n%.0s' {1..1000}) commit" '1: n{64}\.\.\. commits before'

judged 1 'A begin,A write x 1,A commit,B begin,B read x 0'
clean=$(<"$out")
printf '\xEF\xBB\xBFA\tBEGIN\r\na Write x +1 \r\nA commit # done\r\nB begin\r\nb read X 0' >saved
expect 1 check saved
equal "$(<"$out")" "$clean"
iconv -f UTF-8 -t UTF-16 history >wide
expect 1 check - <wide
equal "$(<"$out")" "$clean"

refuses '^absent: No such file' check absent
refuses 'name a history' check
refuses 'one history at a time' check history history
refuses 'unrecognized option' check --fast history
expect 0 check --help
has "$out" '^Usage: weft check HISTORY'
