#pragma once

// The record that `diagram` gives.

#include <optional>

#include "runtime/base/result.h"
#include "runtime/drawing/picture.h"
#include "runtime/report/grid.h"

namespace relc::report {

// Nothing for any other value. Its texts are printable.
std::optional<drawing::Picture> picture_in(const Datum& value);

// A panel in words: a tree as an outline, and any other graph as a table of its edges.
Blocks listing_of(const drawing::Panel& panel);
Blocks listing_of(const drawing::Picture& picture);

}  // namespace relc::report
