#pragma once

#include "runtime/model/symmetry/copies.h"

namespace relc::symmetry {

// The states that one of a class of copies might come to, whatever the rest of the model does, with
// the commonest at the start first. Nothing if they are so many that counting would not pay.
std::optional<std::vector<model::State>> local_states(Draft& draft,
                                                      const std::vector<Member>& members,
                                                      const Copies& copies,
                                                      const std::vector<int>& copy_class);

model::State start_of(const Draft& draft, const Member& member);

}  // namespace relc::symmetry
