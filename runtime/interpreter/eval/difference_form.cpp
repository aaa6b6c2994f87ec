#include "runtime/interpreter/eval/difference_form.h"

#include <cmath>

namespace relc::eval {
namespace {

using model::Op;

FormulaPtr number_formula(double value) {
  return constant_formula({value});
}

FormulaPtr plus(const FormulaPtr& a, const FormulaPtr& b) {
  return operation_formula(Op::Sum, {a, b});
}

FormulaPtr times(const FormulaPtr& a, const FormulaPtr& b) {
  return operation_formula(Op::Product, {a, b});
}

// exp(x) - 1 or log(1 + x), by its series where x is small.
FormulaPtr small_change(Op op, const FormulaPtr& x) {
  constexpr int kTerms = 9;
  const double small = std::exp(-4.0);
  FormulaPtr series = number_formula(0);
  for (int k = kTerms; k >= 1; --k) {
    // As a bare double it has no fraction, so --exact does not take the series for the function.
    const double coefficient =
        op == Op::Exp ? 1 / std::tgamma(k + 1) : (k % 2 == 1 ? 1.0 : -1.0) / k;
    series = times(x, plus(number_formula(coefficient), series));
  }
  const FormulaPtr direct = op == Op::Exp ? plus(operation_formula(op, {x}), number_formula(-1))
                                          : operation_formula(op, {plus(number_formula(1), x)});
  const FormulaPtr is_small =
      operation_formula(Op::Less, {operation_formula(Op::Abs, {x}), number_formula(small)});
  return operation_formula(Op::Select, {is_small, direct, series});
}

class Differences {
 public:
  explicit Differences(const FormulaRun& run) : run_(run) {
    for (const FormulaPtr& step : run.steps()) changes_.push_back(change_of(step));
  }

  FormulaPtr whole() const {
    return plus(constant_formula(run_.precise().back()), changes_.back());
  }

 private:
  const Number& base(const FormulaPtr& step) const { return run_.precise()[run_.place_of(step)]; }
  const FormulaPtr& change(const FormulaPtr& step) const { return changes_[run_.place_of(step)]; }
  bool is_finite(const FormulaPtr& step) const { return std::abs(base(step).value) < 1e150; }

  FormulaPtr change_of_log(const FormulaPtr& x) const {
    return small_change(Op::Log,
                        operation_formula(Op::Divide, {change(x), constant_formula(base(x))}));
  }

  // With a + da the product so far, that times b + db has changed by da (b + db) + a db.
  FormulaPtr change_of_product(const std::vector<FormulaPtr>& factors) const {
    Number product = base(factors[0]);
    FormulaPtr so_far = change(factors[0]);
    for (const FormulaPtr& factor : std::span(factors).subspan(1)) {
      so_far = plus(times(so_far, factor), times(constant_formula(product), change(factor)));
      product = product * base(factor);
    }
    return so_far;
  }

  FormulaPtr change_of(const FormulaPtr& step) const {
    if (step->op == Op::Constant || !is_finite(step)) return number_formula(0);
    const std::vector<FormulaPtr>& operands = step->operands;
    const FormulaPtr value = constant_formula(base(step));
    const FormulaPtr negated = constant_formula(-base(step));
    std::vector<FormulaPtr> changes;
    for (const FormulaPtr& operand : operands) {
      if (step->op != Op::Select && !is_finite(operand)) return plus(step, negated);
      changes.push_back(change(operand));
    }
    const bool is_positive = !operands.empty() && base(operands[0]).value > 0;
    const bool is_next_to_zero = std::abs(base(step).value) < 1e-3;
    switch (step->op) {
      case Op::Sum:
        return operation_formula(Op::Sum, changes);
      case Op::Product:
        return change_of_product(operands);
      case Op::Divide:
        return operation_formula(Op::Divide,
                                 {plus(changes[0], times(negated, changes[1])), operands[1]});
      case Op::Exp:
        if (is_next_to_zero) break;
        return times(value, small_change(Op::Exp, changes[0]));
      case Op::Log:
        return change_of_log(operands[0]);
      case Op::Sqrt:
        if (!is_positive) break;
        return operation_formula(Op::Divide, {changes[0], plus(step, value)});
      case Op::Power:
        if (!is_positive || is_next_to_zero) break;
        return times(
            value,
            small_change(Op::Exp, plus(times(operands[1], change_of_log(operands[0])),
                                       times(changes[1], constant_formula(apply_function(
                                                             Op::Log, base(operands[0])))))));
      case Op::Select:
        changes[0] = operands[0];
        for (std::size_t i = 1; i < operands.size(); ++i) {
          changes[i] = is_finite(operands[i])
                           ? plus(constant_formula(base(operands[i]) - base(step)), changes[i])
                           : plus(operands[i], negated);
        }
        return operation_formula(Op::Select, changes);
      default:
        break;
    }
    return plus(step, negated);
  }

  const FormulaRun& run_;
  std::vector<FormulaPtr> changes_;  // by step
};

}  // namespace

FormulaPtr difference_form(const FormulaRun& run) {
  return Differences(run).whole();
}

}  // namespace relc::eval
