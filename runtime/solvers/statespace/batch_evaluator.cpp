#include "runtime/solvers/statespace/batch_evaluator.h"

#include <algorithm>
#include <limits>

#include "runtime/model/flat/evaluator_step.h"
#include "runtime/support/parallel/cores.h"

namespace relc::statespace {
namespace {

using model::Op;
constexpr std::size_t kLanes = BatchEvaluator::kWidth;

// Where the operands are such that ordinary arithmetic is all that the operation means.
RELC_VECTORIZED void run_plainly(Op op, int k, const double* columns,
                                 std::span<const std::uint32_t> operands, double* __restrict out) {
  const auto operand = [&](std::size_t i) {
    return columns + operands[std::min(i, operands.size() - 1)] * kLanes;
  };
  const double* __restrict a = operand(0);
  const double* __restrict b = operand(1);
  const double* __restrict c = operand(2);
  const auto each = [&](const auto& value) __attribute__((always_inline)) {
    for (std::size_t i = 0; i < kLanes; ++i) out[i] = value(i);
  };
  const auto fold = [&](const auto& join) __attribute__((always_inline)) {
    each([&](std::size_t i) { return join(a[i], b[i]); });
    for (std::size_t next = 2; next < operands.size(); ++next) {
      const double* __restrict more = operand(next);
      for (std::size_t i = 0; i < kLanes; ++i) out[i] = join(out[i], more[i]);
    }
  };
  switch (op) {
    case Op::Sum:
      return fold(std::plus());
    case Op::Product:
    case Op::And:
      return fold(std::multiplies());
    case Op::Min:
      return fold([](double x, double y) { return y < x ? y : x; });
    case Op::Max:
    case Op::Or:
      return fold([](double x, double y) { return y > x ? y : x; });
    case Op::KthLargest:
      fold(std::plus());
      return each([&](std::size_t i) { return out[i] >= k ? 1.0 : 0.0; });
    case Op::Divide:
      return each([&](std::size_t i) { return a[i] / b[i]; });
    case Op::Less:
      return each([&](std::size_t i) { return a[i] < b[i] ? 1.0 : 0.0; });
    case Op::LessEqual:
      return each([&](std::size_t i) { return a[i] <= b[i] ? 1.0 : 0.0; });
    case Op::Equal:
      return each([&](std::size_t i) { return a[i] == b[i] ? 1.0 : 0.0; });
    case Op::Not:
      return each([&](std::size_t i) { return 1 - a[i]; });
    default:
      return each([&](std::size_t i) {
        const double otherwise = b[i];
        const double then = c[i];
        const double unless_zero = a[i] == 1 ? then : std::numeric_limits<double>::quiet_NaN();
        return a[i] == 0 ? otherwise : unless_zero;
      });
  }
}

}  // namespace

BatchEvaluator::BatchEvaluator(const model::TermPool& pool, std::span<const model::TermId> roots,
                               std::span<const int> variables)
    : Evaluator(pool, roots, variables),
      columns_(registers_.size() * kWidth),
      entry_columns_(variables.size(), -1) {
  for (std::size_t index = 0; index < registers_.size(); ++index)
    std::fill_n(column(index), kWidth, registers_[index]);
  for (const Load& load : loads_) entry_columns_[load.entry] = static_cast<int>(load.result);
  for (const Instruction& instruction : instructions_)
    is_plain_.push_back(is_plain(pool[terms_[instruction.result]]) ? 1 : 0);
}

bool BatchEvaluator::is_plain(const model::Term& term) const {
  const auto all = [&](const auto& holds) {
    return std::ranges::all_of(term.operands,
                               [&](model::TermId id) { return holds((*pool_)[id].range); });
  };
  const auto is_sound = [](const model::Range& range) { return !range.may_fault; };
  const auto is_whole = [](const model::Range& range) { return range.whole; };
  const auto is_small = [](const model::Range& range) {
    return range.low > -1e10 && range.high < 1e10;
  };
  const auto is_zero = [&](model::TermId id) { return id == model::TermPool::kZero; };
  switch (term.op) {
    case Op::Not:
    case Op::Product:
      return true;
    case Op::Sum:
      return all(is_whole) || all([](const model::Range& range) { return range.low >= 0; });
    case Op::Min:
    case Op::Max:
    case Op::And:
    case Op::Or:
      return all(is_sound);
    case Op::KthLargest:
      return all(is_sound) && all([](const model::Range& range) { return range.is_truth(); });
    case Op::Divide:
      return !term.range.may_fault;
    case Op::Less:
    case Op::LessEqual:
    case Op::Equal:
      return all(is_sound) &&
             ((all(is_whole) && all(is_small)) || std::ranges::any_of(term.operands, is_zero));
    default:
      return term.op == Op::Select && term.operands.size() == 3 &&
             (*pool_)[term.operands[0]].range.whole;
  }
}

void BatchEvaluator::run() {
  for (std::size_t i = 0; i < instructions_.size(); ++i) {
    const Instruction& instruction = instructions_[i];
    if (is_plain_[i] == 0) {
      run_in_general(instruction);
      continue;
    }
    const int k =
        instruction.op == Op::KthLargest ? (*pool_)[terms_[instruction.result]].detail : 0;
    run_plainly(instruction.op, k, columns_.data(),
                {&operands_[instruction.first_operand], instruction.operand_count},
                column(instruction.result));
  }
}

void BatchEvaluator::run_in_general(const Instruction& instruction) {
  for (std::size_t lane = 0; lane < kWidth; ++lane) {
    for (std::uint32_t i = 0; i < instruction.operand_count; ++i) {
      const std::uint32_t operand = operands_[instruction.first_operand + i];
      registers_[operand] = column(operand)[lane];
    }
    column(instruction.result)[lane] = result_of(instruction);
  }
}

}  // namespace relc::statespace
