#pragma once

#include <span>

#include "compiler/syntax/diagnostics.h"
#include "compiler/syntax/tree.h"
#include "runtime/interpreter/ir/expression.h"

namespace relc::lower {

// The order that the children of each of `lines` (a Chains or a Domain) declare together.
ir::OrderDeclaration lower_order(std::span<const syntax::Node> lines, const Span& span,
                                 Diagnostics& diagnostics);

// One chain of single names.
ir::OrderDeclaration lower_levels(const syntax::Node& chains, Diagnostics& diagnostics);

}  // namespace relc::lower
