// Trying a step that may be refused. A refusal becomes a value here, and nowhere else below the
// statement.
#pragma once

#include <exception>
#include <optional>

#include "runtime/support/base/limits.h"
#include "runtime/support/base/unsolvable.h"

namespace relc {

// No other method is tried after this, or the route would depend on the machine.
class OutOfMemory : public LimitError {
 public:
  using LimitError::LimitError;
};

struct Refusal {
  Diagnostic reason;
  std::exception_ptr thrown;

  [[noreturn]] void raise() const { std::rethrow_exception(thrown); }
};

// Runs `step`, and gives its refusal if it throws one of these kinds of Error. A timeout, an
// interrupt and a lack of memory always go on to the statement.
template <class... Kinds, class Step>
std::optional<Refusal> refusal_of(const Limits& limits, const Step& step) {
  try {
    step();
    return std::nullopt;
  } catch (const Error& error) {
    if (dynamic_cast<const OutOfMemory*>(&error) != nullptr ||
        ((dynamic_cast<const Kinds*>(&error) == nullptr) && ...))
      throw;
    limits.check_time();
    return Refusal{error.diagnostic(), std::current_exception()};
  }
}

// What `step` gives, or nothing if it is refused.
template <class... Kinds, class Step>
auto attempt(const Limits& limits, const Step& step) {
  std::optional<decltype(step())> result;
  refusal_of<Kinds...>(limits, [&] { result.emplace(step()); });
  return result;
}

// False if a timeout or an interrupt cuts `step` short. It is for work that refines an answer which
// is there already; no other method may follow.
template <class Step>
bool ends_in_time(const Limits& limits, const Step& step) {
  try {
    step();
    return true;
  } catch (const LimitError&) {
    if (!limits.must_stop()) throw;
    return false;
  }
}

}  // namespace relc
