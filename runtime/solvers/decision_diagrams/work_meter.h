#pragma once

#include <algorithm>
#include <cstdint>

#include "runtime/support/base/limits.h"

namespace relc::decision_diagrams {

// Counts small steps of work, and checks the limits every few milliseconds.
class WorkMeter {
 public:
  struct OverBudget {};
  static constexpr std::uint64_t kNoBudget = ~0ULL;

  explicit WorkMeter(const Limits& limits) : limits_(limits) {}

  const Limits& limits() const { return limits_; }
  std::uint64_t nodes() const { return nodes_; }

  // From now on, OverBudget is thrown after about this many steps.
  void set_budget(std::uint64_t steps) { last_step_ = std::max(steps, steps_ + steps); }

  void step(std::uint64_t count = 1) {
    steps_ += count;
    if (steps_ >= next_check_) check();
  }

  // Nodes that are worked on, whether or not they last. They are steps too.
  void count_nodes(std::uint64_t count) {
    nodes_ += count;
    if (nodes_ > limits_.max_nodes) limits_.check_nodes(nodes_);
    step(count);
  }

  // The states of one layer of an automaton. Each becomes a node, and while its layer is made it
  // takes the memory of several.
  void count_states(std::uint64_t count) {
    limits_.check_nodes(kNodesInState * count);
    count_nodes(count);
  }

  // Call before taking memory.
  void reserve(std::size_t bytes) const {
    if (bytes >= kBytesWorthChecking) limits_.check_memory(bytes, kWhat);
  }

 private:
  static constexpr std::uint64_t kStepsBetweenChecks = 1 << 17;
  static constexpr std::uint64_t kNodesInState = 16;
  static constexpr std::size_t kBytesWorthChecking = 1 << 20;
  static constexpr const char* kWhat = "the decision diagram";

  void check();

  Limits limits_;
  std::uint64_t nodes_ = 0;
  std::uint64_t steps_ = 0;
  std::uint64_t last_step_ = kNoBudget;
  std::uint64_t next_check_ = kStepsBetweenChecks;
};

// Throws once a table outgrows its indices, which no flag can change.
void check_index(std::size_t index, std::size_t first_unusable);

}  // namespace relc::decision_diagrams
