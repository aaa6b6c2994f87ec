#include "runtime/interpreter/builtins/dependent_importances.h"

#include "runtime/analysis/importance/interventions.h"
#include "runtime/analysis/importance/plain_variables.h"
#include "runtime/analysis/measures/thresholds.h"
#include "runtime/interpreter/builtins/study_call.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::builtins {
namespace {

using importance::Intervention;

class JointStudy {
 public:
  JointStudy(const SimulatedCall& measure, importance::Threshold level,
             const measures::Horizon& horizon)
      : measure_(measure),
        study_(study_of(*measure.subject())),
        works_(measure.model().works(level)),
        horizon_(horizon),
        orders_(importance::orders_by_effect(study_, *study_.works(level))) {}

  List differences(const std::vector<importance::Comparison>& pairs, bool is_critical) const {
    std::vector<Intervention> asked;
    for (int part = 0; part < study_.part_count(); ++part) {
      const auto& [better, worse] = pairs[part];
      Intervention& own = asked.emplace_back(Intervention{
          part, worse ? *worse : extreme(part, false), better ? *better : extreme(part, true)});
      for (int state = 0; is_critical && state < orders_[part]->size(); ++state)
        own.counted.push_back(orders_[part]->at_most(state, own.worse));
    }
    return is_critical ? over_failure(std::move(asked), false) : effects(asked);
  }

  List risk_ratios(bool is_reduction) const {
    std::vector<Intervention> asked;
    asked.reserve(orders_.size());
    for (int part = 0; part < study_.part_count(); ++part)
      asked.push_back({part, extreme(part, is_reduction)});
    return over_failure(std::move(asked), is_reduction);
  }

 private:
  List effects(const std::vector<Intervention>& asked) const {
    const double tolerance = measure_.question().tolerance / 2;
    const auto one_by_one = [&] {
      return mapped<Value>(asked, [&](const Intervention& one) {
        const model::TermId term = importance::effect_term(study_, works_, one);
        if (study_.terms().is_constant(term)) return Value::exact(study_.terms()[term].value);
        return measure_.means(
            measure_.plan(measures::Measure::Mean, term, horizon_, {}, tolerance))[0];
      });
    };
    if (!importance::has_small_groups(study_.analysis(), works_,
                                      measures::kThresholds.states_for_importances))
      return one_by_one();
    const auto at_once = [&] {
      return measure_.results(importance::effects_of(study_, works_, asked, horizon_, tolerance));
    };
    return solve_or_simulate(measure_.plan(measures::Measure::ByState, works_, horizon_), at_once,
                             one_by_one);
  }

  List over_failure(std::vector<Intervention> asked, bool is_inverted) const {
    asked.emplace_back();
    List ratios = effects(asked);
    const Number failure = ratios.back().number();
    if (failure.value == 0) importance::throw_never_failed(study_);
    ratios.pop_back();
    for (Value& ratio : ratios) {
      const Number own = ratio.number();
      ratio = !is_inverted ? own / failure : own.value == 0 ? Number{kInfinity} : failure / own;
    }
    return ratios;
  }

  // Of several candidates, the one that makes most difference.
  model::StatePosition extreme(int part, bool is_best) const {
    const model::Order& order = *orders_[part];
    const auto states = importance::extreme_states(order, std::vector(order.size(), true), is_best);
    if (states.size() == 1) return states[0];
    const List failures = effects(mapped<Intervention>(states, [&](model::StatePosition state) {
      return Intervention{part, state};
    }));
    const auto harm = [&](const Value& failure) {
      return (is_best ? -1 : 1) * failure.number().value;
    };
    return states[std::ranges::max_element(failures, {}, harm) - failures.begin()];
  }

  const SimulatedCall& measure_;
  importance::Study& study_;
  model::TermId works_;
  const measures::Horizon& horizon_;
  std::vector<model::OrderPtr> orders_;
};

}  // namespace

List joint_importances(const SimulatedCall& measure, importance::Threshold level,
                       const std::vector<importance::Comparison>& comparisons,
                       const measures::Horizon& horizon) {
  const JointStudy study(measure, level, horizon);
  const std::string& name = measure.call().name();
  return name.starts_with("risk") ? study.risk_ratios(name == "risk_reduction")
                                  : study.differences(comparisons, name == "criticality");
}

}  // namespace relc::builtins
