#pragma once

// The names of states, levels and actions, which are visible wherever their declaration is.

#include <map>

#include "compiler/syntax/tree.h"

namespace relc::lower {

using syntax::Kind;
using syntax::Node;

struct Symbol {
  std::string_view noun;  // "state", "level" or "action"
  Span span;

  bool is_action() const { return noun == "action"; }
};
using Symbols = std::map<std::string, Symbol, std::less<>>;

// Of a state and an action with one name the state is kept, since it has the stricter rules.
void add_symbol(Symbols& symbols, const std::string& name, const Symbol& symbol);

// Adds those that this statement, or any inside it, declares.
void collect_symbols(const syntax::Node& statement, Symbols& symbols);

// Whether a Domain is an order written in place, rather than an expression.
bool declares_order(const syntax::Node& domain);

}  // namespace relc::lower
