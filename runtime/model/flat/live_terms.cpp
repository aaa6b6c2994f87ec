#include "runtime/model/flat/live_terms.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "runtime/model/flat/evaluator_step.h"

namespace relc::model {
namespace {

constexpr std::uint32_t kAbsent = ~std::uint32_t{0};

}  // namespace

LiveTerms::LiveTerms(const TermPool& pool, std::span<const TermId> roots,
                     std::span<const int> variables, std::span<const Watch> watches,
                     std::span<const Deferred> deferred)
    : Evaluator(pool, roots, variables) {
  run(std::vector<double>(variables.size()));
  Wiring wiring{std::vector(variables.size(), kAbsent),
                std::vector<std::uint32_t>(registers_.size() + 1),
                {},
                take_out(deferred)};
  for (const Load& load : loads_) wiring.register_of_entry[load.entry] = load.result;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> readings;  // a register and its reader
  for (std::uint32_t i = 0; i < instructions_.size(); ++i) {
    for (const std::uint32_t operand : operands_of(instructions_[i]))
      readings.emplace_back(operand, i);
  }
  is_stale_.resize(instructions_.size() / 64 + 1);
  for (const Watch& watch : watches) {
    const std::uint32_t reader = instructions_.size() + watch.watcher;
    readings.emplace_back(root_registers_[watch.root], reader);
    is_stale_.resize(std::max<std::size_t>(is_stale_.size(), reader / 64 + 1));
    is_stale_[reader / 64] |= std::uint64_t{1} << reader % 64;
  }
  std::ranges::sort(readings);
  for (const auto& [source, reader] : readings) {
    std::uint32_t& count = wiring.first_readers[source + 1];
    if (count == 0 || wiring.readers.back().word != reader / 64) {
      wiring.readers.push_back({0, reader / 64});
      ++count;
    }
    wiring.readers.back().bits |= std::uint64_t{1} << reader % 64;
  }
  std::partial_sum(wiring.first_readers.begin(), wiring.first_readers.end(),
                   wiring.first_readers.begin());
  wiring_ = std::make_shared<const Wiring>(std::move(wiring));
}

// Leaves in instructions_ those that the other roots need.
std::vector<std::vector<LiveTerms::Instruction>> LiveTerms::take_out(
    std::span<const Deferred> deferred) {
  std::vector<bool> is_deferred(root_registers_.size());
  for (const auto& [first, end] : deferred)
    std::fill(is_deferred.begin() + first, is_deferred.begin() + end, true);
  std::vector<bool> is_live(registers_.size());
  for (std::size_t root = 0; root < is_deferred.size(); ++root) {
    if (!is_deferred[root]) is_live[root_registers_[root]] = true;
  }
  std::vector<std::uint32_t> instruction_of(registers_.size(), kAbsent);  // unless it is live
  for (std::size_t i = instructions_.size(); i-- > 0;) {
    const Instruction& instruction = instructions_[i];
    if (!is_live[instruction.result]) instruction_of[instruction.result] = i;
    for (const std::uint32_t operand : operands_of(instruction))
      is_live[operand] = is_live[operand] || is_live[instruction.result];
  }
  std::vector<std::vector<Instruction>> programs(deferred.size());
  std::vector<std::uint32_t> taken_by(registers_.size(), kAbsent);
  for (std::uint32_t number = 0; number < deferred.size(); ++number) {
    std::vector<Instruction>& program = programs[number];
    const auto take = [&](std::uint32_t result) {
      if (instruction_of[result] != kAbsent && std::exchange(taken_by[result], number) != number)
        program.push_back(instructions_[instruction_of[result]]);
    };
    for (auto root = deferred[number].first_root; root < deferred[number].end_root; ++root)
      take(root_registers_[root]);
    for (std::size_t next = 0; next < program.size();)
      std::ranges::for_each(operands_of(program[next++]), take);
    std::ranges::sort(program, {}, &Instruction::result);
  }
  std::erase_if(instructions_, [&](const Instruction& own) { return !is_live[own.result]; });
  return programs;
}

[[gnu::always_inline]] inline void LiveTerms::write(std::uint32_t target, double value) {
  if (std::bit_cast<std::uint64_t>(value) == std::bit_cast<std::uint64_t>(registers_[target]))
    return;
  registers_[target] = value;
  const Readers* const readers = wiring_->readers.data();
  const std::uint32_t end = wiring_->first_readers[target + 1];
  for (std::uint32_t i = wiring_->first_readers[target]; i < end; ++i)
    is_stale_[readers[i].word] |= readers[i].bits;
}

void LiveTerms::set(std::uint32_t entry, double position) {
  const std::uint32_t target = wiring_->register_of_entry[entry];
  if (target != kAbsent) write(target, position);
}

void LiveTerms::move_to(std::span<const StatePosition> state) {
  for (const Load& load : loads_) write(load.result, state[load.entry]);
  update();
}

// Readers come after what they read, so one pass in order does.
const std::vector<std::uint32_t>& LiveTerms::update() {
  told_.clear();
  const std::size_t count = instructions_.size();
  const Instruction* const instructions = instructions_.data();
  std::size_t work = 0;
  std::size_t first_reader = 0;
  for (std::uint64_t& stale : is_stale_) {
    while (stale != 0) {
      const std::size_t reader = first_reader + std::countr_zero(stale);
      stale &= stale - 1;
      if (reader >= count) {
        told_.push_back(reader - count);
        continue;
      }
      const Instruction& instruction = instructions[reader];
      write(instruction.result, result_of(instruction));
      work += instruction.operand_count;
    }
    first_reader += 64;
  }
  work_ += work;
  return told_;
}

void LiveTerms::work_out(std::size_t deferred) {
  for (const Instruction& instruction : wiring_->deferred[deferred]) {
    registers_[instruction.result] = result_of(instruction);
    work_ += instruction.operand_count;
  }
}

}  // namespace relc::model
