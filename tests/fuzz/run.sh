#!/usr/bin/env bash
# run.sh PROGRAM FOLDER TARGET SECONDS [LIBFUZZER-OPTION]...
# Fuzzes one target. FOLDER/TARGET keeps the corpus from run to run, and the inputs that fail.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
program=$1 work=$2/$3 target=$3 seconds=$4
shift 4

# seed FILE...
seed() {
  local file
  for file in "$@"; do cp "$file" "$work/seeds/$(cksum <"$file" | tr ' ' -)"; done
}

# Each snippet of the tests is a seed of its own.
seed_snippets() {
  find "$root/tests/snippets" -name '*.rel' -print0 | sort -z |
    folder=$work/seeds xargs -0 awk '
      FNR == 1 || /^# ---/ { close(file); file = ENVIRON["folder"] "/snippet-" ++count }
      { print > file }'
}

# The short quoted words of these source files are what their reader looks for.
quoted_words() {
  grep -ohE '"([[:alnum:] <>=:{}#$%&/.,;*_-]|\\\\){1,24}"' "$@"
}

grammar_words() {
  grep -oE "'[^'\\\\\" ]+'" "$1" | LC_ALL=C grep -v '[^ -~]' | tr "'" '"'
}

language_words() {
  grammar_words "$root/grammar/Rel.g4"
  sed -nE 's/^(native|let|component|system) ([A-Za-z_0-9]+\(?).*/"\2"/p' "$root"/stdlib/*.rel
}

rm -rf "$work/seeds"
mkdir -p "$work/seeds" "$work/corpus" "$work/failures"
{
  printf '"%s"\n' 0 -1 0.5 1e-300 1e308 1e18 4294967296 inf
  case $target in
    rel)
      seed "$root"/examples/*.rel
      seed_snippets
      language_words
      ;;
    document)
      seed "$root"/examples/exercises/* "$root"/tests/runtime/output/pages/sheet.* "$root"/tests/fuzz/seeds/*.{md,tex,ipynb}
      quoted_words "$root"/compiler/readers/documents/{read_*,*_prose,outline}.cpp
      ;;
    openpsa)
      seed "$root"/examples/data/*.xml "$root"/tests/fuzz/seeds/*.xml
      quoted_words "$root"/compiler/readers/openpsa/*.cpp "$root"/runtime/interpreter/builtins/openpsa/*.cpp
      ;;
    prism)
      seed "$root"/examples/data/*.prism "$root"/tests/fuzz/seeds/*.prism
      grammar_words "$root/grammar/Prism.g4"
      ;;
    galileo)
      seed "$root"/examples/data/*.dft "$root"/tests/fuzz/seeds/*.dft
      quoted_words "$root"/compiler/readers/galileo/dynamic_tree.cpp
      ;;
    csv)
      seed "$root"/examples/data/*.csv "$root"/tests/fuzz/seeds/*.csv
      quoted_words "$root"/runtime/support/files/{csv,header_row,numerals}.cpp "$root"/runtime/interpreter/builtins/spreadsheets.cpp
      printf '"%s"\n' '\xEF\xBB\xBF' '\xFF\xFE' '\xC2\xA0' '\xE2\x88\x92' '\x0D\x0A' '\"\"'
      ;;
    *)
      echo "the targets are rel, document, openpsa, prism, galileo and csv" >&2
      exit 2
      ;;
  esac
} | sort -u >"$work/dictionary"

# With this much code, the entropic schedule would take most of the time.
TIMEFORMAT="$target: %U s of user time and %S s of system time"
time "$program" "--target=$target" -dict="$work/dictionary" -max_total_time="$seconds" \
  -entropic=0 -print_funcs=0 -max_len=4096 -timeout=30 -rss_limit_mb=4096 -print_final_stats=1 \
  -artifact_prefix="$work/failures/" "$@" "$work/corpus" "$work/seeds"
