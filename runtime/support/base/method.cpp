#include "runtime/support/base/method.h"

#include <algorithm>
#include <string_view>

namespace relc {

void Method::include(const Method& step) {
  constexpr std::string_view kSeparator = ", ";
  for (std::string_view rest = step.name; !rest.empty();) {
    const std::string_view part = rest.substr(0, rest.find(kSeparator));
    rest.remove_prefix(std::min(rest.size(), part.size() + kSeparator.size()));
    if (name.find(part) != std::string::npos) continue;
    if (!name.empty()) name += kSeparator;
    name += part;
  }
  states = std::max(states, step.states);
  runs = std::max(runs, step.runs);
  has_given_runs |= step.has_given_runs;
  error += step.error;
  kind = std::max(kind, step.kind);
}

}  // namespace relc
