#pragma once

#include <optional>

#include "runtime/output/graphics/chart.h"
#include "runtime/output/results/layout.h"

namespace relc::pages {

// The picture that fits a policy, importances, a distribution or bounds. Nothing for the rest.
std::optional<graphics::Drawing> illustration_of(const Result& result,
                                                 const results::Layout& layout,
                                                 graphics::Room room);
// Of a result that has one.
bool illustration_has_all_values(const Result& result);

}  // namespace relc::pages
