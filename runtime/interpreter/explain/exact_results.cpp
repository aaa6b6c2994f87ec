#include "runtime/interpreter/explain/exact_results.h"

#include <algorithm>
#include <cmath>

#include "runtime/analysis/exact/linearised.h"
#include "runtime/analysis/measures/state_list.h"
#include "runtime/interpreter/eval/annotations.h"
#include "runtime/interpreter/eval/param_uses.h"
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

Value value_with(const Rational& number) {
  return fraction_value(number);
}

Value value_with(const exact::Linearised& found) {
  model::ExactNumber node{
      .nearest = found.value.value, .has_params = !found.slopes.empty(), .keeps_form = true};
  for (const auto& [input, slope] : found.slopes) {
    node.operands.push_back(input);
    node.slopes.push_back(slope);
  }
  return eval::with_exact({found.value.value, 0, found.value.error},
                          std::make_shared<model::ExactNumber>(std::move(node)));
}

// The measures that are one number, in one type of number.
template <class Number>
struct Measures {
  static Number reliability(const Case& one) { return exact::survival<Number>(one, one.works()); }
  static Number unreliability(const Case& one) { return 1 - reliability(one); }
  static Number availability(const Case& one) { return exact::mean<Number>(one, one.works()); }

  static Number unavailability(const Case& one) {
    return exact::mean<Number>(one, one.analysis.terms().make(model::Op::Not, {one.works()}));
  }

  template <Number (*chance)(const Case&)>
  static Number average(const Case& one) {
    const model::ExactNumber& t = one.moment.t;
    if (t.nearest == 0 && t.has_params) throw Inexact();
    if (t.nearest == 0 || one.measure.model().time == model::Time::Static) return chance(one);
    return chance({{one.analysis, one.start, {kUpTo, t}}, one.measure, one.level, one.result}) /
           exact::Leaves<Number>::constant(std::make_shared<model::ExactNumber>(t));
  }

  static Number mttf(const Case& one) {
    return exact::survival<Number>({one.analysis, one.start, {kUpTo, {kInfinity}}}, one.works());
  }

  static Number expected(const Case& one) {
    return exact::mean<Number>(one, one.measure.call().has("condition")
                                        ? one.measure.condition("condition")
                                        : one.measure.quantity("quantity"));
  }

  static Number utility(const Case& one) {
    return exact::mean<Number>(one, one.measure.model().utility.value_or(TermPool::kZero));
  }

  static Number cost(const Case& one) {
    return exact::mean<Number>(one, one.measure.model().cost, one.measure.model().event_costs());
  }

  static Number frequency(const Case& one) {
    return exact::mean<Number>(one, TermPool::kZero, one.measure.firings_of("name"));
  }

  static Number failures(const Case& one) {
    return exact::failure_frequency<Number>(one, one.works());
  }
  static Number pfh(const Case& one) {
    if (!one.measure.call().truth("trips")) throw Inexact();
    return average<failures>(one);
  }
  static Number mtbf(const Case& one) { return 1 / failures(one); }
  static Number mean_up_time(const Case& one) {
    return exact::time_per_failure<Number>(one, one.works(), true);
  }
  static Number mean_down_time(const Case& one) {
    return exact::time_per_failure<Number>(one, one.works(), false);
  }

  static Value two_state(const Case& one) {
    return eval::record({{"failure_rate", value_with(1 / mean_up_time(one))},
                         {"repair_rate", value_with(1 / mean_down_time(one))}});
  }

  static ExactResult of(Number (*answer)(const Case&),
                        measures::Horizon::Kind kind = measures::Horizon::Kind::At) {
    return by_case([answer](const Case& one) { return value_with(answer(one)); }, kind);
  }

  static ExactTable table() {
    return {{"reliability", of(reliability)},
            {"unreliability", of(unreliability)},
            {"availability", of(availability)},
            {"unavailability", of(unavailability)},
            {"mean_availability", of(average<availability>)},
            {"mean_unavailability", of(average<unavailability>)},
            {"pfd", of(average<unavailability>)},
            {"pfh", of(pfh)},
            {"mttf", of(mttf)},
            {"probability", of(expected)},
            {"expected", of(expected)},
            {"expected_utility", of(utility)},
            {"total_utility", of(utility, kUpTo)},
            {"expected_cost", of(cost)},
            {"total_cost", of(cost, kUpTo)},
            {"frequency", of(frequency)},
            {"failure_frequency", of(failures)},
            {"expected_failures", of(failures, kUpTo)},
            {"mtbf", of(mtbf)},
            {"mean_up_time", of(mean_up_time)},
            {"mean_down_time", of(mean_down_time)},
            {"two_state", by_case(two_state)}};
  }
};

