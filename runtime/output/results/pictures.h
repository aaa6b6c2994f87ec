#pragma once

// The record that `diagram` gives.

#include <optional>

#include "runtime/output/graphics/picture.h"
#include "runtime/output/results/grid.h"
#include "runtime/support/base/result.h"

namespace relc::results {

// Nothing for any other value. Its texts are printable.
std::optional<graphics::Picture> picture_in(const Datum& value);

// A panel in words: a tree as an outline, and any other graph as a table of its edges.
Blocks listing_of(const graphics::Panel& panel);
Blocks listing_of(const graphics::Picture& picture);

}  // namespace relc::results
