#!/usr/bin/env bash
# browser.sh RELC: opens a sheet and a report in headless Chromium, in a narrow window.
set -euo pipefail
relc=$1
here=$(dirname "$0")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

flags=(--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
  --disable-component-update --disable-sync --host-resolver-rules='MAP * ~NOTFOUND'
  --user-data-dir="$work/profile" --window-size=500,900 --enable-logging=stderr)
((EUID != 0)) || flags+=(--no-sandbox)

# visit PAGE EXPECTED
visit() {
  { echo '<script>'; cat "$here/student.js"; echo '</script>'; } >"$work/student.html"
  sed "/<link rel=\"icon\"/r $work/student.html" "$1" >"$work/page.html"
  timeout 120 "${CHROMIUM:-chromium}" "${flags[@]}" --dump-dom "file://$work/page.html" >"$work/dom" 2>"$work/log"
  if grep CONSOLE "$work/log"; then exit 1; fi
  diff <(echo "$2") <(sed -n 's|^<title>\(.*\)</title>$|\1|p' "$work/dom")
}

"$relc" "$here/sheet.md" --set λ=0.01 -o "$work/sheet.html"
visit "$work/sheet.html" "Correct Correct Correct Wrong Type Correct Correct Correct Wrong Type Type \
Correct Correct Wrong math=2 svg=0 scripts=2 requests=0 overflows=false"

"$relc" "$here/labels.rel" -o "$work/report.html"
visit "$work/report.html" "math=0 svg=6 scripts=1 requests=0 overflows=false"
