#pragma once

// One family of sets, and sums over it that take time in proportion to its diagram, however many
// sets it holds. Each item stands for an event, and the chance of a set is the product of its
// items' chances.

#include <limits>
#include <optional>

#include "runtime/solvers/decision_diagrams/set_store.h"

namespace relc::decision_diagrams {

// The chance of an event and that of its opposite, each with its own relative accuracy.
struct Odds {
  long double yes = 1;
  long double no = 0;

  Odds opposite() const { return {no, yes}; }
};

// Of independent events.
inline Odds both(const Odds& a, const Odds& b) {
  return {a.yes * b.yes, a.no + a.yes * b.no};
}

struct WeighedSet {
  std::vector<Item> items;
  long double chance = 1;
};

class SetFamily {
 public:
  SetFamily(const SetStore& store, Family family);

  std::size_t node_count() const { return nodes_.size(); }
  // The items that occur, rising.
  std::vector<Item> items() const;
  long double count() const;
  // The sizes of the smallest and the largest set. There is a set.
  std::pair<std::size_t, std::size_t> size_range() const;
  void for_each(const std::function<void(std::span<const Item>)>& visit) const;

  // Arguments called `odds` are indexed by item.
  long double total_chance(std::span<const Odds> odds) const;
  // Chance 0 if there is no set.
  Odds greatest_chance(std::span<const Odds> odds) const;
  // The chance that some set would occur, were the sets independent.
  Odds any_if_independent(std::span<const Odds> odds, WorkMeter& meter) const;
  // The `most` likeliest sets, or all those with a chance of at least `cutoff` if they are fewer.
  std::vector<WeighedSet> likeliest(std::span<const Odds> odds, std::size_t most, double cutoff,
                                    WorkMeter& meter) const;

  // For sets that hold at most one item of each group, a group's items being neighbours: the sum,
  // over all pairs of different sets, of the chance that both occur. `joint` gives that of two
  // items of one group. None if that would take more than `most_steps`.
  std::optional<long double> total_of_pairs(std::span<const Odds> odds, std::span<const int> groups,
                                            const std::function<long double(Item, Item)>& joint,
                                            std::size_t most_steps, WorkMeter& meter) const;

  struct Node {
    Item item = SetStore::kNoItem;
    Family with = kNoSets;
    Family without = kNoSets;
  };
  // The two terminals, then the nodes, children first.
  const std::vector<Node>& nodes() const { return nodes_; }
  Family root() const { return root_; }

 private:
  // By node: the sum over its sets of the product of weight(item).
  std::vector<long double> totals(const std::function<long double(Item)>& weight) const;
  std::vector<long double> greatest_chances(std::span<const Odds> odds) const;

  std::vector<Node> nodes_;
  Family root_;
};

}  // namespace relc::decision_diagrams
