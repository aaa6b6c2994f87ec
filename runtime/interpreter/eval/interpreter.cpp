#include "runtime/interpreter/eval/interpreter.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "runtime/interpreter/eval/annotations.h"
#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/exact.h"
#include "runtime/interpreter/eval/operators.h"
#include "runtime/interpreter/eval/param_uses.h"
#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/interpreter/ir/program.h"
#include "runtime/support/base/stack.h"
#include "runtime/support/base/wording.h"

namespace relc::eval {

class Interpreter::CycleError : public Error {
 public:
  using Error::Error;
};

class Interpreter::NodeVisitor {
 public:
  NodeVisitor(Interpreter& interpreter, const FramePtr& frame)
      : self_(interpreter), frame_(frame) {}

  Value operator()(const ir::NoneLiteral&) const { return {}; }
  Value operator()(const ir::TruthLiteral& node) const { return Value::truth(node.value); }
  Value operator()(const ir::TextLiteral& node) const { return node.text; }
  Value operator()(const ir::SymbolLiteral& node) const { return Symbol{node.name}; }
  Value operator()(const ir::OrderLiteral& node) const { return self_.order(node.index); }
  Value operator()(const ir::Function& node) const { return Closure{&node, frame_}; }
  Value operator()(const ir::Collection& node) const {
    return self_.build_collection(node, frame_);
  }
  Value operator()(const ir::Call& node) const { return self_.evaluate_call(node, frame_, false); }

  Value operator()(const ir::ModelLiteral& node) const {
    return ModelValue{node.model->name, node.model.get(), frame_};
  }

  Value operator()(const ir::NumberLiteral& node) const {
    auto known = self_.literals_.find(&node);
    if (known == self_.literals_.end()) {
      Number number = parse_number(node.digits);
      const auto fraction = self_.keeps_exact() ? parse_fraction(node.digits) : std::nullopt;
      if (fraction) {
        number =
            as_written_in_decimals(with_fraction(number, *fraction, self_.options().keeps_params));
      }
      known = self_.literals_.emplace(&node, std::move(number)).first;
    }
    return known->second;
  }

  Value operator()(const ir::Unit& node) const {
    Number unit = arithmetic(self_, ir::BinaryOp::Divide, Value::exact(node.seconds),
                             Value::exact(self_.program().seconds_per_unit))
                      .number();
    unit.dimension.power = 1;
    return unit;
  }

  Value operator()(const ir::Name& node) const {
    const ir::Reference& reference = node.candidates.front();
    return self_.force(frame_of(reference, frame_), reference.slot);
  }

  Value operator()(const ir::Unary& node) const {
    const Value operand = value(node.operand);
    if (node.op == ir::UnaryOp::Not) return logical_not(self_, operand);
    return written_like(operand, negate(self_, operand));
  }

  Value operator()(const ir::Binary& node) const {
    const Value left = value(node.left);
    const Value right = value(node.right);
    Value result = arithmetic(self_, node.op, left, right);
    // The 3 of `3 h` is known to be a pure number.
    if (std::holds_alternative<ir::Unit>(node.right->node) && result.kind() == Kind::Number &&
        dimension_of(left).power == 0) {
      Number quantity = result.number();
      quantity.dimension.basis = Dimension::Basis::Written;
      return written_like(left, quantity);
    }
    // A percentage is written as its share was.
    if (self_.keeps_exact() && node.op == ir::BinaryOp::Multiply) {
      if (left.number().value == 100) return written_like(right, result);
      if (right.number().value == 100) return written_like(left, result);
    }
    return result;
  }

  Value operator()(const ir::Logical& node) const {
    return lazy_logical(node.is_and, node.operands.size(),
                        [&](std::size_t i) { return truth(*node.operands[i]); });
  }

  Value operator()(const ir::Comparison& node) const {
    Value left = value(node.operands[0]);
    const auto link = [&](std::size_t i) {
      const Value previous = std::exchange(left, value(node.operands[i + 1]));
      if (self_.param_uses != nullptr)
        note_comparison(self_, previous, left, node.operands[i]->span.is_users());
      return compare(self_, node.ops[i], previous, left);
    };
    return node.ops.size() == 1 ? link(0) : lazy_logical(true, node.ops.size(), link);
  }

  Value operator()(const ir::Conditional& node) const {
    const Value condition = truth(*node.condition);
    if (!condition.depends_on_state()) {
      return value(to_truth(condition) ? node.then_value : node.else_value);
    }
    return branch(
        self_, condition, [&] { return value(node.then_value); },
        [&] { return value(node.else_value); });
  }

  Value operator()(const ir::Index& node) const {
    const Value target = value(node.target);
    return index(self_, target, value(node.index));
  }

  Value operator()(const ir::Member& node) const {
    const Value target = value(node.target);
    return self_.at(node.name_span, [&] { return member(self_, target, node.name); });
  }

 private:
  Value value(const ir::ExprPtr& expression) const { return self_.evaluate(*expression, frame_); }

  // A sign or a unit leaves a number in the user's decimals.
  static Value written_like(const Value& operand, const Value& result) {
    if (result.kind() != Kind::Number || !is_written_in_decimals(operand.number())) return result;
    return as_written_in_decimals(result.number());
  }

  Value truth(const ir::Expr& expression) const {
    Value result = self_.evaluate(expression, frame_);
    if (result.kind() == Kind::Truth) return result;
    return self_.at(expression.span, [&] { return logical(self_, true, {result}); });
  }

