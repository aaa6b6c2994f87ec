#!/usr/bin/env bash
# no_duktape.sh RELC SONAME: a page is still written where the library that sets formulas is broken.
set -euo pipefail
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
echo 'not a library' >"$work/$2"
echo 'The rate is $\lambda^2$.' >"$work/sheet.md"
LD_LIBRARY_PATH=$work "$1" "$work/sheet.md" -o "$work/sheet.html" 2>"$work/err"
grep -F "warning: formulas are shown as TeX, since $2 cannot be loaded" "$work/err"
grep -qF '\lambda^2' "$work/sheet.html"
