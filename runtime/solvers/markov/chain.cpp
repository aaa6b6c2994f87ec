#include "runtime/solvers/markov/chain.h"

#include <limits>

#include "runtime/solvers/markov/pairwise_sum.h"
#include "runtime/support/base/unsolvable.h"
#include "runtime/support/parallel/cores.h"

namespace relc::markov {

double Chain::exit_weight(std::size_t state) const {
  return weight.visit([&](const auto weights) {
    return pairwise_sum<double>(row_start[state], row_start[state + 1],
                                [&](std::size_t move) { return weights[move]; });
  });
}

void Chain::reserve(std::size_t moves) {
  parallel::reserve_large(target, moves);
  weight.reserve(moves);
}

void Chain::end_row(std::size_t end) {
  if (end > std::numeric_limits<MoveIndex>::max())
    throw TooLarge("this chain has more than 4 billion transitions");
  row_start.push_back(static_cast<MoveIndex>(end));
}

}  // namespace relc::markov
