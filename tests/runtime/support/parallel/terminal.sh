#!/usr/bin/env bash
# terminal.sh RELC: on a terminal, long work shows progress, and Ctrl-C gives the results so far.
set -euo pipefail
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
export RELC=$1 MODEL=$folder/long.rel
cat >"$MODEL" <<'MODEL'
show "first" = 6 * 7
show "life" = mttf(Life(weibull(2, 1)), method = "simulation", tolerance = 1e-9)
MODEL

press_ctrl_c_at_progress() {
  for _ in {1..600}; do
    grep -qs 'line 2, .* s: simulating' "$folder/screen" && break
    sleep 0.1
  done
  printf '\003'
}
status=0
press_ctrl_c_at_progress | TERM=xterm SHELL=/bin/sh env --default-signal=INT \
  script -qfec 'exec "$RELC" "$MODEL" --color never --max-events 1e12 --timeout 100' "$folder/screen" >/dev/null || status=$?

for shown in 'line 2, .* s: simulating' 'first = 42' 'life = 0\.88.* ± ' 'short of the tolerance'; do
  grep -q "$shown" "$folder/screen" || { cat "$folder/screen"; echo "terminal.sh: no '$shown'" >&2; exit 1; }
done
((status == 3)) || { echo "terminal.sh: the status is $status" >&2; exit 1; }
