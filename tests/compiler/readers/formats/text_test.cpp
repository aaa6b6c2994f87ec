#include <fmt/core.h>

#include "tests/compiler/readers/formats/support.h"

namespace relc {
namespace {

// ASCII and Latin-1 letters only.
std::string as_utf16(const std::string& latin, bool is_big_endian) {
  std::string bytes = is_big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char letter : latin)
    bytes += is_big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
  return bytes;
}

TEST_CASE("Spreadsheets are read as people save them") {
  const Folder folder;
  const std::string model = folder.write("m.rel", R"(let rows = read_csv("d.csv")
expect len(rows) == 2 and [r["unité"] for r in sort(rows, r => r.MW)] == ["b", "a"]
expect [r.MW for r in rows] == [1200.5, -0.04])");
  const std::string quoted_cells =
      "Units,,\nDate:,today,\nunité,MW,note\r\"a\",\"1,200.5\",\"two\nlines, \"\"quoted\"\"\"\rb, "
      "-.04 ,\r";
  const std::vector<std::string> files{
      "unité,MW\na,1200.5\nb,-0.04",
      "\xEF\xBB\xBFunité;MW;note\r\na;1200,5;\r\n\r\n;;\r\nb;-4,00E-02;x, y\r\n",
      "Units, by size\t\n\nunité\tMW\n a \t1\u00A0200,5\nb\t\u22124 %\n",
      quoted_cells,
      "sep=;\nunit\xE9;MW\na;1.200,5\nb;-0,04\n",
      "unité,MW\na,１２００．５\nb,－４％\n",
      ",unité,MW\n0,a,1200.5\n1,b,-0.04\n",
      as_utf16("unit\xE9\tMW\r\na\t1200.5\r\nb\t-0.04\r\n", false),
      as_utf16("unit\xE9,MW\na,1200.5\nb,-0.04", true)};
  for (const std::string& file : files) {
    INFO(file);
    folder.write("d.csv", file);
    check_says(Run({model}), 0, {});
  }
}

TEST_CASE("A cell that cannot be read is an error only where it is used") {
  const Folder folder;
  const auto total = [&](const std::string& file, const std::string& options = "") {
    folder.write("d.csv", file);
    return Run({folder.write(
        "m.rel", fmt::format("show sum([r.x for r in read_csv(\"d.csv\"{})])", options))});
  };
  check_says(total("n,x\na,1\n\nb,\n"), 2, {"row 4", "column `x`", "empty"});
  check_says(total("n;x\na;1,234\n"), 2, {"row 2", "column `x`", "1234 or 1.234"});
  check_says(total("n;x\na;#N/A\n"), 2, {"row 2", "#N/A"});
  check_says(total("n,x\na,1,5\nb,2\nc,3\n"), 2, {"row 2", "3 cells"});
  check_says(total("n,x\na,\"1\n"), 2, {"row 2", "never closed"});
  check_says(total("x,x\n1,2\n"), 2, {"two columns"});
  check_says(total("1;2\n3;4\n"), 2, {"no header"});
  check_says(total("n,x\na,1\nTotal,1\n"), 0, {"warning", "row 3", "total"});
  check_says(total("\n"), 2, {"empty"});
  CHECK_THAT(total("n;x\na;1,234\n", ", decimal = \".\"").out, Catch::Contains("= 1234"));
  CHECK_THAT(total("n;x\na;1,234\nb;0,5\n").out, Catch::Contains("= 1.734"));
  CHECK_THAT(total("n,x\n,1.234\n").out, Catch::Contains("= 1.234"));
  CHECK_THAT(total("Load\nx\n1,5\n2,25\n").out, Catch::Contains("= 3.75"));
  CHECK_THAT(total("n,x\na,\nb,2\n", ", empty = 5").out, Catch::Contains("= 7"));
}

TEST_CASE("No row of data is taken for the header in silence") {
  const Folder folder;
  const auto rows = [&](const std::string& file, const std::string& options = "") {
    folder.write("d.csv", file);
    return Run({folder.write("m.rel",
                             fmt::format("show \"rows\" = len(read_csv(\"d.csv\"{}))", options))});
  };
  for (const char* file :
       {"time,\n5,x\n6,y", "name,2023,2024,\na,1,2,spare\nb,3,4,spare",
        "name,rate,\na,n/a,spare\nb,2,spare", "time\nn/a\n5", "name,2023\na,1\nb,2",
        "Fleet,\nname,rate\na,1\nb,2", "name,kind\na,x\nb,y"}) {
    INFO(file);
    const Run run = rows(file);
    CHECK_THAT(run.out, Catch::Contains("rows = 2"));
    CHECK_THAT(run.err, Catch::Equals(""));
  }
  check_says(rows("time\nabout 5\n6\n7"), 0, {"row 2", "may be data"});
  check_says(rows("a,1\nb,2"), 0, {"row 1", "may be data", "header = 1"});
  check_says(rows("name,\na,x\nb,y"), 0, {"row 2", "may be data"});
  check_says(rows("Fleet,,\nname,2023,2024\na,1,2"), 0, {"row 2", "may be data"});
  for (const char* file : {"name,\na,x\nb,y", "2023,2024\n1,2\n3,4", "x\n1,5\n2,25"}) {
    INFO(file);
    const Run run = rows(file, ", header = 1");
    CHECK_THAT(run.out, Catch::Contains("rows = 2"));
    CHECK_THAT(run.err, Catch::Equals(""));
  }
}

TEST_CASE("Models, documents and trees are read in every usual encoding") {
  const Folder folder;
  const std::vector<std::pair<std::string, std::string>> texts{
      {"m.rel", "let caf\xE9 = 0.5\n\tshow caf\xE9 / 4"},
      {"m.md", "Caf\xE9\n\n```rel\nlet caf\xE9 = 0.5\n\tshow caf\xE9 / 4\n```"},
      {"m.tex", "\\begin{rel}\nlet caf\xE9 = 0.5\n\tshow caf\xE9 / 4\n\\end{rel}"},
      {"m.xml",
       "<opsa-mef>\n<define-gate name='t'><event name='caf\xE9'/></define-gate>\n"
       "<define-basic-event name='caf\xE9'><float "
       "value='0.125'/></define-basic-event></opsa-mef>"}};
  for (const auto& [name, latin] : texts) {
    for (const std::string line_end : {"\n", "\r\n", "\r"}) {
      std::string legacy;
      std::string marked = "\xEF\xBB\xBF";
      for (const char letter : latin) {
        legacy += letter == '\n' ? line_end : std::string(1, letter);
        marked += letter == '\n' ? line_end : letter == '\xE9' ? "e\u0301" : std::string(1, letter);
      }
      for (const std::string& bytes :
           {legacy, marked, as_utf16(legacy, false), as_utf16(legacy, true)})
        CHECK(printed_number({folder.write(name, bytes)}) == 0.125);
    }
  }
}

TEST_CASE("A tree is read in the encoding that it declares") {
  const Folder folder;
  // The first two bytes of this name are valid UTF-8 as well.
  const Run run({folder.write("t.xml",
                              "<?xml version='1.0' encoding='Shift_JIS'?><opsa-mef>"
                              "<define-gate name='\xC3\xB2\x82\xA0'><constant value='true'/>"
                              "</define-gate></opsa-mef>")});
  check_says(run, 0, {});
  CHECK_THAT(run.out, Catch::Contains("ﾃｲあ"));
}

}  // namespace
}  // namespace relc
