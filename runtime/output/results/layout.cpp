#include "runtime/output/results/layout.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/output/results/data.h"
#include "runtime/output/results/digits.h"
#include "runtime/output/results/pictures.h"
#include "runtime/output/results/terminal.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::results {
namespace {

bool is_scalar(const Datum& value) {
  return as<datum::List>(value) == nullptr && as<datum::Map>(value) == nullptr;
}

const std::vector<Datum>& elements_of(const Datum& collection) {
  const auto* list = as<datum::List>(collection);
  return list != nullptr ? list->items : as<datum::Map>(collection)->values;
}

bool is_verdict(const Datum& value) {
  return role_of(value) == "verdict";
}

bool is_fit(const Datum& value) {
  return role_of(value) == "fit";
}

bool is_set(const Datum& value) {
  return role_of(value) == "set";
}

// Whether they are system states of the same parts.
bool are_states(const std::vector<Datum>& values) {
  return std::ranges::all_of(values, [&](const Datum& value) {
    return role_of(value) == "state" &&
           as<datum::List>(value)->labels == as<datum::List>(values[0])->labels;
  });
}

bool is_true(const Datum* value) {
  return value != nullptr && as<bool>(*value) != nullptr && *as<bool>(*value);
}

std::string verdict_word(const datum::Map& verdict) {
  if (!is_true(field(verdict, "holds"))) return "does not hold";
  return is_true(field(verdict, "proved")) ? "holds" : "holds as far as was searched (not proved)";
}

// The power of time that all these numbers share, or 0. Zero and infinity go with any.
int shared_time_power(const std::vector<const Datum*>& values) {
  int power = 0;
  for (const Datum* value : values) {
    const auto* number = as<datum::Number>(*value);
    if (number == nullptr) return 0;
    if (number->time_power == 0 && (number->value == 0 || std::isinf(number->value))) continue;
    if (number->time_power == 0 || (power != 0 && power != number->time_power)) return 0;
    power = number->time_power;
  }
  return power;
}

std::vector<const Datum*> addresses(const std::vector<Datum>& values) {
  return mapped<const Datum*>(values, [](const Datum& value) { return &value; });
}

}  // namespace

std::string Layout::one_line(const Datum& value) const {
  if (const auto* text = as<datum::Text>(value)) return '"' + printable(text->text) + '"';
  if (is_scalar(value)) return cell(value).text;
  const auto* entries = as<datum::Map>(value);
  if (is_verdict(value)) return verdict_word(*entries);
  if (const auto picture = picture_in(value)) return printable(picture->title);
  const auto text_of = [this](const Datum& item) { return cell(item).text; };
  if (role_of(value) == "line") {
    std::string sentence;
    for (const Datum& piece : elements_of(value))
      sentence += (sentence.empty() || is_punctuation(piece) ? "" : " ") + text_of(piece);
    return sentence;
  }
  if (is_set(value)) {
    const Lines members = entries != nullptr ? mapped<std::string>(entries->keys, text_of)
                                             : as<datum::List>(value)->labels;
    return "{" + printable(join(members, ", ")) + "}";
  }
  std::vector<std::string> items;
  for (const Datum& element : elements_of(value)) {
    const std::string key = entries != nullptr ? cell(entries->keys[items.size()]).text + ": " : "";
    items.push_back(key + one_line(element));
  }
  return "[" + join(items, ", ") + "]";
}

Cell Layout::cell(const Datum& value) const {
  if (const auto* number = as<datum::Number>(value)) {
    const std::string unit = unit_text(number->time_power, time_unit_);
    return {format_digits(*number, digits_) + (unit.empty() ? "" : " " + unit), true};
  }
  if (const auto* text = as<datum::Text>(value)) return {printable(text->text)};
  if (const auto* name = as<datum::Name>(value)) return {printable(name->name)};
  if (const auto* formula = as<datum::Formula>(value)) {
    // Only text can be broken into lines.
    constexpr std::size_t kLongestTypeset = 400;
    return {printable(formula->text), false,
            formula->text.size() <= kLongestTypeset ? formula : nullptr};
  }
  if (const auto* truth = as<bool>(value)) return {*truth ? "true" : "false"};
  return {is_scalar(value) ? "none" : one_line(value)};
}

