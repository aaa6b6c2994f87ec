#pragma once

#include "compiler/syntax/token.h"
#include "compiler/syntax/tree.h"

namespace antlr4 {
class ParserRuleContext;
}

namespace relc::syntax {

// The syntax tree of a rule that was parsed from `tokens`. Its blocks are left empty.
Node build_tree(antlr4::ParserRuleContext& rule, Tokens tokens);

}  // namespace relc::syntax
