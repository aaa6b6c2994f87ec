#!/usr/bin/env bash
# latex.sh RELC: compiles every kind of LaTeX that relc writes.
set -euo pipefail
relc=$1
here=$(dirname "$0")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

compile() {
  "$relc" "$@" -o "$work/out.tex"
  rm -f "$work/out.pdf" "$work/out.aux"
  if ! pdflatex -no-shell-escape -interaction=nonstopmode -halt-on-error -output-directory "$work" \
    "$work/out.tex" >/dev/null || grep 'Missing character' "$work/out.log"; then
    tail -30 "$work/out.log"
    exit 1
  fi
  test -s "$work/out.pdf"
}

compile "$here/labels.rel"
compile "$here/sheet.md" --solutions
compile "$here/../../../../examples/exercises/first-course.md" --solutions --explain
compile "$here/sheet.tex"
compile "$here/sheet.tex" --solutions
