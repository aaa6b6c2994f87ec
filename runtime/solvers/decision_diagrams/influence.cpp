#include "runtime/solvers/decision_diagrams/influence.h"

#include <algorithm>

namespace relc::decision_diagrams {

Influence::Influence(const IndexedDiagram& diagram, const Limits& limits)
    : diagram_(diagram), meter_(limits), exceeds_(diagram.outermost() + 1) {}

bool Influence::can_exceed(std::uint32_t number, NodeId a, NodeId b) {
  const Diagram& diagram = diagram_.module(number);
  const NodeId highest = diagram.terminal_count - 1;
  if (a == b || a == 0 || b == highest) return false;
  if (b == 0 || a == highest) return true;
  if (diagram.is_terminal(std::max(a, b))) return a > b;
  if (const auto known = exceeds_[number].find(a, b); known != PairMap::kAbsent) return known != 0;
  meter_.step();
  const std::uint32_t top = std::min(diagram.node_levels[a], diagram.node_levels[b]);
  bool can = false;
  for (std::uint32_t branch = 0; !can && branch < diagram.levels[top].arity; ++branch) {
    can = can_exceed(number, diagram.after(a, top, branch), diagram.after(b, top, branch));
  }
  exceeds_[number].add(a, b, can ? 1 : 0);
  return can;
}

bool Influence::module_can_change(Place place, std::uint32_t from, std::uint32_t to) const {
  return from != to && std::ranges::any_of(diagram_.nodes_at(place), [&](NodeId node) {
           const auto children = diagram_.module(place.module).children(node);
           return children[from] != children[to];
         });
}

bool Influence::module_can_drop(Place place, std::uint32_t from, std::uint32_t to) {
  if (const std::vector<std::uint32_t>& ranks = diagram_.level(place).ranks; !ranks.empty()) {
    return ranks[from] > ranks[to] && module_can_change(place, from, to);
  }
  return std::ranges::any_of(diagram_.nodes_at(place), [&](NodeId node) {
    const auto children = diagram_.module(place.module).children(node);
    return can_exceed(place.module, children[from], children[to]);
  });
}

bool Influence::term_can_drop(Place place, std::uint32_t from, std::uint32_t to) {
  if (from == to) return false;
  const auto around = diagram_.place_of_module(place.module);
  if (!around) return module_can_drop(place, from, to);
  const auto drops_on_leaving = [&](std::uint32_t end) {
    if (module_drops_.find(place.module, end) == PairMap::kAbsent) {
      module_drops_.add(place.module, end, term_can_drop(*around, end, 1 - end) ? 1 : 0);
    }
    return module_drops_.find(place.module, end) != 0;
  };
  return (drops_on_leaving(1) && module_can_drop(place, from, to)) ||
         (drops_on_leaving(0) && module_can_drop(place, to, from));
}

bool Influence::can_change(std::size_t factor, std::size_t from, std::size_t to) const {
  const auto place = diagram_.place_of_factor(factor);
  if (!place) return false;
  const std::vector<std::uint32_t>& branches = diagram_.level(*place).branch_of_state;
  return module_can_change(*place, branches[from], branches[to]);
}

bool Influence::can_drop(std::size_t factor, std::size_t from, std::size_t to) {
  const auto place = diagram_.place_of_factor(factor);
  if (!place) return false;
  const std::vector<std::uint32_t>& branches = diagram_.level(*place).branch_of_state;
  return term_can_drop(*place, branches[from], branches[to]);
}

// So that the module alone drops.
void Influence::steer_module(Place place, std::uint32_t from, std::uint32_t to,
                             std::vector<std::uint32_t>& states) {
  const Diagram& diagram = diagram_.module(place.module);
  const NodeId node = *std::ranges::find_if(diagram_.nodes_at(place), [&](NodeId candidate) {
    return can_exceed(place.module, diagram.children(candidate)[from],
                      diagram.children(candidate)[to]);
  });
  steer_to_node(diagram_.whole(), diagram, node, states);
  NodeId a = diagram.children(node)[from];
  NodeId b = diagram.children(node)[to];
  while (!diagram.is_terminal(std::max(a, b))) {
    const std::uint32_t top = std::min(diagram.node_levels[a], diagram.node_levels[b]);
    const std::uint32_t taken =
        steer_level(diagram_.whole(), diagram.levels[top], states, [&](std::uint32_t branch) {
          return can_exceed(place.module, diagram.after(a, top, branch),
                            diagram.after(b, top, branch));
        });
    a = diagram.after(a, top, taken);
    b = diagram.after(b, top, taken);
  }
}

void Influence::steer_to_drop(std::size_t factor, std::size_t from, std::size_t to,
                              std::vector<std::uint32_t>& states) {
  std::optional<Place> place = diagram_.place_of_factor(factor);
  if (!place) return;
  std::uint32_t before = diagram_.level(*place).branch_of_state[from];
  std::uint32_t after = diagram_.level(*place).branch_of_state[to];
  while (place) {
    const auto around = diagram_.place_of_module(place->module);
    const bool falls =
        module_can_drop(*place, before, after) && (!around || term_can_drop(*around, 1, 0));
    steer_module(*place, falls ? before : after, falls ? after : before, states);
    before = falls ? 1 : 0;
    after = 1 - before;
    place = around;
  }
}

}  // namespace relc::decision_diagrams
