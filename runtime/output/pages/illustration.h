#pragma once

#include <optional>

#include "runtime/output/graphics/drawing.h"
#include "runtime/output/results/layout.h"

namespace relc::pages {

// The picture that fits a policy, importances, a distribution or bounds. Nothing for the rest.
std::optional<graphics::Drawing> illustration_of(const Result& result,
                                                 const results::Layout& layout);

}  // namespace relc::pages
