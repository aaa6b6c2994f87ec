#!/usr/bin/env bash
# no_flint.sh RELC SONAME: only a formula needs the library of algebra.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
echo 'not a library' >"$work/$2"
echo 'param x = 0.5' >"$work/model.rel"
export LD_LIBRARY_PATH=$work
"$1" "$work/model.rel" --exact -e 'mttf(Exponential(x))' -e 'derivative(mttf(Exponential(x)), x)'
status=0
"$1" "$work/model.rel" -e 'formula(x^2)' 2>"$work/err" || status=$?
grep -F "formulas need $2, which cannot be loaded" "$work/err"
((status == 3))
