#pragma once

#include <algorithm>
#include <cmath>

#include "runtime/model/flat/evaluator.h"
#include "runtime/support/base/numbers.h"

namespace relc::model {

// The commonest operations are done in place where the outcome is plain; TermPool::apply, which
// defines them all, does the rest.
[[gnu::always_inline]] inline double Evaluator::result_of(const Instruction& instruction) {
  const double* const values = registers_.data();
  const std::uint32_t* const operands = &operands_[instruction.first_operand];
  const std::uint32_t count = instruction.operand_count;
  const double a = values[instruction.a];
  const double b = values[instruction.b];
  const auto is_apart = [&] { return std::abs(a - b) > 1e-10 * std::abs(a); };
  double result = a;
  double size = std::abs(a);
  switch (instruction.op) {
    case Op::Select:
      if (a >= 0 && a + 1 < count) return values[operands[1 + static_cast<std::uint32_t>(a)]];
      break;
    case Op::Not:
      return 1 - a;
    case Op::Product:
      if (count == 2) return a * b;
      break;
    case Op::And:
    case Op::Or:
      result += b;
      for (std::uint32_t i = 1; i + 1 < count; ++i) result += values[operands[i]];
      if (std::isnan(result) || count == 1) break;
      return result >= (instruction.op == Op::And ? count : 1) ? 1 : 0;
    case Op::Sum:
      for (std::uint32_t i = 1; i < count; ++i) {
        result += values[operands[i]];
        size += std::abs(values[operands[i]]);
      }
      if (std::abs(result) >= 8 * kRoundoff * size) return result;
      break;
    case Op::Min:
    case Op::Max:
      for (std::uint32_t i = 1; i < count; ++i) {
        const double next = values[operands[i]];
        result = instruction.op == Op::Min ? std::min(result, next) : std::max(result, next);
        size += std::abs(next);
      }
      if (!std::isnan(size)) return result;
      break;
    case Op::Equal:
      if (is_apart() || a == b) return a == b ? 1 : 0;
      break;
    case Op::Less:
      if (is_apart() || a == b) return a < b ? 1 : 0;
      break;
    case Op::LessEqual:
      if (is_apart() || a == b) return a <= b ? 1 : 0;
      break;
    default:
      break;
  }
  return general_result(instruction);
}

}  // namespace relc::model
