#pragma once

#include "runtime/model/flat/evaluator.h"

namespace relc::statespace {

// Evaluates terms in many states at once, an operation at a time, so that the loops run on vector
// instructions. The values are those of Evaluator, bit for bit.
class BatchEvaluator : private model::Evaluator {
 public:
  static constexpr std::size_t kWidth = 64;

  BatchEvaluator(const model::TermPool& pool, std::span<const model::TermId> roots,
                 std::span<const int> variables);

  // Where to put a variable's positions. Null if nothing reads them.
  double* input(std::size_t entry) {
    return entry_columns_[entry] < 0 ? nullptr : column(entry_columns_[entry]);
  }
  void run();
  const double* output(std::size_t root) const { return &columns_[root_registers_[root] * kWidth]; }

 private:
  double* column(std::size_t index) { return &columns_[index * kWidth]; }
  bool is_plain(const model::Term& term) const;
  void run_in_general(const Instruction& instruction);

  std::vector<double> columns_;
  std::vector<int> entry_columns_;
  std::vector<char> is_plain_;  // by instruction: no fault and no rounding rule can come into it
};

}  // namespace relc::statespace
