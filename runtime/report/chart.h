#pragma once

#include <optional>

#include "runtime/drawing/chart.h"
#include "runtime/report/layout.h"

namespace relc::report {

// The curves of a `plot`. Nothing for another result, or if no point can be drawn.
std::optional<drawing::Chart> chart_of(const Result& plot, const Layout& layout);

Lines chart_as_text(const drawing::Chart& chart);

}  // namespace relc::report
