#include "runtime/output/exports/cofactor.h"

#include <algorithm>
#include <functional>

#include "runtime/model/flat/rewriting.h"

namespace relc::exports {

using model::Op;
using model::TermId;

TermId cofactor(model::TermPool& pool, TermId term, int variable, model::StatePosition position) {
  return model::rewrite(pool, term, [&](TermId id, std::vector<TermId> operands) {
    if (pool[id].op == Op::Variable && pool[id].detail == variable) return pool.constant(position);
    const auto is_constant = [&](TermId one) { return pool.is_constant(one); };
    if (pool[id].op == Op::Sum && std::ranges::count_if(operands, is_constant) > 1) {
      const auto constants =
          std::stable_partition(operands.begin(), operands.end(), std::not_fn(is_constant));
      const TermId sum = pool.make(Op::Sum, {constants, operands.end()});
      operands.erase(constants, operands.end());
      operands.push_back(sum);
    }
    return pool.remake(id, std::move(operands));
  });
}

}  // namespace relc::exports