// By system state: its chance or, until the first failure, the time in a working state and the
// chance of a failed one.
template <bool until_failure>
Value by_system_state(const Case& one) {
  const model::FlatModel& model = one.measure.model();
  const statespace::Groups& groups = one.analysis.groups();
  const auto* shape = one.result.as<eval::Map>();
  if (shape == nullptr) return {};
  exact::StateChances found;
  if (until_failure) {
    const exact::RationalChain chain(model, one.analysis.limits(), groups.joined(groups.all()),
                                     one.start, model.terms->make(model::Op::Not, {one.works()}));
    found.chances = chain.solver().passage(chain.initial);
    for (std::size_t i = 0; i < chain.space.size(); ++i)
      found.states.push_back(chain.space.positions(i));
  } else {
    found = exact::state_chances(one, {groups.all()});
  }
  exact::Spread sums;
  for (std::size_t i = 0; i < found.states.size(); ++i) {
    model::State visible = found.states[i];
    visible.resize(model.visible_count());
    sums[visible] += found.chances[i];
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
      row.push_back(rational_of(*eval::exact_of(eval::to_number(call.interpreter(), entry))));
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

Value with_known_numbers(const Value& result, const Value& known, bool& is_whole) {
  if (result.kind() == eval::Kind::Number) {
    const eval::Number& plain = result.number();
    const eval::Number& own = known.number();
    const model::ExactPtr exact = eval::exact_of(own);
    const double slack = 16 * (plain.error + own.error) + 1e-11 * std::abs(plain.value);
    if (known.is_numeric() && (exact->fraction || exact->keeps_form) &&
        std::isfinite(plain.value) && std::abs(own.value - plain.value) <= slack) {
      auto moved = std::make_shared<model::ExactNumber>(*exact);
      if (!moved->fraction) moved->nearest = plain.value;
      moved->error = plain.error + std::abs(plain.residual);
      return eval::with_exact(plain, std::move(moved));
    }
    is_whole &= std::isinf(plain.value);
    return result;
  }
  if (!result.is_collection()) return result;
  const auto* map = result.as<eval::Map>();
  List items = eval::items_of(result);
  for (std::size_t i = 0; i < items.size(); ++i) {
    const Value* own = nullptr;
    if (map != nullptr && known.kind() == eval::Kind::Map)
      own = known.as<eval::Map>()->find(map->keys()[i]);
    if (known.kind() == eval::Kind::List && i < eval::items_of(known).size())
      own = &eval::items_of(known)[i];
    // A record's other fields may be states, which are no results.
    if (own != nullptr || known.is_none())
      items[i] = with_known_numbers(items[i], own != nullptr ? *own : Value(), is_whole);
  }
  if (map == nullptr) return eval::with_legend(items, eval::legend_of(result));
  eval::Map changed = map->with_values(std::move(items));
  changed.role = map->role;
  return changed;
}

}  // namespace

Value fraction_value(const Rational& number) {
  return eval::number_of(number);
}

Value unless_inexact(const Limits& limits, const std::function<Value()>& work,
                     eval::ParamUses* uses) {
  Rational::renew_budget();
  Value found;
  const auto refusal = refusal_of<Error>(limits, [&] { found = work(); });
  if (refusal && uses != nullptr && !uses->refusal) uses->refusal = refusal->reason;
  return found;
}

Sharpened sharpened(const NativeCall& call, const Value& result, const ExactResult& exact_result) {
  const Value known = unless_inexact(
      call.interpreter().limits(), [&] { return exact_result(call, result); },
      call.interpreter().param_uses);
  Sharpened sharp{.is_whole = !known.is_none() || std::isinf(result.number().value)};
  sharp.value = with_known_numbers(result, known, sharp.is_whole);
  return sharp;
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
        moment = {kind, *eval::exact_of(t.number())};
      return unless_inexact(
          measure.analysis().limits(),
          [&] {
            return answer({{measure.analysis(), start_of(measure), moment}, measure, level, own});
          },
          call.interpreter().param_uses);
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

const ExactTable& exact_results() {
  static const ExactTable table = [] {
    ExactTable all = Measures<Rational>::table();
    all.insert({{"state_probabilities", by_case(by_system_state<false>)},
                {"sojourn_times", by_case(by_system_state<true>)},
                {"failure_states", by_case(by_system_state<true>)},
                {"level_probabilities", by_case(level_probabilities)},
                {"generator", exact_generator},
                {"inverse", exact_inverse}});
    add_law_forms(all);
    add_exact_importances(all);
    add_exact_policies(all);
    return all;
  }();
  return table;
}

const ExactTable& linearised_results() {
  static const ExactTable table = Measures<exact::Linearised>::table();
  return table;
}

}  // namespace relc::explain
