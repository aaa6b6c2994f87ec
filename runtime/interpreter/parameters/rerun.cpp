#include "runtime/interpreter/parameters/rerun.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/support/base/sequences.h"

namespace relc::parameters {
namespace {

// Without what an outer run traces in it.
Value untraced(const Value& value, bool keeps_fractions) {
  return eval::with_each_number(value, "", [&](const std::string&, Number number) {
    const auto fraction = keeps_fractions ? eval::evident_fraction(number) : std::nullopt;
    number.exact = nullptr;
    return fraction ? eval::with_fraction(number, *fraction, true) : number;
  });
}

}  // namespace

std::vector<Scalar> scalars_of(const std::vector<Named>& params) {
  std::vector<Scalar> scalars;
  for (const Named& param : params) {
    eval::with_each_number(param.value, param.binding->name,
                           [&](const std::string& name, Number number) {
                             number.exact = nullptr;
                             if (std::isfinite(number.value))
                               scalars.push_back({param.binding, name, number, param.span});
                             return Value();
                           });
  }
  return scalars;
}

std::vector<const ir::Binding*> bindings_of(const std::vector<Scalar>& scalars) {
  auto bindings = mapped<const ir::Binding*>(scalars, std::mem_fn(&Scalar::binding));
  sort_unique(bindings);
  return bindings;
}

void Rerun::Outcome::raise_failure() const {
  if (failure) throw Error(*failure);
}

Rerun::Outcome Rerun::of(const Quoted& expression) const {
  eval::Interpreter& outer = expression.interpreter;
  if (outer.param_uses != nullptr) outer.param_uses->are_all_untraced = true;
  const bool is_traced = mode == Mode::Derivatives || mode == Mode::Formulas;
  const RunOptions options{.tolerance = tolerance ? tolerance : outer.options().tolerance,
                           .seed = outer.options().seed + further_seed,
                           .keeps_params = is_traced,
                           .limits = outer.limits()};
  Outcome outcome{.uses = {.wants_formulas = mode == Mode::Formulas}};
  eval::Interpreter own(outer.program(), options, natives_of(mode));
  if (is_traced) own.param_uses = &outcome.uses;

  std::map<const ir::Binding*, Value> read;
  const auto changed = [&](const ir::Binding& binding, const Value& value) {
    if (chosen ? !std::ranges::binary_search(*chosen, &binding, std::less()) : !binding.is_param)
      return value;
    read.emplace(&binding, is_plain_data(value) ? value : Value());
    const Value moved = change ? eval::with_each_number(value, binding.name, change) : value;
    return mode == Mode::Derivatives ? eval::as_param(moved, binding.name) : moved;
  };
  own.on_param = [&](const ir::Binding& binding, const Value& value) {
    return changed(binding,
                   outer.on_param ? untraced(outer.on_param(binding, value), is_traced) : value);
  };
  Rebinding rebinding(outer, own, {}, [&](const ir::Binding& binding, const Value& value) {
    return changed(binding, untraced(value, is_traced));
  });
  outcome.failure = own.catching([&] {
    outcome.value = own.at(
        outer.place(), [&] { return expression.evaluate(own, rebinding.frame(expression.frame)); });
  });
  if (outcome.failure) outer.limits().check_time();
  if (!is_plain_data(outcome.value)) outcome.value = {};
  outcome.methods = std::move(own.methods);
  outcome.diagnostics = std::move(own.diagnostics);
  for (const ir::Param& param : outer.program().params) {
    const ir::Binding* binding = &outer.program().modules[param.module].scope.bindings[param.slot];
    if (read.contains(binding)) outcome.read.push_back({binding, read[binding]});
    read.erase(binding);
  }
  for (const auto& [binding, value] : read) outcome.read.push_back({binding, value});
  return outcome;
}

void throw_fixes_shape(const Scalar& param, std::string_view wanted, const Note& reason) {
  Error error(
      param.span,
      fmt::format("`{}` fixes the shape of the model, so there is no {} it", param.name, wanted),
      param.binding == nullptr
          ? "give it a value, so that it is no argument of the function"
          : fmt::format("leave it out, and compare its values with `given(…, {} = …)`",
                        param.binding->name));
  if (reason.span.is_users()) {
    error.diagnostic().notes.push_back(
        {reason.span, reason.message.empty() ? "it is counted or compared here"
                                             : "with a value next to its own, " + reason.message});
  }
  throw Error(error);
}

}  // namespace relc::parameters
