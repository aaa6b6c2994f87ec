#pragma once

#include "runtime/solvers/statespace/batch_evaluator.h"
#include "runtime/solvers/statespace/groups.h"
#include "runtime/solvers/statespace/state_store.h"

namespace relc::statespace {

// The jumps out of some states, row by row. A target may come twice in a row, or be the state
// itself.
struct JumpRows {
  std::vector<std::uint32_t> ends;
  std::vector<Word> targets;  // these may be longer than the rows need
  std::vector<double> rates;
  std::vector<int> events;  // only if they are asked for
  bool names_events = false;
};

// Stepper, many states at a time, for a group that has only rates and fits one word.
class BatchStepper {
 public:
  // Nothing for any other group. The layout outlives it.
  static std::optional<BatchStepper> of(const model::FlatModel& model, const Group& group,
                                        const Layout& layout);

  // False if a term faults somewhere; Stepper can then say whether that matters, and why.
  bool step(std::span<const Word> states, JumpRows& rows);
  // False if no row can name a state twice, or its own.
  bool may_repeat_targets() const { return may_repeat_targets_; }

 private:
  struct Jump {
    int event;
    std::size_t rate_root;
    Word kept = ~Word{0};  // the bits that stay
    Word set = 0;
    std::vector<std::pair<std::size_t, unsigned>>
        computed;  // the root and the shift of each other change
  };

  BatchStepper(const Layout& layout, std::vector<Jump> jumps, BatchEvaluator evaluator)
      : layout_(&layout),
        jumps_(std::move(jumps)),
        evaluator_(std::move(evaluator)),
        targets_(jumps_.size() * BatchEvaluator::kWidth) {}

  // Fills `live_` and its columns. False if a term faults.
  bool find_live_jumps(std::span<const Word> states);

  struct LiveJump {
    const double* rates;
    int event;
  };

  const Layout* layout_;
  std::vector<Jump> jumps_;
  BatchEvaluator evaluator_;
  std::vector<LiveJump> live_;  // those with a rate somewhere in the batch
  std::vector<Word> targets_;   // a column for each of them
  bool may_repeat_targets_ = true;
};

// A term in each of some states of one word; NaN where it faults.
void evaluate_in(std::span<const Word> states, const Layout& layout, BatchEvaluator& evaluator,
                 double* values);

}  // namespace relc::statespace
