#pragma once

#include "runtime/base/limits.h"
#include "runtime/drawing/picture.h"
#include "runtime/statespace/groups.h"

namespace relc::diagram {

inline constexpr std::size_t kMostDrawnStates = 32;

// The state diagram of one group of variables. A Markov group shows its chain, with the rates
// that crews and common causes make. Any other shows its rules: laws, calendars and jumps.
// Nothing if it has more than kMostDrawnStates, or a continuous variable.
std::optional<drawing::Panel> state_panel(const model::FlatModel& model,
                                          const statespace::Group& group, model::TermId works,
                                          const Limits& limits);

}  // namespace relc::diagram
