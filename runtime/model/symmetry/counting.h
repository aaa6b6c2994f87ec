#pragma once

#include "runtime/model/symmetry/copies.h"

namespace relc::symmetry {

// A class that has been lumped.
struct Counted {
  std::vector<int> origins;
  // In how many of its local states a copy takes its turn for a crew; see Event::turn.
  std::size_t waiting_states = 0;
};

// Rewrites the draft in terms of how many of each class are in each state.
std::vector<Counted> count_copies(Draft& draft, const std::vector<Member>& members,
                                  const Copies& copies);

}  // namespace relc::symmetry
