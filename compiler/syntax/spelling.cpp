#include "compiler/syntax/spelling.h"

#include <fmt/core.h>
#include <utf8proc.h>

#include <array>

#include "runtime/support/base/numbers.h"

namespace relc::syntax {
namespace {

struct StrayHint {
  std::string_view characters;
  std::string_view hint;
};

constexpr auto kStrayHints = std::to_array<StrayHint>({
    {"&∧", "write `and`"},
    {"|∨", "write `or`"},
    {"!~¬", "write `not`, or `!=` for \"is not equal to\""},
    {"'`‘’«»", "put a text in straight double quotes, as in \"pump\""},
    {"“”„", "close the text, best with straight double quotes, as in \"pump\""},
    {"%", "write `mod(a, b)` for a remainder, and `#` for a comment"},
    {"?", "write `if c then a else b`"},
    {"\\", "a statement goes on by itself after an operator or a comma, and inside brackets"},
    {"⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "write a power with `^`, as in `x^2` or `10^-3`"},
    {"∞", "write `inf`"},
    {"√", "write `sqrt(x)`"},
    {"∑", "write `sum(list)`"},
    {"∏", "write `product(list)`"},
    {"∈", "write `in`"},
    {"…", "write a range with two full stops, as in `1..n`"},
    {"—", "write `-`"},
    {"½¼¾⅓⅔", "write a fraction with `/`, as in `1/2`"},
    {"$€£", "write an amount as a plain number"},
});

Error explain_stray(Tokens statement, std::size_t at) {
  const Token& token = statement[at];
  if (token.spelling.starts_with('"')) {
    return {token.span, "this text is never closed", "end it with `\"` on the same line"};
  }
  utf8proc_int32_t code_point = 0;
  utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(token.spelling.data()),
                   token.spelling.size(), &code_point);
  const char category = utf8proc_category_string(code_point)[0];
  if (category == 'C' || category == 'Z') {
    return {token.span, fmt::format("there is an invisible character here, U+{:04X}", code_point),
            "delete it"};
  }
  const std::string message = fmt::format("`{}` has no meaning here", token.spelling);
  if (token.is("%") && at > 0 && statement[at - 1].kind == TokenKind::Number &&
      (at + 1 == statement.size() || !statement[at + 1].is_atom())) {
    const double percent = std::strtod(std::string(statement[at - 1].spelling).c_str(), nullptr);
    return {token.span, message, fmt::format("write {}", format_number(percent / 100))};
  }
  for (const auto& [characters, hint] : kStrayHints) {
    if (characters.find(token.spelling) != std::string_view::npos) {
      return {token.span, message, std::string(hint)};
    }
  }
  return {token.span, message};
}

bool has_leading_zero(std::string_view number) {
  return number.size() > 1 && number[0] == '0' && number[1] >= '0' && number[1] <= '9';
}

}  // namespace

bool is_comma_in_number(Tokens statement, std::size_t at) {
  if (at == 0 || at + 1 >= statement.size() || !statement[at].is(",")) return false;
  const Token& before = statement[at - 1];
  const Token& after = statement[at + 1];
  return before.kind == TokenKind::Number && after.kind == TokenKind::Number &&
         before.touches(statement[at]) && statement[at].touches(after);
}

Diagnostic explain_decimal_comma(Tokens statement, std::size_t comma) {
  const Token& before = statement[comma - 1];
  const Token& after = statement[comma + 1];
  std::string hint = fmt::format("write {}.{}", before.spelling, after.spelling);
  if (after.spelling.size() == 3 && !before.spelling.starts_with('0')) {
    hint += fmt::format(" for a decimal, or {}_{} for thousands", before.spelling, after.spelling);
  }
  return {Severity::Error,
          {before.span.file, before.span.begin, after.span.end},
          "a number cannot hold a comma",
          hint};
}

void check_spelling(Tokens statement) {
  for (std::size_t at = 0; at < statement.size(); ++at) {
    if (statement[at].kind == TokenKind::Stray) throw explain_stray(statement, at);
    if (is_comma_in_number(statement, at) && has_leading_zero(statement[at + 1].spelling)) {
      throw Error(explain_decimal_comma(statement, at));
    }
  }
}

}  // namespace relc::syntax
