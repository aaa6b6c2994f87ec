#include "runtime/support/files/numerals.h"
#include "runtime/support/base/sequences.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <initializer_list>

namespace relc::files {
namespace {

bool skip(std::string_view& rest, std::initializer_list<std::string_view> spellings) {
  for (const std::string_view spelling : spellings) {
    if (!rest.starts_with(spelling)) continue;
    rest.remove_prefix(spelling.size());
    return true;
  }
  return false;
}

bool skip_minus(std::string_view& rest) {
  return !skip(rest, {"+"}) && skip(rest, {"-", "\u2212", "\u2013"});
}

std::string_view take_digits(std::string_view& rest) {
  const std::string_view digits = rest.substr(0, rest.find_first_not_of("0123456789"));
  rest.remove_prefix(digits.size());
  return digits;
}

std::string take_whole_part(std::string_view& rest, char mark) {
  std::string digits(take_digits(rest));
  if (digits.empty() || digits.size() > 3 || digits[0] == '0') return digits;
  for (std::string_view ahead = rest;; rest = ahead) {
    if (!skip(ahead, {mark == '.' ? "," : ".", " ", "\u00A0", "\u202F", "\u2009", "'", "\u2019"}))
      return digits;
    const std::string_view group = take_digits(ahead);
    if (group.size() != 3) return digits;
    digits += group;
  }
}

// East Asian keyboards type the full-width forms, U+FF01 to U+FF3F, of ASCII 0x21 to 0x5F.
std::string narrowed(std::string_view cell) {
  std::string narrow;
  while (!cell.empty()) {
    const bool is_wide = cell.size() > 2 && skip(cell, {"\xEF\xBC"});
    narrow += is_wide ? static_cast<char>(static_cast<unsigned char>(cell[0]) - 0x60) : cell[0];
    cell.remove_prefix(1);
  }
  return narrow;
}

// The marks under which some cell can be read, though it cannot under the other.
struct Evidence {
  bool point = false;
  bool comma = false;
  bool has_doubtful_comma = false;

  void note(const std::string& written) {
    const std::string cell = narrowed(written);
    if (cell.find_first_of(".,") == std::string::npos) return;
    const bool with_point = read_numeral(cell, '.').has_value();
    const bool with_comma = read_numeral(cell, ',').has_value();
    point |= with_point && !with_comma;
    comma |= with_comma && !with_point;
    has_doubtful_comma |= with_point && with_comma && cell.find(',') != std::string::npos;
  }
  bool is_silent() const { return !point && !comma; }
  char mark() const { return point == comma ? '\0' : point ? '.' : ','; }
};

}  // namespace

std::optional<Numeral> read_numeral(std::string_view written, char mark) {
  const std::string narrow = narrowed(written);
  std::string_view cell = narrow;
  Numeral numeral{skip_minus(cell)};
  if (cell == "inf" || cell == "Inf" || cell == "\u221E")
    return Numeral{numeral.is_negative, "inf"};
  const std::size_t length = cell.size();
  numeral.digits = take_whole_part(cell, mark);
  const bool is_grouped = numeral.digits.size() + cell.size() < length;
  if (skip(cell, {{&mark, 1}})) {
    const std::string_view fraction = take_digits(cell);
    if (!fraction.empty()) numeral.digits += fmt::format(".{}", fraction);
  }
  if (numeral.digits.empty()) return std::nullopt;
  int exponent = 0;
  if (skip(cell, {"e", "E"})) {
    const bool is_small = skip_minus(cell);
    const std::string_view digits = take_digits(cell);
    if (is_grouped || digits.empty() || digits.size() > 4) return std::nullopt;
    exponent = (is_small ? -1 : 1) * std::stoi(std::string(digits));
  }
  if (trimmed(cell) == "%") {
    exponent -= 2;
  } else if (!cell.empty()) {
    return std::nullopt;
  }
  if (exponent != 0) numeral.digits += fmt::format("e{}", exponent);
  return numeral;
}

bool is_numeral(std::string_view written) {
  return read_numeral(written, '.') || read_numeral(written, ',');
}

bool marks_a_gap(std::string_view written) {
  constexpr std::array kMarks{"#N/A",  "#DIV/0!", "#VALUE!", "#REF!", "#NAME?",
                              "#NUM!", "#NULL!",  "N/A",     "n/a",   "NaN"};
  return std::ranges::count(kMarks, written) > 0;
}

std::vector<char> decimal_marks(const Table& table) {
  std::vector<Evidence> columns(table.columns.size());
  for (const Row& row : table.rows) {
    for (std::size_t i = 0; i < columns.size(); ++i) columns[i].note(row.cells[i]);
  }
  Evidence whole{std::ranges::any_of(columns, &Evidence::point),
                 std::ranges::any_of(columns, &Evidence::comma)};
  // Where commas part the cells and no number has one, points are decimal points.
  if (whole.is_silent() && table.separator == ',')
    whole.point = std::ranges::none_of(columns, &Evidence::has_doubtful_comma);
  return mapped<char>(columns, [&](const Evidence& column) {
    return (column.is_silent() ? whole : column).mark();
  });
}

}  // namespace relc::files
