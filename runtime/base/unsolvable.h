#pragma once

#include "runtime/base/diagnostic.h"

namespace relc {

// The model is valid, but no numerical method fits it. The message names the feature in the way.
class Unsolvable : public Error {
 public:
  using Error::Error;
};

}  // namespace relc
