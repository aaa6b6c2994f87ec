#pragma once

#include "runtime/analysis/importance/study.h"

namespace relc::importance {

struct Difference {
  std::string reason;
  std::optional<model::State> witness;  // a state of the first model, unless their parts differ
};

// None if the two have the same structure function. Parts pair up by name if both models have the
// same names, and else by position. Chains of states pair up by height, other orders by name.
std::optional<Difference> difference(Study& first, Study& second);

}  // namespace relc::importance
