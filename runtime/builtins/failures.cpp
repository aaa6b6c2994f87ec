// How often a model fails, and where it is until it first does.

#include <fmt/core.h>

#include "runtime/base/numbers.h"
#include "runtime/builtins/state_map.h"
#include "runtime/passage/before_failure.h"
#include "runtime/passage/failure_flow.h"

namespace relc::builtins {
namespace {

using measures::Horizon;
using passage::Spell;

template <Horizon::Kind kind>
Value failure_count(const NativeCall& call) {
  const MeasureCall measure(call);
  return measure.by_level([&](std::optional<double> level) {
    return measure.by_time(kind, [&](const Horizon& horizon) {
      return measure.results(
          passage::failure_frequency(measure.analysis(), measure.model().works(level), horizon,
                                     measure.question()),
          kind == Horizon::Kind::At ? measure.rate() : eval::Dimension{});
    });
  });
}

Solved<double> solved_spell(const NativeCall& call, const MeasureCall& measure,
                            std::optional<double> level, Spell spell) {
  const auto mean = passage::mean_spell(measure.analysis(), measure.model().works(level), spell,
                                        measure.question());
  if (!mean) {
    throw Error(
        fmt::format("in the long run `{}` does not keep failing and recovering, so it has no `{}`",
                    measure.model().name, call.name()),
        "the mean time to its first failure is `mttf`");
  }
  measure.used(mean->method);
  return *mean;
}

template <Spell spell>
Value mean_of_spell(const NativeCall& call) {
  const MeasureCall measure(call);
  return measure.by_level([&](std::optional<double> level) {
    const Solved<double> mean = solved_spell(call, measure, level, spell);
    return measure.number(mean.value, mean.method, measure.duration());
  });
}

Value two_state(const NativeCall& call) {
  const MeasureCall measure(call);
  return measure.by_level([&](std::optional<double> level) {
    const auto ending_rate = [&](Spell spell) {
      const Solved<double> mean = solved_spell(call, measure, level, spell);
      return measure.number(1 / mean.value, mean.method, measure.rate());
    };
    return eval::record(
        {{"failure_rate", ending_rate(Spell::Up)}, {"repair_rate", ending_rate(Spell::Down)}});
  });
}

Value noted_map(const MeasureCall& measure, const Solved<passage::ByState>& solved,
                eval::Dimension dimension = {}) {
  measure.used(solved.method);
  return state_map(measure, solved.value, solved.method, dimension);
}

Value survivor_probabilities(const NativeCall& call) {
  const MeasureCall measure(call);
  return measure.by_level([&](std::optional<double> level) {
    return measure.by_time(Horizon::Kind::At, [&](const Horizon& horizon) {
      List maps;
      for (const double t :
           horizon.kind == Horizon::Kind::At ? horizon.times : std::vector{kInfinity}) {
        maps.push_back(noted_map(
            measure, passage::survivor_probabilities(
                         measure.analysis(), measure.model().works(level), t, measure.question())));
      }
      return maps;
    });
  });
}

template <auto solve, bool is_time>
Value map_by_state(const NativeCall& call) {
  const MeasureCall measure(call);
  return measure.by_level([&](std::optional<double> level) {
    return noted_map(measure,
                     solve(measure.analysis(), measure.model().works(level), measure.question()),
                     is_time ? measure.duration() : eval::Dimension{});
  });
}

template <auto solve>
Value rate_and_shares(const NativeCall& call) {
  const MeasureCall measure(call);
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
  table["mean_up_time"] = {mean_of_spell<Spell::Up>};
  table["mean_down_time"] = {mean_of_spell<Spell::Down>};
  table["mtbf"] = {mean_of_spell<Spell::Cycle>};
  table["two_state"] = {two_state};
  table["survivor_probabilities"] = {survivor_probabilities};
  table["sojourn_times"] = {map_by_state<passage::sojourn_times, true>};
  table["failure_states"] = {map_by_state<passage::failure_states, false>};
  table["ergodic_exit"] = {map_by_state<passage::ergodic_exit, false>};
  table["quasi_stationary"] = {rate_and_shares<passage::quasi_stationary>};
  table["restricted_stationary"] = {rate_and_shares<passage::restricted_stationary>};
}

}  // namespace relc::builtins
