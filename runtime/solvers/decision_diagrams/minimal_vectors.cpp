#include "runtime/solvers/decision_diagrams/minimal_vectors.h"

#include <algorithm>

#include "runtime/support/base/sequences.h"

namespace relc::decision_diagrams {

SetFamily MinimalVectors::sets_up_to(std::size_t size) const {
  WorkMeter meter(limits_);
  return {store_, size < orders_.size() ? store_.up_to_size(family_, size, meter) : family_};
}

model::State MinimalVectors::vector_of(std::span<const Item> set) const {
  auto state = mapped<model::StatePosition>(
      orders_, [&](const PartOrder& order) { return order.top().value_or(0); });
  for (const Item item : set) state[entries_[item].part] = entries_[item].state;
  return state;
}

std::vector<model::State> MinimalVectors::vectors() const {
  WorkMeter meter(limits_);
  std::vector<model::State> states;
  sets().for_each([&](std::span<const Item> set) {
    meter.step(orders_.size());
    states.push_back(vector_of(set));
  });
  std::ranges::sort(states);
  return states;
}

std::vector<Odds> MinimalVectors::item_odds(FactorProbabilities chances) const {
  std::vector<Odds> odds(entries_.size(), {0, 0});
  for (Item item = 0; item < entries_.size(); ++item) {
    if (is_module(item)) continue;
    const auto [part, limit] = entries_[item];
    for (StatePosition state = 0; state < orders_[part].size(); ++state) {
      (orders_[part].at_most(state, limit) ? odds[item].yes : odds[item].no) +=
          chances[part][state];
    }
  }
  return odds;
}

std::optional<long double> MinimalVectors::total_of_pairs(FactorProbabilities chances,
                                                          std::size_t most_steps) const {
  const std::vector<Odds> odds = item_odds(chances);
  auto parts = mapped<int>(entries_, [](const Entry& entry) { return entry.part; });
  const auto joint = [&](Item a, Item b) {
    const PartOrder& order = orders_[parts[a]];
    if (order.at_most(entries_[a].state, entries_[b].state)) return odds[a].yes;
    if (order.at_most(entries_[b].state, entries_[a].state)) return odds[b].yes;
    long double sum = 0;
    for (StatePosition state = 0; state < order.size(); ++state) {
      if (order.at_most(state, entries_[a].state) && order.at_most(state, entries_[b].state)) {
        sum += chances[parts[a]][state];
      }
    }
    return sum;
  };
  WorkMeter meter(limits_);
  return sets().total_of_pairs(odds, parts, joint, most_steps, meter);
}

std::optional<std::pair<Entry, Entry>> MinimalVectors::unrelated_entries() const {
  const std::vector<Item> items = sets().items();
  for (std::size_t i = 0; i < items.size(); ++i) {
    const Entry a = entries_[items[i]];
    for (std::size_t j = i + 1; j < items.size() && entries_[items[j]].part == a.part; ++j) {
      const Entry b = entries_[items[j]];
      const PartOrder& order = orders_[a.part];
      if (!order.at_most(a.state, b.state) && !order.at_most(b.state, a.state)) return {{a, b}};
    }
  }
  return std::nullopt;
}

Odds MinimalVectors::any_by_modules(FactorProbabilities chances) const {
  WorkMeter meter(limits_);
  std::vector<Odds> odds = item_odds(chances);
  const auto of_module = [&](const ModuleSets& module) {
    return SetFamily(store_, module.family).any_if_independent(odds, meter);
  };
  for (Item item = entries_.size(); item-- > 0;) {
    if (is_module(item)) odds[item] = of_module(modules_[entries_[item].state]);
  }
  return of_module(modules_.back());
}

}  // namespace relc::decision_diagrams
