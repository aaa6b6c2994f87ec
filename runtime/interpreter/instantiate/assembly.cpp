#include "runtime/interpreter/instantiate/assembly.h"

#include <fmt/core.h>

#include <algorithm>
#include <typeinfo>

#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/describe.h"

namespace relc::instantiate {

Assembly::Assembly(eval::Interpreter& runner, Purpose goal)
    : interpreter(runner), purpose(goal), terms(model.terms), pool(*terms) {
  pool.keeps_exact = runner.keeps_exact();
}

Assembly::~Assembly() {
  for (const FramePtr& frame : frames) frame->slots.clear();
}

bool contains(const ir::Block& block, const std::function<bool(const ir::Statement&)>& wanted) {
  return std::any_of(block.statements.begin(), block.statements.end(), [&](const auto& statement) {
    if (const auto* loop = std::get_if<ir::ForStatement>(&statement.node)) {
      return contains(loop->body, wanted);
    }
    const auto* choice = std::get_if<ir::IfStatement>(&statement.node);
    if (choice == nullptr) return wanted(statement);
    return contains(choice->then_block, wanted) || contains(choice->else_block, wanted);
  });
}

FramePtr Assembly::block_frame(const ir::Block& block, const FramePtr& parent) {
  FramePtr frame = eval::make_frame(block.scope, parent);
  if (!frame->slots.empty()) frames.push_back(frame);
  return frame;
}

void Assembly::walk(const ir::Block& block, const FramePtr& frame,
                    const std::function<bool(const ir::Statement&)>& wanted,
                    const std::function<void(const Placed&)>& visit, TermId guard) {
  const auto enter = [&](const ir::Block& inner, const FramePtr& parent, TermId condition) {
    const TermId inner_guard = pool.make(Op::And, {guard, condition});
    if (inner_guard == TermPool::kZero) return;
    walk(inner, block_frame(inner, parent), wanted, visit, inner_guard);
  };
  for (const ir::Statement& statement : block.statements) {
    if (const auto* loop = std::get_if<ir::ForStatement>(&statement.node)) {
      if (!contains(loop->body, wanted)) continue;
      interpreter.run_fixed_loop(loop->loop, frame, [&](const FramePtr& turn) {
        enter(loop->body, turn, TermPool::kOne);
      });
    } else if (const auto* choice = std::get_if<ir::IfStatement>(&statement.node)) {
      if (!contains(choice->then_block, wanted) && !contains(choice->else_block, wanted)) continue;
      const TermId condition = truth(*choice->condition, frame);
      enter(choice->then_block, frame, condition);
      enter(choice->else_block, frame, pool.make(Op::Not, {condition}));
    } else if (wanted(statement)) {
      interpreter.at(statement.span, [&] { visit({&statement, frame, guard}); });
    }
  }
}

TermId Assembly::truth(const ir::Expr& expression, const FramePtr& frame) {
  return read(expression, frame,
              [&](const Value& value) { return eval::to_truth_term(interpreter, pool, value); });
}

TermId Assembly::probability(const Value& value) {
  const TermId chance = eval::to_term(interpreter, pool, value);
  const TermId valid = pool.make(Op::And, {pool.make(Op::LessEqual, {TermPool::kZero, chance}),
                                           pool.make(Op::LessEqual, {chance, TermPool::kOne})});
  return checked(chance, valid, "a probability lies between 0 and 1, but this is {}");
}

TermId Assembly::checked(TermId term, TermId valid, const std::string& message,
                         const std::string& hint) {
  if (valid == TermPool::kOne) return term;
  const TermId fault = pool.fault({Severity::Error, interpreter.place(), message, hint}, {term});
  if (valid == TermPool::kZero && pool.is_constant(term)) {
    throw Error(pool.describe_fault(fault, {&pool[term].value, 1}));
  }
  return pool.if_else(pool.make(Op::Not, {valid}), fault, term);
}

std::shared_ptr<const VariablePart> Assembly::add_variable(const std::string& name,
                                                           const std::string& label,
                                                           model::Variable::Role role,
                                                           model::OrderPtr order) {
  model::Range range{0, order->is_named() ? order->size() - 1 : order->high() - order->low()};
  if (order->kind() == model::Order::Kind::Continuous) range = {order->low(), order->high(), false};
  const TermId term = pool.variable(static_cast<int>(model.variables.size()), range);
  model.variables.push_back({name, role, order, term, {}, nullptr, interpreter.place()});
  return std::make_shared<const VariablePart>(pool, label, std::move(order), term);
}

TermId Assembly::add_hidden_variable(const std::string& name, int most) {
  const auto variable = add_variable(name, name, model::Variable::Role::Hidden,
                                     model::Order::integers(0, most, true));
  model.variables.back().initial = {{0, 1.0}};
  return variable->term();
}

void Assembly::use_time(model::Time time, const Instance& user) {
  if (first_timed_ == nullptr) {
    first_timed_ = &user;
    model.time = time;
  }
  if (model.time == time) return;
  const char* hint = "one model uses `prob` throughout, or `rate` and `after` throughout";
  if (first_timed_ == &user) {
    throw Error(fmt::format("`{}` mixes discrete and continuous time", user.name()), hint);
  }
  const bool discrete = time == model::Time::Discrete;
  throw Error(user.path.empty() ? interpreter.place() : user.origin,
              fmt::format("`{}` moves in discrete time, but `{}` in continuous time",
                          (discrete ? user : *first_timed_).name(),
                          (discrete ? *first_timed_ : user).name()),
              hint);
}

void require_unguarded(const Placed& placed) {
  if (placed.guard == TermPool::kOne) return;
  throw Error("this statement stands under an `if` that depends on the state",
              "move the `if … then … else …` into its expression");
}

void set_once(std::optional<Placed>& first, const Placed& placed, std::string_view what) {
  require_unguarded(placed);
  if (first) {
    Error error(fmt::format("{} is given twice", what));
    if (first->span().is_users() && first->statement != placed.statement) {
      error.diagnostic().notes.push_back({first->span(), "it is first given here"});
    }
    throw Error(error);
  }
  first = placed;
}

Value loop_key(const ir::Loop& loop, const FramePtr& turn) {
  List keys;
  const eval::Frame* frame = turn.get();
  for (std::size_t i = 0; i < loop.size(); ++i, frame = frame->parent.get()) {
    std::ptrdiff_t place = 0;
    for (const eval::Slot& slot : frame->slots) {
      const auto* part = slot.value.as<eval::Part>();
      keys.insert(keys.begin() + place++,
                  part != nullptr ? Value(eval::Symbol{part->name()}) : slot.value);
    }
  }
  return keys.size() == 1 ? keys.front() : Value(std::move(keys));
}

Instance* instance_in(const Value& part) {
  const auto* any = part.as<eval::Part>();
  return any != nullptr && typeid(*any) == typeid(Instance)
             ? const_cast<Instance*>(static_cast<const Instance*>(any))
             : nullptr;
}

namespace {

void add_variables_in(const Value& parts, std::vector<const VariablePart*>& variables) {
  if (const Instance* instance = instance_in(parts)) {
    if (instance->state) variables.push_back(instance->state.get());
    for (const List& declared : instance->declared_parts) {
      for (const Value& part : declared) add_variables_in(part, variables);
    }
  } else if (parts.is_collection()) {
    for (const Value& part : eval::items_of(parts)) add_variables_in(part, variables);
  } else if (const auto* variable = dynamic_cast<const VariablePart*>(parts.as<eval::Part>())) {
    variables.push_back(variable);
  } else {
    eval::throw_expected("a part", parts);
  }
}

}  // namespace

std::vector<const VariablePart*> variables_in(const Value& parts) {
  std::vector<const VariablePart*> variables;
  add_variables_in(parts, variables);
  return variables;
}

}  // namespace relc::instantiate
