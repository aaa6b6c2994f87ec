# What the scripts of this folder share. Their one argument is the program.
set -uo pipefail
program=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work" || exit 1
failures=0

fail() {
  echo "failed: $*"
  head -c 600 "$work/out" "$work/err"
  failures=$((failures + 1))
}

# gives STATUS TEXT ARGUMENT...: relc ends with that status, and prints the text on either stream.
gives() {
  timeout -s KILL 30 "$program" "${@:3}" >"$work/out" 2>"$work/err"
  local status=$?
  [[ $status == "$1" ]] && grep -qF -- "$2" "$work/out" "$work/err" ||
    fail "relc ${*:3}: status $status, but wanted $1 and '$2'"
}

# printed TEXT: the last run has it among its results.
printed() {
  grep -qF -- "$1" "$work/out" || fail "'$1' was not printed"
}

# repeated TEXT COUNT
repeated() {
  yes -- "$1" | head -n "$2" | tr -d '\n'
}

# tree CONTENTS: an Open-PSA model whose top event is `a`.
tree() {
  echo "<opsa-mef><define-gate name='top'><or><event name='a'/></or></define-gate>$1</opsa-mef>"
}
event_a="<define-basic-event name='a'><float value='0.25'/></define-basic-event>"
