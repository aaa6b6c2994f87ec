#include "runtime/interpreter/explain/exact_results.h"

#include <algorithm>
#include <cmath>

#include "runtime/analysis/measures/state_list.h"
#include "runtime/interpreter/eval/exact.h"
#include "runtime/support/base/numbers.h"

namespace relc::explain {
namespace {

using eval::List;
using eval::Value;
using exact::Moment;
using model::TermId;

constexpr auto kAtTime = measures::Horizon::Kind::At;
constexpr auto kUpToTime = measures::Horizon::Kind::UpTo;

Value chance_value(const Fraction& working, bool complement) {
  return fraction_value(complement ? Fraction(1 - working) : working);
}

template <bool complement>
Value exact_reliability(const NativeCall& call, const Value&) {
  const MeasureCall measure(call);
  return by_level_and_moment(measure, kAtTime, [&](TermId works, const Moment& moment) {
    return chance_value(exact::survival(measure.analysis(), works, moment, measure.question().from),
                        complement);
  });
}

template <bool complement, bool averaged>
Value exact_availability(const NativeCall& call, const Value&) {
  const MeasureCall measure(call);
  return by_level_and_moment(measure, kAtTime, [&](TermId works, Moment moment) {
    const bool is_span = averaged && moment.t > 0 && measure.model().time != model::Time::Static;
    if (is_span) moment.kind = kUpToTime;
    const Fraction mean = exact::mean(measure.analysis(), works, moment, measure.question().from);
    return chance_value(
        is_span ? Fraction(mean / exact::fraction_in(measure.model(), moment.t)) : mean,
        complement);
  });
}

Value exact_mttf(const NativeCall& call, const Value&) {
  const MeasureCall measure(call);
  return by_level_and_moment(measure, kAtTime, [&](TermId works, const Moment&) {
    return fraction_value(exact::survival(measure.analysis(), works, {kUpToTime, kInfinity},
                                          measure.question().from));
  });
}

Value exact_means(const MeasureCall& measure, measures::Horizon::Kind kind, TermId term,
                  const std::vector<TermId>& amounts = {}) {
  return by_moment(measure, kind, [&](const Moment& moment) {
    return fraction_value(
        exact::mean(measure.analysis(), term, moment, measure.question().from, amounts));
  });
}

Value exact_expected(const NativeCall& call, const Value&) {
  const MeasureCall measure(call);
  return exact_means(
      measure, kAtTime,
      call.has("condition") ? measure.condition("condition") : measure.quantity("quantity"));
}

template <measures::Horizon::Kind kind>
Value exact_utility(const NativeCall& call, const Value&) {
  const MeasureCall measure(call);
  return exact_means(measure, kind, measure.model().utility.value_or(model::TermPool::kZero));
}

template <measures::Horizon::Kind kind>
Value exact_cost(const NativeCall& call, const Value&) {
  const MeasureCall measure(call);
  const std::vector<TermId> lumps = measure.model().event_costs();
  return exact_means(measure, kind, measure.model().cost, lumps);
}

Value exact_frequency(const NativeCall& call, const Value&) {
  const MeasureCall measure(call);
  const std::vector<TermId> counts = measure.firings_of("name");
  return exact_means(measure, kAtTime, model::TermPool::kZero, counts);
}

Value exact_state_probabilities(const NativeCall& call, const Value& result) {
  const MeasureCall measure(call);
  const exact::ExactChain chain(measure.model(), whole_model(measure));
  return by_moment(measure, kAtTime, [&](const Moment& moment) {
    return by_system_state(measure.model(), chain,
                           exact::weights_at(measure.model(), chain, moment), first_map(result));
  });
}

Value exact_level_probabilities(const NativeCall& call, const Value& result) {
  const MeasureCall measure(call);
  model::TermPool& pool = measure.analysis().terms();
  return by_moment(measure, kAtTime, [&](const Moment& moment) -> Value {
    List chances;
    for (const Value& key : first_map(result).as<eval::Map>()->keys()) {
      const TermId level =
          pool.constant(builtins::to_level(call.interpreter(), measure.model(), key));
      const TermId is_there =
          pool.make(model::Op::Equal, {measure.model().required_level(), level});
      chances.push_back(fraction_value(
          exact::mean(measure.analysis(), is_there, moment, measure.question().from)));
    }
    return chances;
  });
}

Value exact_generator(const NativeCall& call, const Value&) {
  const builtins::SubjectPtr subject = builtins::subject_argument(call, "model");
  measures::Analysis& analysis = subject->analysis;
  const std::vector<model::State> states = measures::state_list(analysis);
  exact::ExactStepper stepper(analysis.model(), analysis.groups().joined(analysis.groups().all()),
                              {});
  if (analysis.model().visible_count() != analysis.model().variables.size()) return {};
  List rows;
  for (const model::State& from : states) {
    Fraction unused;
    exact::Spread moves = stepper.step(from, unused);
    Fraction total = analysis.model().time == model::Time::Discrete ? -1 : 0;
    for (const auto& move : moves) total += move.second;
    moves[from] -= total;
    List row;
    for (const model::State& to : states) row.push_back(fraction_value(moves[to]));
    rows.emplace_back(std::move(row));
  }
  return rows;
}

// Gauss-Jordan elimination of [A | I].
Value exact_inverse(const NativeCall& call, const Value&) {
  const std::size_t size = call.list("A").size();
  std::vector<exact::Fractions> rows;
  for (const Value& given : call.list("A")) {
    exact::Fractions& row = rows.emplace_back();
    for (const Value& entry : eval::items_of(given)) {
      const auto fraction = eval::fraction_of(eval::to_number(call.interpreter(), entry));
      if (!fraction) return {};
      row.push_back(*fraction);
    }
    row.resize(2 * size);
    row[size + rows.size() - 1] = 1;
  }
  exact::Effort effort;
  for (std::size_t k = 0; k < size; ++k) {
    const auto pivot =
        std::find_if(rows.begin() + k, rows.end(), [&](const auto& row) { return row[k] != 0; });
    if (pivot == rows.end()) return {};
    std::swap(rows[k], *pivot);
    for (std::size_t i = 0; i < size; ++i) {
      const Fraction factor =
          i == k ? Fraction(1 - 1 / rows[k][k]) : Fraction(rows[i][k] / rows[k][k]);
      for (std::size_t j = k; j < 2 * size; ++j) effort.count(rows[i][j] -= factor * rows[k][j]);
    }
  }
  List inverse;
  for (const exact::Fractions& row : rows) {
    List entries;
    for (std::size_t j = size; j < 2 * size; ++j) entries.push_back(fraction_value(row[j]));
    inverse.emplace_back(std::move(entries));
  }
  return inverse;
}

}  // namespace

Value fraction_value(const Fraction& fraction) {
  return eval::with_fraction({0, 0, kInfinity}, fraction);
}

Value unless_inexact(const std::function<Value()>& work) {
  try {
    return work();
  } catch (const exact::Inexact&) {
    return {};
  }
}

Value by_moment(const MeasureCall& measure, measures::Horizon::Kind kind,
                const MomentAnswer& answer) {
  return measure.by_time(kind, [&](const measures::Horizon& horizon) {
    List answers;
    for (std::size_t i = 0; i < horizon.size(); ++i) {
      answers.push_back(unless_inexact([&] {
        return answer({horizon.kind, horizon.times.empty() ? 0 : horizon.times[i]});
      }));
    }
    return answers;
  });
}

Value by_level_and_moment(const MeasureCall& measure, measures::Horizon::Kind kind,
                          const LevelAnswer& answer) {
  return measure.by_level([&](std::optional<double> level) {
    return by_moment(measure, kind, [&](const Moment& moment) {
      return answer(measure.model().works(level), moment);
    });
  });
}

Value by_system_state(const model::FlatModel& model, const exact::ExactChain& chain,
                      const exact::Fractions& weights, const Value& shape) {
  std::map<model::State, Fraction> sums;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    sums[model::State(chain.states[i].begin(), chain.states[i].begin() + model.visible_count())] +=
        weights[i];
  }
  List values;
  for (const Value& key : shape.as<eval::Map>()->keys())
    values.push_back(fraction_value(sums[builtins::to_system_state(model, key)]));
  return eval::with_items(shape, std::move(values));
}

