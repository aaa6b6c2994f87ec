#pragma once

// What happens at a set time is an impulse. It has no rate, so the integral of a rate misses it.

#include <utility>

#include "runtime/interpreter/builtins/measure_call.h"

namespace relc::builtins {

// Marks what is evaluated during its life as part of an integrand.
class IntegrandScope {
 public:
  explicit IntegrandScope(eval::Context& context)
      : context_(context), was_inside_(std::exchange(context.is_in_integrand, true)) {}
  ~IntegrandScope() { context_.is_in_integrand = was_inside_; }
  IntegrandScope(const IntegrandScope&) = delete;
  IntegrandScope& operator=(const IntegrandScope&) = delete;

 private:
  eval::Context& context_;
  bool was_inside_;
};

// These warn where a rate at a time is being integrated. `amounts` has a term for each event.
void warn_of_impulses(const MeasureCall& measure, const std::vector<model::TermId>& amounts,
                      std::string hint);
void warn_of_sudden_failures(const MeasureCall& measure, model::TermId works);

}  // namespace relc::builtins
