#pragma once

// A drawing in the language of a page.

#include "runtime/output/graphics/drawing.h"

namespace relc::pages {

// On one line. `description` is for a reader who cannot see it.
std::string as_svg(const graphics::Drawing& drawing, std::string_view description);

// A `picture` whose shapes are PDF operators, so that it needs no drawing package.
std::string as_latex_picture(const graphics::Drawing& drawing);

}  // namespace relc::pages