std::string Layout::unit(int time_power) const {
  return unit_text(time_power, time_unit_);
}

// A unit that a whole column shares moves into its heading.
Blocks Layout::grid(std::vector<std::string> headings, const std::vector<Values>& columns) const {
  std::vector<Column> cells(columns.size());
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const int power = headings.empty() ? 0 : shared_time_power(columns[i]);
    if (power != 0) headings[i] += fmt::format(" ({})", unit_text(power, time_unit_));
    for (const Datum* value : columns[i]) {
      cells[i].push_back(power != 0 ? Cell{format_digits(*as<datum::Number>(*value), digits_), true}
                                    : cell(*value));
    }
  }
  return Grid{std::move(headings), std::move(cells)};
}

Blocks Layout::table(std::vector<std::string> headings,
                     const std::vector<std::vector<Datum>>& rows) const {
  std::vector<Values> columns(headings.size());
  for (const std::vector<Datum>& row : rows) {
    for (std::size_t i = 0; i < columns.size(); ++i) columns[i].push_back(&row.at(i));
  }
  for (std::string& heading : headings) heading = printable(heading);
  return grid(std::move(headings), columns);
}

// A matrix, or records with the same fields, each row after its key if there are keys. Empty
// where the rows differ in shape.
Blocks Layout::rows_of_one_shape(const std::vector<Datum>* keys,
                                 const std::vector<Datum>& rows) const {
  const auto headings_of = [this](const Datum& row) {
    std::vector<std::string> headings;
    if (const auto* record = as<datum::Map>(row)) {
      for (const Datum& key : record->keys) headings.push_back(cell(key).text);
    }
    return headings;
  };
  if (picture_in(rows.front())) return {};
  const auto is_one_cell = [](const Datum& row) {
    return is_scalar(row) || is_verdict(row) || is_set(row);
  };
  if (std::ranges::any_of(rows, is_one_cell)) return {};
  std::vector<std::string> headings = headings_of(rows.front());
  std::vector<Values> columns(elements_of(rows.front()).size());
  for (const Datum& row : rows) {
    const std::vector<Datum>& elements = elements_of(row);
    if (elements.empty() || elements.size() != columns.size() || headings_of(row) != headings)
      return {};
    for (std::size_t i = 0; i < columns.size(); ++i) columns[i].push_back(&elements[i]);
  }
  if (keys != nullptr) {
    columns.insert(columns.begin(), addresses(*keys));
    if (!headings.empty()) headings.insert(headings.begin(), "");
  }
  return grid(std::move(headings), columns);
}

Passage Layout::passage(const Datum& value) const {
  if (const auto picture = picture_in(value)) return {picture->title, listing_of(*picture)};
  if (is_scalar(value)) {
    Cell own = cell(value);
    return {std::move(own.text), {}, own.formula};
  }
  if (is_set(value)) return {one_line(value)};
  if (elements_of(value).empty()) return {"[]"};
  if (is_verdict(value)) return verdict(*as<datum::Map>(value));
  return as<datum::List>(value) != nullptr ? list(value) : map(*as<datum::Map>(value));
}

Passage Layout::list(const Datum& value) const {
  const std::vector<Datum>& items = elements_of(value);
  if (std::ranges::any_of(items, as<datum::Formula>)) return {{}, grid({}, {addresses(items)})};
  const auto texts = [&] {
    return mapped<std::string>(items, [this](const Datum& item) { return one_line(item); });
  };
  if (std::ranges::all_of(items, is_scalar)) return filled(texts(), "[", "]");
  if (std::ranges::all_of(items, is_set)) return filled(texts(), "", "");
  if (are_states(items)) return {{}, under_part_names(items, nullptr)};
  if (role_of(value) == "matrix") return {{}, matrix(*as<datum::List>(value))};
  if (std::ranges::all_of(items, is_fit)) return ranking(items);
  if (Blocks lines = rows_of_one_shape(nullptr, items); !lines.empty()) return {{}, lines};
  return {{}, texts()};
}

