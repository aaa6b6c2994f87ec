#include "runtime/interpreter/parameters/natives.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/explain/modes.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::parameters {
namespace {

// A call whose first argument is an expression, and whose others name params.
class QuotedCall {
 public:
  QuotedCall(eval::Interpreter& interpreter, const ir::Function& function, const ir::Call& call,
             const FramePtr& frame)
      : interpreter_(interpreter),
        function_(function),
        written_(call.arguments),
        frame_(frame),
        arguments_(function.parameters.size()),
        spans_(function.parameters.size()) {
    if (written_.empty() || !written_[0].name.empty()) {
      throw Error(fmt::format("`{}` needs an expression first", function.name),
                  fmt::format("`relc help {}` has an example", function.name));
    }
  }

  std::span<const ir::Argument> others() const { return written_.subspan(1); }
  eval::NativeCall native() const { return {interpreter_, function_, arguments_, spans_}; }

  Quoted expression() const {
    const ir::Expr* own = written_[0].value.get();
    return {interpreter_, frame_, [own](eval::Interpreter& runner, const FramePtr& frame) {
              return runner.evaluate(*own, frame);
            }};
  }

  // It takes the tolerance too, where the function has one.
  std::vector<Named> params() {
    std::vector<Named> named;
    for (const ir::Argument& argument : others()) {
      const std::size_t position = native().position(argument.name);
      if (argument.name == "tolerance" && position < arguments_.size()) {
        arguments_[position] = interpreter_.evaluate(*argument.value, frame_);
        spans_[position] = argument.value->span;
        continue;
      }
      if (!argument.name.empty() && (argument.name != "p" || position == arguments_.size())) {
        throw Error(argument.name_span,
                    fmt::format("`{}` takes the names of params, without values", function_.name),
                    fmt::format("to change one, write `given({}(…), {} = …)`", function_.name,
                                argument.name));
      }
      const Named next = param_named(*argument.value);
      if (std::ranges::count(named, next.binding, &Named::binding) > 0)
        throw Error(next.span, fmt::format("`{}` is named twice", next.binding->name));
      named.push_back(next);
    }
    return named;
  }

 private:
  Named param_named(const ir::Expr& expression) const {
    const auto* name = std::get_if<ir::Name>(&expression.node);
    const ir::Binding* binding = nullptr;
    if (name != nullptr) {
      const ir::Reference& place = name->candidates.front();
      binding = &eval::Interpreter::frame_of(place, frame_)->scope->bindings[place.slot];
    }
    if (binding == nullptr ||
        (!binding->is_param && binding->kind != ir::Binding::Kind::Argument)) {
      throw Error(expression.span, fmt::format("`{}` is not a param", expression.span.text()),
                  name != nullptr ? fmt::format("declare it with `param {} = …`", name->name)
                                  : "write the name of one");
    }
    Named named{binding, interpreter_.evaluate(expression, frame_), expression.span};
    if (scalars_of({named}).empty())
      interpreter_.at(expression.span, [&] {
        eval::throw_expected("a finite number, or a list of them", named.value);
      });
    return named;
  }

  eval::Interpreter& interpreter_;
  const ir::Function& function_;
  std::span<const ir::Argument> written_;
  const FramePtr& frame_;
  List arguments_;
  std::vector<Span> spans_;
};

Value given(eval::Interpreter& interpreter, const ir::Function& function, const ir::Call& written,
            const FramePtr& frame) {
  const QuotedCall call(interpreter, function, written, frame);
  const std::vector<ir::Param>& params = interpreter.program().params;
  Rebinding::Given values;
  for (const ir::Argument& argument : call.others()) {
    if (argument.name.empty())
      throw Error(argument.value->span, "`given` takes each param with its value",
                  "write it as in `given(mttf(S), λ = 0.002)`");
    if (std::ranges::count(params, argument.name, &ir::Param::name) == 0) {
      const std::string near =
          did_you_mean(argument.name, mapped<std::string>(params, std::mem_fn(&ir::Param::name)));
      throw Error(
          argument.name_span, fmt::format("there is no param `{}` to give a value", argument.name),
          near.empty() ? fmt::format("declare it with `param {} = …`", argument.name) : near);
    }
    const Value value = interpreter.evaluate(*argument.value, frame);
    for (const ir::Param& param : params) {
      if (param.name == argument.name) values.emplace_back(&param, value);
    }
  }
  const auto rebinding = std::make_shared<Rebinding>(interpreter, interpreter, std::move(values));
  Value result = call.expression().evaluate(interpreter, rebinding->frame(frame));
  // A model, a law or a function goes on reading the new params.
  if (!is_plain_data(result)) interpreter.keep(rebinding);
  return result;
}

// A formula is derived elsewhere, so its working comes from evaluating the expression here too. A
// function's arguments are symbols without a value that would matter.
void add_working_of(const Quoted& expression) {
  eval::Interpreter& interpreter = expression.interpreter;
  const std::vector<MethodUse> methods = interpreter.methods;
  const std::size_t messages = interpreter.diagnostics.size();
  interpreter.catching([&] {
    const Value value = expression.evaluate(interpreter, expression.frame);
    if (value.kind() != eval::Kind::Function) return;
    List arguments;
    for (const ir::Parameter& parameter : value.as<eval::Closure>()->function->parameters) {
      if (parameter.default_value || parameter.by_name_only) continue;
      const Fraction sample = Fraction(5 + arguments.size()) / (8 + arguments.size());
      arguments.push_back(eval::as_param(eval::with_fraction({}, sample, true), parameter.name));
    }
    interpreter.call(value, arguments);
  });
  interpreter.methods = methods;
  interpreter.diagnostics.resize(messages);
}

Value formula(eval::Interpreter& interpreter, const ir::Function& function, const ir::Call& written,
              const FramePtr& frame) {
  QuotedCall call(interpreter, function, written, frame);
  Value found = formula_of(call.expression(), call.params());
  if (interpreter.options().explain) add_working_of(call.expression());
  return found;
}

Value derivative(eval::Interpreter& interpreter, const ir::Function& function,
                 const ir::Call& written, const FramePtr& frame) {
  QuotedCall call(interpreter, function, written, frame);
  const std::vector<Named> params = call.params();
  if (params.size() != 1) {
    throw Error("`derivative` needs one param after the expression",
                "write it as in `derivative(mttf(S), λ)`; `sensitivities` takes several");
  }
  return derivative_of(call.native(), call.expression(), params[0]);
}

Value sensitivities(eval::Interpreter& interpreter, const ir::Function& function,
                    const ir::Call& written, const FramePtr& frame) {
  QuotedCall call(interpreter, function, written, frame);
  const std::vector<Named> params = call.params();
  return sensitivities_of(call.native(), call.expression(), params);
}

Value refuse_values(const eval::NativeCall& call) {
  throw Error(
      fmt::format("`{}` needs an expression, and here it would get only a value", call.name()),
      "call it from a function of your own");
}

}  // namespace

eval::NativeTable natives_for(const RunOptions& options) {
  eval::NativeTable table = explain::natives_for(options);
  table["given"] = {.run = refuse_values, .run_unevaluated = given};
  table["formula"] = {.run = refuse_values, .run_unevaluated = formula};
  table["derivative"] = {.run = refuse_values, .run_unevaluated = derivative};
  table["sensitivities"] = {.run = refuse_values, .run_unevaluated = sensitivities};
  table["structure_polynomial"] = {structure_polynomial};
  return table;
}

const eval::NativeTable& ordinary_natives() {
  static const eval::NativeTable table = natives_for({});
  return table;
}

}  // namespace relc::parameters
