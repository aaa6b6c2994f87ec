#!/usr/bin/env bash
# Installs and packages relc, and uses the result as a program and through find_package.
source "$(dirname "$0")/common.sh"

quietly cmake --install "$build" --prefix "$work/first"
mv first "moved here"
prefix="$work/moved here"

if grep -rlF "$root" "$prefix/lib/cmake" "$prefix/include" "$prefix/share"; then
  fail "these installed files name the checkout"
fi
quietly "$prefix/bin/relc" check "$prefix"/share/relc/examples/{pump_station,fault_tree,generating_capacity}.rel
quietly "$prefix/bin/relc" "$prefix/share/relc/examples/exercises/1-multistate.md" --solutions -o sheet.html
grep -q '<math' sheet.html || fail "the sheet has no formulas"

if [[ -f $build/relc_mpi.so ]]; then
  test -f "$prefix/lib/relc/relc_mpi.so" || fail "the MPI module is not where relc looks"
fi

configure_consumer "-DCMAKE_PREFIX_PATH=$prefix"
run_consumer

quietly cpack --config "$build/CPackConfig.cmake" -B "$work/package" -D CPACK_DEBIAN_COMPRESSION_TYPE=zstd
package=$(echo package/relc_*.deb)
dpkg-deb -x "$package" unpacked
files_under() { (cd "$1" && find . -type f | sed 's/vendor-completions/site-functions/' | sort); }
diff <(files_under "$prefix") <(files_under unpacked/usr)
test -f unpacked/usr/share/zsh/vendor-completions/_relc || fail "Debian's zsh will not find the completion"
quietly unpacked/usr/bin/relc unpacked/usr/share/relc/examples/pump_station.rel

# Each library that the program or the CMake package names, linked or loaded on demand, and `dot`.
depends=$(dpkg-deb -f "$package" Depends)
libraries=$(grep -rahoE 'lib[a-z0-9_+-]+\.so\.[0-9]+' unpacked/usr/{bin,lib/cmake} | sort -u)
owned=$(dpkg-query -S $(printf '*/%s\n' $libraries) /usr/bin/dot)
for file in $libraries bin/dot; do
  owners=$(grep -F "/$file" <<<"$owned" | cut -d: -f1)
  grep -qwF "$owners" <<<"$depends" || fail "$file is of $owners, but the package needs only $depends"
done
