#include "compiler/lower/single_states.h"

#include "runtime/support/base/wording.h"

namespace relc::lower {
namespace {

using syntax::Kind;
using syntax::Node;

void collect_bound_names(const Node& node, std::set<std::string>& names, bool is_pattern = false) {
  if (is_pattern && node.is(Kind::Name)) names.insert(node.text);
  const bool binds =
      syntax::is_declaration(node) || node.is(Kind::Parameter) || node.is(Kind::Generator);
  for (std::size_t i = 0; i < node.children.size(); ++i)
    collect_bound_names(node[i], names, is_pattern || (binds && i == 0));
}

void collect_bare_domains(Node& node, std::vector<Node*>& names) {
  if (node.is(Kind::States) && node[0].text.empty() && node[0].children.size() == 1 &&
      node[0][0].is(Kind::Name))
    names.push_back(&node.children[0].children[0]);
  for (Node& child : node.children) collect_bare_domains(child, names);
}

}  // namespace

void list_single_states(Node& root, std::set<std::string> outer_names) {
  std::vector<Node*> candidates;
  collect_bare_domains(root, candidates);
  if (candidates.empty()) return;
  std::vector<std::string> orders;
  for (const Node& statement : root.children) {
    if (statement.is(Kind::Order)) orders.push_back(statement[0].text);
  }
  collect_bound_names(root, outer_names);
  for (Node* name : candidates) {
    // A misspelt order stays an unknown name.
    if (!outer_names.contains(name->text) && did_you_mean(name->text, orders).empty())
      *name = Node{Kind::List, name->span, {}, {*name}};
  }
}

}  // namespace relc::lower
