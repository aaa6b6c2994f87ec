#include "runtime/solvers/decision_diagrams/set_family.h"

namespace relc::decision_diagrams {
namespace {

class PairSums {
 public:
  struct TooCostly {};

  const std::vector<SetFamily::Node>& nodes;
  std::span<const Odds> odds;
  std::span<const int> groups;
  const std::function<long double(Item, Item)>& joint;
  std::vector<long double> totals;
  std::size_t most_steps;
  WorkMeter& meter;
  PairMap known;
  std::vector<long double> sums;

  // Over the pairs of one set from `a` and one from `b`.
  long double across(Family a, Family b) {
    if (a > b) std::swap(a, b);
    if (a <= kEmptySet) return a == kNoSets ? 0 : totals[b];
    if (const auto at = known.find(a, b); at != PairMap::kAbsent) return sums[at];
    if (sums.size() > most_steps) throw TooCostly{};
    meter.step();
    const long double sum = nodes[a].item <= nodes[b].item
                                ? holding_top(a, b) + across(nodes[a].without, b)
                                : holding_top(b, a) + across(a, nodes[b].without);
    known.add(a, b, sums.size());
    sums.push_back(sum);
    return sum;
  }

  // The same, over the sets of `a` that hold its top item. No item of `b` lies above that.
  long double holding_top(Family a, Family b) {
    const Item item = nodes[a].item;
    long double sum = 0;
    for (; b > kEmptySet && groups[nodes[b].item] == groups[item]; b = nodes[b].without) {
      sum += joint(item, nodes[b].item) * across(nodes[a].with, nodes[b].with);
    }
    return sum + odds[item].yes * across(nodes[a].with, b);
  }
};

}  // namespace

std::optional<long double> SetFamily::total_of_pairs(
    std::span<const Odds> odds, std::span<const int> groups,
    const std::function<long double(Item, Item)>& joint, std::size_t most_steps,
    WorkMeter& meter) const {
  PairSums pairs{nodes_,     odds, groups, joint, totals([&](Item item) { return odds[item].yes; }),
                 most_steps, meter};
  std::vector<long double> within(nodes_.size());
  try {
    for (Family f = 2; f < nodes_.size(); ++f) {
      const Node& node = nodes_[f];
      within[f] = odds[node.item].yes * within[node.with] + within[node.without] +
                  pairs.holding_top(f, node.without);
    }
  } catch (const PairSums::TooCostly&) {
    return std::nullopt;
  }
  return within[root_];
}

}  // namespace relc::decision_diagrams
