#pragma once

#include "runtime/output/graphics/picture.h"
#include "runtime/solvers/statespace/groups.h"
#include "runtime/support/base/limits.h"

namespace relc::model_views {

inline constexpr std::size_t kMostDrawnStates = 32;

// The state diagram of one group of variables. A Markov group shows its chain, with the rates
// that crews and common causes make. Any other shows its rules: laws, calendars and jumps.
// Nothing if it has more than kMostDrawnStates, or a continuous variable.
std::optional<graphics::Panel> state_panel(const model::FlatModel& model,
                                           const statespace::Group& group, model::TermId works,
                                           const Limits& limits);

}  // namespace relc::model_views