const Value& first_map(const Value& result) {
  if (result.kind() == eval::Kind::Map) return result;
  if (eval::items_of(result).empty()) throw exact::Inexact();
  return first_map(eval::items_of(result).front());
}

statespace::Exploration whole_model(const MeasureCall& measure, TermId stop) {
  const statespace::Groups& groups = measure.analysis().groups();
  return {groups.joined(groups.all()), measure.question().from, stop};
}

const ExactTable& exact_results() {
  static const ExactTable table = [] {
    ExactTable all{{"reliability", exact_reliability<false>},
                   {"unreliability", exact_reliability<true>},
                   {"availability", exact_availability<false, false>},
                   {"unavailability", exact_availability<true, false>},
                   {"mean_availability", exact_availability<false, true>},
                   {"mean_unavailability", exact_availability<true, true>},
                   {"mttf", exact_mttf},
                   {"probability", exact_expected},
                   {"expected", exact_expected},
                   {"expected_utility", exact_utility<kAtTime>},
                   {"total_utility", exact_utility<kUpToTime>},
                   {"expected_cost", exact_cost<kAtTime>},
                   {"total_cost", exact_cost<kUpToTime>},
                   {"frequency", exact_frequency},
                   {"state_probabilities", exact_state_probabilities},
                   {"level_probabilities", exact_level_probabilities},
                   {"generator", exact_generator},
                   {"inverse", exact_inverse}};
    add_exact_importances(all);
    add_exact_passages(all);
    add_exact_policies(all);
    return all;
  }();
  return table;
}

}  // namespace relc::explain
