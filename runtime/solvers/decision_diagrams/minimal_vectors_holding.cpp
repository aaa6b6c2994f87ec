// The chance that the state lies under some vector that holds a given part. For each part of a
// module, that event is built as a decision diagram from the module's sets. The part's vectors in
// the whole are those joined to the outer vectors that hold the module, so the chances multiply.

#include <algorithm>

#include "runtime/solvers/decision_diagrams/minimal_vectors.h"

namespace relc::decision_diagrams {

// For one module.
class MinimalVectors::Holding {
 public:
  Holding(const MinimalVectors& vectors, std::uint32_t number, FactorProbabilities chances,
          Sensitivity& sensitivity, WorkMeter& meter)
      : vectors_(vectors),
        module_(vectors.modules_[number]),
        number_(number),
        sets_(vectors.store_, module_.family),
        items_(sets_.items()),
        chances_(chances),
        sensitivity_(sensitivity),
        meter_(meter),
        is_vote_(is_vote()),
        mdd_(add_levels(), meter) {}

  // For a level that is a module, the chance is that given that the module has flipped.
  long double chance_of(std::uint32_t level, const std::function<bool(Entry)>& is_wanted) {
    const Group& group = module_.groups[level];
    const auto first = std::ranges::lower_bound(items_, group.first);
    const Level& variable = vectors_.diagram_.level({number_, level});
    const bool wants_top = !variable.is_module && vectors_.wants_top(variable.source, is_wanted);
    if (!wants_top && (first == items_.end() || *first >= group.end)) return 0;
    if (is_vote_ && !wants_top) return chance_in_vote(level, *first, is_wanted);

    if (any_.empty()) build_any();
    const auto& nodes = sets_.nodes();
    std::vector<Edge> holding(nodes.size(), kFalseEdge);
    if (wants_top) std::copy_n(any_.begin(), nodes.size(), holding.begin());
    for (Family f = 2; f < nodes.size(); ++f) {
      const auto [item, with, without] = nodes[f];
      if (item >= group.end) continue;
      holding[f] = holding[without];
      if (item < group.first) {
        holding[f] = adding(event_of(item), holding[with], holding[f]);
      } else if (vectors_.is_module(item)) {
        holding[f] = any_[with];
      } else if (is_wanted(vectors_.entries_[item])) {
        holding[f] = adding(event_of(item), any_[with], holding[f]);
      }
    }
    meter_.step(nodes.size());
    PairMap known;
    std::vector<long double> sums;
    const long double chance = chance_of(holding[sets_.root()], known, sums);
    if (mdd_.node_count() > next_collection_) collect();
    return chance;
  }

 private:
  // Whether the sets are all those of one size. Then a part is in a set that has occurred just when
  // its own event has and the module has flipped.
  bool is_vote() const {
    if (items_.empty()) return false;
    const auto [size, most] = sets_.size_range();
    if (size != most || sets_.node_count() != 2 + size * (items_.size() - size + 1)) return false;
    const auto share_part = [&](Item a, Item b) {
      return !vectors_.is_module(a) && vectors_.entries_[a].part == vectors_.entries_[b].part;
    };
    if (std::ranges::adjacent_find(items_, share_part) != items_.end()) return false;
    std::vector<Family> of_size(size + 1, kNoSets);
    of_size[0] = kEmptySet;
    for (std::size_t i = items_.size(); i-- > 0;) {
      for (std::size_t k = std::min(size, items_.size() - i); k > 0 && k + i >= size; --k) {
        of_size[k] = vectors_.store_.node(items_[i], of_size[k - 1], of_size[k]);
      }
    }
    return of_size[size] == module_.family;
  }

  long double chance_in_vote(std::uint32_t level, Item item,
                             const std::function<bool(Entry)>& is_wanted) {
    const Entry entry = vectors_.entries_[item];
    const Place place{number_, level};
    const auto flipping = [&](std::uint32_t branch) {
      const Margins given = sensitivity_.module_given(place, branch);
      return module_.flipped == 1 ? given.above_least : given.below_most;
    };
    if (vectors_.is_module(item)) return flipping(vectors_.modules_[entry.state].flipped);
    if (!is_wanted(entry)) return 0;
    long double own = 0;
    for (std::size_t state = 0; state < chances_[entry.part].size(); ++state) {
      if (occurs(item, state)) own += chances_[entry.part][state];
    }
    return own * flipping(vectors_.diagram_.level(place).branch_of_state[entry.state]);
  }

  bool occurs(Item item, std::size_t state) const {
    const Entry entry = vectors_.entries_[item];
    if (vectors_.is_module(item)) return state == vectors_.modules_[entry.state].flipped;
    return vectors_.orders_[entry.part].at_most(state, entry.state);
  }

