#!/usr/bin/env bash
# ranks.sh RELC: two MPI ranks on the loopback print what one process does, and print it once.
set -euo pipefail
relc=$1
model=$(dirname "${BASH_SOURCE[0]}")/shared_work.rel
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
ranks() {
  timeout 200 mpirun --oversubscribe -n 2 --mca plm isolated --mca pml ob1 --mca btl self,tcp \
    --mca btl_tcp_if_include lo --mca oob_tcp_if_include lo --mca mpi_yield_when_idle 1 "$relc" "$@"
}
fail() {
  echo "ranks.sh: $1" >&2
  exit 1
}

"$relc" "$model" --format json >"$folder/alone"
ranks "$model" --format json >"$folder/shared"
cmp "$folder/alone" "$folder/shared" || fail "two ranks give other digits"

# Only the first rank gets standard input, so the two fall out of step at once.
ranks - --format json <"$model" | sed 's/"file": "[^"]*"//' >"$folder/apart"
sed 's/"file": "[^"]*"//' "$folder/alone" | cmp - "$folder/apart" || fail "ranks out of step give other digits"

status=0
ranks -e '1 / 0' >/dev/null 2>"$folder/messages" || status=$?
((status == 2)) || fail "a wrong model gives the status $status"
[[ $(grep -c 'division by zero' "$folder/messages") == 1 ]] || fail "the message does not come once"

! ldd "$relc" | grep -q libmpi || fail "relc itself needs MPI"
