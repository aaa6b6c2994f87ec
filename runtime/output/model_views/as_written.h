#pragma once

// The pictures that a report adds by itself: a structure once, as it was written.

#include <functional>

#include "runtime/output/graphics/picture.h"
#include "runtime/output/model_views/sketch.h"

namespace relc::model_views {

// A subsystem is one block, and has a panel of its own. Nothing if the whole is just one part.
std::optional<graphics::Picture> written_blocks(const model::FlatModel& model,
                                                const Wording& wording);

// A panel for each page. `chance_of` gives the text of a probability, or an empty one; it is asked
// from the bottom up, and may add terms. Nothing if the tree has no gate.
std::optional<graphics::Picture> written_fault_tree(
    const model::FlatModel& model, const Wording& wording,
    const std::function<std::string(const Condition&)>& chance_of);

}  // namespace relc::model_views
