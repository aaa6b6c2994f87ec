#pragma once

#include "runtime/interpreter/instantiate/assembly.h"

namespace relc::instantiate {

// The first pass: a copy of the model with its parts, variables and structure, but no behaviour.
std::shared_ptr<Instance> declare(Assembly& assembly, const eval::ModelValue& value,
                                  std::string path, int depth);

}  // namespace relc::instantiate
