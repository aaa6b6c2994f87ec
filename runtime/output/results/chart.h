#pragma once

#include <optional>

#include "runtime/output/graphics/chart.h"
#include "runtime/output/results/layout.h"

namespace relc::results {

// The curves of a `plot` or a `probability_plot`. Nothing for another result, or if no point can be
// drawn.
std::optional<graphics::Chart> chart_of(const Result& plot, const Layout& layout);

graphics::Chart probability_chart(const datum::Map& plot, const Layout& layout);

Lines chart_as_text(const graphics::Chart& chart);

}  // namespace relc::results
