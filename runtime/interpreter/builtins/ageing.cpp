// Classes of ageing, the bounds that they allow, and Bloch-Mercier's restarts.

#include <fmt/core.h>

#include <algorithm>

#include "runtime/analysis/ageing/classes.h"
#include "runtime/analysis/ageing/closure.h"
#include "runtime/analysis/ageing/life_bounds.h"
#include "runtime/analysis/ageing/restart.h"
#include "runtime/analysis/first_passage/system_life.h"
#include "runtime/interpreter/builtins/distribution_pair.h"
#include "runtime/interpreter/builtins/law_call.h"
#include "runtime/interpreter/builtins/law_verdict.h"
#include "runtime/interpreter/builtins/study_call.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/files/ascii.h"

namespace relc::builtins {
namespace {

std::string field_of(std::size_t ageing) {
  return files::lower_case(distributions::kAgeingNames[ageing]);
}

// A class holds for a model if it does at every level. The most doubtful level speaks for it.
ageing::Classes classes_of_model(const NativeCall& call) {
  const MeasureCall measure(call, "law");
  if (measure.model().time == model::Time::Static)
    call.fail("law", fmt::format("`{}` is static, so it does not age", measure.model().name));
  const std::shared_ptr<measures::Analysis> analysis(measure.subject(), &measure.analysis());
  std::vector<double> levels = study_of(*measure.subject()).levels();
  std::erase_if(levels, [&, least = levels.front()](double level) { return level == least; });
  if (levels.empty())
    call.fail("law",
              fmt::format("`{}` has only one level, so it does not age", measure.model().name));
  ageing::Classes worst;
  const auto doubt = [](const ageing::Verdict& verdict) {
    return !verdict.holds ? 2 : !verdict.proved ? 1 : 0;
  };
  for (const double level : levels) {
    const model::TermId works = measure.model().works(level);
    ageing::Classes classes;
    analysis->with_growth([&] {
      const distributions::LawPtr life = first_passage::time_to_failure(
          measures::plan_for(*analysis, {measures::Measure::Life, works}), analysis,
          "its time to failure");
      classes = ageing::classes_of(*ageing::with_closure_theorems(life, analysis, works, {}));
    });
    for (std::size_t i = 0; i < classes.size(); ++i) {
      if (level != levels.front() && doubt(classes[i]) <= doubt(worst[i])) continue;
      worst[i] = classes[i];
      if (classes[i].holds) continue;
      worst[i].witness.insert(worst[i].witness.begin(), {"level", {level}});
      worst[i].reason = fmt::format("at level {}, {}", format_number(level), worst[i].reason);
    }
  }
  return worst;
}

Value ageing_classes(const NativeCall& call) {
  const ageing::Classes classes = call["law"].kind() == eval::Kind::Model
                                      ? classes_of_model(call)
                                      : ageing::classes_of(*law_argument(call, "law"));
  eval::Map verdicts;
  for (std::size_t i = 0; i < classes.size(); ++i)
    verdicts.add(field_of(i), law_verdict(classes[i]));
  return verdicts;
}

distributions::Ageing class_argument(const NativeCall& call) {
  for (const distributions::Ageing ageing :
       {distributions::kIfr, distributions::kDfr, distributions::kIfra, distributions::kDfra}) {
    if (call.text("class") == field_of(ageing)) return ageing;
  }
  call.fail("class", fmt::format("there are no bounds for the class \"{}\"", call.text("class")),
            R"(write "ifr", "ifra", "dfr" or "dfra")");
}

double positive_figure(const NativeCall& call, std::string_view name) {
  const double value =
      name == "mean" || name == "quantile" ? call.duration(name) : call.number(name).value;
  if (value > 0 && value < kInfinity) return value;
  call.fail(name, fmt::format("`{}` must be finite and above 0, but this is {}", name,
                              format_number(value)));
}

// Each figure that is given narrows the bounds.
std::vector<ageing::SurvivalBounds> survival_bounds_at(const NativeCall& call,
                                                       distributions::Ageing ageing, double t) {
  for (const auto& [one, other] : {std::pair("moment", "order"), std::pair("quantile", "p")}) {
    if (call.has(one) != call.has(other))
      call.fail(call.has(one) ? one : other, fmt::format("`{}` and `{}` go together", one, other));
  }
  std::vector<ageing::SurvivalBounds> found;
  if (call.has("quantile")) {
    const double p = positive_figure(call, "p");
    if (p >= 1)
      call.fail("p", fmt::format("`p` must be below 1, but this is {}", format_number(p)));
    found.push_back(ageing::bounds_from_quantile(ageing, t, positive_figure(call, "quantile"), p));
  }
  for (const char* const name : {"mean", "moment"}) {
    if (!call.has(name)) continue;
    const double order = std::string_view(name) == "mean" ? 1 : positive_figure(call, "order");
    if (order < 1) call.fail("order", "Wood's Theorem 3.33 needs a moment of order 1 or more");
    if (ageing == distributions::kDfra || (order != 1 && ageing != distributions::kIfr)) {
      if (call.has("quantile")) continue;
      call.fail(name,
                fmt::format("no theorem bounds a {} law by {}", distributions::kAgeingNames[ageing],
                            order == 1 ? "its mean" : "a higher moment"),
                "give a `quantile` and its `p`");
    }
    found.push_back(ageing::bounds_from_moment(ageing, t, positive_figure(call, name), order));
  }
  if (found.empty()) {
    throw Error("`ageing_bounds` needs one known figure",
                "give `mean`, or `moment` and `order`, or `quantile` and `p`");
  }
  return found;
}

Value survival_bounds(const NativeCall& call) {
  const distributions::Ageing ageing = class_argument(call);
  double doubt = 4 * kRoundoff;
  for (const char* const name : {"mean", "moment", "quantile", "p"}) {
    if (call.has(name) && call.number(name).value > 0)
      doubt += call.number(name).error / call.number(name).value;
  }
  const auto at_time = [&](const Value& given) {
    const Number t = call.interpreter().at(call.span("t"), [&] {
      Number time = eval::to_number(call.interpreter(), given);
      eval::require_duration(time.dimension, "`t`", "");
      if (time.value < 0)
        throw Error(
            fmt::format("a time cannot be negative, but this is {}", format_number(time.value)));
      return time;
    });
    ageing::SurvivalBounds best;
    for (const ageing::SurvivalBounds& one : survival_bounds_at(call, ageing, t.value))
      best = {std::max(best.lower, one.lower), std::min(best.upper, one.upper),
              std::max(best.sensitivity, one.sensitivity)};
    const auto number = [&](double value) {
      return Number{value, 0, is_whole(value) ? 0 : value * doubt * best.sensitivity};
    };
    return eval::record({{"lower", number(best.lower)}, {"upper", number(best.upper)}}, "bounds");
  };
  if (!call["t"].is_collection()) return at_time(call["t"]);
  return mapped<Value>(call.list("t"), at_time);
}

Value life_bounds_record(const NativeCall& call, const StudyCall& measure,
                         const Solved<ageing::LifeBounds>& found, eval::Dimension dimension) {
  measure.used(found.method);
  if (!found.value.proved) {
    call.interpreter().report(
        Severity::Warning,
        "these bounds rest on a class of ageing that no theorem proves for some part",
        "a search found no counterexample; `ageing` on the part says more");
  }
  return eval::record({{"lower", measure.number(found.value.lower, found.method, dimension)},
                       {"upper", measure.number(found.value.upper, found.method, dimension)}},
                      "bounds");
}

Value mean_life_bounds(const NativeCall& call) {
  const StudyCall measure(call);
  return measure.by_level([&](std::optional<double> level) {
    return life_bounds_record(
        call, measure, ageing::mttf_bounds(measure.study(), level, measure.question().tolerance),
        measure.duration());
  });
}

Value lifetime_utility_bounds(const NativeCall& call) {
  const StudyCall measure(call);
  return life_bounds_record(
      call, measure, ageing::total_utility_bounds(measure.study(), measure.question().tolerance),
      {});
}

Value is_rh_monotone(const NativeCall& call) {
  const MeasureCall measure(call, "C");
  return measure.by_level([&](std::optional<double> level) {
    return verdict_of(ageing::rh_monotone(measure.analysis(), measure.model().works(level)));
  });
}

Value is_complete_repair_optimal(const NativeCall& call) {
  const MeasureCall measure(call, "C");
  return measure.by_level([&](std::optional<double> level) {
    return verdict_of(
        ageing::complete_repair_optimal(measure.analysis(), measure.model().works(level), 1e-11));
  });
}

std::vector<model::State> restart_candidates(const NativeCall& call, const MeasureCall& measure,
                                             model::TermId works) {
  std::vector<model::State> working = ageing::working_states(measure.analysis(), works);
  if (!call.has("among")) return working;
  std::vector<model::State> named;
  call.interpreter().at(call.span("among"), [&] {
    for (const Value& given : call.list("among")) {
      named.push_back(to_system_state(measure.model(), given));
      if (std::ranges::count(working, named.back()) == 0)
        throw Error(fmt::format("{} is no working state of `{}`, so a repair cannot end there",
                                eval::quote(given), measure.model().name));
    }
    if (named.empty()) throw Error("`among` needs at least one state");
  });
  std::erase_if(working,
                [&](const model::State& state) { return std::ranges::count(named, state) == 0; });
  return working;
}

// A tie goes to the better state.
Value best_restart(const NativeCall& call) {
  const MeasureCall measure(call, "C");
  return measure.by_level([&](std::optional<double> level) {
    const model::TermId works = measure.model().works(level);
    model::State best;
    Solved<double> highest{-1, {}};
    for (const model::State& state : restart_candidates(call, measure, works)) {
      measure.analysis().limits().check_time();
      Solved<double> found = ageing::availability_restarting_in(measure.analysis(), works, state,
                                                                measure.question().tolerance);
      if (found.value <= highest.value + 8 * kRoundoff + 2 * found.method.error * (1 - found.value))
        continue;
      highest = std::move(found);
      best = state;
    }
    measure.used(highest.method);
    return eval::record({{"state", system_state_value(measure.model(), best)},
                         {"availability", measure.number(highest.value, highest.method)}});
  });
}

}  // namespace

void bind_ageing(eval::NativeTable& table) {
  table["ageing"] = {ageing_classes};
  table["ageing_bounds"] = {survival_bounds};
  table["mttf_bounds"] = {mean_life_bounds};
  table["total_utility_bounds"] = {lifetime_utility_bounds};
  table["rh_monotone"] = {is_rh_monotone};
  table["complete_repair_optimal"] = {is_complete_repair_optimal};
  table["best_restart"] = {best_restart};
}

}  // namespace relc::builtins
