#include "runtime/solvers/decision_diagrams/diagram.h"

#include <algorithm>

namespace relc::decision_diagrams {
namespace {

class Copier {
 public:
  Copier(const Mdd& mdd, std::span<const ValueId> terminals, Diagram& diagram)
      : mdd_(mdd), diagram_(diagram), copies_(mdd.edge_limit() / 3 + 2) {
    for (NodeId node = 0; node < terminals.size(); ++node) terminals_.add(terminals[node], 0, node);
  }

  NodeId copy(Edge edge) {
    if (is_terminal(edge)) return terminals_.find(value_id(edge), 0);
    // A node takes at least three words.
    NodeId& copied = copies_[edge / 6 * 2 + (edge & 1)];
    if (copied != 0) return copied;
    const std::uint32_t level = mdd_.level(edge);
    const std::size_t start = pending_.size();
    for (std::uint32_t branch = 0; branch < mdd_.arity(level); ++branch) {
      const NodeId child = copy(mdd_.child(edge, branch));
      pending_.push_back(child);
    }
    diagram_.node_levels.push_back(level);
    diagram_.first_children.push_back(diagram_.all_children.size());
    diagram_.all_children.insert(diagram_.all_children.end(), pending_.begin() + start,
                                 pending_.end());
    pending_.resize(start);
    return copied = diagram_.root();
  }

 private:
  const Mdd& mdd_;
  Diagram& diagram_;
  std::vector<NodeId> copies_;
  PairMap terminals_;
  std::vector<NodeId> pending_;
};

}  // namespace

std::size_t ModularDiagram::node_count() const {
  std::size_t count = 0;
  for (const Diagram& module : modules) count += module.size() - module.terminal_count;
  return count + values.size();
}

Diagram finished(const Mdd& mdd, Edge root, std::vector<Level> levels,
                 std::span<const ValueId> terminals, WorkMeter& meter) {
  meter.reserve(mdd.edge_limit() * sizeof(NodeId));
  Diagram diagram{std::move(levels), static_cast<std::uint32_t>(terminals.size())};
  diagram.node_levels.assign(terminals.size(), diagram.levels.size());
  diagram.first_children.assign(terminals.size(), 0);
  Copier(mdd, terminals, diagram).copy(root);
  return diagram;
}

void steer_to(const ModularDiagram& diagram, NodeId terminal, std::vector<std::uint32_t>& states) {
  steer_to_node(diagram, diagram.modules.back(), terminal, states);
}

void steer_to_node(const ModularDiagram& whole, const Diagram& module, NodeId target,
                   std::vector<std::uint32_t>& states) {
  std::vector<bool> leads_there(module.size());
  leads_there[target] = true;
  const auto is_good = [&](NodeId node) -> bool { return leads_there[node]; };
  for (NodeId node = std::max(module.terminal_count, target + 1); node < module.size(); ++node) {
    leads_there[node] = std::ranges::any_of(module.children(node), is_good);
  }
  for (NodeId node = module.root(); node != target;) {
    const auto children = module.children(node);
    node = children[steer_level(whole, module.levels[module.node_levels[node]], states,
                                [&](std::uint32_t branch) { return is_good(children[branch]); })];
  }
}

std::uint32_t steer_level(const ModularDiagram& whole, const Level& level,
                          std::vector<std::uint32_t>& states,
                          const std::function<bool(std::uint32_t)>& is_good) {
  if (!level.is_module && is_good(level.branch_of_state[states[level.source]])) {
    return level.branch_of_state[states[level.source]];
  }
  std::uint32_t branch = 0;
  while (!is_good(branch)) ++branch;
  if (level.is_module) {
    steer_to_node(whole, whole.modules[level.source], branch, states);
  } else {
    states[level.source] =
        std::ranges::find(level.branch_of_state, branch) - level.branch_of_state.begin();
  }
  return branch;
}

}  // namespace relc::decision_diagrams
