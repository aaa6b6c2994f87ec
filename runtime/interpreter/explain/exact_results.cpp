#include "runtime/interpreter/explain/exact_results.h"

#include <algorithm>
#include <cmath>

#include "runtime/analysis/measures/state_list.h"
#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/numbers.h"

namespace relc::explain {
namespace {

using eval::List;
using eval::Value;
using model::TermId;
using model::TermPool;

constexpr auto kUpTo = measures::Horizon::Kind::UpTo;

// A measure that is one number.
ExactResult number_by_case(Rational (*answer)(const Case&),
                           measures::Horizon::Kind kind = measures::Horizon::Kind::At) {
  return by_case([answer](const Case& one) { return fraction_value(answer(one)); }, kind);
}

template <Rational (*chance)(const Case&)>
Rational complement(const Case& one) {
  return 1 - chance(one);
}

Rational reliability(const Case& one) {
  return exact::survival(one, one.works());
}

Rational availability(const Case& one) {
  return exact::mean(one, one.works());
}

Rational mean_availability(const Case& one) {
  const model::ExactNumber& t = one.moment.t;
  if (t.nearest == 0 || one.measure.model().time == model::Time::Static) return availability(one);
  return exact::mean({one.analysis, one.start, {kUpTo, t}}, one.works()) / rational_of(t);
}

Rational mttf(const Case& one) {
  return exact::survival({one.analysis, one.start, {kUpTo, {kInfinity}}}, one.works());
}

Rational expected(const Case& one) {
  return exact::mean(one, one.measure.call().has("condition") ? one.measure.condition("condition")
                                                              : one.measure.quantity("quantity"));
}

Rational utility(const Case& one) {
  return exact::mean(one, one.measure.model().utility.value_or(TermPool::kZero));
}

Rational cost(const Case& one) {
  return exact::mean(one, one.measure.model().cost, one.measure.model().event_costs());
}

Rational frequency(const Case& one) {
  return exact::mean(one, TermPool::kZero, one.measure.firings_of("name"));
}

Rational failures(const Case& one) {
  return exact::failure_frequency(one, one.works());
}

Rational mtbf(const Case& one) {
  return 1 / failures(one);
}

Rational mean_up_time(const Case& one) {
  return availability(one) / failures(one);
}

Rational mean_down_time(const Case& one) {
  return (1 - availability(one)) / failures(one);
}

Value two_state(const Case& one) {
  return eval::record({{"failure_rate", fraction_value(1 / mean_up_time(one))},
                       {"repair_rate", fraction_value(1 / mean_down_time(one))}});
}

// By system state: its chance or, until the first failure, the time in a working state and the
// chance of a failed one.
template <bool until_failure>
Value by_system_state(const Case& one) {
  const model::FlatModel& model = one.measure.model();
  const statespace::Groups& groups = one.analysis.groups();
  const auto* shape = one.result.as<eval::Map>();
  if (shape == nullptr) return {};
  const exact::RationalChain chain(
      model, one.analysis.limits(), groups.joined(groups.all()), one.start,
      until_failure ? model.terms->make(model::Op::Not, {one.works()}) : TermPool::kZero);
  const exact::Rationals weights =
      until_failure ? chain.solver().passage(chain.initial) : chain.weights_at(one.moment);
  exact::Spread sums;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    model::State visible = chain.space.positions(i);
    visible.resize(model.visible_count());
    sums[visible] += weights[i];
  }
  List values;
  for (const Value& key : shape->keys())
    values.push_back(fraction_value(sums[builtins::to_system_state(model, key)]));
  return values;
}

Value level_probabilities(const Case& one) {
  const model::FlatModel& model = one.measure.model();
  List chances;
  for (const Value& key : one.result.as<eval::Map>()->keys()) {
    const TermId level =
        model.terms->constant(builtins::to_level(one.measure.call().interpreter(), model, key));
    chances.push_back(fraction_value(
        exact::mean(one, model.terms->make(model::Op::Equal, {model.required_level(), level}))));
  }
  return chances;
}

struct Passage {
  builtins::SubjectPtr subject;
  TermId running;
  exact::Start start;
};

Value exact_moment(const NativeCall& call, const Value&) {
  constexpr int kHighestMoment = 50;
  const eval::LawSource* source = eval::source_of(call["law"]);
  const auto* passage = source != nullptr ? std::any_cast<Passage>(&source->passage) : nullptr;
  const double k = call.has("k") ? call["k"].number().value : 1;
  if (passage == nullptr || !is_whole(k) || k < 1 || k > kHighestMoment) return {};
  const exact::Question question{passage->subject->analysis, passage->start};
  const Rational first = exact::passage_moment(question, passage->running, static_cast<int>(k));
  if (call.name() != "variance") return fraction_value(first);
  return fraction_value(exact::passage_moment(question, passage->running, 2) - first * first);
}

Value exact_generator(const NativeCall& call, const Value&) {
  const builtins::SubjectPtr subject = builtins::subject_argument(call, "model");
  measures::Analysis& analysis = subject->analysis;
  if (analysis.model().visible_count() != analysis.model().variables.size()) return {};
  const std::vector<model::State> states = measures::state_list(analysis);
  exact::RationalSteps steps(analysis.model(), analysis.groups().joined(analysis.groups().all()),
                             analysis.limits());
  List rows;
  for (const model::State& from : states) {
    Rational unused;
    exact::Spread moves = steps.step(from, unused);
    Rational total = analysis.model().time == model::Time::Discrete ? -1 : 0;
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
  std::vector<exact::Rationals> rows;
  for (const Value& given : call.list("A")) {
    exact::Rationals& row = rows.emplace_back();
    for (const Value& entry : eval::items_of(given)) {
      const auto fraction = eval::fraction_of(eval::to_number(call.interpreter(), entry));
      if (!fraction) return {};
      row.emplace_back(*fraction);
    }
    row.resize(2 * size);
    row[size + rows.size() - 1] = 1;
  }
  for (std::size_t k = 0; k < size; ++k) {
    const auto pivot =
        std::find_if(rows.begin() + k, rows.end(), [&](const auto& row) { return row[k] != 0; });
    if (pivot == rows.end()) return {};
    std::swap(rows[k], *pivot);
    for (std::size_t i = 0; i < size; ++i) {
      const Rational factor = i == k ? 1 - 1 / rows[k][k] : rows[i][k] / rows[k][k];
      for (std::size_t j = k; j < 2 * size; ++j) rows[i][j] -= factor * rows[k][j];
    }
  }
  List inverse;
  for (const exact::Rationals& row : rows) {
    List entries;
    for (std::size_t j = size; j < 2 * size; ++j) entries.push_back(fraction_value(row[j]));
    inverse.emplace_back(std::move(entries));
  }
  return inverse;
}

}  // namespace

Value fraction_value(const Rational& number) {
  return eval::with_fraction({0, 0, kInfinity}, number.fraction());
}

Value unless_inexact(const Limits& limits, const std::function<Value()>& work) {
  Rational::renew_budget();
  return attempt<Error>(limits, work).value_or(Value());
}

exact::Start start_of(const MeasureCall& measure) {
  if (!measure.call().has("from")) return {};
  const auto* repeated = measure.call()["from"].as<eval::OpenCollection>();
  return {measure.question().from,
          eval::exact_numbers_in(repeated != nullptr ? repeated->items : measure.call()["from"])};
}

ExactResult by_case(std::function<Value(const Case&)> answer, measures::Horizon::Kind kind) {
  return [answer = std::move(answer), kind](const NativeCall& call, const Value& result) {
    const MeasureCall measure(call);
    const auto is_list = [&](const char* name) {
      return call.has(name) && call[name].is_collection();
    };
    const auto at_time = [&](std::optional<double> level, const Value& t, const Value& own) {
      exact::Moment moment;
      if (!t.is_none() && (kind == kUpTo || std::isfinite(t.number().value)))
        moment = {kind, {t.number().value, eval::fraction_of(t.number())}};
      return unless_inexact(measure.analysis().limits(), [&] {
        return answer({{measure.analysis(), start_of(measure), moment}, measure, level, own});
      });
    };
    std::size_t next = 0;
    return builtins::for_each_level(call, measure.model(), [&](std::optional<double> level) {
      const Value& own = is_list("level") ? eval::items_of(result)[next++] : result;
      if (!is_list("t")) return at_time(level, call.has("t") ? call["t"] : Value(), own);
      List answers;
      for (const Value& t : eval::items_of(call["t"]))
        answers.push_back(at_time(level, t, eval::items_of(own)[answers.size()]));
      return Value(std::move(answers));
    });
  };
}

Value with_its_source(const NativeCall& call, const Value& law) {
  eval::LawSource source{law.shared<distributions::Law>(),
                         eval::exact_numbers_in(call.arguments())};
  if (call.name() == "time_to_failure" || call.name() == "passage") {
    const MeasureCall measure(call);
    TermPool& pool = measure.analysis().terms();
    source.inputs = pool.exact_constants();
    builtins::for_each_level(call, measure.model(), [&](std::optional<double> level) {
      const TermId running = call.has("to") ? pool.make(model::Op::Not, {measure.target("to")})
                                            : measure.model().works(level);
      source.passage = Passage{measure.subject(), running, start_of(measure)};
      return Value();
    });
  }
  return eval::with_source(std::move(source));
}

const ExactTable& exact_results() {
  static const ExactTable table = [] {
    ExactTable all{{"reliability", number_by_case(reliability)},
                   {"unreliability", number_by_case(complement<reliability>)},
                   {"availability", number_by_case(availability)},
                   {"unavailability", number_by_case(complement<availability>)},
                   {"mean_availability", number_by_case(mean_availability)},
                   {"mean_unavailability", number_by_case(complement<mean_availability>)},
                   {"mttf", number_by_case(mttf)},
                   {"probability", number_by_case(expected)},
                   {"expected", number_by_case(expected)},
                   {"expected_utility", number_by_case(utility)},
                   {"total_utility", number_by_case(utility, kUpTo)},
                   {"expected_cost", number_by_case(cost)},
                   {"total_cost", number_by_case(cost, kUpTo)},
                   {"frequency", number_by_case(frequency)},
                   {"failure_frequency", number_by_case(failures)},
                   {"expected_failures", number_by_case(failures, kUpTo)},
                   {"mtbf", number_by_case(mtbf)},
                   {"mean_up_time", number_by_case(mean_up_time)},
                   {"mean_down_time", number_by_case(mean_down_time)},
                   {"two_state", by_case(two_state)},
                   {"state_probabilities", by_case(by_system_state<false>)},
                   {"sojourn_times", by_case(by_system_state<true>)},
                   {"failure_states", by_case(by_system_state<true>)},
                   {"level_probabilities", by_case(level_probabilities)},
                   {"mean", exact_moment},
                   {"variance", exact_moment},
                   {"moment", exact_moment},
                   {"generator", exact_generator},
                   {"inverse", exact_inverse}};
    add_exact_importances(all);
    add_exact_policies(all);
    return all;
  }();
  return table;
}

}  // namespace relc::explain
