#include <fmt/core.h>

#include <algorithm>

#include "runtime/interpreter/eval/closed_form.h"
#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/exact.h"
#include "runtime/interpreter/eval/interpreter.h"
#include "runtime/interpreter/eval/split.h"
#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/support/base/wording.h"

namespace relc::eval {
namespace {

constexpr std::size_t kRecentModels = 16;
constexpr std::size_t kDeepestCallOnState = 5'000;

// Thrown to the function's outermost call on state-dependent arguments, which then tries case by
// case.
struct RecursionOnState : std::exception {
  explicit RecursionOnState(const ir::Function& culprit) : function(&culprit) {}
  const ir::Function* function;
};

std::vector<std::string> parameter_names(const std::vector<ir::Parameter>& parameters,
                                         const std::function<bool(const ir::Parameter&)>& keep) {
  std::vector<std::string> names;
  for (const ir::Parameter& parameter : parameters) {
    if (keep(parameter)) names.push_back(parameter.name);
  }
  return names;
}

std::string callee_label(const std::string& name) {
  return name.empty() ? "this function" : fmt::format("`{}`", name);
}

[[noreturn]] void throw_too_many(const std::string& callee,
                                 const std::vector<ir::Parameter>& parameters, const Span& span) {
  const auto named = parameter_names(parameters, [](const auto& one) { return one.by_name_only; });
  const auto rest = parameter_names(parameters, [](const auto& one) { return !one.by_name_only; });
  std::string hint = rest.empty() ? "" : "it takes " + quoted_list(rest);
  if (!named.empty()) {
    hint = fmt::format("{} go by name, as in `{} = ...`", quoted_list(named), named.front());
  }
  throw Error(span,
              fmt::format("{} takes {}{}, and this is one more", callee_label(callee),
                          counted(rest.size(), "argument"), named.empty() ? "" : " by position"),
              hint);
}

[[noreturn]] void throw_unknown_argument(const std::string& callee,
                                         const std::vector<ir::Parameter>& parameters,
                                         const ir::Argument& argument) {
  const auto names = parameter_names(parameters, [](const auto& one) { return !one.variadic; });
  std::string hint = did_you_mean(argument.name, names);
  if (hint.empty() && !names.empty()) hint = "its arguments are " + quoted_list(names);
  throw Error(argument.name_span,
              fmt::format("{} has no argument `{}`", callee_label(callee), argument.name), hint);
}

// Whether two arguments make the same model. Truths, units and errors all count.
bool same_argument(const Value& a, const Value& b) {
  if (a.kind() != b.kind() || a.depends_on_state()) return false;
  if (a.is_numeric()) {
    const Number& x = a.number();
    const Number& y = b.number();
    return x.value == y.value && x.residual == y.residual && x.error == y.error &&
           x.dimension.power == y.dimension.power && stand_for_the_same(x, y);
  }
  if (!a.is_collection()) return identical(a, b);
  const List& items = items_of(a);
  return identical(a, b) &&
         std::equal(items.begin(), items.end(), items_of(b).begin(), same_argument);
}

bool same_call(const ModelValue& a, const ModelValue& b) {
  const auto same_slot = [](const Slot& x, const Slot& y) {
    return !x.deferred && !y.deferred && x.state == y.state && same_argument(x.value, y.value);
  };
  return a.declaration == b.declaration && a.frame == b.frame &&
         std::equal(a.arguments.begin(), a.arguments.end(), b.arguments.begin(), same_slot);
}

}  // namespace

Value Interpreter::call(const Value& callee, List arguments) {
  std::vector<Argument> given;
  for (Value& argument : arguments) given.push_back({nullptr, Slot(std::move(argument))});
  return apply(callee, std::move(given));
}

Value Interpreter::evaluate_call(const ir::Call& call, const FramePtr& frame,
                                 bool defer_arguments) {
  const Value callee = callee_of(*call.callee, frame);
  if (callee.kind() == Kind::Model) defer_arguments = frame->defers_model_arguments;
  if (const auto* closure = callee.as<Closure>(); closure != nullptr && !closure->function->body) {
    const auto native = natives_.find(closure->function->name);
    if (native != natives_.end() && native->second.run_unevaluated != nullptr)
      return native->second.run_unevaluated(*this, *closure->function, call, frame);
  }
  std::vector<Argument> arguments;
  arguments.reserve(call.arguments.size());
  for (const ir::Argument& argument : call.arguments) {
    const ir::Expr& value = *argument.value;
    if (defer_arguments && !std::holds_alternative<ir::NumberLiteral>(value.node)) {
      arguments.push_back(
          {&argument, Slot([this, &value, frame] { return evaluate(value, frame); })});
    } else {
      arguments.push_back({&argument, Slot(evaluate(value, frame))});
    }
    if (Slot& slot = arguments.back().slot; !slot.value.is_numeric()) {
      slot.source = &value;
      slot.source_frame = frame;
    }
  }
  return apply(callee, std::move(arguments));
}

Value Interpreter::apply(const Value& callee, std::vector<Argument> arguments) {
  if (const auto* closure = callee.as<Closure>())
    return apply_function(*closure, std::move(arguments));
  if (const auto* model = callee.as<ModelValue>()) return apply_model(*model, std::move(arguments));
  if (const auto* formula = callee.as<ClosedForm>())
    return call_closed_form(*formula, std::move(arguments));
  if (const auto* choice = callee.as<Choice>()) {
    return distribute(*this, *choice, [&](const Value& one) { return apply(one, arguments); });
  }
  throw_expected("a function or a model before `(`", callee,
                 callee.is_collection() ? "an element is picked with `[ ]`"
                 : callee.is_numeric()  ? "a product needs `*`"
                                        : "");
}

Interpreter::Bound Interpreter::bind(const std::string& callee,
                                     const std::vector<ir::Parameter>& parameters,
                                     std::vector<Argument> arguments) {
  Bound bound{std::vector<Slot>(parameters.size()), std::vector<Span>(parameters.size())};
  std::vector<Slot> rest;
  std::size_t next = 0;
  for (Argument& argument : arguments) {
    const Span span = argument.written != nullptr ? argument.written->value->span : Span{};
    std::size_t position = next;
    if (argument.written != nullptr && !argument.written->name.empty()) {
      const auto named = [&](const ir::Parameter& one) {
        return one.name == argument.written->name;
      };
      position = std::find_if(parameters.begin(), parameters.end(), named) - parameters.begin();
      if (position == parameters.size())
        throw_unknown_argument(callee, parameters, *argument.written);
    } else if (next == parameters.size() || parameters[next].by_name_only) {
      throw_too_many(callee, parameters, span);
    } else if (parameters[next].variadic) {
      rest.push_back(std::move(argument.slot));
      continue;
    } else {
      ++next;
    }
    if (bound.slots[position].is_given()) {
      throw Error(span, fmt::format("the argument `{}` is given twice", parameters[position].name));
    }
    bound.slots[position] = std::move(argument.slot);
    bound.spans[position] = span;
  }
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    if (!parameters[i].variadic || (bound.slots[i].is_given() && rest.empty())) continue;
    List values;
    for (const Slot& slot : rest)
      values.push_back(slot.deferred ? slot.deferred->compute() : slot.value);
    bound.slots[i] = Slot(Value(std::move(values)));
  }
  return bound;
}

