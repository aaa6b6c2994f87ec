#include "runtime/model/flat/flat_model.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/model/flat/exact_number.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"

namespace relc::model {

TermId LawChoice::constant(TermPool& pool, std::size_t law, double value) const {
  const bool is_traced = law < inputs.size() && value != 0;
  return pool.constant(value, is_traced ? traced_to(inputs[law], value) : nullptr);
}

std::size_t FlatModel::visible_count() const {
  return std::count_if(variables.begin(), variables.end(), [](const Variable& variable) {
    return variable.role != Variable::Role::Hidden;
  });
}

std::vector<TermId> FlatModel::event_costs() const {
  std::vector<TermId> costs;
  costs.reserve(events.size());
  for (const Event& event : events) costs.push_back(event.cost);
  return costs;
}

std::vector<distributions::BreakPoint> FlatModel::break_points() const {
  std::vector<distributions::BreakPoint> points;
  for (const Event& event : events) {
    const Timing& timing = event.timing;
    if (timing.kind == Timing::Kind::Calendar)
      points.push_back({timing.first, 0, timing.first * input_error, 0, timing.period});
    const double speed = terms->is_constant(timing.speed) ? (*terms)[timing.speed].value : 1;
    if (timing.kind != Timing::Kind::After || speed == 0) continue;
    for (const distributions::LawPtr& law : timing.law.laws) {
      for (const distributions::BreakPoint& own : law->break_points()) {
        const double rounding = speed == 1 ? 0 : 2 * kRoundoff * std::abs(own.at);
        points.push_back({own.at / speed, own.residual / speed, (own.error + rounding) / speed,
                          own.width / speed});
      }
    }
  }
  const auto place = [](const distributions::BreakPoint& one) {
    return std::tie(one.at, one.width, one.period);
  };
  std::ranges::sort(points, {}, place);
  const auto coincide = [&](const auto& a, const auto& b) { return place(a) == place(b); };
  points.erase(std::unique(points.begin(), points.end(), coincide), points.end());
  return points;
}

bool FlatModel::may_always_wait() const {
  return std::ranges::all_of(units,
                             [](const Unit& unit) { return unit.may_wait == TermPool::kOne; });
}

TermId FlatModel::is_in(const State& state) const {
  std::vector<TermId> matches{TermPool::kOne};
  for (std::size_t i = 0; i < state.size(); ++i)
    matches.push_back(terms->make(Op::Equal, {variables[i].term, terms->constant(state[i])}));
  return terms->make(Op::And, std::move(matches));
}

TermId FlatModel::required_level() const {
  if (level) return *level;
  throw Error(fmt::format("`{}` does not say when it works", name),
              "give it a `structure`, `works when` or `fails when`");
}

TermId FlatModel::works(std::optional<double> threshold) const {
  if (!threshold) return terms->make(Op::Less, {TermPool::kZero, required_level()});
  return terms->make(Op::LessEqual, {terms->constant(*threshold), required_level()});
}

std::string FlatModel::describe(std::span<const int> subset,
                                std::span<const StatePosition> state) const {
  constexpr std::size_t kMostShown = 12;
  std::vector<std::string> entries;
  bool cut_short = false;
  for (std::size_t i = 0; i < subset.size(); ++i) {
    const Variable& variable = variables[subset[i]];
    if (variable.role == Variable::Role::Hidden) continue;
    // Among many parts, those that are not at their best tell the story.
    if (subset.size() > kMostShown &&
        (state[i] == variable.order->best() || entries.size() == kMostShown)) {
      cut_short = true;
      continue;
    }
    entries.push_back(fmt::format("{} = {}", variable.name, variable.order->state_name(state[i])));
  }
  if (entries.empty()) return "every part is at its best";
  if (cut_short) entries.emplace_back("...");
  return join(entries, ", ");
}

void FlatModel::raise(Diagnostic fault, std::span<const int> subset,
                      std::span<const StatePosition> state) const {
  if (!subset.empty()) fault.message += fmt::format(" (where {})", describe(subset, state));
  throw Error(std::move(fault));
}

std::vector<TermId> terms_of(const Event& event) {
  std::vector<TermId> terms{event.guard, event.timing.intensity, event.timing.speed,
                            event.timing.law.selector, event.cost};
  for (const Assignment& assignment : event.assignments) {
    for (const Outcome& outcome : assignment.outcomes) {
      terms.push_back(outcome.position);
      terms.push_back(outcome.chance);
    }
  }
  for (const Keeping& keeping : event.kept) terms.push_back(keeping.share);
  return terms;
}

}  // namespace relc::model
