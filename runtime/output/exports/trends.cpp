#include "runtime/output/exports/trends.h"

#include "runtime/model/flat/evaluator.h"
#include "runtime/output/exports/fault_tree.h"

namespace relc::exports {

using model::Op;
using model::TermId;

std::vector<double> Trends::ranked_values(TermId term) {
  const int variable = sole_variable(term);
  model::Evaluator evaluator(pool_, {&term, 1}, {&variable, 1});
  std::vector<double> values;
  for (const model::StatePosition position : ranked_states(*model_.variables[variable].order)) {
    evaluator.run(std::span(&position, 1));
    values.push_back(evaluator[0]);
  }
  return values;
}

Trends::Trend Trends::trend(TermId term) {
  if (const auto known = trends_.find(term); known != trends_.end()) return known->second;
  const Trend found = derive(term);
  return trends_[term] = found;
}

Trends::Trend Trends::derive(TermId id) {
  Trend found;
  if (sole_variable(id) == model::SoleVariables::kNone) return found;
  if (sole_variable(id) != model::SoleVariables::kSeveral) {
    const std::vector<double> values = ranked_values(id);
    for (std::size_t i = 1; i < values.size(); ++i) {
      found.may_rise |= !(values[i] <= values[i - 1]);
      found.may_fall |= !(values[i] >= values[i - 1]);
    }
    return found;
  }
  const model::Term& term = pool_[id];
  if (const auto inner = checked_value(pool_, term)) return trend(*inner);
  for (std::size_t i = 0; i < term.operands.size(); ++i) {
    const Trend inner = trend(term.operands[i]);
    const int way = sense(term, i);
    found.may_rise |= (way >= 0 && inner.may_rise) || (way <= 0 && inner.may_fall);
    found.may_fall |= (way >= 0 && inner.may_fall) || (way <= 0 && inner.may_rise);
  }
  return found;
}

int Trends::sense(const model::Term& term, std::size_t operand) const {
  const auto sign = [&](std::size_t i) {
    const model::Range& range = pool_[term.operands[i]].range;
    return range.low >= 0 ? 1 : range.high <= 0 ? -1 : 0;
  };
  switch (term.op) {
    case Op::Sum:
    case Op::Min:
    case Op::Max:
    case Op::KthLargest:
    case Op::And:
    case Op::Or:
    case Op::Connected:
    case Op::RoundLevel:
    case Op::Floor:
    case Op::Ceil:
    case Op::Round:
    case Op::Exp:
    case Op::Log:
    case Op::Sqrt:
      return 1;
    case Op::Not:
      return -1;
    case Op::Less:
    case Op::LessEqual:
      return operand == 0 ? -1 : 1;
    case Op::Divide:
      return operand == 0 ? sign(1) : 0;
    case Op::Product: {
      int way = 1;
      for (std::size_t i = 0; i < term.operands.size(); ++i) way *= i == operand ? 1 : sign(i);
      return way;
    }
    default:
      return 0;
  }
}

}  // namespace relc::exports
