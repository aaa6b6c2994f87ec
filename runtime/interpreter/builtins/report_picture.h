#pragma once

#include "runtime/interpreter/builtins/binding.h"
#include "runtime/output/graphics/picture.h"

namespace relc::builtins {

// The structure of `model` as it was written: a fault tree if it says when it fails, and otherwise
// blocks. A fault tree's probabilities are for `t`, or for the long run. Nothing if there is no
// structure to draw.
std::optional<graphics::Picture> written_picture(const NativeCall& call);

}  // namespace relc::builtins
