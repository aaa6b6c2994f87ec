#include "runtime/analysis/importance/strong_relevance.h"

#include <algorithm>

namespace relc::importance {
namespace {

using decision_diagrams::NodeId;

// Whether the level is always the state of some part, as in series, parallel and voting blocks of
// parts that all have the same states. Then a critical vector of best and worst states will do.
bool only_picks_states(const Study& study) {
  for (int part = 0; part < study.part_count(); ++part) {
    const model::Order& order = study.order(part);
    if (order.size() != study.order(0).size()) return false;
    for (StatePosition state = 0; state < order.size(); ++state) {
      if (order.height(state) != state) return false;
    }
  }
  const TermId level = study.level();
  return std::ranges::all_of(model::reachable_terms(study.terms(), {&level, 1}), [&](TermId id) {
    using enum model::Op;
    const model::Op op = study.terms()[id].op;
    return op == Variable || op == Min || op == Max || op == KthLargest || op == Connected;
  });
}

// Looks for a way down on which one node ends in the goal, and no node of some others does.
class LoneArrival {
 public:
  LoneArrival(const decision_diagrams::Diagram& diagram, NodeId goal, const Limits& limits)
      : diagram_(diagram), goal_(goal), meter_(limits), can_arrive_(diagram.size()) {
    can_arrive_[goal] = true;
    for (NodeId node = diagram.terminal_count; node < diagram.size(); ++node) {
      can_arrive_[node] = std::ranges::any_of(
          diagram.children(node), [&](NodeId child) -> bool { return can_arrive_[child]; });
    }
  }

  bool exists(NodeId own, std::vector<NodeId> others) {
    std::erase_if(others, [&](NodeId other) { return !can_arrive_[other]; });
    const auto spoils = [&](NodeId other) { return other == own || other == goal_; };
    if (!can_arrive_[own] || std::ranges::any_of(others, spoils)) return false;
    if (others.empty()) return true;
    std::ranges::sort(others);
    others.erase(std::unique(others.begin(), others.end()), others.end());
    others.push_back(own);
    const std::uint32_t key = keys_.number_of(others);
    others.pop_back();
    if (key < answers_.size()) return answers_[key];
    answers_.push_back(false);
    meter_.step(others.size());

    std::uint32_t top = diagram_.node_levels[own];
    for (const NodeId other : others) top = std::min(top, diagram_.node_levels[other]);
    for (std::uint32_t branch = 0; branch < diagram_.levels[top].arity; ++branch) {
      std::vector<NodeId> next = others;
      for (NodeId& other : next) other = diagram_.after(other, top, branch);
      if (exists(diagram_.after(own, top, branch), std::move(next))) return answers_[key] = true;
    }
    return false;
  }

 private:
  const decision_diagrams::Diagram& diagram_;
  NodeId goal_;
  decision_diagrams::WorkMeter meter_;
  std::vector<bool> can_arrive_;
  decision_diagrams::RowNumbers<NodeId> keys_;
  std::vector<bool> answers_;
};

bool shows_state(const decision_diagrams::IndexedDiagram& flat, LoneArrival& search, int part,
                 StatePosition state) {
  const auto place = flat.place_of_factor(part);
  if (!place) return false;
  const std::vector<std::uint32_t>& branches = flat.level(*place).branch_of_state;
  return std::ranges::any_of(flat.nodes_at(*place), [&](NodeId node) {
    const auto children = flat.module(0).children(node);
    std::vector<NodeId> others;
    for (StatePosition other = 0; other < std::ssize(branches); ++other) {
      if (other != state) others.push_back(children[branches[other]]);
    }
    return search.exists(children[branches[state]], std::move(others));
  });
}

}  // namespace

bool is_strongly_relevant(Study& study) {
  const std::vector<double>& levels = study.levels();
  const int part_count = study.part_count();
  int greatest_height = 0;
  bool are_binary = true;
  for (int part = 0; part < part_count; ++part) {
    const model::Order& order = study.order(part);
    greatest_height =
        std::max(greatest_height, order.height(decision_diagrams::rising_states(order).back()));
    are_binary &= order.size() == 2;
  }
  for (int height = 0; height <= greatest_height; ++height) {
    if (!std::ranges::binary_search(levels, height)) return false;
  }
  if ((are_binary && levels.size() == 2) || only_picks_states(study)) return true;

  const FunctionPtr function = study.function(study.level());
  const decision_diagrams::IndexedDiagram& flat = function->flat_diagram();
  for (int height = 0; height <= greatest_height; ++height) {
    const NodeId goal = std::ranges::lower_bound(levels, height) - levels.begin();
    LoneArrival search(flat.module(0), goal, study.limits());
    for (int part = 0; part < part_count; ++part) {
      for (StatePosition state = 0; state < study.order(part).size(); ++state) {
        if (study.order(part).height(state) == height && !shows_state(flat, search, part, state))
          return false;
      }
    }
  }
  return true;
}

}  // namespace relc::importance
