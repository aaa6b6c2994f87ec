#include "runtime/interpreter/eval/action_names.h"

namespace relc::eval {

std::vector<std::string> action_names(const ir::Block& body) {
  std::vector<std::string> names;
  const auto include = [&](const ir::Block& inner) {
    for (std::string& name : action_names(inner)) names.push_back(std::move(name));
  };
  for (const ir::Statement& statement : body.statements) {
    if (const auto* rule = std::get_if<ir::Rule>(&statement.node)) {
      if (rule->is_action) names.push_back(rule->name);
    } else if (const auto* loop = std::get_if<ir::ForStatement>(&statement.node)) {
      include(loop->body);
    } else if (const auto* choice = std::get_if<ir::IfStatement>(&statement.node)) {
      include(choice->then_block);
      include(choice->else_block);
    }
  }
  return names;
}

}  // namespace relc::eval
