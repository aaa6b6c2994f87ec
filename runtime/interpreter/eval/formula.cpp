#include "runtime/interpreter/eval/formula.h"

#include <algorithm>
#include <cmath>

#include "runtime/interpreter/eval/exact.h"
#include "runtime/model/flat/operations.h"
#include "runtime/support/base/sequences.h"

namespace relc::eval {
namespace {

using model::Op;

Number precise_result(Op op, const std::vector<Number>& operands) {
  if (op == Op::Select) return operands[1 + static_cast<std::size_t>(operands[0].value)];
  if (op == Op::Divide) return operands[0] / operands[1];
  if (op == Op::Power) return power(operands[0], operands[1]);
  if (op == Op::Less) return {operands[0].value < operands[1].value ? 1.0 : 0.0};
  if (op == Op::Mod || op == Op::Choose) return apply_function(op, operands[0], operands[1]);
  if (op == Op::Min || op == Op::Max) {
    const auto [least, most] = std::ranges::minmax(
        operands, {}, [](const Number& x) { return std::pair(x.value, x.residual); });
    return op == Op::Min ? least : most;
  }
  if (op != Op::Sum && op != Op::Product) return apply_function(op, operands[0]);
  Number result = operands[0];
  for (const Number& next : std::span(operands).subspan(1))
    result = op == Op::Sum ? result + next : result * next;
  return result;
}

model::TermId term_of(model::TermPool& pool, const Formula& formula,
                      std::unordered_map<const Formula*, model::TermId>& made) {
  if (formula.term) return *formula.term;
  if (formula.op == Op::Constant)
    return constant_term(pool, formula.constant.value, formula.constant);
  if (const auto known = made.find(&formula); known != made.end()) return known->second;
  std::vector<model::TermId> operands;
  for (const FormulaPtr& operand : formula.operands)
    operands.push_back(term_of(pool, *operand, made));
  return made[&formula] = pool.make(formula.op, std::move(operands));
}

}  // namespace

FormulaPtr constant_formula(const Number& constant) {
  Formula formula{.constant = constant};
  formula.constant.dimension = {};
  return std::make_shared<Formula>(std::move(formula));
}

FormulaPtr operation_formula(Op op, std::vector<FormulaPtr> operands) {
  Formula formula{op, std::move(operands)};
  for (const FormulaPtr& operand : formula.operands)
    formula.depth = std::max(formula.depth, operand->depth + 1);
  return std::make_shared<Formula>(std::move(formula));
}

model::TermId term_of(model::TermPool& pool, const Formula& formula) {
  std::unordered_map<const Formula*, model::TermId> made;
  return term_of(pool, formula, made);
}

FormulaRun::FormulaRun(FormulaPtr formula, bool is_exact) : is_exact_(is_exact) {
  add(formula);
  sort_unique(leaves_);
  precise_.resize(steps_.size());
  plain_.resize(steps_.size());
}

void FormulaRun::add(const FormulaPtr& formula) {
  if (places_.contains(formula.get())) return;
  std::vector<std::size_t> operands;
  for (const FormulaPtr& operand : formula->operands) {
    add(operand);
    operands.push_back(place_of(operand));
  }
  places_.emplace(formula.get(), steps_.size());
  steps_.push_back(formula);
  operands_.push_back(std::move(operands));
  if (formula->op == Op::Variable) leaves_.push_back(formula->term.value_or(0));
}

void FormulaRun::run(const std::function<double(model::TermId)>& value_of) {
  std::vector<Number> precise;
  std::vector<double> rounded;
  std::vector<double> plain;
  for (std::size_t i = 0; i < steps_.size(); ++i) {
    const Formula& step = *steps_[i];
    if (step.operands.empty()) {
      precise_[i] =
          step.op == Op::Constant ? step.constant : Number{value_of(step.term.value_or(0))};
      if (is_exact_) precise_[i] = promoted(precise_[i]);
      plain_[i] = precise_[i].value;
      continue;
    }
    precise.clear();
    rounded.clear();
    plain.clear();
    for (const std::size_t operand : operands_[i]) {
      rounded.push_back(precise.emplace_back(precise_[operand]).value);
      plain.push_back(plain_[operand]);
    }
    precise_[i] = {model::compute(step.op, rounded)};
    if (std::abs(precise_[i].value) < 1e300) {
      try {
        precise_[i] = precise_result(step.op, precise);
      } catch (const Error&) {
        precise_[i] = {std::nan("")};
      }
    }
    plain_[i] = step.is_rewritten ? precise_[i].value : model::compute(step.op, plain);
  }
}

}  // namespace relc::eval
