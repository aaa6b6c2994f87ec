#pragma once

#include "runtime/analysis/importance/study.h"

namespace relc::importance {

// Whether, for each part and each of its states, the other parts can be set so that the level is
// the height of that state with the part there, and with it nowhere else (Griffith). The structure
// is monotone, and every part is fully relevant.
bool is_strongly_relevant(Study& study);

}  // namespace relc::importance
