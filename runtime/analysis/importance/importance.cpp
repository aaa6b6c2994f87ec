#include "runtime/analysis/importance/importance.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/analysis/importance/part_effects.h"
#include "runtime/analysis/importance/plain_variables.h"
#include "runtime/solvers/decision_diagrams/level_function.h"
#include "runtime/support/base/numbers.h"

namespace relc::importance {
namespace {

using decision_diagrams::Change;
using decision_diagrams::Sensitivity;

// The working of one level at one moment.
class Moment {
 public:
  Moment(Study& study, Threshold threshold, const PartChances& chances)
      : study_(study), effects_(study, threshold, chances) {
    const auto is_plain = [](const model::Variable& variable) {
      return variable.role == model::Variable::Role::Plain;
    };
    if (std::ranges::any_of(study.model().variables, is_plain))
      orders_ = orders_by_effect(study, *study.works(threshold));
  }

  const model::Order& order_of(int part) const {
    return orders_.empty() ? study_.order(part) : *orders_[part];
  }
  long double failure() const { return chance_of_failure(study_, effects_.whole()); }
  long double failure(int part, StatePosition state) {
    return effects_.of(part).given(part, state).below_most;
  }

  StatePosition extreme(int part, bool best) {
    const model::Order& order = order_of(part);
    if (const auto only = best ? order.best() : order.worst()) return *only;
    const auto states = extreme_states(order, std::vector(order.size(), true), best);
    return *std::ranges::max_element(states, {}, [&](StatePosition state) {
      return best ? -failure(part, state) : failure(part, state);
    });
  }

  StatePosition worse(int part, const Comparison& states) {
    return states.worse ? *states.worse : extreme(part, false);
  }

  Change improvement(int part, const Comparison& states) {
    const StatePosition from = worse(part, states);
    const StatePosition to = states.better ? *states.better : extreme(part, true);
    return effects_.of(part).change(part, from, to);
  }

  ByPart for_each_part(const std::function<Mean(int)>& measure) const {
    ByPart results{std::vector<Mean>(study_.part_count())};
    for (int part = 0; part < std::ssize(results.value); ++part)
      results.value[part] = measure(part);
    results.method = effects_.method();
    return results;
  }

