#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "runtime/model/flat/evaluator.h"

namespace relc::model {

// Terms that follow a changing state. Only what a change reaches is worked out again.
class LiveTerms : public Evaluator {
 public:
  struct Watch {
    std::uint32_t root;
    std::uint32_t watcher;
  };
  // Roots that are seldom read, and so are up to date only after work_out().
  struct Deferred {
    std::uint32_t first_root;
    std::uint32_t end_root;
  };

  // Every variable starts at 0, and every watcher as told.
  LiveTerms(const TermPool& pool, std::span<const TermId> roots, std::span<const int> variables,
            std::span<const Watch> watches = {}, std::span<const Deferred> deferred = {});

  void set(std::uint32_t entry, double position);
  // Sets every variable, and updates.
  void move_to(std::span<const StatePosition> state);
  // Gives the watchers of the roots that have changed since the last call, rising.
  const std::vector<std::uint32_t>& update();
  void work_out(std::size_t deferred);
  // The operands read so far.
  std::size_t work() const { return work_; }

 private:
  // Some of the readers of a register, as bits of one word of is_stale_.
  struct Readers {
    std::uint64_t bits;
    std::uint32_t word;
  };
  struct Wiring {
    std::vector<std::uint32_t> register_of_entry;
    // By register: the instructions that read it, and its watchers, numbered on from those.
    std::vector<std::uint32_t> first_readers;
    std::vector<Readers> readers;
    std::vector<std::vector<Instruction>> deferred;
  };

  std::span<const std::uint32_t> operands_of(const Instruction& instruction) const {
    return {&operands_[instruction.first_operand], instruction.operand_count};
  }
  std::vector<std::vector<Instruction>> take_out(std::span<const Deferred> deferred);
  void write(std::uint32_t target, double value);

  std::shared_ptr<const Wiring> wiring_;
  std::vector<std::uint64_t> is_stale_;  // a bit for each reader
  std::vector<std::uint32_t> told_;
  std::size_t work_ = 0;
};

}  // namespace relc::model
