#include "runtime/interpreter/instantiate/requirements.h"

#include <fmt/core.h>

#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/param_uses.h"

namespace relc::instantiate {

TermId check_requirement(const Instance& instance, const Placed& placed) {
  Assembly& assembly = instance.assembly;
  TermPool& pool = assembly.pool;
  const ir::Require& requirement = *placed.as<ir::Require>();
  eval::ParamUses* uses = assembly.interpreter.param_uses;
  if (uses != nullptr) ++uses->requirements;
  const TermId holds = pool.make(Op::Or, {pool.make(Op::Not, {placed.guard}),
                                          assembly.truth(*requirement.condition, placed.frame)});
  if (uses != nullptr) --uses->requirements;
  if (holds == TermPool::kOne) return holds;
  Diagnostic refusal{Severity::Error, instance.origin,
                     fmt::format("`{}` requires `{}`", instance.declaration->name,
                                 requirement.condition->span.text())};
  if (placed.span().is_users()) refusal.notes.push_back({placed.span(), "it is required here"});
  const auto fault_saying = [&](const Value& message) {
    Diagnostic worded = refusal;
    if (!message.is_none()) worded.message = eval::to_text(message);
    if (holds == TermPool::kZero) throw Error(worded);
    return pool.fault(std::move(worded));
  };
  Value message = requirement.message
                      ? assembly.interpreter.evaluate(*requirement.message, placed.frame)
                      : Value();
  if (holds == TermPool::kZero && message.depends_on_state()) message = {};
  return pool.if_else(holds, TermPool::kOne,
                      eval::term_by_cases(assembly.interpreter, pool, message, fault_saying));
}

TermId check_requirements(const Instance& instance) {
  std::vector<TermId> checks;
  instance.assembly.walk(
      instance.declaration->body, instance.frame,
      [](const ir::Statement& statement) {
        return std::holds_alternative<ir::Require>(statement.node);
      },
      [&](const Placed& placed) { checks.push_back(check_requirement(instance, placed)); });
  return instance.assembly.pool.make(Op::And, std::move(checks));
}

}  // namespace relc::instantiate
