#!/usr/bin/env bash
# The system refuses memory long before --max-memory would.
source "$(dirname "$0")/common.sh"

# says KILOBYTES TEXT ARGUMENT...: whether relc refuses with that text, in that much address space.
says() {
  (ulimit -v "$1" && exec timeout -s KILL 60 "$program" "${@:3}") >out 2>err
  [[ $? == 3 ]] && grep -qF -- "$2" err
}

says 400000 'the machine has run out of memory' --max-memory 100G -e 'len([1..1e6 for i in 1..1e4])' ||
  fail "a list past the machine's memory"

# Where the program can be loaded but its stack cannot be had depends on the libraries.
refused=false
for size in $(seq 16000 4000 100000); do
  says "$size" 'there is not enough memory to start' -e 1 && refused=true
done
$refused || fail "no room for a stack"

# The stack is smaller here, so it fills sooner.
echo 'let f(n) = if n == 0 then 0 else 1 + f(n - 1); show f(1e8)' >deep.rel
says 1000000 'this is nested too deeply' --max-call-depth 1e9 deep.rel || fail "a full stack"

exit $((failures > 0))
