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

# visit PAGE EXPECTED [SCRIPT]
visit() {
  { echo '<script>'; cat "$here/${3:-student.js}"; echo '</script>'; } >"$work/student.html"
  sed "/<link rel=\"icon\"/r $work/student.html" "$1" >"$work/page.html"
  timeout 120 "${CHROMIUM:-chromium}" "${flags[@]}" --dump-dom "file://$work/page.html" >"$work/dom" 2>"$work/log"
  if grep CONSOLE "$work/log"; then exit 1; fi
  diff <(echo "$2") <(sed -n 's|^<title>\(.*\)</title>$|\1|p' "$work/dom")
}

"$relc" "$here/sheet.md" --set λ=0.01 -o "$work/sheet.html"
visit "$work/sheet.html" "Correct Correct Correct Wrong Type Correct Correct Correct Wrong Type Type \
Correct Correct Wrong math=2 svg=0 scripts=2 requests=0 overflows=false"

settings=()
for setting in p_valve=0.99 p_pump=0.9 p=0.9 q_grid=0.01 q_diesel=0.1 q_pump=0.001 p_sensor=0.9 p_relay=0.95 p_switch=0.6 \
  β=2 "η=1000 h" "t=200 h" "λ=5e-5 per h" "μ=0.1 per h" q=0.1 "T_up=850 h" "T_down=31.7 h" "τ=438 h" c_f=500 \
  wear=0.2 breaking=0.3 price=6; do settings+=(--set "$setting"); done
"$relc" "$here/../../../../examples/exercises/first-course.md" "${settings[@]}" -o "$work/course.html"
visit "$work/course.html" "boxes=22 links=4 labels=4 overflows=false" first_course.js

"$relc" "$here/awkward_keys.md" -o "$work/keys.html"
visit "$work/keys.html" "boxes=6" awkward_keys.js

"$relc" "$here/labels.rel" -o "$work/report.html"
visit "$work/report.html" "math=0 svg=6 scripts=1 requests=0 overflows=false"
