#include "compiler/syntax/slips.h"

#include <fmt/core.h>

#include <array>
#include <optional>

#include "compiler/syntax/filters.h"
#include "compiler/syntax/literals.h"
#include "runtime/base/wording.h"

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
    {" event ", "event shock { rate 0.1; set a = down }"},
    {" action ", "action replace { to new; cost 5 }"},
    {" set ", "set a = down, b = down"},
    {" works fails recovers wait ", "works when …`, `fails when …` or `wait when …"},
});

std::string_view hint_for_word(std::span<const WordHint> hints, std::string_view word) {
  const std::string spaced = fmt::format(" {} ", word);
  for (const auto& [words, hint] : hints) {
    if (words.find(spaced) != std::string_view::npos) return hint;
  }
  return {};
}

class Slip {
 public:
  Slip(Tokens statement, Goal goal, const Mismatch& mismatch)
      : tokens_(statement),
        goal_(goal),
        mismatch_(mismatch),
        found_(token(mismatch.at)),
        previous_(token(mismatch.at - 1)),
        next_(token(mismatch.at + 1)) {}

  Diagnostic explain() const {
    for (const auto guess : {&Slip::in_number, &Slip::at_start, &Slip::reserved_word}) {
      if (auto diagnostic = (this->*guess)()) return *diagnostic;
    }
    std::string hint;
    for (const auto guess : {&Slip::operator_hint, &Slip::bracket_hint, &Slip::word_hint,
                             &Slip::gap_hint, &Slip::shape_hint}) {
      if (hint.empty()) hint = (this->*guess)();
    }
    return {Severity::Error, found_.span, message(), hint};
  }

 private:
  // Past either end it is an empty token just after the last.
  Token token(std::size_t at) const {
    if (at < tokens_.size()) return tokens_[at];
    const Span& last = tokens_.back().span;
    return {TokenKind::LineEnd, 0, {}, {last.file, last.end, last.end}};
  }
  bool at_end() const { return mismatch_.at >= tokens_.size(); }
  bool wants(std::string_view word) const {
    return std::ranges::count(mismatch_.wanted_words, word) > 0;
  }
  static Diagnostic error(const Token& place, std::string message, std::string_view hint) {
    return {Severity::Error, place.span, std::move(message), std::string(hint)};
  }

  std::string wanted() const {
    if (mismatch_.wants_value) return "a value";
    if (mismatch_.wants_end) return goal_ == Goal::Expression ? "" : "the end of the statement";
    for (const std::string_view word : {"then", "else", "in", "for", "{", "=", ":", "when", "->"}) {
      if (wants(word) && !wants(")") && !wants("]") && (word != "in" || !wants("=="))) {
        return fmt::format("`{}`", word);
      }
    }
    if (mismatch_.wants_name && !previous_.ends_value()) return "a name";
    if (wants(")") || wants("]")) return wants(")") ? "`)`" : "`]`";
    if (mismatch_.wants_text) return "a text in quotes";
    return previous_.kind == TokenKind::Symbol && !previous_.ends_value() ? "a value" : "";
  }

  std::string message() const {
    const std::string what = wanted();
    if (at_end()) {
      return what.empty() ? "this statement is not complete"
                          : fmt::format("expected {} after `{}`", what, previous_.span.text());
    }
    if (what.empty()) return fmt::format("`{}` does not fit here", found_.span.text());
    return fmt::format("expected {}, found `{}`", what, found_.span.text());
  }

  std::optional<Diagnostic> in_number() const {
    if (is_comma_in_number(tokens_, mismatch_.at)) {
      return explain_decimal_comma(tokens_, mismatch_.at);
    }
    const Token before = token(mismatch_.at - 2);
    if (previous_.is(".") && before.kind == TokenKind::Number && before.touches(previous_)) {
      return error(previous_, "a decimal point needs a digit after it",
                   fmt::format("write {0} or {0}.0", before.spelling));
    }
    if (previous_.kind != TokenKind::Number || found_.kind != TokenKind::Number) return {};
    if (found_.spelling.size() != 3 || previous_.touches(found_)) return {};
    return error(found_, "a number cannot hold a space",
                 fmt::format("write {}_{}", previous_.spelling, found_.spelling));
  }

