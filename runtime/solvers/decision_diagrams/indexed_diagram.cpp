#include "runtime/solvers/decision_diagrams/indexed_diagram.h"

#include <numeric>

#include "runtime/solvers/decision_diagrams/compile.h"
#include "runtime/solvers/decision_diagrams/compile_term.h"

namespace relc::decision_diagrams {

IndexedDiagram::IndexedDiagram(const model::FlatModel& model, model::TermId term,
                               const std::vector<Factor>& factors, const Limits& limits,
                               Split split)
    : whole_(compile_term(model, term, factors, split, limits)),
      method_(method_of(*whole_)),
      factor_places_(factors.size()),
      module_places_(whole_->modules.size()) {
  sort_nodes_by_level();
  for (std::uint32_t number = outermost() + 1; number-- > 0;) {
    if (number != outermost() && !module_places_[number]) continue;
    for (Place place{number, 0}; place.level < module(number).levels.size(); ++place.level) {
      if (nodes_at(place).empty()) continue;
      (level(place).is_module ? module_places_ : factor_places_)[level(place).source] = place;
    }
  }
}

void IndexedDiagram::sort_nodes_by_level() {
  first_levels_.push_back(0);
  for (const Diagram& diagram : whole_->modules) {
    first_levels_.push_back(first_levels_.back() + diagram.levels.size());
  }
  const auto for_each_node = [&](const auto& visit) {
    for (std::uint32_t number = 0; number <= outermost(); ++number) {
      const Diagram& diagram = module(number);
      for (NodeId node = diagram.terminal_count; node < diagram.size(); ++node) {
        visit(node, number_of({number, diagram.node_levels[node]}));
      }
    }
  };
  first_nodes_.resize(first_levels_.back() + 1);
  for_each_node([&](NodeId, std::uint32_t at) { ++first_nodes_[at]; });
  std::partial_sum(first_nodes_.begin(), first_nodes_.end(), first_nodes_.begin());
  nodes_.resize(first_nodes_.back());
  for_each_node([&](NodeId node, std::uint32_t at) { nodes_[--first_nodes_[at]] = node; });
}

std::span<const NodeId> IndexedDiagram::nodes_at(Place place) const {
  const std::uint32_t at = number_of(place);
  return std::span(nodes_).subspan(first_nodes_[at], first_nodes_[at + 1] - first_nodes_[at]);
}

}  // namespace relc::decision_diagrams
