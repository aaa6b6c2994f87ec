// How often a model fails, and where it is until it first does.

#include <fmt/core.h>

#include "runtime/analysis/first_passage/before_failure.h"
#include "runtime/analysis/first_passage/failure_flow.h"
#include "runtime/interpreter/builtins/impulses.h"
#include "runtime/interpreter/builtins/simulated_call.h"
#include "runtime/interpreter/builtins/state_map.h"
#include "runtime/support/base/numbers.h"

namespace relc::builtins {
namespace {

using first_passage::UpOrDownTime;

template <Horizon::Kind kind>
Value failure_count(const NativeCall& call) {
  const SimulatedCall measure(call);
  return measure.by_level([&](std::optional<double> level) {
    return measure.by_time(kind, [&](const Horizon& horizon) {
      const model::TermId works = measure.model().works(level);
      if (kind == Horizon::Kind::At) warn_of_sudden_failures(measure, works);
      return measure.means(measure.plan(Measure::FailureFrequency, works, horizon),
                           kind == Horizon::Kind::At ? measure.rate() : eval::Dimension{});
    });
  });
}

model::TermId negation(const SimulatedCall& measure, model::TermId truth) {
  return measure.analysis().terms().make(model::Op::Not, {truth});
}

// The share of time on the up or down time's side over the frequency. Their errors add.
std::optional<Solved<double>> simulated_time(const SimulatedCall& measure, model::TermId works,
                                             UpOrDownTime which) {
  simulation::Estimate share{{1, 0}};
  if (which != UpOrDownTime::Cycle)
    share = simulation::in_long_run(
        measure.query({which == UpOrDownTime::Up ? works : negation(measure, works)}, 0.5));
  const double left = std::max(1 - share.method.error / measure.tolerance(), 0.5);
  simulation::Estimate mean = simulation::in_long_run(measure.query({.works = works}, left));
  if (mean.total.value == 0 && mean.total.half_width == 0) return std::nullopt;
  if (mean.total.value == 0 || share.total.value == 0) {
    throw LimitError(
        fmt::format(
            "this is out of reach of simulation: `{}` was not seen to keep failing and recovering",
            measure.model().name),
        "the mean time to its first failure is `mttf`; --max-events allows longer runs");
  }
  mean.method.include(share.method);
  measure.doubt(mean.doubt.empty() ? share.doubt : mean.doubt);
  return Solved<double>{share.total.value / mean.total.value, mean.method};
}

Solved<double> solved_time(const NativeCall& call, const SimulatedCall& measure,
                           std::optional<double> level, UpOrDownTime which) {
  const model::TermId works = measure.model().works(level);
  const auto plan =
      measure.plan(Measure::FailureFrequency, works, {}, {}, measure.question().tolerance / 2);
  const auto mean = solve_or_simulate(
      plan, [&] { return first_passage::mean_up_or_down_time(plan, which); },
      [&] { return simulated_time(measure, works, which); });
  if (!mean) {
    throw Error(
        fmt::format("in the long run `{}` does not keep failing and recovering, so it has no `{}`",
                    measure.model().name, call.name()),
        "the mean time to its first failure is `mttf`");
  }
  measure.used(mean->method);
  return *mean;
}

template <UpOrDownTime which>
Value mean_time(const NativeCall& call) {
  const SimulatedCall measure(call);
  return measure.by_level([&](std::optional<double> level) {
    const Solved<double> mean = solved_time(call, measure, level, which);
    return measure.number(mean.value, mean.method, measure.duration());
  });
}

Value two_state(const NativeCall& call) {
  const SimulatedCall measure(call);
  return measure.by_level([&](std::optional<double> level) {
    const auto ending_rate = [&](UpOrDownTime which) {
      const Solved<double> mean = solved_time(call, measure, level, which);
      return measure.number(1 / mean.value, mean.method, measure.rate());
    };
    return eval::record({{"failure_rate", ending_rate(UpOrDownTime::Up)},
                         {"repair_rate", ending_rate(UpOrDownTime::Down)}});
  });
}

Value noted_map(const SimulatedCall& measure, const Solved<first_passage::ByState>& solved,
                eval::Dimension dimension = {}) {
  measure.used(solved.method);
  return state_map(measure, solved.value, solved.method, dimension);
}

// Each state's share of the chance of them all.
simulation::Estimate given_any(const SimulatedCall& measure, simulation::Estimate estimate) {
  const simulation::Interval any = estimate.total;
  if (any.value == 0) {
    throw LimitError(
        fmt::format("this is out of reach of simulation: `{}` was never seen working then",
                    measure.model().name),
        "--max-events allows more runs");
  }
  for (auto& [state, chance] : estimate.by_key) {
    const double share = chance.value / any.value;
    chance = {share, std::hypot(chance.half_width, share * any.half_width) / any.value};
  }
  estimate.unseen /= any.value;
  return estimate;
}

// By state, of being on one side of `works`, on a path that may stop at the first failure.
Value simulated_map(const SimulatedCall& measure, model::TermId side, model::TermId stop,
                    const Horizon& horizon, bool is_conditional) {
  const double share = is_conditional ? 0.7 : 1;
  const auto found =
      measures::simulate(
          measure.query({.rate = side, .stop = stop, .keys = measure.state_keys()}, share), horizon)
          .front();
  return measure.map_by_state(
      is_conditional ? given_any(measure, found) : found, side,
      horizon.kind == Horizon::Kind::UpTo ? measure.duration() : eval::Dimension{});
}

Value survivor_probabilities(const NativeCall& call) {
  const SimulatedCall measure(call);
  return measure.by_level([&](std::optional<double> level) {
    const model::TermId works = measure.model().works(level);
    return measure.by_time(Horizon::Kind::At, [&](const Horizon& horizon) {
      List maps;
      for (const double t :
           horizon.kind == Horizon::Kind::At ? horizon.times : std::vector{kInfinity}) {
        const auto numeric = [&] {
          return noted_map(measure, first_passage::survivor_probabilities(measure.analysis(), works,
                                                                          t, measure.question()));
        };
        if (std::isinf(t)) measure.refuse_simulation();
        maps.push_back(std::isinf(t)
                           ? numeric()
                           : solve_or_simulate(measure.plan(Measure::ByState, works), numeric, [&] {
                               return simulated_map(measure, works, negation(measure, works),
                                                    {Horizon::Kind::At, {t}}, true);
                             }));
      }
      return maps;
    });
  });
}

enum class ByState { SojournTimes, FailureStates, ErgodicExit };

template <ByState which>
Value map_by_state(const NativeCall& call) {
  const SimulatedCall measure(call);
  return measure.by_level([&](std::optional<double> level) {
    const model::TermId works = measure.model().works(level);
    const model::TermId fails = negation(measure, works);
    const auto numeric = [&] {
      if (which == ByState::SojournTimes)
        return noted_map(
            measure, first_passage::sojourn_times(measure.analysis(), works, measure.question()),
            measure.duration());
      const auto solve = which == ByState::FailureStates ? first_passage::failure_states
                                                         : first_passage::ergodic_exit;
      return noted_map(measure, solve(measure.analysis(), works, measure.question()));
    };
    return solve_or_simulate(measure.plan(Measure::ByState, works), numeric, [&] {
      if (which == ByState::SojournTimes)
        return simulated_map(measure, works, fails, {Horizon::Kind::UpTo, {kInfinity}}, false);
      if (which == ByState::FailureStates) return simulated_map(measure, fails, fails, {}, false);
      return simulated_map(measure, works, model::TermPool::kZero, {}, true);
    });
  });
}

template <auto solve>
Value rate_and_shares(const NativeCall& call) {
  const MeasureCall measure(call);
  measure.refuse_simulation();
  return measure.by_level([&](std::optional<double> level) {
    const auto [found, method] =
        solve(measure.analysis(), measure.model().works(level), measure.question());
    measure.used(method);
    return eval::record({{"rate", measure.number(found.rate, method, measure.rate())},
                         {"probabilities", state_map(measure, found.shares, method)}});
  });
}

}  // namespace

void bind_failures(eval::NativeTable& table) {
  table["failure_frequency"] = {failure_count<Horizon::Kind::At>};
  table["expected_failures"] = {failure_count<Horizon::Kind::UpTo>};
  table["mean_up_time"] = {mean_time<UpOrDownTime::Up>};
  table["mean_down_time"] = {mean_time<UpOrDownTime::Down>};
  table["mtbf"] = {mean_time<UpOrDownTime::Cycle>};
  table["two_state"] = {two_state};
  table["survivor_probabilities"] = {survivor_probabilities};
  table["sojourn_times"] = {map_by_state<ByState::SojournTimes>};
  table["failure_states"] = {map_by_state<ByState::FailureStates>};
  table["ergodic_exit"] = {map_by_state<ByState::ErgodicExit>};
  table["quasi_stationary"] = {rate_and_shares<first_passage::quasi_stationary>};
  table["restricted_stationary"] = {rate_and_shares<first_passage::restricted_stationary>};
}

}  // namespace relc::builtins