void Interpreter::fill_parameters(const FramePtr& frame, const std::string& callee,
                                  const std::vector<ir::Parameter>& parameters,
                                  std::vector<Slot> given) {
  given.resize(parameters.size());
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    const ir::Expr* fallback = parameters[i].default_value.get();
    if (given[i].is_given()) {
      frame->defers_model_arguments |= given[i].deferred != nullptr;
      frame->slots[i] = std::move(given[i]);
    } else if (fallback != nullptr) {
      frame->slots[i] = Slot(
          [this, fallback, own = std::weak_ptr(frame)] { return evaluate(*fallback, own.lock()); });
      frame->slots[i].source = fallback;
      frame->slots[i].source_frame = frame;
    } else {
      const auto needed =
          parameter_names(parameters, [](const auto& one) { return !one.default_value; });
      throw Error(
          fmt::format("{} needs a value for `{}`", callee_label(callee), parameters[i].name),
          callee.empty() ? "" : fmt::format("call it as `{}({})`", callee, join(needed, ", ")));
    }
  }
}

FramePtr Interpreter::model_frame(const ModelValue& model) {
  FramePtr frame = make_frame(model.declaration->body.scope, model.frame);
  fill_parameters(frame, model.name, model.declaration->parameters, model.arguments);
  frame->defers_model_arguments = true;
  return frame;
}

Value Interpreter::apply_model(const ModelValue& model, std::vector<Argument> arguments) {
  if (model.called || model.declaration == nullptr) {
    throw Error(fmt::format("the model `{}` has its arguments already", model.name));
  }
  ModelValue called{model.name,
                    model.declaration,
                    model.frame,
                    true,
                    bind(model.name, model.declaration->parameters, std::move(arguments)).slots,
                    place()};
  // A missing argument is refused at the call.
  if (!std::ranges::all_of(called.arguments, &Slot::is_given)) model_frame(called);
  const auto is_fixed = [](const Slot& slot) { return !slot.deferred && !holds_state(slot.value); };
  if (!std::all_of(called.arguments.begin(), called.arguments.end(), is_fixed)) return called;

  const auto known =
      std::find_if(recent_models_.begin(), recent_models_.end(),
                   [&](const Value& one) { return same_call(*one.as<ModelValue>(), called); });
  Value result = known != recent_models_.end() ? *known : Value(std::move(called));
  if (known != recent_models_.end()) recent_models_.erase(known);
  result.as<ModelValue>()->call = place();
  recent_models_.push_front(result);
  if (recent_models_.size() > kRecentModels) recent_models_.pop_back();
  return result;
}

