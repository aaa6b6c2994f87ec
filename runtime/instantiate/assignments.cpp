#include "runtime/instantiate/assignments.h"

#include <fmt/core.h>

#include "runtime/eval/convert.h"
#include "runtime/instantiate/outcomes.h"

namespace relc::instantiate {

void Assignments::add(const Value& target, const ir::Expr& value, const Placed& placed) {
  add_where(placed.guard, target, value, placed.frame);
}

void Assignments::add_where(TermId applies, const Value& target, const ir::Expr& value,
                            const FramePtr& frame) {
  TermPool& pool = assembly_.pool;
  const auto where = [&](TermId condition, const Value& one) {
    add_where(pool.make(Op::And, {applies, condition}), one, value, frame);
  };
  if (const auto* choice = target.as<eval::Choice>()) {
    for (std::size_t i = 0; i < choice->alternatives.size(); ++i) {
      where(pool.make(Op::Equal, {choice->selector, pool.constant(static_cast<double>(i))}),
            choice->alternatives[i]);
    }
  } else if (const auto* open = target.as<eval::OpenCollection>()) {
    for (std::size_t i = 0; i < open->items.size(); ++i) {
      where(eval::to_truth_term(assembly_.interpreter, pool, open->present[i]), open->items[i]);
    }
  } else if (const auto* fault = target.as<eval::Fault>()) {
    faults_.push_back(
        pool.if_else(applies, pool.fault(fault->diagnostic, fault->shown), TermPool::kOne));
  } else if (target.is_collection()) {
    for (const Value& one : eval::items_of(target)) where(TermPool::kOne, one);
  } else {
    const auto* instance = dynamic_cast<const Instance*>(target.as<eval::Part>());
    if (instance != nullptr && !instance->state) {
      throw Error(fmt::format("`{}` is a system, and has no one state to set", instance->name()),
                  "set its parts, as in `set sub.part = ...`");
    }
    if (target.kind() != eval::Kind::Part)
      eval::throw_expected("a part or a variable to set", target);
    const VariablePart& variable = *variables_in(target).front();
    Changes& changes = by_variable_[variable.index()];
    changes.variable = &variable;
    changes.span = assembly_.interpreter.place();
    changes.cases.push_back({applies, assembly_.read(value, frame, [&](const Value& state) {
                               return outcomes_of(assembly_, variable, state);
                             })});
  }
}

std::vector<model::Assignment> Assignments::finish() {
  TermPool& pool = assembly_.pool;
  std::vector<model::Assignment> assignments;
  for (const auto& [index, changes] : by_variable_) {
    model::Assignment assignment{index, {}};
    std::vector<TermId> applying;
    for (const Case& one : changes.cases) {
      applying.push_back(one.applies);
      for (const model::Outcome& outcome : one.outcomes) {
        assignment.outcomes.push_back(
            {outcome.position, pool.if_else(one.applies, outcome.chance, TermPool::kZero)});
      }
    }
    const TermId count = pool.make(Op::Sum, std::move(applying));
    const std::string twice = fmt::format("`{}` is set twice at once", changes.variable->name());
    const TermId once = assembly_.interpreter.at(changes.span, [&] {
      return assembly_.checked(count, pool.make(Op::LessEqual, {count, TermPool::kOne}), twice);
    });
    std::vector<TermId> untouched = faults_;
    untouched.push_back(pool.make(Op::Equal, {once, TermPool::kZero}));
    const TermId keeps = pool.make(Op::Product, std::move(untouched));
    if (keeps != TermPool::kZero) assignment.outcomes.push_back({changes.variable->term(), keeps});
    assignments.push_back(std::move(assignment));
  }
  return assignments;
}

}  // namespace relc::instantiate
