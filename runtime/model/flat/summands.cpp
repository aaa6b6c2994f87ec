#include "runtime/model/flat/summands.h"

namespace relc::model {

std::map<TermId, double> summands_of(const TermPool& pool, TermId term) {
  std::map<TermId, double> open{{term, 1.0}};
  std::map<TermId, double> summands;
  while (!open.empty()) {
    // Operands have smaller ids, so each term is met once, with its whole weight.
    const auto [id, weight] = *open.rbegin();
    open.erase(id);
    const Term& node = pool[id];
    const bool scaled = node.op == Op::Product && node.operands.size() == 2;
    if (node.op == Op::Sum || node.op == Op::RoundLevel) {
      for (const TermId operand : node.operands) open[operand] += weight;
    } else if (scaled && pool.is_constant(node.operands[0])) {
      open[node.operands[1]] += weight * pool[node.operands[0]].value;
    } else if ((scaled || node.op == Op::Divide) && pool.is_constant(node.operands[1]) &&
               pool[node.operands[1]].value != 0) {
      const double constant = pool[node.operands[1]].value;
      open[node.operands[0]] += scaled ? weight * constant : weight / constant;
    } else {
      summands[id] = weight;
    }
  }
  return summands;
}

}  // namespace relc::model
