#pragma once

// The numbering of a large chain's states. A search numbers them by their distance from the start.
// Sorted by their variables, as a dictionary is, neighbours have neighbouring targets: that suits
// the cache and the vector instructions. And with the right variable first, one Gauss-Seidel sweep
// follows a whole round of a cyclic server or a whole pass down a line.

#include "runtime/solvers/statespace/state_store.h"
#include "runtime/support/parallel/cores.h"

namespace relc::statespace {

// The states in their new order, in which the first stays first. They fit one word, and are
// numbered breadth first. Empty if that order is the better.
std::vector<StateIndex> dictionary_order(std::span<const Word> states, const Layout& layout,
                                         const markov::Chain& chain, parallel::Cores& cores);

// `number` is the inverse of `order`.
void renumber(markov::Chain& chain, std::span<const StateIndex> order,
              std::span<const StateIndex> number, parallel::Cores& cores);

}  // namespace relc::statespace
