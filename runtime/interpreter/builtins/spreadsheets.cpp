// `read_csv`. A cell that cannot be read becomes a fault, which counts only if the cell is used.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <climits>

#include "runtime/interpreter/builtins/binding.h"
#include "runtime/interpreter/builtins/elapsed.h"
#include "runtime/interpreter/eval/exact.h"
#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/files/decode.h"
#include "runtime/support/files/files.h"
#include "runtime/support/files/numerals.h"

namespace relc::builtins {
namespace {

std::string spreadsheet_text(const NativeCall& call, const std::string& path) {
  constexpr const char* kStateEncoding =
      R"(give `read_csv` the file's encoding, as in `encoding = "Windows-1251"`, "Shift-JIS" or )"
      R"("GBK"; or save the file in UTF-8)";
  eval::Context& context = call.interpreter();
  if (path.ends_with(".xlsx") || path.ends_with(".xls") || path.ends_with(".ods"))
    throw Error(fmt::format("`{}` is a workbook, not a text file", path), "save the sheet as CSV");
  std::string bytes = files::read_file(path, context.limits());
  if (call.has("encoding")) {
    bytes = context.at(call.span("encoding"), [&] {
      return files::from_encoding(path, std::move(bytes), call.text("encoding"));
    });
  }
  files::Decoded decoded = files::decode(path, std::move(bytes));
  if (!decoded.first_foreign) return std::move(decoded.text);
  if (!decoded.used_code_page) {
    const auto line =
        1 + std::count(decoded.text.begin(), decoded.text.begin() + *decoded.first_foreign, '\n');
    throw Error(fmt::format("line {} of `{}` is not valid UTF-8", line, path), kStateEncoding);
  }
  context.report(Severity::Warning,
                 fmt::format("`{}` is not in UTF-8, so it was read as Windows-1252", path),
                 kStateEncoding);
  return std::move(decoded.text);
}

bool is_total(const files::Table& table, const files::Row& row) {
  constexpr std::array kWords{"Total", "total", "TOTAL", "Total:", "Totals", "Grand Total", "Sum"};
  return &row == &table.rows.back() && std::ranges::count(kWords, row.cells[0]) > 0;
}

// A sum over the rows would count everything twice.
void warn_of_totals(eval::Context& context, const std::string& path, const files::Table& table) {
  if (table.rows.size() < 2 || !is_total(table, table.rows.back())) return;
  context.report(Severity::Warning,
                 fmt::format("row {} of `{}` looks like a total, but is read as data",
                             table.rows.back().number, path),
                 "delete it, or leave it out with an `if`");
}

// A few words among many numbers are likely slips, such as a letter O for a 0.
void warn_of_stray_text(eval::Context& context, const std::string& path,
                        const files::Table& table) {
  for (std::size_t column = 0; column < table.columns.size(); ++column) {
    std::size_t numbers = 0;
    std::vector<const files::Row*> others;
    for (const files::Row& row : table.rows) {
      const std::string& cell = row.cells[column];
      if (files::is_numeral(cell)) {
        ++numbers;
      } else if (!cell.empty() && !files::marks_a_gap(cell) && !is_total(table, row)) {
        others.push_back(&row);
      }
    }
    if (others.empty() || numbers < 3 * others.size()) continue;
    context.report(
        Severity::Warning,
        fmt::format("in `{}`, column `{}` holds numbers, but `{}` in row {} is text", path,
                    table.columns[column], others[0]->cells[column], others[0]->number));
  }
}

class CellReader {
 public:
  CellReader(const NativeCall& call, const std::string& path, const files::Table& table)
      : call_(call),
        path_(path),
        table_(table),
        marks_(files::decimal_marks(table)),
        dates_(table) {
    if (!call.has("decimal")) return;
    const std::string& mark = call.text("decimal");
    if (mark != "." && mark != ",") call.fail("decimal", R"(`decimal` is "." or ",")");
    stated_mark_ = mark[0];
  }

