#pragma once

#include <algorithm>
#include <cstdint>

#include "runtime/base/limits.h"

namespace relc::structure {

// Counts small steps of work, and checks the limits of time and memory every few milliseconds.
class Pace {
 public:
  struct OverBudget {};
  static constexpr std::uint64_t kNoBudget = ~0ULL;

  explicit Pace(const Limits& limits) : limits_(limits) {}

  // From now on, OverBudget is thrown after about this many steps.
  void set_budget(std::uint64_t steps) { last_step_ = std::max(steps, steps_ + steps); }

  void step(std::uint64_t count = 1) {
    steps_ += count;
    if (steps_ < next_check_) return;
    if (steps_ > last_step_) throw OverBudget{};
    next_check_ = steps_ + kStepsBetweenChecks;
    limits_.check_time();
    limits_.check_memory(0, kWhat);
  }

  // Call before taking memory.
  void reserve(std::size_t bytes) const {
    if (bytes >= kBytesWorthChecking) limits_.check_memory(bytes, kWhat);
  }

 private:
  static constexpr std::uint64_t kStepsBetweenChecks = 1 << 17;
  static constexpr std::size_t kBytesWorthChecking = 1 << 20;
  static constexpr const char* kWhat = "the decision diagram";

  Limits limits_;
  std::uint64_t steps_ = 0;
  std::uint64_t last_step_ = kNoBudget;
  std::uint64_t next_check_ = kStepsBetweenChecks;
};

}  // namespace relc::structure
