#!/usr/bin/env bash
# Builds a project that takes relc in with FetchContent. All is real but the compiling of relc's own
# files, which takes minutes: each command is checked to be the one that this build has run, and
# then its object file is copied.
source "$(dirname "$0")/common.sh"

setting() { sed -n "s/^$1:[A-Z]*=//p" "$build/CMakeCache.txt"; }
inner=$work/project/build/_deps/relc-build

if [[ $(setting CMAKE_UNITY_BUILD) != ON || $(setting CMAKE_UNITY_BUILD_BATCH_SIZE) != 0 ]]; then
  echo "skipped: only a build in the usual batches has the object files to copy"
  exit 77
fi

cat >reuse <<'SCRIPT'
#!/usr/bin/env bash
for ((i = 1; i < $#; ++i)); do [[ ${!i} == -o ]] && object=${*:i+1:1}; done
[[ $object == _deps/relc-build/* ]] || exec "$@"
cp "$BUILT/${object#_deps/relc-build/}" "$object"
SCRIPT
chmod +x reuse
export BUILT=$build

configure_consumer "-DCHECKOUT=$root" "-DCMAKE_CXX_COMPILER_LAUNCHER=$work/reuse" -DCMAKE_EXPORT_COMPILE_COMMANDS=ON \
  "-DCMAKE_BUILD_TYPE=$(setting CMAKE_BUILD_TYPE)" "-DCMAKE_CXX_FLAGS=$(setting CMAKE_CXX_FLAGS)" \
  "-DRELC_WARNINGS_AS_ERRORS=$(setting RELC_WARNINGS_AS_ERRORS)"

# commands_in FOLDER: without the quotes and the names of the build folders.
commands_in() {
  local text
  text=$(grep '"command"' "$1/compile_commands.json" | tr -d '\\"')
  text=${text//"$inner"/BUILD}
  text=${text//"$build"/BUILD}
  echo "${text//_deps\/relc-build\//}" | sort
}
commands_in project/build | grep -v consumer.dir >wanted
grep -q relc_markov.dir wanted || fail "relc's own commands were not found"
diff /dev/null <(comm -23 wanted <(commands_in "$build")) || fail "as a part of a project, relc is compiled differently"

own=$(commands_in project/build | grep consumer.dir)
[[ $own != *-Wall* && $own != *-isystem* && $own != *"-I$root "* ]] || fail "relc's own flags reach the project: $own"
[[ ! -e $inner/tests && ! -e $inner/packaging ]] || fail "the project gets relc's tests or install rules"
run_consumer
