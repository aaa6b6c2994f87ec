#include "runtime/output/exports/cofactor.h"

#include <algorithm>
#include <functional>

namespace relc::exports {

using model::Op;
using model::TermId;

TermId cofactor(model::TermPool& pool, TermId term, int variable, model::StatePosition position) {
  std::unordered_map<TermId, TermId> image;
  for (const TermId id : model::reachable_terms(pool, {&term, 1})) {
    if (pool[id].op == Op::Variable && pool[id].detail == variable) {
      image[id] = pool.constant(position);
      continue;
    }
    std::vector<TermId> operands = pool[id].operands;
    for (TermId& operand : operands) operand = image.at(operand);
    const auto is_constant = [&](TermId one) { return pool.is_constant(one); };
    if (pool[id].op == Op::Sum && std::ranges::count_if(operands, is_constant) > 1) {
      const auto constants =
          std::stable_partition(operands.begin(), operands.end(), std::not_fn(is_constant));
      const TermId sum = pool.make(Op::Sum, {constants, operands.end()});
      operands.erase(constants, operands.end());
      operands.push_back(sum);
    }
    image[id] = pool.remake(id, std::move(operands));
  }
  return image.at(term);
}

}  // namespace relc::exports
