#pragma once

#include <optional>

#include "runtime/drawing/drawing.h"
#include "runtime/report/layout.h"

namespace relc::pages {

// The picture that fits a policy, importances, a distribution or bounds. Nothing for the rest.
std::optional<drawing::Drawing> illustration_of(const Result& result, const report::Layout& layout);

}  // namespace relc::pages
