#include <algorithm>

#include "runtime/solvers/decision_diagrams/minimal_vectors.h"

namespace relc::decision_diagrams {

class MinimalVectors::Builder {
 public:
  Builder(MinimalVectors& target, bool is_monotone)
      : target_(target),
        diagram_(target.diagram_),
        store_(target.store_),
        is_monotone_(is_monotone),
        meter_(target.limits_),
        choices_(diagram_.outermost() + 1) {}

  void build(bool outcome, std::uint64_t most_steps) {
    meter_.set_budget(most_steps);
    const std::vector<double>& values = diagram_.whole().values;
    const auto wanted = std::ranges::find(values, outcome ? 1 : 0);
    target_.modules_.resize(choices_.size());
    if (wanted == values.end()) return;
    const std::uint32_t outermost = diagram_.outermost();
    add_items(outermost);
    add_unread_parts();
    target_.modules_.back().flipped = wanted - values.begin();
    for (std::uint32_t number = 0; number <= outermost; ++number) {
      if (number == outermost || diagram_.place_of_module(number)) solve(number);
    }
    target_.family_ = grafted(target_.modules_.back().family, kEmptySet, kNoSets);
  }

 private:
  // A state that may be part of a maximal vector.
  struct Choice {
    Item item = SetStore::kNoItem;  // none for the top state
    std::uint32_t branch = 0;
    std::vector<std::uint32_t> branches_above;
  };

  Item add_item(Entry entry) {
    target_.entries_.push_back(entry);
    return target_.entries_.size() - 1;
  }

  // Numbers the items from the top down, those inside a module right after its own. Returns the
  // module's terminal when all its parts are on top.
  NodeId add_items(std::uint32_t number) {
    const Diagram& diagram = diagram_.module(number);
    NodeId on_top = diagram.root();
    for (Place place{number, 0}; place.level < diagram.levels.size(); ++place.level) {
      const Level& level = diagram_.level(place);
      Group group{static_cast<Item>(target_.entries_.size())};
      std::vector<Choice> choices;
      if (!level.is_module) {
        choices = part_choices(level.source, level.branch_of_state);
        group.end = target_.entries_.size();
      } else if (diagram_.place_of_module(level.source)) {
        group.end = add_item({-1, static_cast<StatePosition>(level.source)}) + 1;
        const NodeId intact = add_items(level.source);
        target_.modules_[level.source].flipped = 1 - intact;
        choices = {{group.first, 1 - intact, {intact}}, {SetStore::kNoItem, intact, {}}};
      } else {
        group.end = group.first;
        choices.emplace_back();
      }
      on_top = diagram.after(on_top, place.level, choices.back().branch);
      target_.modules_[number].groups.push_back(group);
      choices_[number].push_back(std::move(choices));
    }
    return on_top;
  }

  // A part without a top state has an entry in every vector, even if it does not matter.
  void add_unread_parts() {
    std::vector<bool> is_read(target_.orders_.size());
    for (const Level& level : diagram_.module(diagram_.outermost()).levels) {
      if (!level.is_module) is_read[level.source] = true;
    }
    for (std::size_t part = 0; part < is_read.size(); ++part) {
      const PartOrder& order = target_.orders_[part];
      if (is_read[part] || order.top()) continue;
      choices_.back().push_back(part_choices(part, std::vector<std::uint32_t>(order.size())));
    }
  }

  // By rising item, so with the top state last.
  std::vector<Choice> part_choices(int part, const std::vector<std::uint32_t>& branches) {
    const PartOrder& order = target_.orders_[part];
    const std::optional<StatePosition> top = order.top();
    std::vector<Choice> choices;
    for (StatePosition state = 0; state < order.size(); ++state) {
      const auto is_alike = [&](StatePosition other) { return branches[other] == branches[state]; };
      std::vector<StatePosition> above = order.covers(state);
      if (state == top || std::ranges::any_of(above, is_alike)) continue;
      for (StatePosition other = 0; !is_monotone_ && other < order.size(); ++other) {
        if (other != state && order.at_most(state, other)) above.push_back(other);
      }
      Choice& choice = choices.emplace_back(Choice{add_item({part, state}), branches[state]});
      for (const StatePosition other : above) choice.branches_above.push_back(branches[other]);
    }
    if (top) choices.push_back({SetStore::kNoItem, branches[*top], {}});
    return choices;
  }

