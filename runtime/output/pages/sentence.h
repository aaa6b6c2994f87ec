#pragma once

#include "runtime/output/pages/markup.h"
#include "runtime/output/results/layout.h"

namespace relc::pages {

// A line of the working, with its formulas and its numbers typeset.
std::string sentence_of(const Datum& line, const Markup& markup, const results::Layout& layout);

}  // namespace relc::pages
