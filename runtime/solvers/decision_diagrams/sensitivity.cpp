#include "runtime/solvers/decision_diagrams/sensitivity.h"

#include <algorithm>
#include <utility>

namespace relc::decision_diagrams {
namespace {

// A difference is trusted if it is at least this share of the means that it was taken from. Without
// ranks it may hide a true cancellation, which magnifies the errors of the probabilities too.
constexpr long double kLeastRankedShare = 1e-4L;
constexpr long double kLeastUnrankedShare = 1e-1L;

void add_scaled(Margins& sum, long double weight, const Margins& margins) {
  sum.above_least += weight * margins.above_least;
  sum.below_most += weight * margins.below_most;
}

void add_scaled(Change& sum, long double weight, const Change& change) {
  sum.value += weight * change.value;
  sum.size += weight * change.size;
}

// Here `size` is that of the two means.
Change plain_difference(const Margins& from, const Margins& to) {
  if (from.above_least + to.above_least < from.below_most + to.below_most) {
    return {to.above_least - from.above_least, std::max(from.above_least, to.above_least)};
  }
  return {from.below_most - to.below_most, std::max(from.below_most, to.below_most)};
}

bool is_trusted(const Change& plain, bool is_ranked) {
  return std::abs(plain.value) >=
         (is_ranked ? kLeastRankedShare : kLeastUnrankedShare) * plain.size;
}

}  // namespace

Sensitivity::Sensitivity(const IndexedDiagram& diagram, FactorProbabilities probabilities,
                         const Limits& limits)
    : diagram_(diagram), meter_(limits), modules_(diagram.outermost() + 1), first_branches_{0} {
  limits.check_time();
  meter_.reserve(diagram.method().states * 3 * sizeof(long double));
  const Chances<long double> factors = in_extended_precision(probabilities);
  Chances<long double> ends;
  for (std::uint32_t number = 0; number < modules_.size(); ++number) weigh(number, factors, ends);
}

void Sensitivity::weigh(std::uint32_t number, const Chances<long double>& factors,
                        Chances<long double>& ends) {
  const Diagram& diagram = diagram_.module(number);
  Module& module = modules_[number];
  module.branches = branch_chances<long double>(diagram, factors, ends);
  module.arrivals = arrival_chances(diagram, module.branches);
  ends.emplace_back(module.arrivals.begin(), module.arrivals.begin() + diagram.terminal_count);

  module.margins.resize(diagram.size());
  const long double least = diagram_.value(number, 0);
  const long double most = diagram_.value(number, diagram.terminal_count - 1);
  for (NodeId node = 0; node < diagram.terminal_count; ++node) {
    module.margins[node] = {diagram_.value(number, node) - least,
                            most - diagram_.value(number, node)};
  }
  for (NodeId node = diagram.terminal_count; node < diagram.size(); ++node) {
    const long double* chance = module.branches[diagram.node_levels[node]].data();
    Margins sum;
    for (const NodeId child : diagram.children(node))
      add_scaled(sum, *chance++, module.margins[child]);
    module.margins[node] = sum;
  }
  for (const Level& level : diagram.levels) {
    first_branches_.push_back(first_branches_.back() + level.arity);
  }
}

std::uint32_t Sensitivity::branch_number(Place place, std::uint32_t branch) const {
  return first_branches_[diagram_.number_of(place)] + branch;
}

template <class Compute>
Change Sensitivity::remembered(PairMap& memory, std::uint32_t a, std::uint32_t b, Compute compute) {
  if (const std::uint32_t known = memory.find(a, b); known != PairMap::kAbsent) {
    return changes_[known];
  }
  meter_.step();
  const Change result = compute();
  memory.add(a, b, changes_.size());
  changes_.push_back(result);
  return result;
}

Change Sensitivity::node_change(std::uint32_t number, NodeId from, NodeId to, bool is_ranked) {
  if (from == to) return {};
  const Diagram& diagram = diagram_.module(number);
  Module& module = modules_[number];
  Change plain = plain_difference(module.margins[from], module.margins[to]);
  const bool are_ends = diagram.is_terminal(std::max(from, to));
  if (are_ends) plain.value = diagram_.value(number, to) - diagram_.value(number, from);
  if (are_ends || is_trusted(plain, is_ranked)) return {plain.value, std::abs(plain.value)};
  return remembered(module.node_changes[is_ranked ? 0 : 1], from, to, [&] {
    const std::uint32_t top = std::min(diagram.node_levels[from], diagram.node_levels[to]);
    Change sum;
    for (std::uint32_t branch = 0; branch < diagram.levels[top].arity; ++branch) {
      if (module.branches[top][branch] == 0) continue;
      add_scaled(sum, module.branches[top][branch],
                 node_change(number, diagram.after(from, top, branch),
                             diagram.after(to, top, branch), is_ranked));
    }
    return sum;
  });
}

long double Sensitivity::node_drop(std::uint32_t number, NodeId from, NodeId to) {
  const Diagram& diagram = diagram_.module(number);
  Module& module = modules_[number];
  const NodeId highest = diagram.terminal_count - 1;
  if (from == to || from == 0 || to == highest) return 0;
  if (to == 0) return module.margins[from].above_least;
  if (from == highest) return module.margins[to].below_most;
  if (diagram.is_terminal(std::max(from, to))) {
    return std::max(0.0, diagram_.value(number, from) - diagram_.value(number, to));
  }
  const auto over_branches = [&] {
    const std::uint32_t top = std::min(diagram.node_levels[from], diagram.node_levels[to]);
    Change sum;
    for (std::uint32_t branch = 0; branch < diagram.levels[top].arity; ++branch) {
      sum.value +=
          module.branches[top][branch] *
          node_drop(number, diagram.after(from, top, branch), diagram.after(to, top, branch));
    }
    return sum;
  };
  return remembered(module.node_drops, from, to, over_branches).value;
}

Change Sensitivity::module_change(Place place, std::uint32_t from, std::uint32_t to) {
  const Diagram& diagram = diagram_.module(place.module);
  const Module& module = modules_[place.module];
  const bool is_ranked = !diagram_.level(place).ranks.empty();
  Change sum;
  for (const NodeId node : diagram_.nodes_at(place)) {
    const auto children = diagram.children(node);
    if (children[from] == children[to]) continue;
    add_scaled(sum, module.arrivals[node],
               plain_difference(module.margins[children[from]], module.margins[children[to]]));
  }
  meter_.step(diagram_.nodes_at(place).size());
  if (is_trusted(sum, is_ranked)) return {sum.value, std::abs(sum.value)};
  sum = {};
  for (const NodeId node : diagram_.nodes_at(place)) {
    const auto children = diagram.children(node);
    add_scaled(sum, module.arrivals[node],
               node_change(place.module, children[from], children[to], is_ranked));
  }
  return sum;
}

long double Sensitivity::module_drop(Place place, std::uint32_t from, std::uint32_t to) {
  if (const std::vector<std::uint32_t>& ranks = diagram_.level(place).ranks; !ranks.empty()) {
    return ranks[from] < ranks[to] ? 0 : module_change(place, to, from).value;
  }
  long double sum = 0;
  for (const NodeId node : diagram_.nodes_at(place)) {
    const auto children = diagram_.module(place.module).children(node);
    sum += modules_[place.module].arrivals[node] *
           node_drop(place.module, children[from], children[to]);
  }
  return sum;
}

Change Sensitivity::term_change(Place place, std::uint32_t from, std::uint32_t to) {
  if (from == to) return {};
  return remembered(term_changes_, branch_number(place, from), branch_number(place, to), [&] {
    const Change own = module_change(place, from, to);
    const auto around = diagram_.place_of_module(place.module);
    const Change outer = around ? term_change(*around, 0, 1) : Change{1, 1};
    return Change{own.value * outer.value, own.size * outer.size};
  });
}

long double Sensitivity::term_drop(Place place, std::uint32_t from, std::uint32_t to) {
  if (from == to) return 0;
  const auto through_module = [&] {
    const auto around = diagram_.place_of_module(place.module);
    if (!around) return Change{module_drop(place, from, to)};
    Change sum;
    if (const long double outer = term_drop(*around, 1, 0); outer > 0) {
      sum.value += outer * module_drop(place, from, to);
    }
    if (const long double outer = term_drop(*around, 0, 1); outer > 0) {
      sum.value += outer * module_drop(place, to, from);
    }
    return sum;
  };
  return remembered(term_drops_, branch_number(place, from), branch_number(place, to),
                    through_module)
      .value;
}

long double Sensitivity::drop(std::size_t factor, std::size_t from, std::size_t to) {
  const auto place = diagram_.place_of_factor(factor);
  if (!place) return 0;
  const std::vector<std::uint32_t>& branches = diagram_.level(*place).branch_of_state;
  return term_drop(*place, branches[from], branches[to]);
}

Change Sensitivity::change(std::size_t factor, std::size_t from, std::size_t to) {
  const auto place = diagram_.place_of_factor(factor);
  if (!place) return {};
  const std::vector<std::uint32_t>& branches = diagram_.level(*place).branch_of_state;
  return term_change(*place, branches[from], branches[to]);
}

// Each edge adds to the levels that it skips. A segment tree does so without subtraction.
void Sensitivity::find_bypasses(std::uint32_t number) {
  const Diagram& diagram = diagram_.module(number);
  Module& module = modules_[number];
  const std::size_t count = diagram.levels.size();
  std::vector<Margins> tree(2 * count);
  const auto add_edge = [&](std::size_t first_skipped, long double chance, NodeId target) {
    for (std::size_t low = count + first_skipped, high = count + diagram.node_levels[target];
         low < high; low /= 2, high /= 2) {
      if (low % 2 == 1) add_scaled(tree[low++], chance, module.margins[target]);
      if (high % 2 == 1) add_scaled(tree[--high], chance, module.margins[target]);
    }
  };
  add_edge(0, 1, diagram.root());
  for (NodeId node = diagram.terminal_count; node < diagram.size(); ++node) {
    const std::uint32_t level = diagram.node_levels[node];
    const long double* chance = module.branches[level].data();
    for (const NodeId child : diagram.children(node)) {
      add_edge(level + 1, module.arrivals[node] * *chance++, child);
    }
  }
  for (std::size_t i = 2; i < tree.size(); ++i) add_scaled(tree[i], 1, tree[i / 2]);
  module.bypasses.assign(tree.begin() + count, tree.end());
}

Margins Sensitivity::module_given(Place place, std::uint32_t branch) {
  const Module& module = modules_[place.module];
  if (module.bypasses.empty()) find_bypasses(place.module);
  Margins sum = module.bypasses[place.level];
  for (const NodeId node : diagram_.nodes_at(place)) {
    add_scaled(sum, module.arrivals[node],
               module.margins[diagram_.module(place.module).children(node)[branch]]);
  }
  return sum;
}

Margins Sensitivity::term_given(Place place, std::uint32_t branch) {
  const Change pair = remembered(term_givens_, branch_number(place, branch), 0, [&] {
    Margins sum = module_given(place, branch);
    if (const auto around = diagram_.place_of_module(place.module)) {
      const Margins own = std::exchange(sum, {});
      add_scaled(sum, own.above_least, term_given(*around, 1));
      add_scaled(sum, own.below_most, term_given(*around, 0));
    }
    return Change{sum.above_least, sum.below_most};
  });
  return {pair.value, pair.size};
}

Margins Sensitivity::chances() const {
  const std::vector<double>& values = diagram_.whole().values;
  return values.size() == 1 ? Margins{values[0], 1 - values[0]} : modules_.back().margins.back();
}

Margins Sensitivity::given(std::size_t factor, std::size_t state) {
  const auto place = diagram_.place_of_factor(factor);
  return place ? term_given(*place, diagram_.level(*place).branch_of_state[state]) : chances();
}

}  // namespace relc::decision_diagrams
