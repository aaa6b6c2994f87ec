#include "runtime/support/files/header_row.h"

#include <algorithm>
#include <map>
#include <span>

#include "runtime/support/files/numerals.h"

namespace relc::files {
namespace {

bool is_datum(const std::string& cell) {
  return is_numeral(cell) || marks_a_gap(cell);
}

bool is_year(const std::string& cell) {
  return cell.size() == 4 && cell.find_first_not_of("0123456789") == std::string::npos &&
         "1900" <= cell && cell <= "2100";
}

bool has_data(const Row& row) {
  return std::ranges::any_of(row.cells, is_datum);
}

bool has_only_data(const Row& row) {
  return std::ranges::all_of(
      row.cells, [](const std::string& cell) { return cell.empty() || is_datum(cell); });
}

// Whether `above` has a name for each number of `row`.
bool names_data_of(const Row& above, const Row& row) {
  return has_data(row) && std::none_of(row.cells.begin() + static_cast<std::ptrdiff_t>(std::min(
                                                               extent(above), row.cells.size())),
                                       row.cells.end(), is_datum);
}

// A word over a column of numbers is no part of the data.
bool has_word_over_numbers(const Row& header, std::span<const Row> below) {
  for (std::size_t column = 0; column < header.cells.size(); ++column) {
    if (header.cells[column].empty() || is_datum(header.cells[column])) continue;
    const auto holds_datum = [&](const Row& row) {
      return column < row.cells.size() && is_datum(row.cells[column]);
    };
    if (2 * static_cast<std::size_t>(std::ranges::count_if(below, holds_datum)) > below.size())
      return true;
  }
  return false;
}

}  // namespace

std::size_t extent(const Row& row) {
  std::size_t count = row.cells.size();
  while (count > 0 && row.cells[count - 1].empty()) --count;
  return count;
}

CommonestWidth commonest_width(const std::vector<Row>& rows, std::size_t (*width_of)(const Row&)) {
  std::map<std::size_t, std::size_t> counts;
  for (const Row& row : rows) ++counts[width_of(row)];
  CommonestWidth best;
  for (const auto& [width, count] : counts) {
    if (width >= 2 && count >= best.count) best = {width, count};
  }
  return best;
}

// A title is narrower than the table under it.
std::optional<HeaderRow> find_header(const std::vector<Row>& rows) {
  if (rows.empty()) return std::nullopt;
  const std::size_t width = commonest_width(rows, extent).width;
  std::size_t at = 0;
  if (width == 1) {
    const std::size_t first_datum = std::ranges::find_if(rows, has_data) - rows.begin();
    if (first_datum > 0 && first_datum < rows.size()) at = first_datum - 1;
  }
  while (extent(rows[at]) < width) ++at;
  // The last columns may have no name, which leaves the header the narrower.
  if (at > 0 && (names_data_of(rows[at - 1], rows[at]) ||
                 (has_data(rows[at]) && extent(rows[at - 1]) > 1 && !has_data(rows[at - 1]))))
    --at;
  const Row& header = rows[at];
  if (has_only_data(header)) return std::nullopt;
  // In a single column, a title looks like a header above a row of words.
  if (width == 1 && at > 0) return HeaderRow{at, true};
  const bool holds_data = std::ranges::any_of(
      header.cells, [](const std::string& cell) { return is_datum(cell) && !is_year(cell); });
  return HeaderRow{at, (at > 0 || holds_data) &&
                           !has_word_over_numbers(header, std::span(rows).subspan(at + 1))};
}

}  // namespace relc::files
