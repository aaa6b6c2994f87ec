#include "runtime/support/files/csv.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "runtime/support/base/diagnostic.h"
#include "runtime/support/base/wording.h"
#include "runtime/support/files/header_row.h"

namespace relc::files {
namespace {

// The rows that are not blank, as one separator cuts them.
class Split {
 public:
  Split(std::string_view text, char cell_separator, int first_row)
      : separator(cell_separator), rest_(text) {
    for (int number = first_row; !rest_.empty() && !unclosed_row; ++number) {
      Row row{number};
      for (bool has_more = true; has_more;) {
        row.cells.push_back(next_cell(number));
        has_more = rest_.starts_with(separator);
        rest_.remove_prefix(std::min<std::size_t>(1, rest_.size()));
      }
      if (extent(row) > 0) rows.push_back(std::move(row));
    }
  }

  char separator;
  std::vector<Row> rows;
  std::optional<int> unclosed_row;

 private:
  std::string_view take_until_end_of_cell() {
    const std::string_view taken =
        rest_.substr(0, rest_.find_first_of(std::string{separator, '\n'}));
    rest_.remove_prefix(taken.size());
    return taken;
  }

  std::string next_cell(int row) {
    const std::size_t start = rest_.find_first_not_of(separator == '\t' ? " " : " \t");
    if (start == std::string_view::npos || rest_[start] != '"')
      return std::string(trimmed(take_until_end_of_cell()));
    std::string cell;
    rest_.remove_prefix(start);
    while (rest_.starts_with('"')) {
      const std::size_t close = rest_.find('"', 1);
      if (close == std::string_view::npos) {
        unclosed_row = row;
        break;
      }
      cell += rest_.substr(1, close - 1);
      rest_.remove_prefix(close + 1);
      if (rest_.starts_with('"')) cell += '"';
    }
    cell += take_until_end_of_cell();
    return std::string(trimmed(cell));
  }

  std::string_view rest_;
};

std::optional<HeaderRow> header_of(const std::vector<Row>& rows, std::optional<int> stated) {
  if (!stated) return find_header(rows);
  const auto row = std::ranges::find(rows, *stated, &Row::number);
  if (row == rows.end()) return std::nullopt;
  return HeaderRow{static_cast<std::size_t>(row - rows.begin())};
}

// How many rows agree on their number of cells, or 0 if that makes no table.
std::size_t agreement(const Split& split, std::optional<int> header_row) {
  const std::size_t count =
      commonest_width(split.rows, [](const Row& row) { return row.cells.size(); }).count;
  const bool is_table =
      count > 0 && (split.rows.back().cells.size() > 1 || 2 * count >= split.rows.size());
  if (!is_table || split.separator != ',') return is_table ? count : 0;
  // Rows of numbers alone may be one column with decimal commas.
  const auto header = header_of(split.rows, header_row);
  return header && split.rows[header->index].cells.size() > 1 ? count : 0;
}

Split best_split(std::string_view text, std::optional<int> header_row) {
  // A spreadsheet hides this line, and starts its count after it.
  if (text.starts_with("sep=") && text.size() > 5 && text[5] == '\n')
    return {text.substr(6), text[4], 1};
  Split best(text, '\0', 1);
  std::size_t most = 0;
  for (const char separator : {'\t', ';', ','}) {
    if (text.find(separator) == std::string_view::npos) continue;
    Split split(text, separator, 1);
    const std::size_t count = agreement(split, header_row);
    if (count <= most) continue;
    most = count;
    best = std::move(split);
  }
  return best;
}

void check_width(const std::string& name, const Row& row, const Row& header, char separator) {
  if (extent(row) <= header.cells.size()) return;
  throw Error(fmt::format("row {} of `{}` has {}, but its header in row {} has {}", row.number,
                          name, counted(extent(row), "cell"), header.number, header.cells.size()),
              separator == ',' ? "a cell with a comma in it, such as \"1,5\", needs its quotes"
                               : "give each column a name");
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  for (std::size_t size = std::string_view::npos; size != text.size();) {
    size = text.size();
    for (const std::string_view space : {" ", "\t", "\n", "\u00A0", "\u202F", "\u200B", "\x1A"}) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

Table read_table(const std::string& name, std::string_view text, std::optional<int> header_row) {
  Split split = best_split(text, header_row);
  if (split.unclosed_row) {
    throw Error(fmt::format("a quote in row {} of `{}` is never closed", *split.unclosed_row, name),
                "inside a quoted cell, write a quote twice");
  }
  const auto found = header_of(split.rows, header_row);
  if (!found && header_row)
    throw Error(fmt::format("`{}` has nothing in row {}", name, *header_row), "rows count from 1");
  if (!found) {
    throw Error(
        fmt::format("`{}` {}", name, split.rows.empty() ? "is empty" : "has no header"),
        "put a row with the names of the columns above the data, or name that row: `header = 1`");
  }
  const std::size_t header_at = found->index;
  const Row header = split.rows[header_at];
  Table table{split.separator, header.number, found->is_doubtful};
  for (std::size_t i = header_at + 1; i < split.rows.size(); ++i) {
    check_width(name, split.rows[i], header, split.separator);
    split.rows[i].cells.resize(header.cells.size());
    table.rows.push_back({split.rows[i].number});
  }
  const auto data = split.rows.begin() + static_cast<std::ptrdiff_t>(header_at) + 1;
  std::set<std::string> names;
  for (std::size_t column = 0; column < header.cells.size(); ++column) {
    std::string title = header.cells[column];
    std::ranges::replace(title, '\n', ' ');
    const auto is_filled = [&](const Row& row) { return !row.cells[column].empty(); };
    if (title.empty() && std::none_of(data, split.rows.end(), is_filled)) continue;
    if (title.empty()) title = fmt::format("column {}", column + 1);
    if (!names.insert(title).second) {
      throw Error(fmt::format("row {} of `{}` names two columns `{}`", header.number, name, title),
                  "give each column a name of its own");
    }
    table.columns.push_back(std::move(title));
    for (std::size_t i = 0; i < table.rows.size(); ++i)
      table.rows[i].cells.push_back(std::move(split.rows[header_at + 1 + i].cells[column]));
  }
  return table;
}

}  // namespace relc::files
