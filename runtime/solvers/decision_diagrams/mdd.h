#pragma once

// A store of reduced, ordered, multi-valued decision diagrams with any number of terminals. Equal
// functions have equal edges. The lowest bit of an edge flips the lowest bit of every terminal
// below it, which for truths is negation at no cost.

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "runtime/solvers/decision_diagrams/value_table.h"
#include "runtime/solvers/decision_diagrams/work_meter.h"

namespace relc::decision_diagrams {

using Edge = std::uint32_t;

inline constexpr Edge kTerminalBit = 1U << 31;
inline constexpr Edge kFalseEdge = kTerminalBit;
inline constexpr Edge kTrueEdge = kTerminalBit | 1;
inline constexpr Edge kUnknownEdge = kTerminalBit | kUnknownValue;

inline Edge terminal(ValueId value) {
  return kTerminalBit | value;
}
inline bool is_terminal(Edge edge) {
  return (edge & kTerminalBit) != 0;
}
inline bool is_unknown(Edge edge) {
  return (edge ^ kUnknownEdge) <= 1;
}
inline ValueId value_id(Edge edge) {
  return edge & ~kTerminalBit;
}

class Mdd {
 public:
  // Thrown when the steps granted by allow() are used up. The store stays sound.
  struct OutOfSteps {};
  using Operation = std::function<ValueId(ValueId, ValueId)>;
  static constexpr std::uint32_t kTerminalLevel = ~0U;

  // Level 0 is on top, and level i has arities[i] branches.
  Mdd(std::vector<std::uint32_t> arities, WorkMeter& meter);

  std::uint32_t arity(std::uint32_t level) const { return arities_[level]; }
  std::uint32_t level(Edge f) const { return is_terminal(f) ? kTerminalLevel : words_[f >> 1]; }
  Edge child(Edge f, std::uint32_t branch) const { return words_[(f >> 1) + 1 + branch] ^ (f & 1); }
  Edge cofactor(Edge f, std::uint32_t top, std::uint32_t branch) const {
    return level(f) == top ? child(f, branch) : f;
  }
  void prefetch(Edge f) const { __builtin_prefetch(&words_[is_terminal(f) ? 0 : f >> 1]); }
  std::size_t level_count() const { return arities_.size(); }
  std::size_t node_count() const { return node_count_; }
  // Every edge to a node is below this.
  std::size_t edge_limit() const { return 2 * words_.size(); }

  // The children lie below `level`. They are overwritten.
  Edge node(std::uint32_t level, std::span<Edge> children);
  // One node for each row of `children`, which is overwritten.
  void make_nodes(std::uint32_t level, std::span<Edge> children, std::vector<Edge>& nodes);
  Edge both(Edge f, Edge g);
  // `condition` is a truth; the other two may have any terminals.
  Edge choose(Edge condition, Edge then_edge, Edge else_edge);
  Edge combine(Edge f, Edge g, const Operation& operation);
  // The values that f takes, by rising id.
  std::vector<ValueId> values_of(Edge f) const;

  // Drops the nodes that `roots` do not reach, and rewrites `roots`. All other edges go stale.
  void keep_only(std::span<Edge> roots);
  std::uint64_t steps_left() const { return steps_left_; }
  void allow(std::uint64_t steps) { steps_left_ = steps; }

 private:
  struct Slot {
    std::uint32_t hash = 0;
    std::uint32_t offset = 0;  // 0 if free
  };
  struct Computed {
    Edge f = 0;
    Edge g = 0;
    Edge h = 0;
    Edge result = 0;
  };

  Edge stored(std::uint32_t level, std::span<const Edge> children, std::uint32_t hash);
  template <class Branch>
  Edge expand(std::uint32_t top, Branch branch_result);
  Edge combine(Edge f, Edge g, Edge tag, const Operation& operation);
  Edge moved(Edge f, LargeArray<std::uint32_t>& old_words);
  Computed& computed(Edge f, Edge g, Edge h);
  void count_step();
  void grow_slots();
  void grow_computed();

  std::vector<std::uint32_t> arities_;
  WorkMeter* meter_;
  LargeArray<std::uint32_t> words_{0};  // each node is its level, then its children
  LargeArray<Slot> slots_;
  LargeArray<Computed> computed_;  // a newer entry overwrites an older one
  std::vector<Edge> pending_;      // the children of the nodes being made
  std::size_t node_count_ = 0;
  std::uint64_t misses_ = 0;
  std::uint64_t steps_left_ = ~0ULL;
  Edge last_tag_ = ~0U;  // tells the entries of one combine() from all others
};

// `f and g`, if that needs no work. It puts the two in rising order.
inline std::optional<Edge> plain_conjunction(Edge& f, Edge& g) {
  if (f > g) std::swap(f, g);
  if (is_terminal(g)) return g == kTrueEdge ? f : kFalseEdge;
  if ((f ^ g) <= 1) return f == g ? f : kFalseEdge;
  return std::nullopt;
}

}  // namespace relc::decision_diagrams
