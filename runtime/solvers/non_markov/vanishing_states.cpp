#include "runtime/solvers/non_markov/vanishing_states.h"

#include "runtime/support/base/unsolvable.h"

namespace relc::non_markov {

void throw_vanishing_states(const model::Event& event) {
  throw Unsolvable(event.span,
                   "no numerical method fits this question: this can fire at the same instant as "
                   "another event, and the state between them does not count",
                   "move the two times a little apart");
}

}  // namespace relc::non_markov
