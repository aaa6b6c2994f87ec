#include "compiler/lower/symbols.h"

namespace relc::lower {
namespace {

void collect_chain_names(const Node& node, std::string_view noun, Symbols& symbols) {
  if (node.is(Kind::Name)) add_symbol(symbols, node.text, {noun, node.span});
  for (const Node& child : node.children) collect_chain_names(child, noun, symbols);
}

}  // namespace

void add_symbol(Symbols& symbols, const std::string& name, const Symbol& symbol) {
  const auto [place, is_new] = symbols.emplace(name, symbol);
  if (!is_new && place->second.is_action()) place->second = symbol;
}

void collect_symbols(const Node& statement, Symbols& symbols) {
  switch (statement.kind) {
    case Kind::Order:
      return collect_chain_names(statement[1], "state", symbols);
    case Kind::Levels:
      return collect_chain_names(statement[0], "level", symbols);
    case Kind::Domain:
      if (declares_order(statement)) collect_chain_names(statement, "state", symbols);
      return;
    case Kind::Rule:
      if (statement.text != "action") return;
      return add_symbol(symbols, statement[0].text, {"action", statement[0].span});
    case Kind::Block:
    case Kind::Model:
    case Kind::For:
    case Kind::If:
    case Kind::States:
    case Kind::Parts:
      for (const Node& child : statement.children) collect_symbols(child, symbols);
      return;
    default:
      return;
  }
}

bool declares_order(const Node& domain) {
  return domain.children.size() > 1 || domain[0].is(Kind::Comparison) || domain[0].is(Kind::List);
}

}  // namespace relc::lower
