#pragma once

// A calendar is no source of chance, so parts that share nothing else are still independent. That
// matters where they have general laws, whose clocks could not be solved together.

#include "runtime/model/flat/flat_model.h"

namespace relc::non_markov {

// The model with each calendar event that serves several such groups written once for each, in a
// row. The first keeps the name.
model::FlatModel split_shared_dates(model::FlatModel model);

}  // namespace relc::non_markov
