#include "runtime/output/pages/csv.h"

#include <fmt/core.h>

#include "runtime/output/pages/escape.h"
#include "runtime/output/results/data.h"
#include "runtime/output/results/digits.h"
#include "runtime/output/results/layout.h"
#include "runtime/support/base/wording.h"

namespace relc::pages {
namespace {

using results::as;

class CsvWriter {
 public:
  CsvWriter(int digits, const std::string& time_unit)
      : digits_(digits), layout_(digits, time_unit) {}

  void add(const Result& result) {
    if (result.kind == Result::Kind::Expect) return;
    const bool is_table = result.kind == Result::Kind::Table || result.kind == Result::Kind::Plot;
    if (!text_.empty() && (is_table || !is_in_values_)) text_ += '\n';
    if (!is_table && !is_in_values_) text_ += "name,key,value,unit,error\n";
    is_in_values_ = !is_table;
    is_table ? add_table(result) : add_value(result.name, "", result.value);
  }

  std::string take() { return std::move(text_); }

 private:
  std::string cell(const Datum& value) const {
    if (const auto* number = as<datum::Number>(value)) return csv_number(*number, digits_);
    if (const auto* formula = as<datum::Formula>(value)) return csv_text(formula->source);
    return as<datum::None>(value) != nullptr ? "" : csv_text(layout_.cell(value).text);
  }

  void add_table(const Result& table) {
    std::vector<std::string> cells;
    cells.reserve(table.columns.size());
    for (const std::string& heading : table.columns) cells.push_back(csv_text(heading));
    text_ += join(cells, ",") + '\n';
    for (const std::vector<Datum>& row : table.rows) {
      for (std::size_t i = 0; i < cells.size(); ++i) cells[i] = cell(row.at(i));
      text_ += join(cells, ",") + '\n';
    }
  }

  // A row for each number, with the keys that lead to it joined by slashes.
  void add_value(const std::string& name, const std::string& key, const Datum& value) {
    const std::string prefix = key.empty() ? "" : key + "/";
    const auto* list = as<datum::List>(value);
    const auto* map = as<datum::Map>(value);
    if (list != nullptr && !list->items.empty()) {
      for (std::size_t i = 0; i < list->items.size(); ++i)
        add_value(name, prefix + std::to_string(i), list->items[i]);
    } else if (map != nullptr && !map->keys.empty() && map->role != "picture") {
      for (std::size_t i = 0; i < map->keys.size(); ++i)
        add_value(name, prefix + layout_.cell(map->keys[i]).text, map->values[i]);
    } else {
      const auto* number = as<datum::Number>(value);
      text_ += fmt::format("{},{},{},{},{}\n", csv_text(name), csv_text(key), cell(value),
                           number != nullptr ? layout_.unit(number->time_power) : "",
                           number != nullptr ? results::format_error(number->error) : "");
    }
  }

  int digits_;
  results::Layout layout_;
  std::string text_;
  bool is_in_values_ = false;
};

}  // namespace

std::string csv_number(const datum::Number& number, int digits) {
  std::string text = results::format_digits(number, digits);
  text = text.substr(0, text.find(" ±"));
  return text == "-inf" ? csv_text(text) : text;
}

std::string outcome_as_csv(const Outcome& outcome, int digits) {
  CsvWriter writer(digits, outcome.time_unit);
  for (const Result& result : outcome.results) writer.add(result);
  return writer.take();
}

}  // namespace relc::pages
