#pragma once

// What there is to draw of a model. A picture stays small enough to read, and its note says what
// that left out.

#include "runtime/analysis/measures/analysis.h"
#include "runtime/output/graphics/picture.h"

namespace relc::model_views {

// `kind` is "blocks", "fault_tree" or "event_tree" (Wood, chapter 4). Without `level`, there is a
// panel for each level above 0.
graphics::Picture structure_picture(const model::FlatModel& model, const std::string& kind,
                                    std::optional<double> level);

// Each edge has its label. One whose label is empty is left out.
graphics::Panel network_with(const model::Network& network, const std::vector<std::string>& labels);

// `level` says which states count as failed.
graphics::Picture state_picture(measures::Analysis& analysis, std::optional<double> level);

// Hasse diagrams. That of a system is the product of its variables' orders.
graphics::Picture order_picture(const model::Order& order);
graphics::Picture order_picture(const model::FlatModel& model, std::optional<double> level);

}  // namespace relc::model_views