  // A level for each part or module with an item, and a branch for each of its states.
  std::vector<std::uint32_t> add_levels() {
    std::vector<std::uint32_t> arities;
    for (std::size_t i = 0; i < items_.size(); ++i) {
      const Entry entry = vectors_.entries_[items_[i]];
      if (vectors_.is_module(items_[i])) {
        const Margins margins = sensitivity_.module_margins(entry.state);
        branches_.push_back({margins.below_most, margins.above_least});
      } else if (i == 0 || vectors_.entries_[items_[i - 1]].part != entry.part) {
        branches_.emplace_back(chances_[entry.part].begin(), chances_[entry.part].end());
      }
      level_of_item_.push_back(branches_.size() - 1);
    }
    for (const auto& chances : branches_) arities.push_back(chances.size());
    return arities;
  }

  Edge event_of(Item item) const {
    return any_[sets_.node_count() + (std::ranges::lower_bound(items_, item) - items_.begin())];
  }

  // (event and rest) or others.
  Edge adding(Edge event, Edge rest, Edge others) {
    if (rest == kFalseEdge) return others;
    return mdd_.choose(event, mdd_.both(rest ^ 1, others ^ 1) ^ 1, others);
  }

  void build_any() {
    any_.assign(sets_.node_count(), kFalseEdge);
    any_[kEmptySet] = kTrueEdge;
    for (std::size_t i = 0; i < items_.size(); ++i) {
      std::vector<Edge> ends(mdd_.arity(level_of_item_[i]));
      for (std::size_t state = 0; state < ends.size(); ++state) {
        ends[state] = occurs(items_[i], state) ? kTrueEdge : kFalseEdge;
      }
      any_.push_back(mdd_.node(level_of_item_[i], ends));
    }
    for (Family f = 2; f < sets_.node_count(); ++f) {
      const auto [item, with, without] = sets_.nodes()[f];
      any_[f] = adding(event_of(item), any_[with], any_[without]);
    }
  }

  void collect() {
    mdd_.keep_only(any_);
    next_collection_ = std::max(next_collection_, 3 * mdd_.node_count());
  }

  long double chance_of(Edge edge, PairMap& known, std::vector<long double>& sums) const {
    if (is_terminal(edge)) return value_id(edge);
    if (const auto at = known.find(edge, 0); at != PairMap::kAbsent) return sums[at];
    const std::vector<long double>& chances = branches_[mdd_.level(edge)];
    long double sum = 0;
    for (std::size_t branch = 0; branch < chances.size(); ++branch) {
      sum += chances[branch] * chance_of(mdd_.child(edge, branch), known, sums);
    }
    known.add(edge, 0, sums.size());
    sums.push_back(sum);
    return sum;
  }

  const MinimalVectors& vectors_;
  const ModuleSets& module_;
  std::uint32_t number_;
  SetFamily sets_;
  std::vector<Item> items_;
  FactorProbabilities chances_;
  Sensitivity& sensitivity_;
  WorkMeter& meter_;
  bool is_vote_;
  std::vector<std::uint32_t> level_of_item_;  // by place in items_
  Chances<long double> branches_;
  Mdd mdd_;
  std::vector<Edge> any_;  // by node: whether one of its sets occurs; then each item's event
  std::size_t next_collection_ = 1 << 19;
};

bool MinimalVectors::wants_top(int part, const std::function<bool(Entry)>& is_wanted) const {
  const std::optional<StatePosition> top = orders_[part].top();
  return top && is_wanted({part, *top});
}

std::vector<long double> MinimalVectors::chances_of_holding(
    FactorProbabilities chances, const std::function<bool(Entry)>& is_wanted) const {
  WorkMeter meter(limits_);
  Sensitivity sensitivity(diagram_, chances, limits_);
  std::vector<long double> by_part(orders_.size());
  // Every vector has a part on top that the diagram does not read.
  const Margins whole = sensitivity.chances();
  for (int part = 0; part < std::ssize(orders_); ++part) {
    if (wants_top(part, is_wanted)) by_part[part] = outcome_ ? whole.above_least : whole.below_most;
  }
  std::vector<long double> by_module(modules_.size());
  by_module.back() = 1;
  for (std::uint32_t number = modules_.size(); number-- > 0;) {
    if (by_module[number] == 0) continue;
    Holding holding(*this, number, chances, sensitivity, meter);
    for (std::uint32_t level = 0; level < modules_[number].groups.size(); ++level) {
      const Level& variable = diagram_.level({number, level});
      (variable.is_module ? by_module : by_part)[variable.source] =
          by_module[number] * holding.chance_of(level, is_wanted);
    }
  }
  return by_part;
}

}  // namespace relc::decision_diagrams
