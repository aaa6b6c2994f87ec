#pragma once

#include <functional>

namespace relc::python {

// Runs `work` on another thread, which has the deep stack and is kept for the next call. Meanwhile
// the interpreter's lock is free, and its signal handlers run. If one raises, as that of Ctrl-C
// does, `interrupt` is called and the exception passed on. `work` may then outlive this call, so it
// must own all that it uses.
void run_on_worker(std::function<void()> work, const std::function<void()>& interrupt = {});

}  // namespace relc::python