Value Interpreter::apply_function(const Closure& closure, std::vector<Argument> arguments) {
  count_step();
  const ir::Function& function = *closure.function;
  const auto on_state = [](const Argument& one) { return one.slot.value.depends_on_state(); };
  const bool is_on_state = std::any_of(arguments.begin(), arguments.end(), on_state);
  Bound bound = bind(function.name, function.parameters, std::move(arguments));
  const FramePtr frame = make_frame(function.scope, closure.frame);
  fill_parameters(frame, function.name, function.parameters, std::move(bound.slots));
  if (!function.body) return run_native(function, frame, bound.spans);
  return is_on_state ? run_body_on_state(function, frame) : run_body(function, frame);
}

Value Interpreter::run_body(const ir::Function& function, const FramePtr& frame) {
  if (calls.size() >= limits().max_call_depth) {
    throw LimitError(fmt::format("the calls of {} go more than {} deep",
                                 callee_label(function.name), limits().max_call_depth),
                     "a function that calls itself needs a case in which it does not; if it has "
                     "one, raise the limit with --max-call-depth");
  }
  calls.push_back({place(), &function.name});
  Value result = evaluate(*function.body, frame);
  calls.pop_back();
  if (on_call && function.body->span.is_users()) on_call(function, frame, result);
  return result;
}

// A recursion that only the state can end never ends on terms, though it does in each state.
Value Interpreter::run_body_on_state(const ir::Function& function, const FramePtr& frame) {
  struct Counted {
    std::size_t& count;
    ~Counted() { --count; }
  };
  const Counted counted{++calls_on_state_[&function]};
  if (counted.count > kDeepestCallOnState) throw RecursionOnState(function);
  if (counted.count > 1) return run_body(function, frame);
  const Checkpoint before = checkpoint();
  try {
    return run_body(function, frame);
  } catch (const RecursionOnState& recursion) {
    if (recursion.function != &function) throw;
    restore(before);
  }
  List arguments;
  for (std::size_t i = 0; i < function.parameters.size(); ++i) arguments.push_back(force(frame, i));
  return split(*this, arguments, [&](const List& fixed) {
    const FramePtr fixed_frame = make_frame(function.scope, frame->parent);
    for (std::size_t i = 0; i < fixed.size(); ++i) fixed_frame->slots[i] = Slot(fixed[i]);
    try {
      return run_body(function, fixed_frame);
    } catch (const RecursionOnState&) {
      throw LimitError(fmt::format("the calls of {} do not end", callee_label(function.name)),
                       "pass what ends the recursion as an argument");
    }
  });
}

Value Interpreter::call_closed_form(const ClosedForm& formula, std::vector<Argument> arguments) {
  count_step();
  std::vector<ir::Parameter> parameters;
  for (const auto& parameter : formula.parameters) parameters.emplace_back().name = parameter.name;
  List values;
  for (const Slot& slot : bind("", parameters, std::move(arguments)).slots) {
    if (!slot.is_given()) {
      throw Error(
          fmt::format("this formula needs a value for `{}`", parameters[values.size()].name),
          "it takes " + quoted_list(parameter_names(parameters, [](const auto&) { return true; })));
    }
    values.push_back(slot.deferred ? slot.deferred->compute() : slot.value);
  }
  const auto at_values = [&](const List& fixed) { return value_of(*this, formula, fixed); };
  return std::ranges::any_of(values, holds_state) ? split(*this, values, at_values)
                                                  : at_values(values);
}

Value Interpreter::run_native(const ir::Function& function, const FramePtr& frame,
                              const std::vector<Span>& spans) {
  const auto native = natives_.find(function.name);
  if (native == natives_.end()) {
    throw std::logic_error(fmt::format("nothing is bound to `native {}`", function.name));
  }
  // One call may take as long as a thousand steps.
  if (limits().deadline != 0) limits().check_time();
  List arguments;
  for (std::size_t i = 0; i < function.parameters.size(); ++i) arguments.push_back(force(frame, i));
  const auto run = [&](const List& given) {
    return native->second.run(NativeCall(*this, function, given, spans));
  };
  if (native->second.arguments == Native::Arguments::Symbolic ||
      std::none_of(arguments.begin(), arguments.end(), holds_state)) {
    return run(arguments);
  }
  return split(*this, arguments, run);
}

}  // namespace relc::eval
