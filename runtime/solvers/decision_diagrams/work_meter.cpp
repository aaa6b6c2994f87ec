#include "runtime/solvers/decision_diagrams/work_meter.h"

#include <fmt/core.h>

#include "runtime/support/base/unsolvable.h"

namespace relc::decision_diagrams {

void WorkMeter::check() {
  if (steps_ > last_step_) throw OverBudget{};
  if (steps_ > limits_.max_diagram_steps) throw TooLarge("the decision diagram is too large");
  next_check_ = steps_ + kStepsBetweenChecks;
  limits_.check_time();
  limits_.check_memory(0, kWhat);
  if (nodes_ > 0) limits_.announce(fmt::format("building a decision diagram: {} nodes", nodes_));
}

void check_index(std::size_t index, std::size_t first_unusable) {
  if (index >= first_unusable)
    throw LimitError("the decision diagram is too large", "simplify the structure");
}

}  // namespace relc::decision_diagrams
