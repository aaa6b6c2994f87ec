#pragma once

// The slips in the body of a model that its grammar lets through.

#include <span>

#include "compiler/lower/names.h"

namespace relc::lower {

// A parameter or a part may not have the name of one of the model's states.
void check_against_own_states(const syntax::Node& model, const ir::Scope& scope, const Names& names,
                              Diagnostics& diagnostics);

// `pump[3] : Pump`, and a statement that a colon has made a part.
void check_part_slips(const syntax::Node& part, const syntax::Node& type, const Names& names,
                      Diagnostics& diagnostics);

// One of `rate`, `prob` and `after`, and no clause twice.
void check_transition_clauses(const Span& span, std::span<const syntax::Node> clauses,
                              Diagnostics& diagnostics);

}  // namespace relc::lower
