#pragma once

// The arithmetic behind a term, with its constants in full precision. A term holds only doubles, in
// which 1 - (1 - 1e-12)^n has four digits left. The formula can be worked out both ways, which
// shows what is lost; see cancellation.h.

#include "runtime/interpreter/eval/symbolic.h"

namespace relc::eval {

struct Formula {
  // A Variable stands for any term that is taken as it is.
  model::Op op = model::Op::Constant;
  std::vector<std::shared_ptr<const Formula>> operands;
  Number constant;
  // None for a formula that has not been made a term yet.
  std::optional<model::TermId> term;
  bool is_rewritten = false;  // the term was rewritten, and has all the digits
  bool never_rounds = false;
  int depth = 0;
};

using FormulaPtr = std::shared_ptr<const Formula>;

FormulaPtr constant_formula(const Number& constant);
FormulaPtr operation_formula(model::Op op, std::vector<FormulaPtr> operands);
// Adds the terms that it lacks.
model::TermId term_of(model::TermPool& pool, const Formula& formula);

// A formula as a run of steps, for given values of the terms that it reads.
class FormulaRun {
 public:
  // With `is_exact`, the results carry fractions.
  FormulaRun(FormulaPtr formula, bool is_exact);

  const std::vector<model::TermId>& leaves() const { return leaves_; }
  // Operands come first, and the whole formula last.
  const std::vector<FormulaPtr>& steps() const { return steps_; }
  std::size_t place_of(const FormulaPtr& step) const { return places_.at(step.get()); }

  // `value_of` gives the value of a leaf.
  void run(const std::function<double(model::TermId)>& value_of);
  // By step. Both are NaN for a fault.
  const std::vector<Number>& precise() const { return precise_; }
  const std::vector<double>& plain() const { return plain_; }

 private:
  void add(const FormulaPtr& formula);

  bool is_exact_;
  std::vector<FormulaPtr> steps_;
  std::vector<std::vector<std::size_t>> operands_;
  std::unordered_map<const Formula*, std::size_t> places_;
  std::vector<model::TermId> leaves_;
  std::vector<Number> precise_;
  std::vector<double> plain_;
};

}  // namespace relc::eval
