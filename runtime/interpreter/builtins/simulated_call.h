#pragma once

#include "runtime/analysis/measures/run.h"
#include "runtime/analysis/measures/simulated.h"
#include "runtime/interpreter/builtins/measure_call.h"

namespace relc::builtins {

// A call of a measure that is simulated where `method` says so, or nothing else will do.
class SimulatedCall : public MeasureCall {
 public:
  explicit SimulatedCall(const NativeCall& call) : MeasureCall(call) {}

  // For the call's model, start and `method`, and its tolerance unless another is given.
  measures::Plan plan(measures::Measure measure, model::TermId term, measures::Horizon horizon = {},
                      std::vector<model::TermId> amounts = {},
                      std::optional<double> tolerance = std::nullopt) const;

  // Runs a plan for means. A solution that is less accurate than a simulation would be gives way
  // to that.
  List means(const measures::Plan& plan, eval::Dimension dimension = {}) const;

  double tolerance() const { return call().tolerance(kSimulationTolerance); }
  // The tolerance is this share of the call's.
  simulation::Query query(simulation::Quantity quantity, double share = 1) const;
  // Notes the method, and says so if the tolerance was missed.
  void note(const simulation::Estimate& estimate) const;
  // Says that an interval cannot be trusted, unless the reason is empty.
  void doubt(const std::string& reason) const;
  Number number_in(const simulation::Interval& interval, eval::Dimension dimension = {}) const;

  // Notes their methods too.
  List numbers_in(const std::vector<simulation::Estimate>& estimates,
                  eval::Dimension dimension = {}) const;

  // The terms of a system state, as the keys of a quantity.
  std::vector<model::TermId> state_keys() const;
  // Notes the method. A component's states where `listed` holds come even if they were not seen.
  Value map_by_state(const simulation::Estimate& estimate, model::TermId listed,
                     eval::Dimension dimension = {}) const;
};

// Under --emit plan, the statement shows it.
void note_plan(eval::Interpreter& interpreter, const std::string& function,
               const measures::Plan& plan);

}  // namespace relc::builtins
