#pragma once

// The Markov chain of a group of variables, found by search from its starting states.

#include <optional>

#include "runtime/solvers/statespace/groups.h"
#include "runtime/solvers/statespace/state_store.h"

namespace relc::statespace {

// System states (the model's visible variables) with their chances. Empty for the model's own
// initial distribution.
using Start = std::vector<std::pair<model::State, double>>;

struct Exploration {
  Group group;
  Start start;
  // States in which this holds get no moves, as failed states in a first passage.
  model::TermId stop = model::TermPool::kZero;
  // Whether the first of the stopped states stands for them all.
  bool merge_stopped = false;
  // Moves that would take an unbounded variable to a higher position are left out.
  model::StatePosition ceiling = std::numeric_limits<model::StatePosition>::max();

  // A state gets no moves if the chance of jumping to it, by way of earlier ones, is below this.
  double least_reach = 0;

  bool operator==(const Exploration&) const = default;
};

// What some events bring in each state of a space.
struct Tally {
  std::vector<double> per_time;
  double at_start = 0;  // from instant events at time 0
};

class StateSpace {
 public:
  // The model outlives it. A caller that has another way can set a low Limits::max_states and
  // catch the LimitError.
  StateSpace(const model::FlatModel& model, Exploration exploration, const Limits& limits);

  const Exploration& exploration() const { return exploration_; }
  const std::vector<int>& variables() const { return exploration_.group.variables; }
  std::size_t size() const { return states_.size(); }
  const markov::Chain& chain() const { return chain_; }
  const std::vector<double>& initial() const { return initial_; }
  bool is_stopped(std::size_t state) const { return stopped_[state]; }
  // The states from which the ceiling cut off a move, rising.
  const std::vector<StateIndex>& cut_short() const { return cut_short_; }
  bool is_truncated() const { return !cut_short_.empty(); }

  // The states that least_reach left without moves.
  const std::vector<StateIndex>& frontier() const { return frontier_; }

  const StateStore& packed() const { return states_; }
  const Layout& layout() const { return layout_; }
  // The positions of variables().
  model::State positions(std::size_t state) const;
  std::optional<StateIndex> find(std::span<const model::StatePosition> positions) const;

  // A term over variables(), in each state. Throws where it faults.
  std::vector<double> values_of(model::TermId term) const;
  // `amounts` has a term for each event of the model: what one firing brings.
  Tally tally(std::span<const model::TermId> amounts, const Limits& limits) const;

 private:
  class Search;
  struct Structure;

  // These three are in chain_structure.cpp.
  void explore(const Limits& limits);
  Structure structure(const Limits& limits) const;
  // Takes that structure with this model's rates. False if they would give another.
  bool weigh(const Structure& structure);

  const model::FlatModel& model_;
  Exploration exploration_;
  Layout layout_;
  StateStore states_;
  markov::Chain chain_;
  std::vector<double> initial_;
  std::vector<bool> stopped_;
  std::vector<StateIndex> frontier_;
  std::vector<StateIndex> cut_short_;
};

// For a question that needs a list of its states.
[[noreturn]] void throw_continuous(const model::Variable& variable);

// The starting states of a group, before any instant event.
WeightedStates starting_states(const model::FlatModel& model, const Group& group,
                               const Start& start, const Layout& layout, const Limits& limits);

}  // namespace relc::statespace
