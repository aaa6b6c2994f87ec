#include "compiler/syntax/slip.h"

#include <fmt/core.h>

#include <optional>

#include "compiler/syntax/filters.h"
#include "compiler/syntax/spelling.h"
#include "runtime/support/base/wording.h"

namespace relc::syntax {
namespace {

using Explanation = std::optional<Diagnostic>;

Diagnostic error_at(const Token& place, std::string message, std::string_view hint) {
  return {Severity::Error, place.span, std::move(message), std::string(hint)};
}

std::string wanted(const Slip& slip) {
  const Mismatch& mismatch = slip.mismatch;
  if (mismatch.wants_value) return "a value";
  if (mismatch.wants_end) return slip.goal == Goal::Expression ? "" : "the end of the statement";
  const bool is_in_brackets = slip.wants(")") || slip.wants("]");
  for (const std::string_view word : {"then", "else", "in", "for", "{", "=", ":", "when", "->"}) {
    if (slip.wants(word) && !is_in_brackets && (word != "in" || !slip.wants("=="))) {
      return fmt::format("`{}`", word);
    }
  }
  const Token previous = slip.previous();
  if (mismatch.wants_name && !previous.ends_value()) return "a name";
  if (is_in_brackets) return slip.wants(")") ? "`)`" : "`]`";
  if (mismatch.wants_text) return "a text in quotes";
  return previous.kind == TokenKind::Symbol && !previous.ends_value() ? "a value" : "";
}

std::string plain_message(const Slip& slip) {
  const std::string what = wanted(slip);
  if (slip.at_end()) {
    return what.empty() ? "this statement is not complete"
                        : fmt::format("expected {} after `{}`", what, slip.previous().span.text());
  }
  const std::string_view found = slip.found().span.text();
  return what.empty() ? fmt::format("`{}` does not fit here", found)
                      : fmt::format("expected {}, found `{}`", what, found);
}

Explanation in_number(const Slip& slip) {
  if (is_comma_in_number(slip.tokens, slip.mismatch.at)) {
    return explain_decimal_comma(slip.tokens, slip.mismatch.at);
  }
  const Token found = slip.found();
  const Token previous = slip.previous();
  const Token before = slip.token(slip.mismatch.at - 2);
  if (previous.is(".") && before.kind == TokenKind::Number && before.touches(previous)) {
    return error_at(previous, "a decimal point needs a digit after it",
                    fmt::format("write {0} or {0}.0", before.spelling));
  }
  if (previous.kind != TokenKind::Number || found.kind != TokenKind::Number) return {};
  if (found.spelling.size() != 3 || found.spelling.find('.') != std::string_view::npos) return {};
  return error_at(found, "a number cannot hold a space",
                  fmt::format("write {}_{}", previous.spelling, found.spelling));
}

// A statement that starts with a value, but has neither a transition's arrow nor a part's colon.
Explanation unknown_statement(const Slip& slip) {
  const Token& first = slip.first();
  const Token second = slip.token(1);
  if (slip.found().is_any({"=>", "rate", "prob", "after"}) || second.is("to") ||
      (second.is("-") && slip.token(2).is(">"))) {
    return error_at(second, "a transition needs the arrow `->`", kTransitionHint);
  }
  if (slip.found().is("=") && second.is_any({"=", "(", "[", "."})) {
    return error_at(
        first, fmt::format("`{}` needs a keyword before it", first.spelling),
        fmt::format(
            "write `let {0} …` to declare a value, `{0} : Model` for a part, or `set` in an event",
            first.spelling));
  }
  const std::string unknown = fmt::format("no statement starts with `{}`", first.spelling);
  if (const std::string_view hint = hint_for_foreign_start(first.spelling); !hint.empty()) {
    return error_at(first, unknown, hint);
  }
  if (first.kind == TokenKind::Name && (second.is_atom() || second.kind == TokenKind::Keyword)) {
    const auto words = statement_words();
    const std::string near = did_you_mean(first.spelling, {words.begin(), words.end()});
    if (!near.empty() || second.kind != TokenKind::Name) return error_at(first, unknown, near);
    return error_at(
        first, unknown,
        fmt::format("to declare a part, write `{} : {}`", first.spelling, second.spelling));
  }
  if (!slip.at_end()) return {};
  return error_at(first, "a value alone is not a statement",
                  "put `show` before it to print it, or `structure` to make it a model's level");
}

Explanation at_start(const Slip& slip) {
  const Token& first = slip.first();
  const Token second = slip.token(1);
  if (slip.goal != Goal::Statement) return {};
  const bool has_arrow = has_outer_symbol(slip.tokens, "->");
  if (first.is_any({"+", "-", "*", "/", "^", "<", ">", "<=", ">=", "==", "!=", "=", "->", "=>"}) &&
      (slip.mismatch.at == 0 || !has_arrow)) {
    return error_at(first, fmt::format("a statement cannot start with `{}`", first.spelling),
                    first.is("/") && second.is("*")
                        ? "start each line of a comment with `#`"
                        : "to go on from the line above, end that line with the operator");
  }
  if (second.is("=") && first.kind == TokenKind::Keyword) {
    return error_at(
        second, fmt::format("`{}` takes no `=`", first.spelling),
        fmt::format("leave it out, or declare a value with `let {} = …`", first.spelling));
  }
  if (first.is("else"))
    return error_at(first, "this `else` follows no `if`", "write `if c { … } else { … }`");
  const bool starts_as_value = first.is_atom() || first.is_any({"(", "[", "not"});
  const bool declares_parts = has_outer_symbol(slip.tokens, ":") && !second.is_atom();
  return starts_as_value && !has_arrow && !declares_parts ? unknown_statement(slip) : std::nullopt;
}

Explanation reserved_word(const Slip& slip) {
  const Token previous = slip.previous();
  const bool starts_parts = slip.mismatch.at == 1 && slip.found().is_any({":", ","});
  const Token word = starts_parts ? previous : slip.found();
  const bool stands_for_name = starts_parts ||
                               previous.is_any({"let", "param", "component", "system", "order",
                                                "event", "action", "states", "for", "."}) ||
                               (word.is_any({"system", "component", "param"}) &&
                                !previous.ends_value() && !previous.is("}"));
  if (word.kind != TokenKind::Reserved || !stands_for_name) return {};
  return error_at(word,
                  fmt::format("`{}` is a reserved word, so it cannot be a name", word.spelling),
                  "choose another name");
}

}  // namespace

Diagnostic explain(const Slip& slip) {
  for (const auto guess : {in_number, at_start, reserved_word}) {
    if (Explanation explanation = guess(slip)) return *explanation;
  }
  return error_at(slip.found(), plain_message(slip), hint_for(slip));
}

}  // namespace relc::syntax
