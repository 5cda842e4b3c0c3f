#!/usr/bin/env bash
# How `weft route` reads and writes files, and what it leaves when it cannot.
# shellcheck source=tests/cli/harness.sh
source "$(dirname "$0")/../cli/harness.sh"

printf 'B 400 9\nP 5 5\nJ 0 0 399 8\nJ 0 8 9 0\nE\n' >board
expect 0 route board --threads 1 --paths clean

for encoding in UTF-8 UTF-16LE UTF-16BE; do
    printf '\357\273\277b\t400 9 \r\n\r\n p 5\t5\r\nj 0 0 399 8\r\nj 0 8 9 0\r\ne' |
        iconv -f UTF-8 -t "$encoding" >saved
    expect 0 route saved --threads 1 --paths paths
    cmp clean paths
done
rm saved paths

# A file on standard output has it to itself, whether that is a file or a pipe.
for name in - /dev/stdout; do
    expect 0 route board --threads 1 --paths "$name"
    cmp clean "$out"
    has "$err" '^check +passed'
    weft route board --threads 1 --paths "$name" 2>"$err" | cmp clean
done
mkfifo pipe
cmp clean pipe &
expect 0 route board --threads 1 --paths pipe
wait $!
rm pipe

cp board '<b>&.txt'
expect 0 route '<b>&.txt' --svg picture.svg
has picture.svg '<title>&#60;b&#62;&#38;.txt</title>'
equal "$(tail -n 1 picture.svg)" '</svg>'
equal "$(sed -n '/id="layer-0"/,/<\/g>/p' picture.svg | grep -c '<path')" 2
rm '<b>&.txt' picture.svg

# No failure below may touch a file or leave a new one.
echo precious >kept
printf 'B 9 9\n\nJ 0 0 9 0\nE\n' >bad
before=$(ls -A && cat -- *)

refuses "^bad:3: x must be a whole number from 0 to 8, found '9'$" route bad --paths kept --svg new
refuses '^missing: No such file' route missing --paths new
refuses '^\.: Is a directory' route . --paths new
refuses 'missing/new: No such file' route board --paths kept --svg missing/new
refuses '\.: Is a directory' route board --svg .
refuses 'would replace the input' route board --paths ./board
# shellcheck disable=SC2094
refuses 'would replace the input' route - --paths board <board
refuses 'name the same file' route board --paths - --svg -
refuses 'takes no BOARD' route board --seed 2
refuses 'name the same file' route board --paths new --svg ./new

expect 2 route board --paths /dev/full
has "$err" '/dev/full: No space left'
(
    ulimit -f 1
    expect 2 route board --paths kept
    has "$err" 'kept: File too large'
)
equal "$(ls -A && cat -- *)" "$before"
