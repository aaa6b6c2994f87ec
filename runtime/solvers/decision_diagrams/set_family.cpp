#include "runtime/solvers/decision_diagrams/set_family.h"

#include <cmath>
#include <queue>

namespace relc::decision_diagrams {

SetFamily::SetFamily(const SetStore& store, Family family) : nodes_(2) {
  const std::vector<Family> originals = store.nodes_under(family);
  const auto copy_of = [&](Family original) -> Family {
    if (original <= kEmptySet) return original;
    return 2 + (std::ranges::lower_bound(originals, original) - originals.begin());
  };
  for (const Family original : originals) {
    nodes_.push_back(
        {store.item(original), copy_of(store.with(original)), copy_of(store.without(original))});
  }
  root_ = copy_of(family);
}

std::vector<Item> SetFamily::items() const {
  std::vector<Item> found;
  for (Family f = 2; f < nodes_.size(); ++f) found.push_back(nodes_[f].item);
  std::ranges::sort(found);
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return found;
}

std::vector<long double> SetFamily::totals(const std::function<long double(Item)>& weight) const {
  std::vector<long double> sums(nodes_.size());
  sums[kEmptySet] = 1;
  for (Family f = 2; f < nodes_.size(); ++f) {
    sums[f] = weight(nodes_[f].item) * sums[nodes_[f].with] + sums[nodes_[f].without];
  }
  return sums;
}

long double SetFamily::count() const {
  return totals([](Item) { return 1.0L; })[root_];
}

long double SetFamily::total_chance(std::span<const Odds> odds) const {
  return totals([&](Item item) { return odds[item].yes; })[root_];
}

std::pair<std::size_t, std::size_t> SetFamily::size_range() const {
  std::vector<std::pair<std::size_t, std::size_t>> ranges(nodes_.size());
  ranges[kNoSets].first = std::numeric_limits<std::size_t>::max();
  for (Family f = 2; f < nodes_.size(); ++f) {
    const auto [least, most] = ranges[nodes_[f].without];
    ranges[f] = {std::min(least, ranges[nodes_[f].with].first + 1),
                 std::max(most, ranges[nodes_[f].with].second + 1)};
  }
  return ranges[root_];
}

void SetFamily::for_each(const std::function<void(std::span<const Item>)>& visit) const {
  std::vector<Item> set;
  const std::function<void(Family)> descend = [&](Family f) {
    for (; f > kEmptySet; f = nodes_[f].without) {
      set.push_back(nodes_[f].item);
      descend(nodes_[f].with);
      set.pop_back();
    }
    if (f == kEmptySet) visit(set);
  };
  descend(root_);
}

// -1 where there is no set, so that a set of chance 0 still wins.
std::vector<long double> SetFamily::greatest_chances(std::span<const Odds> odds) const {
  std::vector<long double> best(nodes_.size(), -1);
  best[kEmptySet] = 1;
  for (Family f = 2; f < nodes_.size(); ++f) {
    best[f] = std::max(odds[nodes_[f].item].yes * best[nodes_[f].with], best[nodes_[f].without]);
  }
  return best;
}

Odds SetFamily::greatest_chance(std::span<const Odds> odds) const {
  std::vector<Odds> best(nodes_.size(), {0, 1});
  best[kEmptySet] = {1, 0};
  for (Family f = 2; f < nodes_.size(); ++f) {
    const Odds holding = both(odds[nodes_[f].item], best[nodes_[f].with]);
    const Odds other = best[nodes_[f].without];
    const bool wins = holding.yes > 0.5 ? holding.no < other.no : holding.yes > other.yes;
    best[f] = wins ? holding : other;
  }
  return best[root_];
}

// The sets with a chance w above 1/2 are taken one by one; after some thousand of them, the chance
// of none has underflowed. For the rest, log(1 - w) = -(w + w^2/2 + ...), and each power is one
// pass.
Odds SetFamily::any_if_independent(std::span<const Odds> odds, WorkMeter& meter) const {
  constexpr long double kLogOfNothing = -760;
  const std::vector<long double> best = greatest_chances(odds);
  long double log_none = 0;
  std::vector<std::pair<Family, long double>> unlikely;  // with the chance of the items above
  std::vector<std::pair<Family, Odds>> waiting{{root_, Odds{}}};
  while (!waiting.empty() && log_none > kLogOfNothing) {
    const auto [f, above] = waiting.back();
    waiting.pop_back();
    meter.step();
    if (f == kNoSets) continue;
    if (above.yes * best[f] <= 0.5) {
      unlikely.emplace_back(f, above.yes);
    } else if (f == kEmptySet) {
      log_none += std::log(above.no);
    } else {
      waiting.emplace_back(nodes_[f].without, above);
      waiting.emplace_back(nodes_[f].with, both(above, odds[nodes_[f].item]));
    }
  }
  const auto raised = [](long double x, int power) {
    long double result = 1;
    for (; power > 0; power /= 2, x *= x) result *= power % 2 == 1 ? x : 1;
    return result;
  };
  for (int power = 1; !unlikely.empty() && log_none > kLogOfNothing; ++power) {
    const auto sums = totals([&](Item item) { return raised(odds[item].yes, power); });
    long double term = 0;
    for (const auto& [f, above] : unlikely) term += raised(above, power) * sums[f] / power;
    log_none -= term;
    meter.step(nodes_.size());
    if (term <= 1e-18L * std::min(1.0L, -log_none)) break;
  }
  return {-std::expm1(log_none), log_none > kLogOfNothing ? std::exp(log_none) : 0};
}

// Each round follows the best way down from the most promising turning that has not been taken,
// and notes the turnings that it passes.
std::vector<WeighedSet> SetFamily::likeliest(std::span<const Odds> odds, std::size_t most,
                                             double cutoff, WorkMeter& meter) const {
  struct Turning {
    long double promise;
    std::size_t origin;    // the set that passed it
    std::uint32_t shared;  // the items of that set which lie above it
    Item item;             // taken at the turning, if any
    Family rest;
    bool operator<(const Turning& other) const {
      return std::tie(promise, other.origin, shared) <
             std::tie(other.promise, origin, other.shared);
    }
  };
  const std::vector<long double> best = greatest_chances(odds);
  const long double floor = cutoff * (1 - 1e-12L);
  std::priority_queue<Turning> turnings;
  const auto note = [&](const Turning& turning) {
    if (turning.rest != kNoSets && turning.promise >= floor) turnings.push(turning);
  };
  note({best[root_], 0, 0, SetStore::kNoItem, root_});

  std::vector<WeighedSet> sets;
  while (!turnings.empty() && sets.size() < most) {
    const Turning start = turnings.top();
    turnings.pop();
    WeighedSet set;
    const auto take = [&](Item item) {
      set.items.push_back(item);
      set.chance *= odds[item].yes;
    };
    for (std::uint32_t i = 0; i < start.shared; ++i) take(sets[start.origin].items[i]);
    if (start.item != SetStore::kNoItem) take(start.item);
    for (Family f = start.rest; f != kEmptySet;) {
      const Node& node = nodes_[f];
      const long double holding = odds[node.item].yes * best[node.with];
      const auto above = static_cast<std::uint32_t>(set.items.size());
      if (holding >= best[node.without]) {
        note(
            {set.chance * best[node.without], sets.size(), above, SetStore::kNoItem, node.without});
        take(node.item);
        f = node.with;
      } else {
        note({set.chance * holding, sets.size(), above, node.item, node.with});
        f = node.without;
      }
    }
    meter.step(1 + set.items.size());
    sets.push_back(std::move(set));
  }
  return sets;
}

}  // namespace relc::decision_diagrams
