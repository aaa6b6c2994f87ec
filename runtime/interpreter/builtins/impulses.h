#pragma once

// What happens at a set time is an impulse. It has no rate, so the integral of a rate misses it.

#include "runtime/interpreter/builtins/measure_call.h"

namespace relc::builtins {

// These warn where a rate at a time is being integrated. `amounts` has a term for each event.
void warn_of_impulses(const MeasureCall& measure, const std::vector<model::TermId>& amounts,
                      std::string hint);
void warn_of_sudden_failures(const MeasureCall& measure, model::TermId works);

}  // namespace relc::builtins
