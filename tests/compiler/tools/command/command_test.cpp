#include <catch2/catch.hpp>

#include "tests/compiler/tools/command/run.h"

namespace relc {

using Catch::Contains;

TEST_CASE("a model comes from standard input, and -e replaces its output") {
  CHECK(Run({"-"}, "let x = 2; show x; show \"A third\" = 1 / 3").out ==
        "x = 2\nA third = 0.333333\n");
  CHECK(Run({"-e", "-x^2", "-"}, "let x = 2; expect false").out == "-4\n");
  CHECK(Run({"-e", "[1, 2]", "-e", "1 / 3", "--digits", "2"}).out ==
        "[1, 2] = [1, 2]\n1 / 3 = 0.33\n");
}

TEST_CASE("--set replaces a param, in the scope of its own file") {
  const Folder folder;
  folder.write("parts.rel", "let base = 5; param n = 1");
  const std::string model =
      folder.write("m.rel", "import \"parts.rel\"; param life = 1 h; show n; show life");
  CHECK(Run({"--set", "n=2 * base", "--set=life = 2 d", model}).out == "n = 10\nlife = 48 h\n");
  CHECK_THAT(Run({model, "--set", "lif=1"}).err, Contains("no param `lif`") && Contains("`life`"));
  CHECK_THAT(Run({model, "--set", "base=1"}).err, Contains("param base"));
  CHECK_THAT(Run({model, "--set", "n=0,5"}).err, Contains("0.5"));
  CHECK(Run({model, "--set", "n"}).status == 2);
  CHECK(Run({model, "--set", "n="}).status == 2);
}

TEST_CASE("an error beats a limit, which beats a failed expectation") {
  const std::string failure = "expect 1 == 2\n";
  const std::string limit = "show [i for i in 1..1e12]\n";
  CHECK(Run({"-"}, "expect true").status == 0);
  CHECK(Run({"-"}, failure).status == 1);
  CHECK(Run({"-"}, failure + limit).status == 3);
  const Run all({"-"}, failure + limit + "show 1 / 0\nshow 7");
  CHECK(all.status == 2);
  CHECK_THAT(all.out, Contains("7 = 7"));
  CHECK_THAT(all.err, Contains("<stdin>:3:"));
}

TEST_CASE("a wrong command line is explained") {
  const auto [arguments, words] = GENERATE(table<std::vector<std::string>, std::string>({
      {{"--digits", "3"}, "no model"},
      {{"-", "--digit", "3"}, "did you mean `--digits`"},
      {{"-", "--digits"}, "--digits needs a value"},
      {{"-", "--digits", "40"}, "from 1 to 17"},
      {{"-", "--tolerance", "nan"}, "between 0 and 1"},
      {{"-", "--seed", "-1"}, "whole number"},
      {{"-", "--max-memory", "lots"}, "500M"},
      {{"-", "--color", "red"}, "`auto`"},
      {{"-", "n=3"}, "--set"},
      {{"no such.rel"}, "no file `no such.rel`"},
  }));
  const Run text(arguments);
  CHECK(text.status == 2);
  CHECK(text.out.empty());
  CHECK_THAT(text.err, Contains(words));

  std::vector<std::string> with_json{"--format", "json"};
  with_json.insert(with_json.end(), arguments.begin(), arguments.end());
  const Run json(with_json);
  CHECK(json.status == 2);
  CHECK_THAT(json.out, Catch::StartsWith("{\"format\": 1") && Contains(words));
}

TEST_CASE("-o writes whole files, and never over an input") {
  const Folder folder;
  const std::string parts = folder.write("parts.txt", "let x = 2");
  const std::string model = folder.write("m.txt", "import \"parts.txt\"; show x");
  CHECK(Run({model, "-o", folder.path("out.json")}).out.empty());
  CHECK_THAT(folder.read("out.json"), Contains("\"value\": 2"));
  fs::create_symlink(model, folder.path("link.txt"));
  for (const std::string& input : {model, parts, folder.path("link.txt")}) {
    CHECK(Run({model, "-o", input, "--format", "json"}).status == 2);
  }
  CHECK(Run({model}).out == "x = 2\n");

  const std::string earlier = folder.write("out.txt", "earlier");
  CHECK(Run({"-", "-o", earlier}, "show oops").status == 2);
  CHECK(folder.read("out.txt") == "earlier");
  CHECK(Run({model, "-o", folder.path("missing/out.txt")}).status == 2);
  CHECK(folder.size() == 5);
}

TEST_CASE("output that cannot be written is no success") {
  std::istringstream in;
  std::ostream closed(nullptr);
  std::ostringstream err;
  CHECK(run_command({"-e", "1", "--format", "json"}, {in, closed, err}) == 3);
  CHECK_THAT(err.str(), Contains("could not be written"));
}

TEST_CASE("check prints only failures and a count") {
  const Folder folder;
  const std::string good = folder.write("good.rel", "show 12345; expect true");
  const std::string bad = folder.write("bad.rel", "expect 1 == 2");
  CHECK(Run({"check", good}).out == "1 file checked: 1 expectation passed\n");
  CHECK(Run({"check", good, bad}).status == 1);
  const Run run({"check", folder.path("missing.rel"), bad, good});
  CHECK(run.status == 2);
  CHECK_THAT(run.out,
             Contains("bad.rel:1:") && Contains("1 with errors, 1 of 2 expectations failed"));
}

TEST_CASE("a cycle of imports is listed") {
  const Folder folder;
  folder.write("b.rel", "import \"./a.rel\"");
  const Run run({folder.write("a.rel", "import \"b.rel\"")});
  CHECK(run.status == 2);
  CHECK_THAT(run.err, Contains("b.rel:1:8: error: these imports form a cycle"));
}

TEST_CASE("help describes the library's names and the user's") {
  CHECK_THAT(Run({"help"}).out, Contains("mttf"));
  CHECK_THAT(Run({"help", "mttf"}).out, Catch::StartsWith("mttf("));
  CHECK_THAT(Run({"help", "MTTR"}).out,
             Contains("mean_down_time") && Contains("recipes.md#ram-study"));
  CHECK_THAT(Run({"help", "Common-Cause"}).out, Contains("BetaFactor"));
  CHECK_THAT(Run({"help", "mtff"}).err, Contains("did you mean"));
  CHECK(Run({"help", "Pump", "-"}, "## A feed pump.\ncomponent Pump(λ = 1) { }").out ==
        "component Pump(λ = 1)\n\n  A feed pump.\n");
  CHECK_THAT(Run({"--help"}).out, Contains("--max-states"));
  CHECK_THAT(Run({"--version"}).out, Catch::StartsWith("relc "));
}

TEST_CASE("colour comes only when asked for") {
  CHECK_THAT(Run({"-e", "oops"}).err, !Contains("\x1B"));
  CHECK_THAT(Run({"-e", "oops", "--color", "always"}).err, Contains("\x1B"));
}

TEST_CASE("the syntax tree can be printed") {
  CHECK(Run({"--emit", "ast", "-"}, "let x = -1").out ==
        "block\n  let\n    name `x`\n    unary `-`\n      number `1`\n");
}

}  // namespace relc
