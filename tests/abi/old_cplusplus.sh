#!/usr/bin/env bash
# usage: old_cplusplus.sh COMPILER. Before C++17, a header gives one error, which says what it needs.
set -euo pipefail
cd "$(dirname "$0")/../../include"

for header in weft.h weft/{map,gpu,powerlist}.h; do
    errors=$(LC_ALL=C "$1" -std=c++14 -I. -fsyntax-only -x c++ - <<<"#include <$header>" 2>&1 |
        grep 'error:' || true)
    if [[ $errors != *'needs C++17'* || $errors == *$'\n'* ]]; then
        echo "$header gave: $errors"
        exit 1
    fi
done
