#pragma once

#include <cmath>

#include "runtime/model/flat/evaluator.h"
#include "runtime/support/base/numbers.h"

namespace relc::model {

// The commonest operations are done in place where the outcome is plain; TermPool::apply, which
// defines them all, does the rest.
[[gnu::always_inline]] inline double Evaluator::result_of(const Instruction& instruction) {
  const double* const values = registers_.data();
  const std::uint32_t* const operands = &operands_[instruction.first_operand];
  const double a = values[operands[0]];
  const double b = values[operands[instruction.operand_count - 1]];
  const bool pair = instruction.operand_count == 2;
  const bool apart = std::abs(a - b) > 1e-10 * std::abs(a);
  const Op op = instruction.op;
  if (op == Op::Select && a >= 0 && a + 1 < instruction.operand_count)
    return values[operands[1 + static_cast<std::uint32_t>(a)]];
  if (op == Op::Not) return 1 - a;
  if (pair && (op == Op::Product || (op == Op::And && !std::isnan(a + b)))) return a * b;
  if (op == Op::Sum && pair && std::abs(a + b) >= 8 * kRoundoff * (std::abs(a) + std::abs(b)))
    return a + b;
  if (op == Op::Equal && (apart || a == b)) return apart ? 0 : 1;
  if (op == Op::Less && (apart || a == b)) return a < b ? 1 : 0;
  if (op == Op::LessEqual && (apart || a == b)) return a <= b ? 1 : 0;
  return general_result(instruction);
}

}  // namespace relc::model
