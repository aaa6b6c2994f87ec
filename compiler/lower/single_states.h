#pragma once

#include <set>

#include "compiler/syntax/tree.h"

namespace relc::lower {

// `states x` names an order or a range if the file declares an `x` or sees one among `outer_names`.
// Otherwise x is the one state, and the statement is rewritten as `states [x]`.
void list_single_states(syntax::Node& root, std::set<std::string> outer_names);

}  // namespace relc::lower
