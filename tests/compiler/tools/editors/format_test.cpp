#include <catch2/catch.hpp>
#include <random>

#include "compiler/syntax/parse.h"
#include "compiler/syntax/token.h"
#include "runtime/support/files/files.h"
#include "tests/compiler/tools/command/run.h"

namespace relc {
namespace {

std::string tidied(const std::string& text) {
  const Run run({"fmt", "-"}, text);
  REQUIRE(run.err.empty());
  CHECK(Run({"fmt", "-"}, run.out).out == run.out);
  return run.out;
}

std::string without_layout(std::string text) {
  std::erase_if(text, [](char byte) { return byte == ' ' || byte == '\n' || byte == '\t'; });
  return text;
}

// With spaces at random, and line ends and comments after some commas and operators.
std::string disordered(const std::string& text, std::mt19937& random) {
  const SourceFile file("", text);
  std::string mess;
  std::size_t done = 0;
  for (const syntax::Token& token : syntax::read_tokens(syntax::whole(file))) {
    mess.append(text, done, token.span.end - done).append(random() % 3, ' ');
    done = token.span.end;
    if (token.is_any({",", "+", "(", "[", "{"}) && random() % 8 == 0)
      mess += random() % 2 == 0 ? "\n" : "# so\n  # and so\n";
  }
  return mess.append(text, done);
}

}  // namespace

TEST_CASE("spaces follow the meaning of each word") {
  CHECK(tidied("let f( x,k=2 )=- k*x ^ 2- -1") == "let f(x, k = 2) = -k * x^2 - -1\n");
  CHECK(tidied("show[a:1/2,b:1 /1000h] [a] . b") == "show [a: 1/2, b: 1 / 1000 h][a].b\n");
  CHECK(tidied("let rate=cost [0]-rate (1)") == "let rate = cost[0] - rate(1)\n");
  CHECK(tidied("component C{states 0 .. M-1;1->0 rate(1)cost-2;cost[1,2]}") ==
        "component C { states 0..M - 1; 1 -> 0 rate (1) cost -2; cost [1, 2] }\n");
  CHECK(tidied("system S{p [ 1..2 ],q:M ( ) ; event e { }}") ==
        "system S { p[1..2], q : M(); event e {} }\n");
  CHECK(tidied("let f(... xs , * ) = 0 .. .5") == "let f(...xs, *) = 0.. .5\n");
  CHECK(tidied("expect 2×3≥“a  #b”") == "expect 2 × 3 ≥ “a  #b”\n");
  CHECK(tidied(" \n\n").empty());
}

TEST_CASE("lines are indented, and comments kept") {
  CHECK(tidied(R"(

   ## Doc.
system S
{   // why


a : M # one
     bbb : M    # two
                # more
if c { cost 1
}
else { cost 2 }
      # last

}
let x = f(1,
2, [
3,
]) +
# between
4
)") == R"(## Doc.
system S {  // why
  a : M     # one
  bbb : M   # two
            # more
  if c {
    cost 1
  } else { cost 2 }
  # last
}
let x = f(1,
          2, [
            3,
          ]) +
  # between
  4
)");
}

TEST_CASE("the body of a function hangs from its line") {
  CHECK(tidied("show integrate(x =>\nx, 0,\n1)") == "show integrate(x =>\n  x, 0,\n  1)\n");
}

TEST_CASE("columns that the writer has lined up stay so") {
  CHECK(tidied("a     -> λλ    rate 1\nbbb   -> c     prob 1\ncccccc   -> d rate 1") ==
        "a   -> λλ rate 1\nbbb -> c  prob 1\ncccccc -> d rate 1\n");
  CHECK(tidied("let P=[[1,    0],\n       [0.5,  0.5]]") ==
        "let P = [[1,   0],\n         [0.5, 0.5]]\n");
}

TEST_CASE("every model of the project can be formatted, also from disorder") {
  std::mt19937 random(1);
  int formatted = 0;
  for (const char* folder : {"/examples", "/stdlib", "/tests"}) {
    for (const auto& entry :
         fs::recursive_directory_iterator(RELC_SOURCE_DIR + std::string(folder))) {
      if (entry.path().extension() != ".rel") continue;
      CAPTURE(entry.path());
      const std::string text = files::read_file(entry.path(), {});
      if (Run({"--emit", "ast", "-"}, text).status != 0) continue;
      for (const std::string& version : {text, disordered(text, random)})
        CHECK(without_layout(tidied(version)) == without_layout(version));
      ++formatted;
    }
  }
  CHECK(formatted > 60);
}

TEST_CASE("formatting picks the same values") {
  const std::string model = "\n\nshow x=[pick(1..1000),pick(1..1000)]";
  CHECK(Run({"-"}, model).out == Run({"-"}, tidied(model)).out);
}

TEST_CASE("files are rewritten whole, or left alone") {
  const Folder folder;
  const std::string mess = "\xEF\xBB\xBFshow  1\r\nshow 2\r\n";
  const std::string good = folder.write("good.rel", "show 1\n");
  const std::string messy = folder.write("messy.rel", mess);
  folder.write(".hidden.rel", mess);
  const Run check({"fmt", "--check", good, messy});
  CHECK(check.status == 1);
  CHECK(check.out == messy + "\n");
  CHECK(folder.read("messy.rel") == mess);

  folder.write("broken.rel", "show  (1\n");
  folder.write("latin.rel", "show  1 # \xE9\n");
  fs::permissions(messy, fs::perms::owner_all);
  CHECK(Run({"fmt", folder.path("")}).status == 2);
  CHECK(folder.read("broken.rel") == "show  (1\n");
  CHECK(folder.read("latin.rel") == "show  1 # \xE9\n");
  CHECK(folder.read(".hidden.rel") == mess);
  CHECK(folder.read("messy.rel") == "\xEF\xBB\xBFshow 1\r\nshow 2\r\n");
  CHECK(fs::status(messy).permissions() == fs::perms::owner_all);
  CHECK(folder.size() == 5);
  CHECK(Run({"fmt", "--check", good, messy}).status == 0);
  CHECK(Run({"fmt", "-"}, "show (").out.empty());
}

}  // namespace relc
