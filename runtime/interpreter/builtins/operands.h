#pragma once

#include <limits>

#include "runtime/interpreter/builtins/binding.h"

namespace relc::builtins {

// The elements of arguments that may be lists, maps or single values. `convert` is applied to
// each, and one that is there only in some states is `absent` in the others. Lists are opened
// `depth` deep.
List flatten(eval::Context& context, const List& arguments, int depth, const Value& absent,
             const std::function<Value(const Value&)>& convert);

inline constexpr int kAnyDepth = std::numeric_limits<int>::max();

// The k-th greatest of numbers or truths, for k from 1 to their count.
Value kth_greatest(eval::Context& context, std::size_t k, const List& values);

}  // namespace relc::builtins