  // Stops at an operand that decides. After one that depends on the state, the rest may not be
  // needed, so their errors wait.
  template <class Operand>
  Value lazy_logical(bool is_and, std::size_t count, const Operand& operand) const {
    List undecided;
    for (std::size_t i = 0; i < count; ++i) {
      Value next = undecided.empty() ? operand(i) : self_.attempt([&] { return operand(i); });
      if (next.depends_on_state()) {
        undecided.push_back(std::move(next));
      } else if (to_truth(next) != is_and) {
        return next;
      }
    }
    return logical(self_, is_and, undecided);
  }

  Interpreter& self_;
  const FramePtr& frame_;
};

Interpreter::Interpreter(const ir::Program& program, const RunOptions& options,
                         const NativeTable& natives)
    : Context(program, options), natives_(natives), modules_(program) {}

Value Interpreter::evaluate(const ir::Expr& expression, const FramePtr& frame) {
  return at(expression.span, [&] {
    check_stack();
    return std::visit(NodeVisitor(*this, frame), expression.node);
  });
}

Value Interpreter::evaluate_part_type(const ir::Expr& expression, const FramePtr& frame) {
  const auto* written_call = std::get_if<ir::Call>(&expression.node);
  if (written_call == nullptr) return evaluate(expression, frame);
  return at(expression.span, [&] { return evaluate_call(*written_call, frame, true); });
}

void Interpreter::count_step() {
  if (++steps_ % 1024 != 0) return;
  limits().check_time();
  if (steps_ % 16384 == 0) limits().check_memory(0, "this calculation");
}

const FramePtr& Interpreter::frame_of(const ir::Reference& reference, const FramePtr& frame) {
  if (reference.module != ir::Reference::kLocal) return frame->modules->frames[reference.module];
  const FramePtr* holder = &frame;
  for (int hop = 0; hop < reference.hops; ++hop) holder = &(*holder)->parent;
  return *holder;
}

void Interpreter::set_param(const ir::Param& param, const Value& value) {
  modules_.give(param, Slot(value));
  params_.emplace_back(&param, value);
}

const Value& Interpreter::force(const FramePtr& frame, int slot_index) {
  Slot& slot = frame->slots[slot_index];
  if (slot.state == Slot::State::Running) throw_cycle(*frame, slot_index);
  if (slot.state == Slot::State::Empty) {
    struct Running {
      Interpreter& self;
      Slot& slot;
      std::vector<MethodUse> outer_methods;
      ~Running() {
        if (slot.state == Slot::State::Running) slot.state = Slot::State::Empty;
        self.pending_.pop_back();
        self.methods = std::move(outer_methods);
      }
    };
    pending_.push_back({frame.get(), slot_index});
    const Running running{*this, slot, std::exchange(methods, {})};
    slot.state = Slot::State::Running;
    slot.value = compute_slot(frame, slot_index);
    slot.state = Slot::State::Ready;
    if (!methods.empty()) slot.methods = std::make_shared<std::vector<MethodUse>>(methods);
  }
  if (slot.methods) {
    for (const MethodUse& use : *slot.methods) used(use);
  }
  return slot.value;
}

Value Interpreter::compute_slot(const FramePtr& frame, int slot) {
  if (const std::shared_ptr<Deferred> deferred = frame->slots[slot].deferred) {
    if (deferred->value) return *deferred->value;
    return deferred->value.emplace(deferred->compute());
  }
  const ir::Binding& binding = frame->scope->bindings[slot];
  if (binding.is_param && on_param) return on_param(binding, evaluate(*binding.value, frame));
  if (binding.is_param && options().keeps_params)
    return as_param(evaluate(*binding.value, frame), binding.name);
  if (binding.value) return evaluate(*binding.value, frame);
  throw Error(fmt::format("`{}` does not exist here", binding.name),
              "an `if` or `for` leaves it out, or needs it before the parts are made");
}

void Interpreter::throw_cycle(const Frame& frame, int slot) const {
  const auto first = std::find_if(pending_.begin(), pending_.end(), [&](const Pending& pending) {
    return pending.frame == &frame && pending.slot == slot;
  });
  std::vector<std::string> names;
  bool through_part = false;
  for (auto pending = first; pending != pending_.end(); ++pending) {
    const ir::Binding& binding = pending->frame->scope->bindings[pending->slot];
    names.push_back(fmt::format("`{}`", binding.name));
    through_part |= binding.kind == ir::Binding::Kind::Part;
  }
  names.push_back(names.front());
  throw CycleError(
      fmt::format("{} depends on itself: {}", names.front(), join(names, " needs ")),
      through_part ? "an argument that mentions a part may reach rates, speeds, probabilities and "
                     "costs, but not `states`, `initial` or a loop's range"
                   : "");
}

Value Interpreter::callee_of(const ir::Expr& expression, const FramePtr& frame) {
  const auto* name = std::get_if<ir::Name>(&expression.node);
  if (name == nullptr || name->candidates.size() == 1) return evaluate(expression, frame);
  const std::vector<MethodUse> methods_before = methods;
  for (const ir::Reference& candidate : name->candidates) {
    const Checkpoint before = checkpoint();
    try {
      const Value& value = force(frame_of(candidate, frame), candidate.slot);
      const auto* choice = value.as<Choice>();
      const Kind kind = (choice != nullptr ? choice->alternatives.front() : value).kind();
      if (kind == Kind::Function || kind == Kind::Model || kind == Kind::ClosedForm) return value;
    } catch (const CycleError&) {
      // The name is being computed from this very call, so it is not what the call means.
      restore(before);
    }
    methods = methods_before;
  }
  return evaluate(expression, frame);
}

}  // namespace relc::eval
