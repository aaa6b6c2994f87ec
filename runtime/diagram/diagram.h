#pragma once

// What there is to draw of a model. A picture stays small enough to read, and its note says what
// that left out.

#include "runtime/drawing/picture.h"
#include "runtime/measures/analysis.h"

namespace relc::diagram {

// `kind` is "blocks", "fault_tree" or "event_tree" (Wood, chapter 4). Without `level`, there is a
// panel for each level above 0.
drawing::Picture structure_picture(const model::FlatModel& model, const std::string& kind,
                                   std::optional<double> level);

// `level` says which states count as failed.
drawing::Picture state_picture(measures::Analysis& analysis, std::optional<double> level);

// Hasse diagrams. That of a system is the product of its variables' orders.
drawing::Picture order_picture(const model::Order& order);
drawing::Picture order_picture(const model::FlatModel& model, std::optional<double> level);

}  // namespace relc::diagram
