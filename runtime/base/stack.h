#pragma once

#include <functional>

namespace relc {

// Runs `work` on a stack deep enough for a chain of 100,000 gates, and passes on its exception.
void run_on_deep_stack(const std::function<void()>& work);

// Whether recursion inside run_on_deep_stack must stop now. Elsewhere it is false.
bool stack_is_nearly_full();

}  // namespace relc
