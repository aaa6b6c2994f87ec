#pragma once

#include <memory>

#include "runtime/model/flat/evaluator.h"

namespace relc::simulation {

// Terms that follow a changing state. Only what a change reaches is worked out again.
class LiveTerms : public model::Evaluator {
 public:
  struct Watch {
    std::uint32_t root;
    std::uint32_t watcher;
  };

  // Every variable starts at 0, and every watcher as told.
  LiveTerms(const model::TermPool& pool, std::span<const model::TermId> roots,
            std::span<const int> variables, std::span<const Watch> watches);

  void set(std::uint32_t entry, double position);
  // Gives the watchers of the roots that have changed since the last call, rising.
  const std::vector<std::uint32_t>& update();
  // The operands read so far.
  std::size_t work() const { return work_; }

 private:
  struct Wiring {
    std::vector<std::uint32_t> register_of_entry;
    // By register: the instructions that read it, and its watchers, numbered on from those.
    std::vector<std::vector<std::uint32_t>> readers;
  };

  void write(std::uint32_t target, double value);

  std::shared_ptr<const Wiring> wiring_;
  std::vector<std::uint64_t> is_stale_;  // a bit for each reader
  std::vector<std::uint32_t> told_;
  std::size_t work_ = 0;
};

}  // namespace relc::simulation
