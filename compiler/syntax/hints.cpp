#include <fmt/core.h>

#include <array>

#include "compiler/syntax/filters.h"
#include "compiler/syntax/literals.h"
#include "compiler/syntax/slip.h"
#include "runtime/support/base/wording.h"

namespace relc::syntax {
namespace {

struct WordHint {
  std::string_view words;  // each between spaces
  std::string_view hint;
};

// What other languages start a statement with.
constexpr auto kForeignStarts = std::to_array<WordHint>({
    {" var const val constant double float int ", "declare a value with `let` or `param`"},
    {" parameter ", "write `param`"},
    {" def fn func function formula ", "declare a function as in `let f(x) = 2 * x`"},
    {" print println display output echo disp return ", "write `show`"},
    {" assert check test ", "write `expect`"},
    {" model module class block ", "write `component` or `system`"},
    {" include use using ", "write `import \"file.rel\"`"},
    {" elif elseif elsif ", "write `else if`"},
    {" while foreach ", "repeat statements with `for i in 1..n { … }`"},
    {" init start ", "write `initial`"},
    {" end endmodule ", "a block stands between `{` and `}`"},
    {" part parts ", "declare a part as in `pump : Pump`"},
    {" transition ", "write a transition as in `up -> down rate λ`"},
});

// The shape of each statement, for when nothing more particular is known.
constexpr auto kShapes = std::to_array<WordHint>({
    {" let ", "let x = 1` or `let f(x) = 2 * x"},
    {" param ", "param λ = 0.001"},
    {" import ", "import \"parts.rel\""},
    {" unit ", "unit yr"},
    {" order ", "order Wear { broken < worn < new }"},
    {" component ", "component Pump(λ) { … }"},
    {" system ", "system Station { … }"},
    {" table ", "table wear for t in [0, 10, 20] { r = reliability(S, t) }"},
    {" plot ", "plot wear for t in linspace(0, 100, 50) { r = reliability(S, t) }"},
    {" for ", "for i in 1..n { … }"},
    {" if else ", "if c { … } else { … }"},
    {" states ", "states down < up` or `states 0..3"},
    {" levels ", "levels failed < degraded < full"},
    {" crews ", "crews 1 for a, b by priority"},
    {" spares ", "spares 2 for pump lead fixed(6 wk)"},
    {" event ", "event shock { rate 0.1; set a = down }"},
    {" action ", "action replace { to new; cost 5 }"},
    {" set ", "set a = down, b = down"},
});

std::string_view hint_for_word(std::span<const WordHint> hints, std::string_view word) {
  const std::string spaced = fmt::format(" {} ", word);
  for (const auto& [words, hint] : hints) {
    if (words.find(spaced) != std::string_view::npos) return hint;
  }
  return {};
}

std::string transition_hint(const Slip& slip) {
  const bool starts_with_word =
      slip.first().kind == TokenKind::Keyword || slip.first().kind == TokenKind::Reserved;
  if (slip.goal != Goal::Statement || starts_with_word || !has_outer_symbol(slip.tokens, "->"))
    return {};
  if (slip.wants(")") || slip.wants("]")) return {};
  const Token found = slip.found();
  const Token previous = slip.previous();
  if (found.is("if")) return previous.ends_value() ? "write `when`" : "";
  if (found.is("=")) return previous.ends_value() ? "" : "leave out the `=`";
  if (found.is(",") && slip.next().kind == TokenKind::Name)
    return "leave out the comma, or write a distribution as `[a: 0.9, b: 0.1]`";
  if (found.is("->") && slip.wants(":"))
    return "put several states in a list, as in `[a, b] -> c rate λ`";
  if (found.is("->") && previous.ends_value()) return "write one transition for each arrow";
  if (found.is("<") && slip.next().is("->")) return "write a transition for each direction";
  if (previous.kind == TokenKind::Name && is_statement_word(previous.spelling) &&
      slip.token(slip.mismatch.at - 2).is("->")) {
    return fmt::format("name the state to go to before `{}`", previous.spelling);
  }
  if (found.spelling == "probability") return "write `prob`";
  const std::string near =
      did_you_mean(found.spelling, {"rate", "prob", "after", "keeping", "cost", "when"});
  return near.empty() || found.kind != TokenKind::Name ? std::string(kTransitionHint) : near;
}

std::string operator_hint(const Slip& slip) {
  const Token found = slip.found();
  const Token previous = slip.previous();
  const bool is_joined = previous.touches(found);
  if (is_joined && previous.is("*") && found.is("*")) return "write a power with `^`";
  if (is_joined && previous.is("<") && found.is(">")) return "write `!=`";
  if (is_joined && previous.is("==") && found.is("=")) return "write `==`";
  if (found.is("=") && slip.next().is("<") && found.touches(slip.next())) return "write `<=`";
  if (found.is(":") && slip.next().is("=")) return "write `=` alone";
  if (found.is("==") && slip.wants("=")) return "write a single `=`";
  if (found.is("=") && slip.wants("in") && !slip.wants("==")) return "write `for i in 1..n`";
  if (found.is("=") && slip.first().is("show")) {
    return "write `==` to compare; a label is one name, or a text in quotes";
  }
  if (found.is("=") && previous.ends_value() && !slip.wants("{")) return "write `==` to compare";
  if (found.is("...") || (found.is("to") && previous.ends_value()))
    return "write a range as `1..n`";
  if (found.is(".."))
    return "a range has no step; write `linspace(a, b, n)` or `[2 * i for i in 0..n]`";
  if (found.is("+") && !previous.ends_value()) return "leave out the `+`";
  if (found.is("not") && slip.next().is("in")) return "write `not x in xs`";
  if (found.is("->") && (slip.first().is_any({"states", "levels"}) || slip.goal == Goal::Chains)) {
    return "rank the states with `<`, as in `down < up`";
  }
  return found.is_any({"->", "=>"}) ? "write a function as `x => …` or `(a, b) => …`" : "";
}

std::string bracket_hint(const Slip& slip) {
  const Token found = slip.found();
  if (found.is("{") && slip.mismatch.wants_value && !slip.first().is_any({"states", "levels"})) {
    return "write a list as `[1, 2]` and a map as `[a: 1, b: 2]`";
  }
  if (found.is(";")) return "separate the items with commas; a matrix is `[[1, 2], [3, 4]]`";
  if (found.is(",") && slip.wants("]"))
    return "write `m[i][j]`, or `xs[[i, j]]` for several elements";
  if (found.is(",") && slip.wants(")")) return "write a list in square brackets, as in `[1, 2]`";
  if (found.is(":") && slip.wants(")")) return "pass an argument by name as in `f(t = 5)`";
  if (found.is(":") && slip.wants("]")) return "write a range as `1..n`";
  if (found.is("for") && slip.wants(")"))
    return "put the loop in square brackets: `[f(i) for i in xs]`";
  if (found.is(",") && slip.first().is("show")) return "show a list, as in `show [a, b]`";
  if (found.is("(") && slip.first().is("param")) return "declare a function with `let`";
  return slip.previous().is("}") ? "start a new line after `}`" : "";
}

std::string word_hint(const Slip& slip) {
  const Token found = slip.found();
  if (slip.wants("when") && !slip.mismatch.wants_end)
    return fmt::format("write `{} when …`", slip.first().spelling);
  if (found.is_any({"if", "not"}) && slip.mismatch.wants_value) {
    return fmt::format("put the `{}` and what belongs to it in brackets", found.spelling);
  }
  if (found.is("if") || slip.wants("then")) return "write `if c then a else b`";
  if (slip.wants("else") && !slip.mismatch.wants_end)
    return "an `if` that gives a value needs an `else`";
  if (found.is("within")) return "`within` follows a comparison, as in `expect a == b within 1e-6`";
  if (slip.first().is("show") && slip.mismatch.at == 2 && slip.previous().kind == TokenKind::Text) {
    return "write `show \"Label\" = value`";
  }
  const bool is_in_name = slip.mismatch.at == 2 && slip.first().kind == TokenKind::Reserved;
  if (is_in_name && slip.previous().kind == TokenKind::Name &&
      !slip.first().is_any({"for", "if"}) &&
      (found.is("-") || found.kind == TokenKind::Name || found.kind == TokenKind::Keyword)) {
    return "a name holds only letters, digits and `_`";
  }
  return {};
}

std::string hint_for_misspelt_word(std::string_view word) {
  if (word == "mod") return "write `mod(a, b)`";
  if (word == "is") return "write `==`";
  if (word == "where") return "write `if`";
  return did_you_mean(word, {"and", "or", "within", "relative", "worsening", "then", "else"});
}

// Two values, or two statements, with nothing between them.
std::string gap_hint(const Slip& slip) {
  const Token found = slip.found();
  const Token previous = slip.previous();
  if (!previous.ends_value()) return {};
  const bool starts_statement = found.kind != TokenKind::Name && is_statement_word(found.spelling);
  if (slip.goal == Goal::Statement && slip.mismatch.wants_end &&
      (starts_statement || found.is(","))) {
    return "put each statement on a line of its own, or `;` between them";
  }
  if (!found.is_atom()) return {};
  if (const std::string_view unit = unit_meant_by(found.spelling); !unit.empty()) {
    return fmt::format("only a plain number carries a unit; multiply by `1 {}`", unit);
  }
  // A word after a number has been taken for its unit.
  const bool follows_number = previous.kind == TokenKind::Name &&
                              slip.token(slip.mismatch.at - 2).kind == TokenKind::Number;
  std::string near = hint_for_misspelt_word((follows_number ? previous : found).spelling);
  if (!near.empty()) return near;
  if (slip.wants(")") || slip.wants("]")) return "a comma or an operator is missing before it";
  const bool is_in_value = slip.mismatch.wants_end && slip.goal != Goal::Chains &&
                           !slip.first().is_any({"states", "levels"});
  return is_in_value ? "an operator is missing before it" : "";
}

std::string shape_hint(const Slip& slip) {
  if (slip.goal == Goal::Columns) return "write each column as `name = value`";
  if (slip.goal == Goal::Chains) return "write a chain as in `broken < worn < new`";
  if (slip.goal == Goal::Expression) return {};
  if (slip.first().kind == TokenKind::Name)
    return "declare parts as in `a, b : Pump` or `p[1..3] : Pump`";
  if (slip.first().is("let") && has_outer_symbol(slip.tokens.first(slip.mismatch.at), "="))
    return {};
  const std::string_view shape = hint_for_word(kShapes, slip.first().spelling);
  return shape.empty() ? "" : fmt::format("write it as in `{}`", shape);
}

}  // namespace

std::string hint_for(const Slip& slip) {
  for (const auto guess :
       {transition_hint, operator_hint, bracket_hint, word_hint, gap_hint, shape_hint}) {
    if (std::string hint = guess(slip); !hint.empty()) return hint;
  }
  return {};
}

std::string_view hint_for_foreign_start(std::string_view word) {
  return hint_for_word(kForeignStarts, word);
}

}  // namespace relc::syntax
