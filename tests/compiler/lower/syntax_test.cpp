#include <catch2/catch.hpp>
#include <random>

#include "compiler/syntax/decode.h"
#include "compiler/syntax/parse.h"
#include "runtime/support/base/stack.h"
#include "runtime/support/base/wording.h"

namespace relc::syntax {
namespace {

using std::string_literals::operator""s;

// Fully bracketed, with the texts of the nodes alone.
std::string bracketed(const Node& node) {
  std::vector<std::string> pieces{node.text};
  for (const Node& child : node.children) pieces.push_back(bracketed(child));
  std::erase(pieces, "");
  return pieces.size() <= 1 ? join(pieces, "") : "(" + join(pieces, " ") + ")";
}

struct Parsed {
  explicit Parsed(const std::string& bytes) {
    run_on_deep_stack([&] {
      const SourceFile& file = decode_source("test.rel", bytes, sources, diagnostics);
      text = file.text();
      const ParsedText parsed = parse_statements(whole(file), diagnostics);
      for (const Node& statement : parsed.root.children) {
        kinds.push_back(statement.kind);
        statements.push_back(bracketed(statement));
      }
    });
  }

  SourceSet sources;
  Diagnostics diagnostics;
  std::string text;
  std::vector<Kind> kinds;
  std::vector<std::string> statements;
};

std::string shape_of(const std::string& statement) {
  const Parsed parsed(statement);
  REQUIRE(parsed.statements.size() == 1);
  return parsed.statements.front();
}

std::string repeated(const std::string& piece, int times) {
  std::string text;
  for (int i = 0; i < times; ++i) text += piece;
  return text;
}

}  // namespace

TEST_CASE("operators bind as the language says") {
  CHECK(shape_of("expect -2^3^4") == "(- (^ 2 (^ 3 4)))");
  CHECK(shape_of("expect 2^-1") == "(^ 2 (- 1))");
  CHECK(shape_of("expect 1 - 2 - 3") == "(- (- 1 2) 3)");
  CHECK(shape_of("expect 1 / 1000 h") == "(/ 1 (1000 h))");
  CHECK(shape_of("expect 2 per yr * 10 yr") == "(* (per 2 yr) (10 yr))");
  CHECK(shape_of("expect 1..n - .5") == "(.. 1 (- n .5))");
  CHECK(shape_of("expect a or b and not c < d <= e") == "(or a (and b (not (c < d <= e))))");
  CHECK(shape_of("expect (a and b) and c and d") == "(and (and a b) c d)");
  CHECK(shape_of("expect x => if x then 1 else 2 + 3") == "(x (x 1 (+ 2 3)))");
  CHECK(shape_of("expect 1_000.5e-3") == "1000.5e-3");
}

TEST_CASE("a keyword starts a statement only where a part or a state could not") {
  const Parsed parsed(
      "cost [1, 2]\n cost[1..2] : M\n cost - 1 -> 0 rate 1\n cost -state\n unit : M\n unit yr\n"
      "set, to : M\n rate -> rate rate rate\n action renew { }\n renew action\n every 1, first 2");
  CHECK(parsed.kinds == std::vector{Kind::Clause, Kind::Parts, Kind::Transition, Kind::Clause,
                                    Kind::Parts, Kind::Unit, Kind::Parts, Kind::Transition,
                                    Kind::Rule, Kind::Clause, Kind::Clauses});
  CHECK(shape_of("states continuous 0..1") == "(continuous (.. 0 1))");
  CHECK(shape_of("states continuous < broken") == "(continuous < broken)");
  CHECK(shape_of("import [\"a\", \"b\"] as as") == "((a b) as)");
}

TEST_CASE("a statement goes on over a line end only where the language says") {
  for (const std::string statement :
       {"let a = 1 +|2", "let a =|1", "let a = f(|1|,|2|)", "let a = x =>|x",
        "let a = b|and c|or d", "let a = if b|then|c|else|d", "let a = 1 per|h",
        "states a < b,|a < c", "if a { cost 1 }|else { cost 2 }", "system S|{ }"}) {
    std::string broken = statement;
    std::string whole_line = statement;
    std::ranges::replace(broken, '|', '\n');
    std::ranges::replace(whole_line, '|', ' ');
    CHECK(shape_of(broken) == shape_of(whole_line));
  }
  CHECK(Parsed("let a = per\ncost [1]\n[a, b] -> c rate 1\n(a) -> b prob 1").statements.size() ==
        4);
}

TEST_CASE("every encoding and line end gives the same text") {
  const std::string text = "let é = 1\nshow é\n";
  CHECK(Parsed("\xEF\xBB\xBFlet é = 1\r\nshow é\r\n").text == text);
  CHECK(Parsed("let e\u0301 = 1\rshow é\r").text == text);
  const std::string latin = "let \xE9 = 1\nshow \xE9\n";
  std::string little;
  std::string big;
  for (const char byte : latin) {
    little += {byte, '\0'};
    big += {'\0', byte};
  }
  for (const std::string& bytes : {little, big, "\xFF\xFE" + little, "\xFE\xFF" + big}) {
    CHECK(Parsed(bytes).text == text);
  }
  const Parsed legacy(latin);
  CHECK(legacy.text == text);
  CHECK(legacy.diagnostics.sorted().at(0).severity == Severity::Warning);
  CHECK_THROWS_WITH(Parsed("let λ = 1 # \xE9"), Catch::Contains("not valid UTF-8"));
  CHECK_THROWS_WITH(Parsed("PK\x03\x04\0\0"s), Catch::Contains("not a text file"));
}

TEST_CASE("nesting without end is a limit, not a crash") {
  const int many = 60'000;
  for (const std::string& value :
       {repeated("(", many) + "1" + repeated(")", many), repeated("-", many) + "1"}) {
    const Parsed parsed("show " + value);
    CHECK(parsed.diagnostics.sorted().at(0).severity == Severity::Limit);
  }
  CHECK_FALSE(Parsed("show " + repeated("[", 900) + repeated("]", 900)).diagnostics.has_errors());
}

TEST_CASE("a flood of errors is cut short") {
  const Parsed parsed(repeated("let x\n", 1000));
  CHECK(parsed.diagnostics.sorted().size() == 31);
  CHECK(parsed.diagnostics.sorted().back().message == "stopped after 30 errors");
}

TEST_CASE("any run of tokens is either parsed or explained") {
  const std::vector<std::string> words{
      "let",   "show", "system", "event", "order",  "table", "for", "in",  "if",
      "else",  "then", "rate",   "set",   "states", "per",   "x",   "1",   "h",
      "\"t\"", "(",    ")",      "[",     "]",      "{",     "}",   "{ }", ",",
      ":",     "=",    "->",     "=>",    "..",     "-",     "<",   ".",   "?"};
  std::mt19937 random(1);
  for (int round = 0; round < 1500; ++round) {
    std::string text;
    for (auto length = 1 + random() % 7; length > 0; --length)
      text += words[random() % words.size()] + " ";
    CAPTURE(text);
    const Parsed parsed(text);
    REQUIRE((!parsed.statements.empty() || parsed.diagnostics.has_errors()));
  }
}

}  // namespace relc::syntax
