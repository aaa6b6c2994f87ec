// Reliability, availability, rewards and mean time to failure.

#include <fmt/core.h>

#include <set>

#include "runtime/base/numbers.h"
#include "runtime/base/wording.h"
#include "runtime/builtins/measure_call.h"
#include "runtime/builtins/state_map.h"
#include "runtime/measures/expectation.h"
#include "runtime/measures/first_failure.h"
#include "runtime/measures/state_list.h"

namespace relc::builtins {
namespace {

using measures::Horizon;
using measures::Side;
using model::TermId;

constexpr Horizon::Kind kAt = Horizon::Kind::At;
constexpr Horizon::Kind kUpTo = Horizon::Kind::UpTo;

List means_of(const MeasureCall& measure, TermId term, const Horizon& horizon,
              std::span<const TermId> amounts = {}, eval::Dimension dimension = {}) {
  return measure.results(
      measures::expectation(measure.analysis(), term, horizon, measure.question(), amounts),
      dimension);
}

TermId on_side(const MeasureCall& measure, Side side, std::optional<double> level) {
  const TermId works = measure.model().works(level);
  return side == Side::Survival ? works : measure.analysis().terms().make(model::Op::Not, {works});
}

template <Side side>
Value reliability(const NativeCall& call) {
  const MeasureCall measure(call);
  if (!call.has("t") && measure.model().time != model::Time::Static) {
    throw Error(fmt::format("`{}` changes with time, so `{}` needs a time `t`",
                            measure.model().name, call.name()),
                fmt::format("write `{}({}, 1000)`, or use `availability` for the long run",
                            call.name(), call.span("S").is_users() ? call.span("S").text() : "S"));
  }
  return measure.by_level([&](std::optional<double> level) {
    return measure.by_time(kAt, [&](const Horizon& horizon) {
      return as_probabilities(measure.results(measures::first_failure(
          measure.analysis(), measure.model().works(level), side, horizon, measure.question())));
    });
  });
}

Value mttf(const NativeCall& call) {
  const MeasureCall measure(call);
  return measure.by_level([&](std::optional<double> level) {
    const auto time =
        measures::first_failure(measure.analysis(), measure.model().works(level), Side::Survival,
                                {kUpTo, {kInfinity}}, measure.question());
    return measure.results(time, measure.duration()).front();
  });
}

Value chance_by_time(const MeasureCall& measure, TermId condition) {
  return measure.by_time(kAt, [&](const Horizon& horizon) {
    return as_probabilities(means_of(measure, condition, horizon));
  });
}

template <Side side>
Value availability(const NativeCall& call) {
  const MeasureCall measure(call);
  return measure.by_level([&](std::optional<double> level) {
    return chance_by_time(measure, on_side(measure, side, level));
  });
}

List averages_of(const MeasureCall& measure, TermId condition, Horizon horizon) {
  if (horizon.kind == Horizon::Kind::LongRun) return means_of(measure, condition, horizon);
  List averages;
  if (horizon.times.front() == 0) {
    averages = means_of(measure, condition, {kAt, {0}});
    horizon.times.erase(horizon.times.begin());
  }
  if (horizon.times.empty()) return averages;
  const List totals = means_of(measure, condition, {kUpTo, horizon.times});
  for (std::size_t i = 0; i < totals.size(); ++i)
    averages.emplace_back(totals[i].number() / Number{horizon.times[i]});
  return averages;
}

template <Side side>
Value mean_availability(const NativeCall& call) {
  const MeasureCall measure(call);
  return measure.by_level([&](std::optional<double> level) {
    return measure.by_time(kAt, [&](const Horizon& horizon) {
      return as_probabilities(averages_of(measure, on_side(measure, side, level), horizon));
    });
  });
}

// A map from key_of(k) to its chance, for each moment.
template <class Key, class KeyOf>
List probability_maps(const MeasureCall& measure,
                      const Solved<std::vector<std::map<Key, double>>>& solved, KeyOf key_of,
                      const std::vector<model::OrderPtr>& key_orders = {}) {
  measure.used(solved.method);
  List maps;
  for (const auto& chances : solved.value) {
    eval::Map map;
    map.key_orders = key_orders;
    for (const auto& [key, chance] : chances)
      map.add(key_of(key), measure.number(std::min(chance, 1.0), solved.method));
    maps.emplace_back(std::move(map));
  }
  return maps;
}

Value state_probabilities(const NativeCall& call) {
  const MeasureCall measure(call);
  return measure.by_time(kAt, [&](const Horizon& horizon) {
    return probability_maps(
        measure, measures::state_distribution(measure.analysis(), horizon, measure.question()),
        [&](const model::State& state) { return system_state_value(measure.model(), state); },
        visible_orders(measure.model()));
  });
}

Value level_probabilities(const NativeCall& call) {
  const MeasureCall measure(call);
  const model::FlatModel& model = measure.model();
  return measure.by_time(kAt, [&](const Horizon& horizon) {
    auto solved = measures::distribution(measure.analysis(), model.required_level(), horizon,
                                         measure.question());
    for (const double level : measures::declared_levels(model)) {
      for (auto& chances : solved.value) chances.emplace(level, 0);
    }
    return probability_maps(
        measure, solved, [&](double level) { return eval::level_value(model.level_names, level); });
  });
}

Value probability(const NativeCall& call) {
  const MeasureCall measure(call);
  return chance_by_time(measure, measure.condition("condition"));
}

Value expected(const NativeCall& call) {
  const MeasureCall measure(call);
  const TermId quantity = measure.quantity("quantity");
  return measure.by_time(
      kAt, [&](const Horizon& horizon) { return means_of(measure, quantity, horizon); });
}

template <Horizon::Kind kind>
Value utility(const NativeCall& call) {
  const MeasureCall measure(call);
  const model::FlatModel& model = measure.model();
  const TermId term = model.utility ? *model.utility : model.required_level();
  return measure.by_time(kind,
                         [&](const Horizon& horizon) { return means_of(measure, term, horizon); });
}

template <Horizon::Kind kind>
Value cost(const NativeCall& call) {
  const MeasureCall measure(call);
  const std::vector<TermId> lumps = measure.model().event_costs();
  return measure.by_time(kind, [&](const Horizon& horizon) {
    return means_of(measure, measure.model().cost, horizon, lumps);
  });
}

// A family's name stands for all its members.
bool is_named_by(const std::string& full_name, const std::string& name) {
  return full_name == name || (full_name.starts_with(name + "[") &&
                               full_name.find("].", name.size()) == std::string::npos);
}

Value frequency(const NativeCall& call) {
  const MeasureCall measure(call);
  const std::string& name = call.text("name");
  std::set<std::string> names;
  std::vector<TermId> counts;
  for (const model::Event& event : measure.model().events) {
    const bool counted = !event.name.empty() && is_named_by(event.name, name);
    counts.push_back(counted ? model::TermPool::kOne : model::TermPool::kZero);
    if (!event.name.empty()) names.insert(event.name);
  }
  for (const model::Action& action : measure.model().actions) names.insert(action.name);
  if (std::none_of(names.begin(), names.end(),
                   [&](const std::string& known) { return is_named_by(known, name); })) {
    const std::vector<std::string> known(names.begin(), names.end());
    const std::string near = did_you_mean(name, known);
    call.fail("name", fmt::format("`{}` has no event or action \"{}\"", measure.model().name, name),
              !near.empty() || known.empty() ? near : "it has " + quoted_list(known));
  }
  return measure.by_time(kAt, [&](const Horizon& horizon) {
    return means_of(measure, model::TermPool::kZero, horizon, counts, measure.rate());
  });
}

}  // namespace

void bind_measures(eval::NativeTable& table) {
  table["reliability"] = {reliability<Side::Survival>};
  table["unreliability"] = {reliability<Side::Failure>};
  table["availability"] = {availability<Side::Survival>};
  table["unavailability"] = {availability<Side::Failure>};
  table["mean_availability"] = {mean_availability<Side::Survival>};
  table["mean_unavailability"] = {mean_availability<Side::Failure>};
  table["state_probabilities"] = {state_probabilities};
  table["level_probabilities"] = {level_probabilities};
  table["probability"] = {probability};
  table["expected"] = {expected};
  table["expected_utility"] = {utility<kAt>};
  table["total_utility"] = {utility<kUpTo>};
  table["expected_cost"] = {cost<kAt>};
  table["total_cost"] = {cost<kUpTo>};
  table["mttf"] = {mttf};
  table["frequency"] = {frequency};
}

}  // namespace relc::builtins
