#include "runtime/solvers/simulation/live_terms.h"

#include <bit>

#include "runtime/model/flat/evaluator_step.h"

namespace relc::simulation {
namespace {

constexpr std::uint32_t kUnread = ~std::uint32_t{0};

}  // namespace

LiveTerms::LiveTerms(const model::TermPool& pool, std::span<const model::TermId> roots,
                     std::span<const int> variables, std::span<const Watch> watches)
    : Evaluator(pool, roots, variables) {
  Wiring wiring{std::vector(variables.size(), kUnread), {}};
  wiring.readers.resize(registers_.size());
  for (const Load& load : loads_) wiring.register_of_entry[load.entry] = load.result;
  for (std::uint32_t i = 0; i < instructions_.size(); ++i) {
    const Instruction& instruction = instructions_[i];
    for (std::uint32_t k = 0; k < instruction.operand_count; ++k)
      wiring.readers[operands_[instruction.first_operand + k]].push_back(i);
  }
  is_stale_.resize(instructions_.size() / 64 + 1);
  for (const Watch& watch : watches) {
    const std::uint32_t reader = instructions_.size() + watch.watcher;
    wiring.readers[root_registers_[watch.root]].push_back(reader);
    is_stale_.resize(std::max<std::size_t>(is_stale_.size(), reader / 64 + 1));
    is_stale_[reader / 64] |= std::uint64_t{1} << reader % 64;
  }
  wiring_ = std::make_shared<const Wiring>(std::move(wiring));
  run(std::vector<double>(variables.size()));
}

inline void LiveTerms::write(std::uint32_t target, double value) {
  if (std::bit_cast<std::uint64_t>(value) == std::bit_cast<std::uint64_t>(registers_[target]))
    return;
  registers_[target] = value;
  for (const std::uint32_t reader : wiring_->readers[target])
    is_stale_[reader / 64] |= std::uint64_t{1} << reader % 64;
}

void LiveTerms::set(std::uint32_t entry, double position) {
  const std::uint32_t target = wiring_->register_of_entry[entry];
  if (target != kUnread) write(target, position);
}

// Readers come after what they read, so one pass in order does.
const std::vector<std::uint32_t>& LiveTerms::update() {
  told_.clear();
  const std::size_t count = instructions_.size();
  for (std::size_t word = 0; word < is_stale_.size(); ++word) {
    while (is_stale_[word] != 0) {
      const std::size_t reader = 64 * word + std::countr_zero(is_stale_[word]);
      is_stale_[word] &= is_stale_[word] - 1;
      if (reader >= count) {
        told_.push_back(reader - count);
        continue;
      }
      const Instruction& instruction = instructions_[reader];
      write(instruction.result, result_of(instruction));
      work_ += instruction.operand_count;
    }
  }
  return told_;
}

}  // namespace relc::simulation
