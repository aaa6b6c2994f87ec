#include "runtime/output/pages/illustration.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "runtime/output/graphics/chart.h"
#include "runtime/output/results/data.h"

namespace relc::pages {
namespace {

using graphics::Bar;
using graphics::Drawing;
using graphics::Room;
using results::as;
using results::field_as;

constexpr std::size_t kMostBars = 30;

constexpr auto kImportances = std::to_array<std::string_view>(
    {"birnbaum", "criticality", "structural_importance", "griffith", "fussell_vesely",
     "barlow_proschan", "barlow_proschan_structural", "risk_achievement", "risk_reduction",
     "losses"});
constexpr auto kDistributions =
    std::to_array<std::string_view>({"state_probabilities", "level_probabilities",
                                     "survivor_probabilities", "failure_states", "ergodic_exit"});

bool comes_from(const Result& result, const auto& functions) {
  return std::ranges::any_of(result.methods, [&](const MethodUse& use) {
    return std::ranges::count(functions, use.function) > 0;
  });
}

const datum::Number* drawable(const Datum* value) {
  const auto* number = value != nullptr ? as<datum::Number>(*value) : nullptr;
  return number != nullptr && graphics::fits_axis(number->value, false) ? number : nullptr;
}

// Empty unless every value is a number that an axis can show, or `none`.
std::vector<Bar> bars_of(const datum::Map& map, const results::Layout& layout) {
  std::vector<Bar> bars;
  for (std::size_t i = 0; i < map.keys.size(); ++i) {
    const datum::Number* number = drawable(&map.values[i]);
    if (number == nullptr && as<datum::None>(map.values[i]) == nullptr) return {};
    bars.push_back({layout.cell(map.keys[i]).text, 0, number != nullptr ? number->value : 0,
                    layout.cell(map.values[i]).text});
  }
  return bars;
}

std::optional<Drawing> ranked(std::vector<Bar> bars, Room room) {
  if (bars.size() < 2) return std::nullopt;
  std::ranges::stable_sort(bars, std::greater(), &Bar::to);
  const std::size_t count = bars.size();
  bars.resize(std::min(count, kMostBars));
  return graphics::draw_bars(
      bars, count > kMostBars ? fmt::format("the largest {} of {}", kMostBars, count) : "", room);
}

// A tornado chart: the elasticities, which come ranked, to the left and right of 0.
std::optional<Drawing> tornado_chart(const datum::List& records, const results::Layout& layout,
                                     Room room) {
  std::vector<Bar> bars;
  for (const Datum& item : records.items) {
    const auto* record = as<datum::Map>(item);
    if (record == nullptr || record->role != "sensitivity") return std::nullopt;
    const Datum* elasticity = results::field(*record, "elasticity");
    if (drawable(elasticity) == nullptr || bars.size() == kMostBars) continue;
    const double value = drawable(elasticity)->value;
    bars.push_back({layout.cell(record->values[0]).text, 0, value, layout.cell(*elasticity).text,
                    value < 0 ? 1U : 0U});
  }
  if (bars.empty()) return std::nullopt;
  return graphics::draw_bars(bars, "change in %, for 1% more of the parameter", room);
}

// The cost from each state, with the action taken there: as bars, or as a curve for each action.
std::optional<Drawing> policy_chart(const datum::Map& record, const results::Layout& layout,
                                    Room room) {
  const auto* actions = field_as<datum::Map>(record, "policy");
  const auto* costs = field_as<datum::Map>(record, "cost");
  std::vector<Bar> bars =
      costs != nullptr && actions != nullptr ? bars_of(*costs, layout) : std::vector<Bar>();
  if (bars.size() < 2 || bars.size() != actions->values.size()) return std::nullopt;
  std::vector<std::string> names{"wait"};
  for (std::size_t i = 0; i < bars.size(); ++i) {
    bars[i].text = layout.cell(actions->values[i]).text;
    bars[i].color = std::ranges::find(names, bars[i].text) - names.begin();
    if (bars[i].color == names.size()) names.push_back(bars[i].text);
  }
  if (bars.size() <= kMostBars) return graphics::draw_bars(bars, "cost from each state", room);

  graphics::Chart chart;
  std::vector<double> states;
  std::vector<double> values;
  for (const std::string& name : names) chart.series.push_back({name});
  for (std::size_t i = 0; i < bars.size(); ++i) {
    const datum::Number* state = drawable(&costs->keys[i]);
    if (state == nullptr) return std::nullopt;
    std::vector<graphics::Point>& points = chart.series[bars[i].color].points;
    if (i > 0 && bars[i - 1].color != bars[i].color) points.push_back({std::nan(""), std::nan("")});
    points.push_back({states.emplace_back(state->value), values.emplace_back(bars[i].to)});
  }
  chart.x = graphics::axis_for(states, false);
  chart.y = graphics::axis_for(values, false);
  chart.x.label = "state";
  chart.y.label = "cost";
  return graphics::draw_chart(chart, room);
}

std::optional<Drawing> bounds_chart(const datum::Map& record, const results::Layout& layout,
                                    Room room) {
  const Datum* lower = results::field(record, "lower");
  const Datum* upper = results::field(record, "upper");
  if (drawable(lower) == nullptr || drawable(upper) == nullptr ||
      drawable(lower)->value > drawable(upper)->value)
    return std::nullopt;
  return graphics::draw_interval({drawable(lower)->value, layout.cell(*lower).text},
                                 {drawable(upper)->value, layout.cell(*upper).text}, room);
}

}  // namespace

std::optional<Drawing> illustration_of(const Result& result, const results::Layout& layout,
                                       Room room) {
  if (const auto* list = as<datum::List>(result.value)) return tornado_chart(*list, layout, room);
  const auto* map = as<datum::Map>(result.value);
  if (map == nullptr) return std::nullopt;
  if (map->role == "policy") return policy_chart(*map, layout, room);
  if (map->role == "bounds") return bounds_chart(*map, layout, room);
  if (!map->role.empty()) return std::nullopt;
  if (comes_from(result, kImportances)) return ranked(bars_of(*map, layout), room);
  if (!comes_from(result, kDistributions) || map->keys.size() > kMostBars) return std::nullopt;
  const std::vector<Bar> bars = bars_of(*map, layout);
  return bars.size() < 2 ? std::nullopt : std::optional(graphics::draw_bars(bars, "", room));
}

bool illustration_has_all_values(const Result& result) {
  const auto* map = as<datum::Map>(result.value);
  return map != nullptr && map->role.empty() && map->keys.size() <= kMostBars;
}

}  // namespace relc::pages
