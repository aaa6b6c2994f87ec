#pragma once

#include <span>
#include <vector>

#include "runtime/model/flat/term.h"

namespace relc::model {

// Terms compiled to a straight run of instructions, to be evaluated in state after state. It
// keeps working storage, so each thread needs its own copy.
class Evaluator {
 public:
  // Entry i of a state given to run() is the position of variables[i]. They include all that
  // `roots` read.
  Evaluator(const TermPool& pool, std::span<const TermId> roots, std::span<const int> variables);

  void run(std::span<const StatePosition> state);
  // For states with continuous variables.
  void run(std::span<const double> state);

  // The value of roots[root] in the state last run; NaN for a fault.
  double operator[](std::size_t root) const { return registers_[root_registers_[root]]; }
  // Why that value is NaN.
  Diagnostic fault(std::size_t root) const;

 protected:
  struct Instruction {
    Op op;
    std::uint32_t result;
    std::uint32_t first_operand;
    std::uint32_t operand_count;
    // The registers of the first operand and of the last, which saves most operations a step.
    std::uint32_t a;
    std::uint32_t b;
  };
  struct Load {
    std::uint32_t result;
    std::uint32_t entry;
  };

  std::uint32_t register_of(TermId id) const;
  void execute();
  inline double result_of(const Instruction& instruction);  // in evaluator_step.h
  double general_result(const Instruction& instruction);

  const TermPool* pool_;
  std::vector<TermId> terms_;  // by register
  std::vector<double> registers_;
  std::vector<std::uint32_t> root_registers_;
  std::vector<Load> loads_;
  std::vector<Instruction> instructions_;
  std::vector<std::uint32_t> operands_;
  std::vector<double> scratch_;
};

}  // namespace relc::model