  std::optional<Diagnostic> at_start() const {
    const Token& first = tokens_[0];
    const Token second = token(1);
    if (goal_ != Goal::Statement) return {};
    if (first.is_any(
            {"+", "-", "*", "/", "^", "<", ">", "<=", ">=", "==", "!=", "=", "->", "=>"}) &&
        (mismatch_.at == 0 || !has_outer_symbol(tokens_, "->"))) {
      return error(first, fmt::format("a statement cannot start with `{}`", first.spelling),
                   first.is("/") && second.is("*")
                       ? "start each line of a comment with `#`"
                       : "to go on from the line above, end that line with the operator");
    }
    if (second.is("=") && first.kind == TokenKind::Keyword) {
      return error(
          second, fmt::format("`{}` takes no `=`", first.spelling),
          fmt::format("leave it out, or declare a value with `let {} = …`", first.spelling));
    }
    if (first.is("else")) {
      return error(first, "this `else` follows no `if`", "write `if c { … } else { … }`");
    }
    const bool starts_as_value = first.is_atom() || first.is_any({"(", "[", "not"});
    if (!starts_as_value || has_outer_symbol(tokens_, "->")) return {};
    if (has_outer_symbol(tokens_, ":") && !second.is_atom()) return {};
    return unknown_statement();
  }

  std::optional<Diagnostic> unknown_statement() const {
    const Token& first = tokens_[0];
    const Token second = token(1);
    if (found_.is_any({"=>", "rate", "prob", "after"}) || (second.is("-") && token(2).is(">"))) {
      return error(second, "a transition needs the arrow `->`", "write `up -> down rate λ`");
    }
    if (second.is_any({"to", "<"}) && has_outer_symbol(tokens_, "-") != second.is("to")) {
      return error(second, "a transition needs the arrow `->`", "write `up -> down rate λ`");
    }
    const std::string_view foreign = hint_for_word(kForeignStarts, first.spelling);
    if (found_.is("=") && (second.is_any({"=", "(", "[", "."}))) {
      return error(first, fmt::format("`{}` needs a keyword before it", first.spelling),
                   fmt::format("write `let {} …` to declare it or, in an event or an action, "
                               "`set` to change it",
                               first.spelling));
    }
    const std::string unknown = fmt::format("no statement starts with `{}`", first.spelling);
    if (!foreign.empty()) return error(first, unknown, foreign);
    const bool is_two_words = second.is_atom() || second.kind == TokenKind::Keyword;
    if (first.kind == TokenKind::Name && is_two_words) {
      const auto words = statement_words();
      const std::string near = did_you_mean(first.spelling, {words.begin(), words.end()});
      if (!near.empty() || second.kind != TokenKind::Name) return error(first, unknown, near);
      return error(
          first, unknown,
          fmt::format("to declare a part, write `{} : {}`", first.spelling, second.spelling));
    }
    if (!at_end()) return {};
    return error(first, "a value alone is not a statement",
                 "put `show` before it to print it, or `structure` to make it a model's level");
  }

  std::optional<Diagnostic> reserved_word() const {
    const bool is_named = previous_.is_any(
        {"let", "param", "component", "system", "order", "event", "action", "for", "."});
    const bool starts_parts = mismatch_.at == 1 && found_.is_any({":", ","});
    const Token& word = starts_parts ? previous_ : found_;
    if (word.kind != TokenKind::Reserved) return {};
    if (!is_named && !starts_parts && !word.is_any({"system", "component", "param"})) return {};
    if (!starts_parts && previous_.ends_value()) return {};
    return error(word,
                 fmt::format("`{}` is a reserved word, so it cannot be a name", word.spelling),
                 "choose another name");
  }

  std::string operator_hint() const {
    const bool is_joined = previous_.touches(found_);
    if (is_joined && previous_.is("*") && found_.is("*")) return "write a power with `^`";
    if (is_joined && previous_.is("<") && found_.is(">")) return "write `!=`";
    if (is_joined && previous_.is("==") && found_.is("=")) return "write `==`";
    if (found_.is("=") && next_.is("<") && found_.touches(next_)) return "write `<=`";
    if (found_.is(":") && next_.is("=")) return "write `=` alone";
    if (found_.is("==") && wants("=")) return "write a single `=`";
    if (found_.is("=") && wants("in") && !wants("==")) return "write `for i in 1..n`";
    if (found_.is("=") && tokens_[0].is("show")) {
      return "write `==` to compare; a label is one name, or a text in quotes";
    }
    if (found_.is("=") && previous_.ends_value() && !tokens_[0].is_any({"component", "system"})) {
      return "write `==` to compare";
    }
    if (found_.is("...") || (found_.is("to") && previous_.ends_value())) {
      return "write a range as `1..n`";
    }
    if (found_.is("+") && !previous_.ends_value()) return "leave out the `+`";
    if (found_.is("not") && next_.is("in")) return "write `not x in xs`";
    if (found_.is("=>") && previous_.ends_value())
      return "write a function as `x => …` or `(a, b) => …`";
    if (!found_.is("->")) return {};
    return has_outer_symbol(tokens_.first(mismatch_.at), "->")
               ? "write one transition for each arrow"
           : tokens_[0].is_any({"states", "levels"}) || goal_ == Goal::Chains
               ? "rank the states with `<`, as in `down < up`"
               : "write a function with `=>`, as in `x => 2 * x`";
  }