// On one line, or on as few as will hold them.
Passage Layout::filled(const Lines& items, const char* opening, const char* closing) const {
  Lines lines{opening};
  std::size_t used = lines[0].size();
  for (const std::string& item : items) {
    const std::string text = item + (&item == &items.back() ? closing : ",");
    const std::size_t needed = display_width(text);
    if (&item != &items.front() && used + needed >= width_) {
      used = lines.emplace_back(std::string_view(opening).size(), ' ').size();
    } else if (&item != &items.front()) {
      lines.back() += ' ';
      ++used;
    }
    lines.back() += text;
    used += needed;
  }
  return lines.size() == 1 ? Passage{lines[0]} : Passage{{}, lines};
}

Blocks Layout::under_part_names(const std::vector<Datum>& states,
                                const std::vector<Datum>* values) const {
  Lines headings = mapped<std::string>(as<datum::List>(states[0])->labels, printable);
  std::vector<Values> columns(headings.size());
  for (const Datum& state : states) {
    for (std::size_t i = 0; i < columns.size(); ++i)
      columns[i].push_back(&elements_of(state).at(i));
  }
  if (values != nullptr) {
    headings.emplace_back("probability");
    columns.push_back(addresses(*values));
  }
  return grid(std::move(headings), columns);
}

Blocks Layout::matrix(const datum::List& rows) const {
  Lines headings{"from"};
  std::vector<std::vector<Datum>> cells;
  for (const std::string& state : rows.labels) {
    headings.push_back("to " + state);
    std::vector<Datum>& row = cells.emplace_back(elements_of(rows.items.at(cells.size())));
    row.insert(row.begin(), {datum::Name{state}});
  }
  return table(std::move(headings), cells);
}

Passage Layout::map(const datum::Map& entries) const {
  if (entries.role == "fit") return fit(entries);
  if (auto table = entries.role == "policy" ? policy(entries) : std::nullopt) return *table;
  if (are_states(entries.keys) && std::ranges::all_of(entries.values, is_scalar))
    return {{}, under_part_names(entries.keys, &entries.values)};
  if (entries.role.empty()) {
    if (Blocks lines = rows_of_one_shape(&entries.keys, entries.values); !lines.empty())
      return {{}, lines};
  }
  const auto is_number = [](const Datum& value) { return as<datum::Number>(value) != nullptr; };
  if (!std::ranges::all_of(entries.values, is_number)) return {{}, fields(entries)};
  return {{}, grid({}, {addresses(entries.keys), addresses(entries.values)})};
}

// Each value beside its key or, if it takes several lines, indented below it.
Blocks Layout::fields(const datum::Map& entries) const {
  std::size_t key_width = 0;
  for (const Datum& key : entries.keys)
    key_width = std::max(key_width, display_width(cell(key).text));
  Blocks blocks;
  std::vector<Column> run(2);
  for (std::size_t i = 0; i < entries.keys.size(); ++i) {
    std::string key = cell(entries.keys[i]).text;
    key.append(key_width - display_width(key), ' ');
    Passage value = passage(entries.values[i]);
    run[0].push_back({std::move(key)});
    run[1].push_back({std::move(value.beside), false, value.formula});
    if (value.below.empty() && i + 1 < entries.keys.size()) continue;
    blocks.emplace_back(Grid{{}, std::exchange(run, std::vector<Column>(2))});
    blocks.nest(std::move(value.below));
  }
  return blocks;
}

Passage Layout::verdict(const datum::Map& fields) const {
  Passage laid_out{verdict_word(fields)};
  for (std::size_t i = 0; i < fields.keys.size(); ++i) {
    const std::string name = cell(fields.keys[i]).text;
    const Datum& value = fields.values[i];
    if (name == "holds" || name == "proved" || as<datum::None>(value) != nullptr) continue;
    const std::string text = name == "reason" ? cell(value).text : name + ": " + cell(value).text;
    std::ranges::move(wrap(text, width_), std::back_inserter(laid_out.below));
  }
  return laid_out;
}

}  // namespace relc::results
