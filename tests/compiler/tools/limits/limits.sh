#!/usr/bin/env bash
# Each limit refuses, names its flag, and gives way to it. What came before is still printed.
source "$(dirname "$0")/common.sh"

# limited FLAG LOW HIGH ARGUMENT...
limited() {
  gives 3 "$1" "$1" "$2" "${@:4}"
  gives 0 '' "$1" "$3" "${@:4}"
}

limited --max-list-length 99 100 -e 'len(1..100)'
limited --max-list-length 99 100 -e 'len([i for i in 1..10, j in 1..10])'
limited --max-list-length 99 100 -e 'len(matmul([[i] for i in 1..10], [1..10]))'
limited --max-list-length 99 100 -e 'len(transpose([1..10 for i in 1..10]))'
echo 'table t for i in 1..5, j in 1..20 { a = i * j }' >table.rel
limited --max-list-length 99 100 table.rel
limited --max-list-length 10 100 -e "text(\"$(repeated x 200)\") == \"\""
limited --max-list-length 99 100 -e 'series([1..10 for i in 1..10])'
echo 'let f(n) = if n == 0 then 0 else 1 + f(n - 1); show f(50)' >calls.rel
limited --max-call-depth 50 51 calls.rel
limited --max-states 50 101 -e 'availability(BirthDeath(100, n => 1, n => 2))'

deep="$(repeated '(' 1500)4711$(repeated ')' 1500)"
limited --max-nesting 1000 1500 -e "$deep"
echo 'param n = 1; show n' >param.rel
limited --max-nesting 1000 1500 param.rel --set "n=$deep"
printf '::: exercise\n```rel\nanswer "x" = %s\n```\n:::\n' "$deep" >answer.md
limited --max-nesting 1000 1500 answer.md
! grep -q 4711 out || fail "the students' sheet shows an answer"
limited --max-nesting 2 5 -e "1$(repeated +1 900)"
limited --max-nesting 2 50 -e "$(repeated '- ' 900)1"
echo 'system T(n) { a : if n == 0 then Binary(0.5) else T(n - 1); structure a }; show reliability(T(20))' >parts.rel
limited --max-nesting 10 30 parts.rel
for i in {1..12}; do echo "import \"chain$((i + 1)).rel\"" >"chain$i.rel"; done
echo 'let x = 1' >chain13.rel
limited --max-nesting 10 20 chain1.rel -e x
tree "$event_a<define-gate name='g'>$(repeated '<not>' 20)<event name='a'/>$(repeated '</not>' 20)</define-gate>" >deep.xml
limited --max-nesting 20 30 deep.xml
echo "$(repeated '> ' 20) text" >deep.md
limited --max-nesting 20 30 deep.md

{ echo x; seq 1000; } >large.csv
limited --max-file-size 1K 1M -e 'len(read_csv("large.csv"))'
limited --max-list-length 999 1000 -e 'len(read_csv("large.csv"))'
echo "let x = 1 $(repeated '#' 2000)" >large.rel
limited --max-file-size 1K 1M large.rel -e x
gives 3 --max-file-size --max-file-size 1K - <large.rel
gives 3 --max-file-size --max-file-size 1M -e 'read_csv("/dev/zero")'
echo '<opsa-mef/>' >twice8.xml
for i in {1..7}; do echo "<opsa-mef>$(repeated "<include file='twice$((i + 1)).xml'/>" 2)</opsa-mef>" >"twice$i.xml"; done
tree "$event_a<include file='twice1.xml'/>" >includes.xml
limited --max-file-size 100K 10M includes.xml

# An engine's own check fails one statement.
doubled='let d(x, n) = if n == 0 then x else d([x, x], n - 1)'
echo 'let f(n) = if n == 0 then 1 else f(n - 1) + f(n - 1); show 3 + 4; show f(60)' >slow.rel
gives 3 --timeout --timeout 0.3 slow.rel
printed '= 7'
echo 'show 3 + 4; show len([1..1e6 for i in 1..1e4]); show 4 + 4' >large.rel
gives 3 --max-memory --max-memory 300M large.rel
printed '= 7'
printed '= 8'

echo 'let f(n) = if n == 0 then 1 else f(n - 1) + f(n - 1); table t for n in [1, 60] { x = f(n) }' >rows.rel
gives 3 --timeout --timeout 0.3 rows.rel -o rows.html
[[ ! -e rows.html ]] || fail "a report was written with a part of its table"

timed='propagate(x => sum([i * x for i in 1..200]), uniform(0, 1), runs = 1e7)'
gives 3 'the sampling had to stop after ' --timeout 2 -e "$timed"

# The watchdog. Comparing two lists that share their parts takes 2^60 steps with no check between.
printf '%s\n' "$doubled" 'show 3 + 4' 'show d(1, 60) == d(1, 60)' >unchecked.rel
gives 3 'unchecked.rel:3:1: error: the time allowed has run out' --timeout 0.3 unchecked.rel
printed '= 7'
printf '%s\n' "$doubled" 'show 3 + 4' 'show d(1, 60)' >unchecked.rel
gives 3 'this needs more than 200 MB of memory' --max-memory 200M --format json unchecked.rel
printed '"value": 7'
echo 'expect 1 + 1 == 3' >wrong.rel
printf '%s\n' "$doubled" 'expect 2 + 2 == 5' 'expect d(1, 60) == d(1, 60)' >unchecked.rel
gives 3 'the time allowed has run out' check --timeout 0.3 wrong.rel unchecked.rel
printed '1 + 1 == 3'
printed '2 + 2 == 5'
printed '2 files checked: 1 with errors'
mkfifo silent.rel
echo 'import "silent.rel"' >waits.rel
gives 2 'is a pipe or a device' waits.rel
gives 3 --timeout --timeout 0.1 silent.rel

# Output that cannot be written.
gives 3 'No space left' -e 1 -o /dev/full
"$program" -e 1 >/dev/full 2>err
[[ $? == 3 ]] && grep -q 'the results could not be written to standard output' err || fail "a full disk on standard output"
"$program" -e '1..1e5' 2>err | true
[[ ${PIPESTATUS[0]} == 3 ]] && grep -q 'could not be written' err || fail "a closed pipe"
echo old >kept.txt
(ulimit -f 1 && "$program" -e '1..1e4' -o kept.txt 2>err)
[[ $? == 3 && $(<kept.txt) == old && -z $(find . -name '*.tmp') ]] || fail "a file that is cut off"

# Nothing that was read, or is already in a stream, is lost to -o.
printf 'x\n1\n' >data3.csv
gives 2 'would overwrite the input' -e 'len(read_csv(text("data", 3, ".csv")))' -o data3.csv
[[ $(<data3.csv) == $'x\n1' ]] || fail "a file with a computed name was overwritten"
echo '<opsa-mef><oops/></opsa-mef>' >faulty.xml
echo 'import "faulty.xml" as K' >imports.rel
gives 2 'would overwrite the input' imports.rel --format json -o faulty.xml
grep -q oops faulty.xml || fail "an import with an error was overwritten"
echo old >log
"$program" -e 4711 -o /dev/stdout >>log
grep -q old log && grep -q 4711 log || fail "standard output was replaced"

ln -s later.txt link.txt
"$program" -e 4711 -o link.txt
[[ -L link.txt && $(<later.txt) == 4711 ]] || fail "a link to a file that is not there yet"
ln -s loop.txt loop.txt
gives 2 'cannot write' -e 1 -o loop.txt

exit $((failures > 0))