  std::string bracket_hint() const {
    if (found_.is("{") && !previous_.ends_value() && mismatch_.wants_value) {
      return "write a list as `[1, 2]` and a map as `[a: 1, b: 2]`";
    }
    if (found_.is(";")) return "separate the items with commas; a matrix is `[[1, 2], [3, 4]]`";
    if (found_.is(",") && wants("]"))
      return "write `m[i][j]`, or `xs[[i, j]]` for several elements";
    if (found_.is(",") && wants(")")) return "write a list in square brackets, as in `[1, 2]`";
    if (found_.is(":") && wants(")")) return "pass an argument by name as in `f(t = 5)`";
    if (found_.is(":") && wants("]")) return "write a range as `1..n`";
    if (found_.is("for") && wants(")"))
      return "put the loop in square brackets: `[f(i) for i in xs]`";
    if (found_.is(",") && tokens_[0].is("show")) return "show a list, as in `show [a, b]`";
    if (found_.is("(") && tokens_[0].is("param")) return "declare a function with `let`";
    if (previous_.is("}")) return "start a new line after `}`";
    return {};
  }

  std::string word_hint() const {
    if (found_.is_any({"if", "not"}) && !previous_.ends_value()) {
      return fmt::format("put the `{}` and what belongs to it in brackets", found_.spelling);
    }
    if (found_.is("if") && has_outer_symbol(tokens_, "->")) return "write `when`";
    if (found_.is("if") && !wants("when")) return "write `if c then a else b`";
    if (wants("else") && !wants("{")) return "an `if` that gives a value needs an `else`";
    if (wants("then")) return "write `if c then a else b`";
    if (found_.is("within"))
      return "`within` follows a comparison, as in `expect a == b within 1e-6`";
    if (found_.is_any({"rate", "prob", "after"}) && previous_.is("->"))
      return "name the state to go to";
    return {};
  }

  // Two values, or two statements, with nothing between them.
  std::string gap_hint() const {
    if (!previous_.ends_value()) return {};
    if (found_.kind != TokenKind::Name && is_statement_word(found_.spelling) &&
        mismatch_.wants_end) {
      return "put each statement on a line of its own, or `;` between them";
    }
    if (!found_.is_atom()) return {};
    const std::string_view unit = unit_meant_by(found_.spelling);
    if (!unit.empty()) {
      return fmt::format("only a plain number carries a unit; multiply by `1 {}`", unit);
    }
    if (found_.spelling == "mod") return "write `mod(a, b)`";
    if (found_.spelling == "is") return "write `==`";
    if (has_outer_symbol(tokens_, "->") && mismatch_.wants_end) {
      const std::string near =
          did_you_mean(found_.spelling, {"rate", "prob", "after", "cost", "when"});
      return near.empty() ? "write a transition as in `up -> down rate λ`" : near;
    }
    const std::string near = did_you_mean(
        found_.spelling, {"and", "or", "within", "relative", "worsening", "when", "then", "else"});
    if (!near.empty()) return near;
    if (wants(")") || wants("]")) return "a comma or an operator is missing before it";
    if (wants("=") || wants("{")) return "a name cannot hold a space";
    return tokens_[0].is_any({"states", "levels"}) ? "" : "an operator is missing before it";
  }

  std::string shape_hint() const {
    if (goal_ == Goal::Columns) return "write each column as `name = value`";
    if (goal_ == Goal::Chains) return "write a chain as in `broken < worn < new`";
    if (goal_ == Goal::Expression || tokens_[0].kind == TokenKind::Name) return {};
    if (tokens_[0].is("let") && has_outer_symbol(tokens_.first(mismatch_.at), "=")) return {};
    const std::string_view shape = hint_for_word(kShapes, tokens_[0].spelling);
    return shape.empty() ? "" : fmt::format("write it as in `{}`", shape);
  }

  Tokens tokens_;
  Goal goal_;
  const Mismatch& mismatch_;
  Token found_;
  Token previous_;
  Token next_;
};

}  // namespace

Diagnostic explain_mismatch(Tokens statement, Goal goal, const Mismatch& mismatch) {
  return Slip(statement, goal, mismatch).explain();
}

}  // namespace relc::syntax
