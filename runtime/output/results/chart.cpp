#include "runtime/output/results/chart.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <set>

#include <utility>
#include "runtime/output/results/data.h"
#include "runtime/output/results/terminal.h"
#include "runtime/support/base/wording.h"

namespace relc::results {
namespace {

constexpr double kGap = std::numeric_limits<double>::quiet_NaN();

class ChartReader {
 public:
  ChartReader(const Result& plot, const Layout& layout)
      : plot_(plot), layout_(layout), x_column_(busiest_loop_column()) {}

  std::optional<graphics::Chart> read() {
    chart_.title = option_text("title", "");
    is_log_x_ = is_set("log_x") && all_x_are_numbers();
    is_log_y_ = is_set("log_y");
    const bool has_categories = !all_x_are_numbers();
    for (const std::vector<Datum>& row : plot_.rows) {
      x_ = has_categories ? category(row[x_column_]) : as<datum::Number>(row[x_column_])->value;
      add_row(row);
    }
    if (xs_.empty()) return std::nullopt;
    chart_.x = has_categories
                   ? graphics::category_axis(categories_)
                   : graphics::axis_between(limit("x_min"), limit("x_max"), xs_, is_log_x_);
    chart_.y = graphics::axis_between(limit("y_min"), limit("y_max"), ys_, is_log_y_);
    if (is_set("band")) gather_bands();
    const bool is_alone = chart_.series.size() == 1;
    chart_.x.label = option_text("x_label", with_unit(plot_.columns[x_column_], x_power()));
    chart_.y.label =
        option_text("y_label", with_unit(is_alone ? chart_.series[0].name : "",
                                         y_powers_.size() == 1 ? *y_powers_.begin() : 0));
    if (left_out_ > 0) {
      chart_.note = fmt::format("left out: {} that {} cannot show", counted(left_out_, "point"),
                                is_log_x_ || is_log_y_ ? "these axes" : "an axis");
    }
    return std::move(chart_);
  }

 private:
  // The other variables of the loop tell the curves apart.
  std::size_t busiest_loop_column() const {
    std::size_t busiest = 0;
    std::size_t most = 0;
    for (std::size_t column = 0; plot_.loop_columns > 1 && column < plot_.loop_columns; ++column) {
      std::set<std::string> distinct;
      for (const auto& row : plot_.rows) distinct.insert(layout_.cell(row[column]).text);
      if (distinct.size() > most) std::tie(busiest, most) = std::pair(column, distinct.size());
    }
    return busiest;
  }

  bool all_x_are_numbers() const {
    return std::ranges::all_of(
        plot_.rows, [&](const auto& row) { return as<datum::Number>(row[x_column_]) != nullptr; });
  }

  int x_power() const {
    const auto* last = as<datum::Number>(plot_.rows.back()[x_column_]);
    return last != nullptr ? last->time_power : 0;
  }

  double category(const Datum& value) {
    const std::string name = layout_.cell(value).text;
    const auto place = std::ranges::find(categories_, name) - categories_.begin();
    if (place == std::ssize(categories_)) categories_.push_back(name);
    return static_cast<double>(place);
  }

  void add_row(const std::vector<Datum>& row) {
    std::vector<std::string> others;
    for (std::size_t column = 0; column < plot_.loop_columns; ++column) {
      if (column == x_column_ || !is_crossed(column)) continue;
      others.push_back(printable(plot_.columns[column]) + " = " + layout_.cell(row[column]).text);
    }
    for (std::size_t column = plot_.loop_columns; column < row.size(); ++column) {
      std::vector<std::string> words = others;
      words.insert(words.begin(), printable(plot_.columns[column]));
      column_ = column;
      add_value(join(words, ", "), row[column]);
    }
  }

  // Variables that are unpacked together, as in `for [x, y] in pairs`, move as one.
  bool is_crossed(std::size_t column) {
    const auto [known, is_new] = crossed_.try_emplace(column, false);
    if (!is_new) return known->second;
    std::map<std::string, std::string> partner;
    for (const auto& row : plot_.rows) {
      const std::string own = layout_.cell(row[column]).text;
      known->second |= partner.emplace(layout_.cell(row[x_column_]).text, own).first->second != own;
    }
    return known->second;
  }

