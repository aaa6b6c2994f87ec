#pragma once

// The minimal cuts of a truth are its maximal false states, and its minimal paths are its minimal
// true states, which is the same thing with all orders upside down. A vector is kept as the set of
// its parts that are not in their top state.
//
// With F_s the rest of the function when the first part is in state s, the maximal vectors that
// start with s are those of F_s that lie under no vector of F_r for any r above s (Rauzy). A module
// is one part with two states: as it is with all its parts on top, or flipped.

#include <memory>

#include "runtime/solvers/decision_diagrams/indexed_diagram.h"
#include "runtime/solvers/decision_diagrams/part_order.h"
#include "runtime/solvers/decision_diagrams/sensitivity.h"
#include "runtime/solvers/decision_diagrams/set_family.h"

namespace relc::decision_diagrams {

// A part in a state; as an event, the part in that state or one further from the top.
struct Entry {
  int part = 0;
  StatePosition state = 0;

  // NOLINTNEXTLINE(modernize-use-nullptr): the 0 is in the comparison that the compiler writes
  auto operator<=>(const Entry&) const = default;
};

class MinimalVectors {
 public:
  // The maximal states in which the truth is `outcome`. Factor i is part i, and its states are the
  // positions of orders[i]. If some part has no top state, the diagram must be one module.
  // `is_monotone` promises that all states below such a state give `outcome` too.
  // `diagram` must outlive this. Throws WorkMeter::OverBudget after `most_steps`.
  MinimalVectors(const IndexedDiagram& diagram, std::vector<PartOrder> orders, bool outcome,
                 bool is_monotone, const Limits& limits, std::uint64_t most_steps);

  const SetFamily& sets() const { return *sets_; }
  SetFamily sets_up_to(std::size_t size) const;
  const PartOrder& order(int part) const { return orders_[part]; }
  Entry entry(Item item) const { return entries_[item]; }
  // All parts' states.
  model::State vector_of(std::span<const Item> set) const;
  // All the vectors, by state-list position.
  std::vector<model::State> vectors() const;

  // In what follows the parts are independent, with these distributions.
  // By item: the odds of its event.
  std::vector<Odds> item_odds(FactorProbabilities chances) const;
  // The sum, over pairs of vectors, of the chance that the state lies under both.
  std::optional<long double> total_of_pairs(FactorProbabilities chances,
                                            std::size_t most_steps) const;
  // A part with two events of which neither implies the other, if there is one. Without such a
  // part, the vectors' events are associated.
  std::optional<std::pair<Entry, Entry>> unrelated_entries() const;
  // SetFamily::any_if_independent for each module, taken as that module's chance in the next.
  Odds any_by_modules(FactorProbabilities chances) const;
  // For a monotone truth, by part: the chance that the state lies under a vector that has a wanted
  // entry for that part. A top state may be wanted only if the diagram is one module.
  std::vector<long double> chances_of_holding(FactorProbabilities chances,
                                              const std::function<bool(Entry)>& is_wanted) const;

 private:
  class Builder;
  class Holding;

  // The items of one level of a module.
  struct Group {
    Item first = 0;
    Item end = 0;
  };
  struct ModuleSets {
    std::vector<Group> groups;
    NodeId flipped = 0;  // the terminal
    Family family = kNoSets;
  };

  // The item of a module has the part -1, and the module's number for a state.
  bool is_module(Item item) const { return entries_[item].part < 0; }
  bool wants_top(int part, const std::function<bool(Entry)>& is_wanted) const;

  const IndexedDiagram& diagram_;
  std::vector<PartOrder> orders_;
  bool outcome_;
  Limits limits_;
  mutable SetStore store_;
  std::vector<Entry> entries_;  // by item
  std::vector<ModuleSets> modules_;
  Family family_ = kNoSets;  // with the modules' items replaced by their sets
  std::unique_ptr<const SetFamily> sets_;
};

}  // namespace relc::decision_diagrams
