#pragma once

// Alignment. Comments at the ends of neighbouring lines are lined up. So are arrows, colons, rates
// and the entries of a matrix, where the writer has lined them up.

#include "compiler/tools/format/spacing.h"

namespace relc::format {

// The column at which each word starts. Must run on the deep stack.
std::vector<std::size_t> columns_of(const std::vector<Word>& words,
                                    const std::vector<Spacing>& spacing);

}  // namespace relc::format