  Value read(const files::Row& row, std::size_t column) const {
    const std::string& cell = row.cells[column];
    const auto fault = [&](std::string_view problem, std::string hint) {
      return eval::Fault{{Severity::Error,
                          {},
                          fmt::format("in `{}`, row {}, column `{}` {}", path_, row.number,
                                      table_.columns[column], problem),
                          std::move(hint)}};
    };
    if (cell.empty() || files::marks_a_gap(cell)) {
      if (call_.has("empty")) return call_["empty"];
      return fault(cell.empty() ? "is empty" : fmt::format("holds `{}`", cell),
                   "fill it in, or give `read_csv` a value for such cells, as in `empty = 0`");
    }
    const auto with_point = files::read_numeral(cell, '.');
    const auto with_comma = files::read_numeral(cell, ',');
    if (!with_point && !with_comma) return dates_.text(row, column);
    char mark = stated_mark_;
    if (mark == '\0')
      mark = with_point == with_comma || !with_comma ? '.' : with_point ? marks_[column] : ',';
    if (mark == '\0') {
      return fault(fmt::format("holds `{}`, which may be {} or {}", cell, with_point->digits,
                               with_comma->digits),
                   R"(give `read_csv` the decimal mark: `decimal = "."` or `decimal = ","`)");
    }
    const auto& numeral = mark == '.' ? with_point : with_comma;
    if (!numeral)
      return fault(fmt::format("holds `{}`, but the decimal mark is `{}`", cell, mark), {});
    if (const auto number =
            attempt<Error>(call_.interpreter().limits(), [&] { return number_of(*numeral); }))
      return *number;
    return fault(fmt::format("holds `{}`, which is outside the range of numbers", cell), {});
  }

 private:
  Number number_of(const files::Numeral& numeral) const {
    Number number = eval::parse_number(numeral.digits);
    if (call_.interpreter().keeps_exact()) {
      if (const auto fraction = eval::parse_fraction(numeral.digits))
        number = eval::with_fraction(number, *fraction);
    }
    return numeral.is_negative ? -number : number;
  }

  const NativeCall& call_;
  const std::string& path_;
  const files::Table& table_;
  std::vector<char> marks_;
  DateColumns dates_;
  char stated_mark_ = '\0';
};

Value read_csv(const NativeCall& call) {
  eval::Context& context = call.interpreter();
  const SourceFile* caller = context.place().file;
  const std::string path =
      files::path_beside(caller != nullptr ? caller->path() : "", call.text("path"));
  std::optional<int> header_row;
  if (call.has("header"))
    header_row = std::clamp<std::int64_t>(call.integer("header"), INT_MIN, INT_MAX);
  const files::Table table = context.at(call.span("path"), [&] {
    return files::read_table(path, spreadsheet_text(call, path), header_row);
  });
  if (table.is_header_doubtful) {
    context.report(
        Severity::Warning,
        fmt::format("row {} of `{}` is taken for the header, but may be data", table.header_row,
                    path),
        fmt::format("say which row names the columns, as in `header = {}`", table.header_row));
  }
  context.limits().check_list_length(static_cast<double>(table.rows.size() * table.columns.size()));
  warn_of_totals(context, path, table);
  warn_of_stray_text(context, path, table);
  const CellReader reader(call, path, table);
  eval::Map shape;
  for (const std::string& column : table.columns) shape.add(column, {});
  List records;
  for (const files::Row& row : table.rows) {
    List fields;
    for (std::size_t i = 0; i < table.columns.size(); ++i) fields.push_back(reader.read(row, i));
    eval::Map record = shape.with_values(std::move(fields));
    record.role = "row";
    records.emplace_back(std::move(record));
  }
  return records;
}

}  // namespace

void bind_spreadsheets(eval::NativeTable& table) {
  table["read_csv"] = {read_csv};
}

}  // namespace relc::builtins
