#include "runtime/solvers/non_markov/vanishing_states.h"

#include <algorithm>

#include "runtime/model/distributions/traits.h"
#include "runtime/support/base/unsolvable.h"

namespace relc::non_markov {

bool may_take_no_time(const distributions::Law& law) {
  return std::ranges::any_of(
      law.shape().atoms, [](const densities::Atom& atom) { return atom.at == 0 && atom.mass > 0; });
}

const model::Event* event_of_no_time(const model::FlatModel& model,
                                     const statespace::Group& group) {
  for (const int index : group.events) {
    const model::Event& event = model.events[index];
    if (event.timing.kind != model::Timing::Kind::After) continue;
    for (const distributions::LawPtr& law : event.timing.law.laws) {
      if (law && may_take_no_time(*law)) return &event;
    }
  }
  return nullptr;
}

void throw_vanishing_states(const model::Event& event) {
  throw Unsolvable(event.span,
                   "no numerical method fits this question: this can fire at the same instant as "
                   "another event, and the state between them does not count",
                   "move the two times a little apart");
}

}  // namespace relc::non_markov
