# What the scripts of this folder share. Their one argument is the build folder.
set -euo pipefail
build=$1
here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
root=$(dirname "$(dirname "$here")")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

fail() {
  echo "failed: $*"
  exit 1
}

# quietly COMMAND...: shows its output only if it fails.
quietly() {
  "$@" >"$work/log" 2>&1 || fail "$*"$'\n'"$(tail -40 "$work/log")"
}

# configure_consumer [CMAKE-OPTION]...
configure_consumer() {
  cp -r "$here/consumer" project
  quietly cmake -S project -B project/build -G Ninja "$@"
}

run_consumer() {
  quietly cmake --build project/build --target consumer
  quietly project/build/consumer
  diff <("$build/relc" --version) "$work/log"
}
