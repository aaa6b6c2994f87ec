#pragma once

#include <functional>

#include "runtime/support/base/source.h"

namespace relc {

// Runs `work` on a stack deep enough for a chain of 100,000 gates, and passes on its exception.
void run_on_deep_stack(const std::function<void()>& work);

// Throws a LimitError if recursion inside run_on_deep_stack must stop now. Elsewhere it never does.
void check_stack(const Span& place = {});

}  // namespace relc
