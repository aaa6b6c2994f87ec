// The usual stochastic order, the properties of monotone chains, and the bounds that they allow.

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "runtime/analysis/first_passage/hypotheses.h"
#include "runtime/analysis/first_passage/reliability_bounds.h"
#include "runtime/analysis/measures/expectation.h"
#include "runtime/interpreter/builtins/distribution_pair.h"
#include "runtime/interpreter/builtins/law_verdict.h"
#include "runtime/interpreter/builtins/measure_call.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"

namespace relc::builtins {
namespace {

using first_passage::BoundTheorem;
using first_passage::Finding;

constexpr std::array<std::string_view, 3> kReliabilityBoundNames = {"quasi_stationary",
                                                                    "stationary", "esary_proschan"};

Finding excess_found(const DistributionPair& pair, const stochastic_order::Excess& excess) {
  Finding finding = first_passage::failure_on(pair.states.order(), {});
  std::string set = first_passage::spell_set(pair.states.order(), excess);
  if (pair.numbers.empty()) {
    first_passage::add_set(finding, pair.states, excess);
  } else {
    const double edge = pair.numbers[excess.edge[0][0]];
    set = fmt::format("the values of {} or {}", format_number(edge),
                      excess.increasing ? "more" : "less");
    finding.fields = {{"kind", excess.increasing ? "increasing" : "decreasing"},
                      {"edge", std::vector{edge}}};
  }
  finding.reason = fmt::format("the first gives {} the chance {}, and the second {}", set,
                               format_number(excess.of_worse), format_number(excess.of_better));
  finding.fields.emplace_back("a", excess.of_worse);
  finding.fields.emplace_back("b", excess.of_better);
  return finding;
}

Value st_leq(const NativeCall& call) {
  if (compares_laws(call)) return order_of_laws(call, ageing::StochasticOrder::Usual);
  const DistributionPair pair = distribution_pair(call);
  const auto excess = stochastic_order::compare_distributions(pair.states, pair.a, pair.b, pair.tie,
                                                              call.interpreter().limits());
  return verdict_of(excess ? excess_found(pair, *excess)
                           : Finding{.reason = "the second gives every increasing set at least the "
                                               "chance that the first does"});
}

Value is_monotone(const NativeCall& call) {
  return verdict_of(first_passage::check_monotone(MeasureCall(call).analysis()));
}

Value is_up_down(const NativeCall& call) {
  return verdict_of(first_passage::check_up_down(MeasureCall(call).analysis()));
}

Value is_reversible(const NativeCall& call) {
  return verdict_of(first_passage::check_reversible(MeasureCall(call).analysis()));
}

Value is_dominated(const NativeCall& call) {
  const MeasureCall worse(call, "A");
  const MeasureCall better(call, "B");
  return verdict_of(first_passage::check_dominated(worse.analysis(), better.analysis()));
}

std::vector<BoundTheorem> theorems_asked(const NativeCall& call) {
  if (!call.has("by")) {
    return {BoundTheorem::QuasiStationary, BoundTheorem::Stationary, BoundTheorem::EsaryProschan};
  }
  const std::string& name = call.text("by");
  const std::vector<std::string> names(kReliabilityBoundNames.begin(),
                                       kReliabilityBoundNames.end());
  const auto known = std::ranges::find(names, name);
  if (known != names.end()) return {static_cast<BoundTheorem>(known - names.begin())};
  call.fail("by", fmt::format("there are no reliability bounds called \"{}\"", name),
            did_you_mean(name, names, "write one of \"" + join(names, "\", \"") + "\""));
}

using BoundsFound = std::vector<std::pair<BoundTheorem, Solved<first_passage::ReliabilityBounds>>>;

// Those that apply. If none does, the first one's refusal is thrown.
BoundsFound find_bounds(const NativeCall& call, const MeasureCall& measure, model::TermId works,
                        const std::vector<double>& times) {
  BoundsFound found;
  std::optional<Refusal> first;
  for (const BoundTheorem theorem : theorems_asked(call)) {
    auto refusal = refusal_of<Error>(measure.analysis().limits(), [&] {
      found.emplace_back(
          theorem, first_passage::reliability_bounds(measure.analysis(), works, theorem, times,
                                                     measure.question().tolerance, call.has("by")));
    });
    if (!first) first = std::move(refusal);
  }
  if (found.empty() && first) first->raise();
  return found;
}

// The tightest of one side's bounds at the k-th time, with the names of those that reach it.
std::pair<double, Value> tightest(const BoundsFound& found, std::size_t k, bool is_lower,
                                  bool is_named) {
  const auto value_of = [&](const auto& entry) {
    return (is_lower ? entry.second.value.lower : entry.second.value.upper)[k];
  };
  double best = is_named ? value_of(found[0]) : (is_lower ? 0 : 1);
  for (const auto& entry : found)
    best = is_lower ? std::max(best, value_of(entry)) : std::min(best, value_of(entry));
  std::vector<std::string> names;
  for (const auto& entry : found) {
    const bool has_side = is_lower || entry.first == BoundTheorem::QuasiStationary;
    if (has_side && std::abs(value_of(entry) - best) <= stochastic_order::kTie * best) {
      names.emplace_back(kReliabilityBoundNames[static_cast<std::size_t>(entry.first)]);
    }
  }
  return {best, names.empty() ? Value() : Value(join(names, ", "))};
}

List bounds_records(const NativeCall& call, const MeasureCall& measure, model::TermId works,
                    const std::vector<double>& times) {
  const BoundsFound found = find_bounds(call, measure, works, times);
  Method method{.kind = ErrorKind::Bound};
  for (const auto& entry : found) measures::include_alternative(method, entry.second.method);
  measure.used(method);
  List records;
  for (std::size_t k = 0; k < times.size(); ++k) {
    const auto [lower, lower_by] = tightest(found, k, true, call.has("by"));
    const auto [upper, upper_by] = tightest(found, k, false, call.has("by"));
    records.push_back(eval::record(
        {{"lower", measure.number(lower, method)},
         {"upper", upper_by.is_none() ? Value::exact(1) : measure.number(upper, method)},
         {"lower_by", lower_by},
         {"upper_by", upper_by}},
        "bounds"));
  }
  return records;
}

void warn_of_other_start(const NativeCall& call, const model::FlatModel& model) {
  for (const model::Variable& variable : std::span(model.variables).first(model.visible_count())) {
    if (variable.initial.size() == 1 && variable.initial[0].first == variable.order->best())
      continue;
    return call.interpreter().report(
        Severity::Warning,
        fmt::format("these bounds are for a start in the best state, but `{}` may start in another",
                    model.name),
        "`reliability` from its own start may lie below them");
  }
}

Value reliability_bounds(const NativeCall& call) {
  const MeasureCall measure(call);
  measure.refuse_simulation();
  if (!call.has("t")) eval::throw_expected("a time", Value());
  Value bounds = measure.by_level([&](std::optional<double> level) {
    return measure.by_time(measures::Horizon::Kind::At, [&](const measures::Horizon& horizon) {
      return bounds_records(call, measure, measure.model().works(level),
                            horizon.times.empty() ? std::vector{kInfinity} : horizon.times);
    });
  });
  warn_of_other_start(call, measure.model());
  return bounds;
}

}  // namespace

void bind_monotone_chains(eval::NativeTable& table) {
  table["st_leq"] = {st_leq};
  table["monotone"] = {is_monotone};
  table["up_down"] = {is_up_down};
  table["reversible"] = {is_reversible};
  table["dominated"] = {is_dominated};
  table["reliability_bounds"] = {reliability_bounds};
}

}  // namespace relc::builtins
