#!/usr/bin/env bash
# reports.sh RELC: opens the report of every example in headless Chromium, at the width of a phone.
set -euo pipefail
relc=$1
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

flags=(--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
  --disable-component-update --disable-sync --host-resolver-rules='MAP * ~NOTFOUND'
  --user-data-dir="$work/profile" --allow-file-access-from-files)
((EUID != 0)) || flags+=(--no-sandbox)

count=0
echo "<!DOCTYPE html><meta charset=utf-8><script>$(<"$here/phone.js")</script>" >"$work/all.html"
for model in "$here"/../../../../examples/{*.rel,data/*.xml,data/*.dft}; do
  name=$(basename "$model").html
  "$relc" "$model" -o "$work/$name" 2>/dev/null
  echo "<iframe width=390 src='$name'></iframe>" >>"$work/all.html"
  ((++count))
done
timeout 120 "${CHROMIUM:-chromium}" "${flags[@]}" --dump-dom "file://$work/all.html" >"$work/dom" 2>/dev/null
diff <(echo "$count pages") <(sed -n 's|.*<title>\(.*\)</title>.*|\1|p' "$work/dom")
