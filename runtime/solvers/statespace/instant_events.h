#pragma once

#include "runtime/solvers/statespace/event_table.h"

namespace relc::statespace {

// Runs instant events until none is enabled. The first enabled one in declaration order fires,
// and then the search starts again. A loop that is left with probability 1 is solved exactly.
template <class Weight>
class InstantEvents {
 public:
  InstantEvents(BasicEventTable<Weight> table, std::size_t words, const Limits& limits)
      : table_(std::move(table)), words_(words), limits_(limits), open_(words), next_(words) {}

  bool empty() const { return table_.size() == 0; }

  // Replaces each of `states` with those in which it comes to rest, and returns the weighted sum
  // of the amounts of the events that fire. Only the model's events before `end` take part.
  Weight settle(BasicWeightedStates<Weight>& states, int end = std::numeric_limits<int>::max());

 private:
  std::optional<std::size_t> first_enabled(const Word* state, int end);
  Weight settle_loops(BasicWeightedStates<Weight>& settled, int end);
  [[noreturn]] void throw_endless(const Word* state, int end);

  BasicEventTable<Weight> table_;
  std::size_t words_;
  const Limits& limits_;
  BasicWeightedStates<Weight> open_;
  BasicWeightedStates<Weight> next_;
};

}  // namespace relc::statespace
