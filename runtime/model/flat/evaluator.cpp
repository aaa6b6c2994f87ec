#include "runtime/model/flat/evaluator.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "runtime/model/flat/evaluator_step.h"

namespace relc::model {

Evaluator::Evaluator(const TermPool& pool, std::span<const TermId> roots,
                     std::span<const int> variables)
    : pool_(&pool), terms_(reachable_terms(pool, roots)), registers_(terms_.size()) {
  std::unordered_map<int, std::uint32_t> entry_of;
  for (std::uint32_t entry = 0; entry < variables.size(); ++entry)
    entry_of[variables[entry]] = entry;
  for (std::uint32_t result = 0; result < terms_.size(); ++result) {
    const Term& term = pool[terms_[result]];
    if (term.op == Op::Constant) {
      registers_[result] = term.value;
    } else if (term.op == Op::Variable) {
      loads_.push_back({result, entry_of.at(term.detail)});
    } else if (term.op == Op::Fault) {
      registers_[result] = std::numeric_limits<double>::quiet_NaN();
    } else {
      instructions_.push_back({term.op, result, static_cast<std::uint32_t>(operands_.size()),
                               static_cast<std::uint32_t>(term.operands.size()),
                               register_of(term.operands.front()),
                               register_of(term.operands.back())});
      for (const TermId operand : term.operands) operands_.push_back(register_of(operand));
    }
  }
  for (const TermId root : roots) root_registers_.push_back(register_of(root));
}

std::uint32_t Evaluator::register_of(TermId id) const {
  return std::lower_bound(terms_.begin(), terms_.end(), id) - terms_.begin();
}

void Evaluator::run(std::span<const StatePosition> state) {
  for (const Load& load : loads_) registers_[load.result] = state[load.entry];
  execute();
}

void Evaluator::run(std::span<const double> state) {
  for (const Load& load : loads_) registers_[load.result] = state[load.entry];
  execute();
}

void Evaluator::execute() {
  for (const Instruction& instruction : instructions_)
    registers_[instruction.result] = result_of(instruction);
}

double Evaluator::general_result(const Instruction& instruction) {
  scratch_.resize(instruction.operand_count);
  for (std::uint32_t i = 0; i < instruction.operand_count; ++i) {
    scratch_[i] = registers_[operands_[instruction.first_operand + i]];
  }
  return pool_->apply((*pool_)[terms_[instruction.result]], scratch_);
}

Diagnostic Evaluator::fault(std::size_t root) const {
  TermId id = terms_[root_registers_[root]];
  while (true) {
    const Term& term = (*pool_)[id];
    std::vector<double> values(term.operands.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
      values[i] = registers_[register_of(term.operands[i])];
    }
    std::size_t cause =
        std::find_if(values.begin(), values.end(), [](double x) { return std::isnan(x); }) -
        values.begin();
    if (term.op == Op::Select && cause > 0) {
      cause = values[0] >= 0 ? 1 + static_cast<std::size_t>(values[0]) : values.size();
    }
    if (cause >= values.size()) return pool_->describe_fault(id, values);
    id = term.operands[cause];
  }
}

}  // namespace relc::model