  // The vectors that start at a level, given those that follow each of its branches.
  template <class Rest>
  Family joined(const std::vector<Choice>& choices, Rest rest_of) {
    Family family = kNoSets;
    for (std::size_t i = choices.size(); i-- > 0;) {
      const Choice& choice = choices[i];
      Family rest = rest_of(choice.branch);
      for (const std::uint32_t branch : choice.branches_above) {
        // In a monotone function, a maximal vector that lies under a higher one's equals it.
        rest = is_monotone_ ? store_.difference(rest, rest_of(branch), meter_)
                            : not_under(rest, rest_of(branch));
      }
      family = choice.item == SetStore::kNoItem ? rest : store_.node(choice.item, rest, family);
    }
    meter_.count_nodes(1);
    return family;
  }

  void solve(std::uint32_t number) {
    const Diagram& diagram = diagram_.module(number);
    const std::vector<std::vector<Choice>>& choices = choices_[number];
    std::vector<std::uint32_t> topless;  // levels, falling
    for (std::uint32_t level = choices.size(); level-- > 0;) {
      if (choices[level].back().item != SetStore::kNoItem) topless.push_back(level);
    }
    std::vector<Family> families(diagram.size(), kNoSets);
    families[target_.modules_[number].flipped] = kEmptySet;
    const auto from_level = [&](std::uint32_t first, NodeId node) {
      Family family = families[node];
      const std::size_t end =
          diagram.is_terminal(node) ? choices.size() : diagram.node_levels[node];
      for (const std::uint32_t level : topless) {
        if (level >= first && level < end)
          family = joined(choices[level], [&](auto) { return family; });
      }
      return family;
    };
    for (NodeId node = diagram.terminal_count; node < diagram.size(); ++node) {
      const std::uint32_t level = diagram.node_levels[node];
      families[node] = joined(choices[level], [&](std::uint32_t branch) {
        return from_level(level + 1, diagram.children(node)[branch]);
      });
    }
    target_.modules_[number].family = from_level(0, diagram.root());
  }

  bool share_part(Item a, Item b) const {
    return a == b || (b != SetStore::kNoItem && !target_.is_module(a) &&
                      target_.entries_[a].part == target_.entries_[b].part);
  }

  // The vectors of `a` that lie under none of `b`.
  Family not_under(Family a, Family b) {
    if (a == kNoSets || a == b || b == kEmptySet) return kNoSets;
    if (a == kEmptySet || b == kNoSets) return a;
    const Item item = store_.item(a);
    while (store_.item(b) < item && !share_part(item, store_.item(b))) b = store_.without(b);
    Family result = not_under_.find(a, b);
    if (result != PairMap::kAbsent) return result;
    meter_.count_nodes(1);
    const Entry own = target_.entries_[item];
    Family holding = store_.with(a);
    Family rival = b;
    for (; share_part(item, store_.item(rival)); rival = store_.without(rival)) {
      const Item other = store_.item(rival);
      if (other == item ||
          target_.orders_[own.part].at_most(own.state, target_.entries_[other].state)) {
        holding = not_under(holding, store_.with(rival));
      }
    }
    holding = not_under(holding, rival);
    result = store_.node(item, holding, not_under(store_.without(a), b));
    not_under_.add(a, b, result);
    return result;
  }

  // Each set of `family` joined to each of `tails`, and the sets of `others` as they are, with the
  // modules' items replaced by their sets. No set of `family` holds another.
  Family grafted(Family family, Family tails, Family others) {
    if (family <= kEmptySet) return family == kEmptySet ? tails : others;
    const std::uint32_t key = graft_keys_.number_of(std::array{family, tails, others});
    if (key < grafts_.size()) return grafts_[key];
    grafts_.emplace_back();
    meter_.count_nodes(1);
    const Item item = store_.item(family);
    const Family holding = grafted(store_.with(family), tails, kNoSets);
    const Family lacking = grafted(store_.without(family), tails, others);
    const Family result =
        target_.is_module(item)
            ? grafted(target_.modules_[target_.entries_[item].state].family, holding, lacking)
            : store_.node(item, holding, lacking);
    return grafts_[key] = result;
  }

  MinimalVectors& target_;
  const IndexedDiagram& diagram_;
  SetStore& store_;
  bool is_monotone_;
  WorkMeter meter_;
  std::vector<std::vector<std::vector<Choice>>> choices_;  // by module and level
  PairMap not_under_;
  RowNumbers<Family> graft_keys_;
  std::vector<Family> grafts_;
};

MinimalVectors::MinimalVectors(const IndexedDiagram& diagram, std::vector<PartOrder> orders,
                               bool outcome, bool is_monotone, const Limits& limits,
                               std::uint64_t most_steps)
    : diagram_(diagram), orders_(std::move(orders)), outcome_(outcome), limits_(limits) {
  Builder(*this, is_monotone).build(outcome, most_steps);
  sets_ = std::make_unique<SetFamily>(store_, family_);
}

}  // namespace relc::decision_diagrams
