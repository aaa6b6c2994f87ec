#pragma once

// Chains with a variable in `0..inf`. Moves above a ceiling are left out, and the ceiling is
// doubled until the states in the upper half of the range, and those that lost a move, carry a
// negligible share of every sum that is asked for. That share is the error estimate: it covers all
// that lies above the ceiling for any tail that falls as 1 / n^2 or faster. Over all time,
// the drift beyond the ceiling (far_drift.h) must also show that the tail does not rise again.

#include "runtime/analysis/measures/process.h"

namespace relc::measures {

// Analysis::with_growth catches this, and tries again.
class CeilingTooLow : public LimitError {
 public:
  CeilingTooLow(std::string message, std::string hint, std::size_t states)
      : LimitError(std::move(message), std::move(hint)), states_(states) {}

  // How many the chain had.
  std::size_t states() const { return states_; }

 private:
  std::size_t states_;
};

// Twice as high as the start, and as every number that an unbounded quantity is compared with.
// Nothing if the variables are all bounded.
std::optional<model::StatePosition> first_ceiling(const model::FlatModel& model,
                                                  const statespace::Exploration& exploration);

// Its answers throw CeilingTooLow, or an Error if the chain drifts away for ever.
ProcessPtr truncated_process(const model::FlatModel& model,
                             std::shared_ptr<const statespace::StateSpace> space);

// For questions about all of a process's states. Throws CeilingTooLow if it is truncated.
void require_every_state(const model::FlatModel& model, const Process& process);

}  // namespace relc::measures
