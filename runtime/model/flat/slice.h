// What in a model bears on what.
#pragma once

#include "runtime/model/flat/flat_model.h"

namespace relc::model {

// Both lists rise. An event in it may also assign variables that are not.
struct Slice {
  std::vector<int> variables;
  std::vector<int> events;
};

// All that can change the values of `terms`, or how often an event with an amount fires.
// `amounts` has a term for each event, or is empty.
Slice slice_for(const FlatModel& model, std::span<const TermId> terms,
                std::span<const TermId> amounts);

// The event's guard, and that its component is in its source.
TermId full_guard(const FlatModel& model, const Event& event);

// By event, the unit that declares it, or -1.
std::vector<int> units_of_events(const FlatModel& model);
// Whether one event restarts the clock of another. `units` is from units_of_events.
bool renews(const FlatModel& model, std::span<const int> units, int renewing, int renewed);
// What an event may keep of the age of a clock with a general law, or null.
const Keeping* keeping_of(const FlatModel& model, std::span<const int> units, int event, int clock);
// By event: whether some event may keep the age of its clock.
std::vector<bool> clocks_with_memory(const FlatModel& model);

}  // namespace relc::model
