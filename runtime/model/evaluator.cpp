#include "runtime/model/evaluator.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "runtime/base/numbers.h"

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
                               static_cast<std::uint32_t>(term.operands.size())});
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

// The commonest operations are done in place where the outcome is plain; TermPool::apply, which
// defines them all, does the rest.
void Evaluator::execute() {
  double* const values = registers_.data();
  for (const Instruction& instruction : instructions_) {
    const std::uint32_t* const operands = &operands_[instruction.first_operand];
    const double a = values[operands[0]];
    const double b = values[operands[instruction.operand_count - 1]];
    const bool pair = instruction.operand_count == 2;
    const bool apart = std::abs(a - b) > 1e-10 * std::abs(a);
    double& result = values[instruction.result];
    const Op op = instruction.op;
    if (op == Op::Select && a >= 0 && a + 1 < instruction.operand_count) {
      result = values[operands[1 + static_cast<std::uint32_t>(a)]];
    } else if (op == Op::Not) {
      result = 1 - a;
    } else if (pair && (op == Op::Product || (op == Op::And && !std::isnan(a + b)))) {
      result = a * b;
    } else if (op == Op::Sum && pair &&
               std::abs(a + b) >= 8 * kRoundoff * (std::abs(a) + std::abs(b))) {
      result = a + b;
    } else if (op == Op::Equal && (apart || a == b)) {
      result = apart ? 0 : 1;
    } else if (op == Op::Less && (apart || a == b)) {
      result = a < b ? 1 : 0;
    } else if (op == Op::LessEqual && (apart || a == b)) {
      result = a <= b ? 1 : 0;
    } else {
      result = general_result(instruction);
    }
  }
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