  // A list or a map gives a curve for each of its numbers.
  void add_value(const std::string& name, const Datum& value) {
    if (const auto* number = as<datum::Number>(value)) {
      if (number->value != 0 && std::isfinite(number->value)) y_powers_.insert(number->time_power);
      add_point(name, number->value);
    } else if (const auto* truth = as<bool>(value)) {
      add_point(name, *truth ? 1 : 0);
    } else if (const auto* list = as<datum::List>(value)) {
      for (std::size_t i = 0; i < list->items.size(); ++i)
        add_value(fmt::format("{}[{}]", name, i), list->items[i]);
    } else if (const auto* map = as<datum::Map>(value)) {
      for (std::size_t i = 0; i < map->keys.size(); ++i)
        add_value(fmt::format("{}: {}", name, layout_.cell(map->keys[i]).text), map->values[i]);
    } else if (const auto known = series_.find(name); known != series_.end()) {
      chart_.series[known->second].points.push_back({kGap, kGap});
    }
  }

  void add_point(const std::string& name, double y) {
    const auto [place, is_new] = series_.try_emplace(name, chart_.series.size());
    using Style = graphics::Series::Style;
    if (is_new)
      chart_.series.push_back({name,
                               {},
                               applies("points")  ? Style::Points
                               : applies("steps") ? Style::Steps
                                                  : Style::Line});
    const bool fits = graphics::fits_axis(x_, is_log_x_) && graphics::fits_axis(y, is_log_y_);
    chart_.series[place->second].points.push_back({fits ? x_ : kGap, fits ? y : kGap});
    left_out_ += fits ? 0 : 1;
    if (!fits) return;
    xs_.push_back(x_);
    ys_.push_back(y);
  }

  std::string with_unit(const std::string& name, int time_power) const {
    const std::string unit = layout_.unit(time_power);
    if (name.empty() || unit.empty()) return printable(name) + unit;
    return fmt::format("{} ({})", printable(name), unit);
  }

  bool is_set(std::string_view option) const {
    const auto* truth = field_as<bool>(plot_.options, option);
    return truth != nullptr && *truth;
  }

  // To the column being read.
  bool applies(std::string_view option) const {
    const auto* names = field_as<datum::List>(plot_.options, option);
    if (names == nullptr) return is_set(option);
    return std::ranges::any_of(names->items, [&](const Datum& name) {
      return as<datum::Text>(name)->text == plot_.columns[column_];
    });
  }

  double limit(std::string_view option) const {
    const auto* number = field_as<datum::Number>(plot_.options, option);
    return number != nullptr ? number->value : kGap;
  }

  // Two curves whose names differ by `lower` and `upper` become a band round the curve before them.
  void gather_bands() {
    std::vector<graphics::Series>& all = chart_.series;
    for (std::size_t i = 0; i < all.size(); ++i) {
      std::string name = all[i].name;
      const std::size_t word = name.rfind("lower");
      if (word == std::string::npos) continue;
      const auto upper =
          std::ranges::find(all, name.replace(word, 5, "upper"), &graphics::Series::name);
      if (upper - all.begin() <= static_cast<std::ptrdiff_t>(i) || upper == all.end()) continue;
      const bool has_middle = i > 0 && all[i - 1].lower.empty();
      graphics::Series& band = all[has_middle ? i - 1 : i];
      band.lower = std::exchange(all[i].points, {});
      band.upper = std::move(upper->points);
      if (!has_middle) band.name = name.replace(word, 5, "bounds");
      all.erase(upper);
      if (has_middle) all.erase(all.begin() + static_cast<std::ptrdiff_t>(i--));
    }
  }

  std::string option_text(std::string_view option, const std::string& fallback) const {
    const auto* text = field_as<datum::Text>(plot_.options, option);
    return text != nullptr ? printable(text->text) : fallback;
  }

  const Result& plot_;
  const Layout& layout_;
  std::size_t x_column_;
  bool is_log_x_ = false;
  bool is_log_y_ = false;
  std::size_t column_ = 0;  // being read
  double x_ = 0;            // of the row being read
  std::vector<double> xs_;
  std::vector<double> ys_;
  std::set<int> y_powers_;
  std::vector<std::string> categories_;
  std::map<std::size_t, bool> crossed_;
  std::map<std::string, std::size_t> series_;
  std::size_t left_out_ = 0;
  graphics::Chart chart_;
};

}  // namespace

std::optional<graphics::Chart> chart_of(const Result& plot, const Layout& layout) {
  if (const auto* record = as<datum::Map>(plot.value);
      record != nullptr && record->role == "probability_plot")
    return probability_chart(*record, layout);
  if (plot.kind != Result::Kind::Plot || plot.loop_columns == 0) return std::nullopt;
  return ChartReader(plot, layout).read();
}

}  // namespace relc::results
