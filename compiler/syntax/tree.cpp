#include "compiler/syntax/tree.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace relc::syntax {
namespace {

constexpr std::array kKindNames{
    "absent",        "name",    "number",     "text",        "constant",  "operator", "unary",
    "binary",        "logical", "comparison", "conditional", "lambda",    "list",     "map",
    "comprehension", "index",   "member",     "call",        "arguments", "labelled", "parameters",
    "parameter",     "loop",    "generator",  "tolerance",   "chains",    "domain",   "part-name",
    "block",         "let",     "param",      "native",      "order",     "model",    "import",
    "unit",          "show",    "expect",     "table",       "for",       "if",       "require",
    "states",        "levels",  "parts",      "crews",       "spares",    "rule",     "transition",
    "clause",        "clauses", "set"};
static_assert(kKindNames.size() == static_cast<std::size_t>(Kind::Set) + 1);

void print_node(const Node& node, std::size_t depth, std::string& outline) {
  constexpr std::size_t kDeepestIndent = 100;  // keeps the outline of a long sum linear in size
  if (!node.is_present()) return;
  outline.append(2 * std::min(depth, kDeepestIndent), ' ');
  outline += kKindNames.at(static_cast<std::size_t>(node.kind));
  outline += node.text.empty() ? "\n" : fmt::format(" `{}`\n", node.text);
  for (const Node& child : node.children) print_node(child, depth + 1, outline);
}

}  // namespace

bool is_declaration(const Node& statement) {
  return statement.is(Kind::Let) || statement.is(Kind::Param) || statement.is(Kind::Native) ||
         statement.is(Kind::Order) || statement.is(Kind::Model);
}

std::string print_tree(const Node& root) {
  std::string outline;
  print_node(root, 0, outline);
  return outline;
}

}  // namespace relc::syntax
