#pragma once

#include "runtime/support/base/diagnostic.h"

namespace relc {

// The model is valid, but no numerical method fits it. The message names the feature in the way.
class Unsolvable : public Error {
 public:
  using Error::Error;
};

// A numerical method fits, but would take too many states or too much work.
class TooLarge : public LimitError {
 public:
  using LimitError::LimitError;
};

}  // namespace relc
