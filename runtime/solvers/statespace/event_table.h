#pragma once

#include <cmath>

#include "runtime/model/flat/live_terms.h"
#include "runtime/solvers/statespace/state_store.h"

namespace relc::model {
template <class Number>
class ExactEvaluator;
}

namespace relc::statespace {

// The most states to which one step may lead.
inline constexpr std::size_t kMostBranches = 50'000'000;

// Some events, compiled over the entries of a layout. After look_at(), it answers for that state,
// and throws, naming the state, where a term that it needs faults. A Weight, here and in the
// stepper, is a double, a Rational or a Dual.
template <class Weight>
class BasicEventTable {
  static constexpr bool kIsExact = !std::is_same_v<Weight, double>;

 public:
  // `amounts` has a term for each event of the model, or is empty for all 0. Instant actions do not
  // fire where `stop` holds.
  BasicEventTable(const model::FlatModel& model, std::span<const int> variables,
                  const Layout& layout, std::vector<int> events,
                  std::span<const model::TermId> amounts,
                  model::TermId stop = model::TermPool::kZero);

  std::size_t size() const { return events_.size(); }
  // The model's index of the table's i-th event.
  int model_index(std::size_t i) const { return events_[i]; }
  const model::Event& event(std::size_t i) const { return model_.events[events_[i]]; }

  void look_at(const Word* state);
  // The same, and quicker where the state differs little from the last.
  void move_to(const Word* state);
  const model::State& positions() const { return positions_; }

  // The events whose `source`, if they have one, is met; a component's come together.
  const std::vector<std::uint32_t>& candidates();
  bool is_enabled(std::size_t i) const { return value(compiled_[i].first_root + kGuard) != 0; }
  Weight intensity(std::size_t i) const { return weight_of(compiled_[i].first_root + kIntensity); }
  Weight miss(std::size_t i) const { return weight_of(compiled_[i].first_root + kMiss); }
  Weight amount(std::size_t i) const { return weight_of(compiled_[i].first_root + kAmount); }

  // Adds the states to which the event takes `state`, sharing `weight` among them. Its targets
  // are read in the state looked at, which `state` need not be.
  void fire(std::size_t i, const Word* state, Weight weight,
            BasicWeightedStates<Weight>& out) const;

  [[noreturn]] void raise(Diagnostic fault) const;

 private:
  enum Root : std::uint32_t { kGuard, kIntensity, kMiss, kAmount, kFirstOutcome };
  struct Change {
    std::uint32_t entry;
    std::uint32_t outcome_count;
  };
  struct Compiled {
    std::uint32_t first_root;
    std::vector<Change> changes;
    double most_branches = 1;
  };
  struct Sources {
    std::uint32_t entry;
    std::vector<std::uint32_t> anywhere;
    std::vector<std::pair<model::StatePosition, std::uint32_t>> by_source;  // sorted
  };

  double branch_count(std::size_t i) const;
  std::vector<model::TermId> compile(std::span<const model::TermId> amounts, model::TermId stop);
  double value(std::size_t root) const {
    const double result = evaluator_[root];
    if (std::isnan(result)) raise(evaluator_.fault(root));
    return result;
  }
  Weight weight_of(std::size_t root) const {
    if constexpr (kIsExact) {
      return evaluator_.number(root);
    } else {
      return value(root);
    }
  }

  const model::FlatModel& model_;
  std::span<const int> variables_;
  const Layout& layout_;
  std::vector<int> events_;
  std::vector<Compiled> compiled_;
  std::vector<Sources> sources_;
  std::vector<std::uint32_t> without_component_;
  std::conditional_t<kIsExact, model::ExactEvaluator<Weight>, model::LiveTerms> evaluator_;
  model::State positions_;
  std::vector<std::uint32_t> candidates_;
};
using EventTable = BasicEventTable<double>;

}  // namespace relc::statespace
