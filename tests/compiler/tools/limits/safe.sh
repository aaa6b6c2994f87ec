#!/usr/bin/env bash
# --safe: each way of naming a file, against each way out of the model's folder.
source "$(dirname "$0")/common.sh"

mkdir -p own/deep own-too other/present
for folder in own/deep own-too other; do
  echo 'let x = 4711' >$folder/file.rel
  printf 'x\n4711\n' >$folder/file.csv
  echo "<opsa-mef>$event_a</opsa-mef>" >$folder/file.xml
  tree "$event_a" >$folder/file.opsa
  echo '<svg/>' >$folder/file.svg
done
ln -s deep own/inner
ln -s "$(realpath own)/deep" own/absolute-inner
ln -s ../other own/outer
ln -s "$work/other" own/absolute-outer
ln -s ../nowhere own/dangling
ln -s loop own/loop
ln -s own alias
mkdir own/links own/pipes own/absent
for kind in rel csv xml opsa svg; do
  ln -s ../../other/file.$kind own/links/file.$kind
  mkfifo own/pipes/file.$kind
done

# each_reader STATUS TEXT FOLDER [FLAG]: names FOLDER/file.* in every way. TEXT may be empty.
each_reader() {
  echo "import \"$3/file.rel\"; show x" >own/import.rel
  echo "show read_csv(\"$3/file.csv\")" >own/csv.rel
  echo "import \"$3/file.opsa\" as T; show 1" >own/trees.rel
  tree "<include file='$3/file.xml'/>" >own/include.xml
  tree "<xi:include href='$3/file%2Exml'/>" >own/xinclude.xml
  echo "![picture]($3/file.svg)" >own/image.md
  for model in import.rel csv.rel trees.rel include.xml xinclude.xml image.md; do
    gives "$1" "$2" own/$model --format html ${4:-}
  done
}

for folder in deep ./deep/../deep inner absolute-inner; do each_reader 0 '' $folder --safe; done
for folder in ../other ../own-too deep/../../other "$work/other" outer absolute-outer links; do
  each_reader 0 '' "$folder"
  each_reader 2 "leads out of the model's folder" "$folder" --safe
done
# The answer must not tell what there is outside.
for folder in ../other/present/../../own/deep ../other/absent/../../own/deep ../absent dangling; do
  each_reader 2 "leads out of the model's folder" $folder --safe
done
each_reader 2 '` is not a plain file' pipes --safe
each_reader 2 'cannot read' loop --safe
each_reader 2 'there is no file' absent --safe

# An imported file is held to the model's folder, and not to its own.
echo 'import "../beside.rel"' >own/deep/up.rel
echo 'let x = 1' >own/beside.rel
echo 'import "deep/up.rel"; show x' >own/model.rel
gives 0 'x = 1' --safe own/model.rel
gives 0 'x = 1' --safe "$work/own/model.rel"
gives 0 'x = 1' --safe alias//model.rel
gives 2 'leads out' --safe own/deep/up.rel
gives 2 '1 with errors' --safe check own/model.rel own/deep/up.rel
gives 2 'leads out' --safe own/links/file.rel

cd own || exit 1
gives 0 'x = 1' --safe model.rel
gives 2 'leads out' --safe model.rel -e 'read_csv("../other/file.csv")'
gives 2 'has no folder' --safe -e 'read_csv("deep/file.csv")'
gives 2 'has no folder' --safe - <model.rel
echo 'import "../other/file.rel"' >import.rel
gives 0 4711 help x import.rel
gives 2 'there is no function' --safe help x import.rel
echo 'import "besid.rel"' >import.rel
gives 2 'beside.rel' import.rel
gives 2 'there is no file' --safe import.rel
! grep -q beside "$work/err" || fail "a hint has listed the folder"

# Memory is capped, and a flag replaces the cap wherever it stands.
echo 'let f(n) = if n == 0 then 1 else f(n - 1) + f(n - 1); show f(60)' >slow.rel
gives 3 --timeout --timeout 0.1 --safe slow.rel
gives 3 'more than 1024 MB' --safe --max-list-length 1e9 -e 'len(1..1e8)'

exit $((failures > 0))
