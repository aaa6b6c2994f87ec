#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "runtime/interpreter/eval/context.h"

namespace relc::builtins {

// Takes back the missed tolerances among the messages from `first` on, once something better
// judges the result.
inline void forget_misses(std::vector<Diagnostic>& messages, std::size_t first) {
  const auto is_miss = [](const Diagnostic& said) { return said.severity == Severity::Limit; };
  messages.erase(std::remove_if(messages.begin() + static_cast<std::ptrdiff_t>(first),
                                messages.end(), is_miss),
                 messages.end());
}

// While it lives, work leaves no messages, methods or working behind.
class Aside {
 public:
  explicit Aside(eval::Context& context)
      : context_(context),
        methods_(std::exchange(context.methods, {})),
        messages_(context.diagnostics.size()),
        steps_(context.working.size()) {}
  Aside(const Aside&) = delete;
  Aside& operator=(const Aside&) = delete;
  ~Aside() {
    context_.methods = std::move(methods_);
    context_.diagnostics.resize(std::min(messages_, context_.diagnostics.size()));
    context_.working.resize(std::min(steps_, context_.working.size()));
  }

 private:
  eval::Context& context_;
  std::vector<MethodUse> methods_;
  std::size_t messages_;
  std::size_t steps_;
};

}  // namespace relc::builtins
