// Reliability, availability, rewards and mean time to failure.

#include <fmt/core.h>

#include "runtime/analysis/measures/expectation.h"
#include "runtime/analysis/measures/first_failure.h"
#include "runtime/analysis/measures/state_list.h"
#include "runtime/interpreter/builtins/discounting.h"
#include "runtime/interpreter/builtins/impulses.h"
#include "runtime/interpreter/builtins/legends.h"
#include "runtime/interpreter/builtins/simulated_call.h"
#include "runtime/interpreter/builtins/state_map.h"
#include "runtime/support/base/numbers.h"

namespace relc::builtins {
namespace {

using measures::Side;
using model::TermId;

constexpr Horizon::Kind kAt = Horizon::Kind::At;
constexpr Horizon::Kind kUpTo = Horizon::Kind::UpTo;

List means_of(const SimulatedCall& measure, TermId term, const Horizon& horizon,
              std::vector<TermId> amounts = {}, eval::Dimension dimension = {}) {
  return measure.means(measure.plan(Measure::Mean, term, horizon, std::move(amounts)), dimension);
}

TermId on_side(const SimulatedCall& measure, Side side, std::optional<double> level) {
  const TermId works = measure.model().works(level);
  return side == Side::Survival ? works : measure.analysis().terms().make(model::Op::Not, {works});
}

List before_failure(const SimulatedCall& measure, std::optional<double> level, Side side,
                    const Horizon& horizon, eval::Dimension dimension = {}) {
  const Measure asked = side == Side::Survival ? Measure::Survival : Measure::Failure;
  return measure.means(measure.plan(asked, measure.model().works(level), horizon), dimension);
}

template <Side side>
Value reliability(const NativeCall& call) {
  const SimulatedCall measure(call);
  if (!call.has("t") && measure.model().time != model::Time::Static) {
    throw Error(fmt::format("`{}` changes with time, so `{}` needs a time `t`",
                            measure.model().name, call.name()),
                fmt::format("write `{}({}, 1000)`, or use `availability` for the long run",
                            call.name(), call.span("S").is_users() ? call.span("S").text() : "S"));
  }
  return measure.by_level([&](std::optional<double> level) {
    return measure.by_time(kAt, [&](const Horizon& horizon) {
      return as_probabilities(before_failure(measure, level, side, horizon));
    });
  });
}

Value mttf(const NativeCall& call) {
  const SimulatedCall measure(call);
  return measure.by_level([&](std::optional<double> level) {
    return before_failure(measure, level, Side::Survival, {kUpTo, {kInfinity}}, measure.duration())
        .front();
  });
}

Value chance_by_time(const SimulatedCall& measure, TermId condition) {
  return measure.by_time(kAt, [&](const Horizon& horizon) {
    return as_probabilities(means_of(measure, condition, horizon));
  });
}

template <Side side>
Value availability(const NativeCall& call) {
  const SimulatedCall measure(call);
  return measure.by_level([&](std::optional<double> level) {
    return chance_by_time(measure, on_side(measure, side, level));
  });
}

List averages_of(const SimulatedCall& measure, TermId condition, Horizon horizon) {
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
  const SimulatedCall measure(call);
  return measure.by_level([&](std::optional<double> level) {
    return measure.by_time(kAt, [&](const Horizon& horizon) {
      return as_probabilities(averages_of(measure, on_side(measure, side, level), horizon));
    });
  });
}

// A map from key_of(k) to its chance, for each moment.
template <class Key, class KeyOf>
List probability_maps(const SimulatedCall& measure,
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
  const SimulatedCall measure(call);
  return measure.by_time(kAt, [&](const Horizon& horizon) {
    const auto numeric = [&] {
      const eval::LegendPtr parts = state_legend(measure.model());
      return probability_maps(
          measure, measures::state_distribution(measure.analysis(), horizon, measure.question()),
          [&](const model::State& state) {
            return eval::with_legend(system_state_value(measure.model(), state), parts);
          },
          visible_orders(measure.model()));
    };
    return solve_or_simulate(measure.plan(Measure::ByState, {}, horizon), numeric, [&] {
      List maps;
      for (const auto& estimate : measures::simulate(
               measure.query({.rate = model::TermPool::kOne, .keys = measure.state_keys()}),
               horizon))
        maps.push_back(measure.map_by_state(estimate, model::TermPool::kOne));
      return maps;
    });
  });
}

List solved_levels(const SimulatedCall& measure, const measures::Plan& plan) {
  const model::FlatModel& model = measure.model();
  auto solved = measures::distribution(plan);
  for (const double level : measures::declared_levels(model)) {
    for (auto& chances : solved.value) chances.emplace(level, 0);
  }
  return probability_maps(
      measure, solved, [&](double level) { return eval::level_value(model.level_names, level); });
}

List simulated_levels(const SimulatedCall& measure, const Horizon& horizon) {
  const model::FlatModel& model = measure.model();
  if (measure.analysis().has_continuous_parts() &&
      !measure.analysis().terms()[model.required_level()].range.whole)
    measures::throw_continuum();
  List maps;
  for (auto& estimate : measures::simulate(
           measure.query({.rate = model::TermPool::kOne, .keys = {model.required_level()}}),
           horizon)) {
    measure.note(estimate);
    for (const double level : measures::declared_levels(model))
      estimate.by_key.try_emplace({level}, simulation::Interval{0, estimate.unseen});
    eval::Map map;
    for (const auto& [key, chance] : estimate.by_key)
      map.add(eval::level_value(model.level_names, key[0]), measure.number_in(chance));
    maps.emplace_back(std::move(map));
  }
  return maps;
}

Value level_probabilities(const NativeCall& call) {
  const SimulatedCall measure(call);
  return measure.by_time(kAt, [&](const Horizon& horizon) {
    const auto plan =
        measure.plan(Measure::Distribution, measure.model().required_level(), horizon);
    return solve_or_simulate(
        plan, [&] { return solved_levels(measure, plan); },
        [&] { return simulated_levels(measure, horizon); });
  });
}

Value probability(const NativeCall& call) {
  const SimulatedCall measure(call);
  return chance_by_time(measure, measure.condition("condition"));
}

Value expected(const NativeCall& call) {
  const SimulatedCall measure(call);
  const TermId quantity = measure.quantity("quantity");
  return measure.by_time(
      kAt, [&](const Horizon& horizon) { return means_of(measure, quantity, horizon); });
}

template <Horizon::Kind kind>
Value utility(const NativeCall& call) {
  const SimulatedCall measure(call);
  const model::FlatModel& model = measure.model();
  const TermId term = model.utility ? *model.utility : model.required_level();
  return measure.by_time(kind, [&](const Horizon& horizon) {
    return discounted_means(measure, measure.plan(Measure::Mean, term, horizon));
  });
}

template <Horizon::Kind kind>
Value cost(const NativeCall& call) {
  const SimulatedCall measure(call);
  const std::vector<TermId> lumps = measure.model().event_costs();
  if (kind == kAt) warn_of_impulses(measure, lumps, "`total_cost(S, t)` has all costs up to t");
  return measure.by_time(kind, [&](const Horizon& horizon) {
    return discounted_means(measure,
                            measure.plan(Measure::Mean, measure.model().cost, horizon, lumps));
  });
}

Value frequency(const NativeCall& call) {
  const SimulatedCall measure(call);
  const std::vector<TermId> counts = measure.firings_of("name");
  warn_of_impulses(measure, counts, "give the event `cost 1`, and ask for `total_cost(S, t)`");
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
  table["pfd"] = {mean_availability<Side::Failure>};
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