 private:
  const Study& study_;
  PartEffects effects_;
  std::vector<model::OrderPtr> orders_;  // empty where all are as declared
};

// Terms with weights whose sum is the utility, but for a constant.
std::vector<std::pair<TermId, double>> utility_slices(Study& study) {
  const bool reads_level =
      decision_diagrams::LevelFunction::of(study.terms(), study.utility(), study.level())
          .has_value();
  if (!reads_level || !study.has_few_levels()) return {{study.utility(), 1}};
  const std::vector<UtilityRange> utilities = study.utilities();
  std::vector<std::pair<TermId, double>> slices;
  for (const TermId slice : study.level_slices()) {
    slices.emplace_back(slice, utilities[slices.size() + 1].least - utilities[slices.size()].least);
  }
  return slices;
}

}  // namespace

Mean as_mean(const Change& change, long double scale) {
  return {narrowed(scale * std::max(0.0L, change.size + change.value) / 2),
          narrowed(scale * std::max(0.0L, change.size - change.value) / 2)};
}

long double chance_of_failure(const Study& study, const Sensitivity& sensitivity) {
  const long double chance = sensitivity.chances().below_most;
  if (chance > 0) return chance;
  throw_never_failed(study);
}

void throw_never_failed(const Study& study) {
  throw Error(
      fmt::format("this is a ratio to the chance that `{}` is failed, and here that chance is 0",
                  study.model().name),
      study.model().time == model::Time::Static ? ""
                                                : "ask about a time `t` at which it can be failed");
}

double narrowed(long double value) {
  if (std::isfinite(value) && value > std::numeric_limits<double>::max()) {
    throw LimitError(
        fmt::format("this is about 1e{:.0f}, beyond the largest number", std::log10(value)));
  }
  return value > 0 ? std::max(static_cast<double>(value), std::numeric_limits<double>::min()) : 0;
}

// A difference may lose a few more digits than extended precision adds.
Method sensitivity_method(const decision_diagrams::IndexedDiagram& diagram) {
  Method method = diagram.method();
  method.error *= 8;
  return method;
}

ByPart birnbaum(Study& study, Threshold threshold, const PartChances& chances,
                const std::vector<Comparison>& comparisons) {
  Moment moment(study, threshold, chances);
  return moment.for_each_part(
      [&](int part) { return as_mean(moment.improvement(part, comparisons[part])); });
}

ByPart criticality(Study& study, Threshold threshold, const PartChances& chances,
                   const std::vector<Comparison>& comparisons) {
  Moment moment(study, threshold, chances);
  return moment.for_each_part([&](int part) {
    const double own =
        chance_up_to(moment.order_of(part), chances[part], moment.worse(part, comparisons[part]));
    const long double share = own / moment.failure();
    return share == 0 ? Mean() : as_mean(moment.improvement(part, comparisons[part]), share);
  });
}

ByPart risk_achievement(Study& study, Threshold threshold, const PartChances& chances) {
  Moment moment(study, threshold, chances);
  return moment.for_each_part([&](int part) {
    return Mean{narrowed(moment.failure(part, moment.extreme(part, false)) / moment.failure())};
  });
}

ByPart risk_reduction(Study& study, Threshold threshold, const PartChances& chances) {
  Moment moment(study, threshold, chances);
  return moment.for_each_part([&](int part) {
    return Mean{narrowed(moment.failure() / moment.failure(part, moment.extreme(part, true)))};
  });
}

ByPart fussell_vesely(Study& study, Threshold threshold, const PartChances& chances,
                      const std::vector<std::optional<StatePosition>>& states) {
  const FunctionPtr function =
      study.monotone(threshold, "`criticality` and `birnbaum` take any structure");
  const Moment moment(study, threshold, chances);
  const long double failure = moment.failure();
  std::unique_ptr<const decision_diagrams::MinimalVectors> flat;
  for (int part = 0; part < study.part_count() && !flat; ++part) {
    if (states[part] && states[part] == study.order(part).best()) flat = function->flat_cuts();
  }
  const auto is_wanted = [&](decision_diagrams::Entry entry) {
    return states[entry.part] ? entry.state == states[entry.part]
                              : entry.state != study.order(entry.part).best();
  };
  const std::vector<long double> holding =
      (flat ? *flat : function->cuts()).chances_of_holding(chances, is_wanted);
  return moment.for_each_part(
      [&](int part) { return Mean{narrowed(std::min(1.0L, holding[part] / failure))}; });
}

Solved<std::vector<std::vector<Mean>>> griffith(Study& study, const PartChances& chances) {
  Solved<std::vector<std::vector<Mean>>> steps;
  for (int part = 0; part < std::ssize(chances); ++part) {
    require_chain(study, part);
    steps.value.emplace_back(study.order(part).size() - 1);
  }
  for (const auto& [term, weight] : utility_slices(study)) {
    const FunctionPtr function = study.function(term);
    const std::vector<double>& values = function->diagram().whole().values;
    if (!std::isfinite(weight * (values.back() - values.front()))) {
      throw Error(fmt::format("this needs a finite utility, and that of `{}` can be infinite",
                              study.model().name));
    }
    Sensitivity sensitivity(function->diagram(), chances, study.limits());
    for (int part = 0; part < std::ssize(chances); ++part) {
      const std::vector<StatePosition> states = decision_diagrams::rising_states(study.order(part));
      for (std::size_t step = 0; step + 1 < states.size(); ++step) {
        steps.value[part][step].add(
            weight, as_mean(sensitivity.change(part, states[step], states[step + 1])));
      }
    }
    steps.method.include(sensitivity_method(function->diagram()));
  }
  return steps;
}

}  // namespace relc::importance
