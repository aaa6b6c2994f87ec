#pragma once

// Finished diagrams, as plain arrays.

#include <cstdint>
#include <span>
#include <vector>

#include "runtime/solvers/decision_diagrams/mdd.h"

namespace relc::decision_diagrams {

// The terminals come first, then the nodes, each after all its children.
using NodeId = std::uint32_t;

// What the nodes of one level branch on.
struct Level {
  bool is_module = false;    // then branch t is taken when that module ends in its terminal t
  std::uint32_t source = 0;  // the number of the factor or of the module
  std::uint32_t arity = 0;
  // Of a factor. States that the function cannot tell apart may share a branch.
  std::vector<std::uint32_t> branch_of_state;
  // If known, a rank for each branch such that the module never falls as the rank rises.
  std::vector<std::uint32_t> ranks;
};

// Reduced and ordered: level 0 is on top. Every terminal can be reached.
struct Diagram {
  std::vector<Level> levels;
  std::uint32_t terminal_count = 0;
  std::vector<std::uint32_t> node_levels;  // levels.size() for a terminal
  std::vector<std::uint32_t> first_children;
  std::vector<NodeId> all_children;

  NodeId size() const { return node_levels.size(); }
  NodeId root() const { return size() - 1; }
  bool is_terminal(NodeId node) const { return node < terminal_count; }
  std::span<const NodeId> children(NodeId node) const {
    return {&all_children[first_children[node]], levels[node_levels[node]].arity};
  }
  // Where `node` leads on a branch of a level at or above its own.
  NodeId after(NodeId node, std::uint32_t level, std::uint32_t branch) const {
    return node_levels[node] == level ? all_children[first_children[node] + branch] : node;
  }
};

// Which modules get diagrams of their own.
enum class Split { None, Truths, All };

// A module is a part of a function whose factors appear nowhere else in it. It has a diagram of
// its own, and is one variable in the diagram of the module around it.
struct ModularDiagram {
  std::vector<Diagram> modules;  // each after those inside it
  std::vector<double> values;    // of the last module's terminals, rising

  std::size_t node_count() const;
};

// The diagram of `root`, whose terminal t is the value terminals[t].
Diagram finished(const Mdd& mdd, Edge root, std::vector<Level> levels,
                 std::span<const ValueId> terminals, WorkMeter& meter);

// Sets the states of factors so that the function takes values[terminal]. A factor keeps the
// state that it has in `states` unless the path that is being followed rules that out.
void steer_to(const ModularDiagram& diagram, NodeId terminal, std::vector<std::uint32_t>& states);
// The same, so that the path through one module passes `target`.
void steer_to_node(const ModularDiagram& whole, const Diagram& module, NodeId target,
                   std::vector<std::uint32_t>& states);
// The same, so that a level takes a good branch, which it returns. There is one.
std::uint32_t steer_level(const ModularDiagram& whole, const Level& level,
                          std::vector<std::uint32_t>& states,
                          const std::function<bool(std::uint32_t)>& is_good);

}  // namespace relc::decision_diagrams
