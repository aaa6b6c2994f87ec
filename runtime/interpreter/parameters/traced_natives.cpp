// The built-ins in a run for derivatives or formulas. Each runs as usual first. Whatever then
// depends on a param must say how, or the param is marked, so that none is ever lost unnoticed.

#include <fmt/core.h>

#include <algorithm>

#include "runtime/analysis/exact/rational_chain.h"
#include "runtime/interpreter/builtins/natives.h"
#include "runtime/interpreter/eval/operators.h"
#include "runtime/interpreter/eval/split.h"
#include "runtime/interpreter/explain/exact_results.h"
#include "runtime/interpreter/parameters/natives.h"
#include "runtime/interpreter/parameters/rerun.h"
#include "runtime/support/algebra/elementary.h"
#include "runtime/support/base/sequences.h"

namespace relc::parameters {
namespace {

using eval::NativeCall;
using Inputs = std::vector<model::ExactPtr>;

// They do only the interpreter's own arithmetic, or read no more of a model than its structure.
bool passes_params_on(std::string_view name) {
  return is_one_of(
      name,
      {"exp",    "log",     "sqrt",         "gamma_function", "sum",    "product",     "count",
       "any",    "all",     "text",         "error",          "len",    "keys",        "values",
       "concat", "reverse", "linspace",     "pick",           "matmul", "transpose",   "level",
       "works",  "fails",   "structure_at", "states",         "parts",  "state_count", "read_csv"});
}

bool reads_only_structure(std::string_view name) {
  return is_one_of(name, {"min_cuts", "min_paths", "count_min_cuts", "count_min_paths", "coherence",
                          "k_at_level", "modules", "diagram", "structure_polynomial"});
}

// On the state, they become terms.
bool picks(std::string_view name) {
  return is_one_of(name, {"min", "max", "series", "parallel", "k_of_n", "consecutive", "connected",
                          "all_connected"});
}

bool is_stepped(std::string_view name) {
  return is_one_of(name, {"abs", "floor", "ceil", "round", "mod", "choose", "factorial", "sort"});
}

bool holds_function(const Value& value) {
  if (value.is_collection()) return std::ranges::any_of(eval::items_of(value), holds_function);
  return value.kind() == eval::Kind::Function;
}

void append(Inputs& all, const Inputs& more) {
  std::ranges::copy_if(more, std::back_inserter(all), &model::ExactNumber::has_params);
}

// A level is met or missed, so it is a step in all that it reads.
void add_model(const NativeCall& call, const Value& value, Inputs& inputs) {
  eval::Interpreter& interpreter = call.interpreter();
  const model::FlatModel& model =
      builtins::subject_of(interpreter, value)->analysis.written_model();
  if (model.level && (call.has("level") || call.name() == "level_probabilities"))
    eval::note_piecewise(interpreter, inputs_of(*model.terms, *model.level));
  const Inputs constants = model.terms->exact_constants();
  append(inputs, constants);
  for (const model::ExactPtr& constant : constants) {
    if (constant->nearest == 0)
      interpreter.param_uses->at_zero.merge(model::params_in({&constant, 1}));
  }
  for (const model::Event& event : model.events) {
    for (const Inputs& of_law : event.timing.law.inputs) append(inputs, of_law);
  }
  for (const model::Variable& variable : model.variables) {
    if (variable.initial_law) append(inputs, eval::exact_numbers_in(variable.initial_law));
  }
}

Inputs inputs_of(const NativeCall& call) {
  Inputs inputs;
  if (call.has("level"))
    eval::note_piecewise(call.interpreter(), eval::exact_numbers_in(call["level"]));
  for (std::size_t i = 0; i < call.arguments().size(); ++i) {
    const Value& argument = call.arguments()[i];
    if (argument.kind() == eval::Kind::Model) add_model(call, argument, inputs);
    if (i != call.position("tolerance")) append(inputs, eval::exact_numbers_in(argument));
  }
  return inputs;
}

Value with_derivatives(const NativeCall& call, const Value& result, const Inputs& inputs) {
  const auto linearised = explain::linearised_results().find(call.name());
  if (linearised == explain::linearised_results().end()) {
    call.interpreter().param_uses->are_all_untraced |= holds_function(call.arguments());
  } else if (!inputs.empty() &&
             std::ranges::none_of(eval::numbers_in(result), &Number::simulated)) {
    if (explain::Sharpened sharp = explain::sharpened(call, result, linearised->second);
        sharp.is_whole)
      return std::move(sharp.value);
  }
  // These two become rates, which are traced to their arguments.
  if (!is_one_of(call.name(), {"exponential", "erlang"}))
    eval::note_untraced(call.interpreter(), inputs);
  return result;
}

[[noreturn]] void throw_no_formula(const NativeCall& call, const Diagnostic& reason) {
  throw Error(Diagnostic{reason.severity == Severity::Limit ? Severity::Limit : Severity::Error,
                         {},
                         fmt::format("`{}` has no formula{}{}", call.name(),
                                     reason.message.empty() ? "" : " here: ", reason.message),
                         reason.hint.empty()
                             ? "`derivative` and `sensitivities` say how it changes with a param"
                             : reason.hint});
}

Value with_formulas(const NativeCall& call, const Value& result, const Inputs& inputs) {
  using AtomKind = algebra::Atom::Kind;
  if (is_one_of(call.name(), {"cos", "sin"})) {
    return eval::with_each_number(call["x"], "", [&](const std::string&, const Number& x) {
      return eval::number_of(algebra::function_of(
          call.name() == "cos" ? AtomKind::Cos : AtomKind::Sin, {rational_of(*eval::exact_of(x))}));
    });
  }
  std::optional<Diagnostic>& refusal = call.interpreter().param_uses->refusal;
  refusal.reset();
  // Which policy is best depends on the symbols.
  const auto exact = explain::exact_results().find(call.name());
  const bool is_known = exact != explain::exact_results().end() &&
                        (inputs.empty() || !call.name().ends_with("_policy"));
  const explain::Sharpened sharp =
      is_known ? explain::sharpened(call, result, exact->second) : explain::Sharpened{result};
  const bool is_constant = inputs.empty() && (is_known || !holds_function(call.arguments()));
  if (sharp.is_whole || is_constant ||
      (result.kind() == eval::Kind::Law && !holds_function(call.arguments())))
    return sharp.value;
  Diagnostic reason = refusal.value_or(Diagnostic{});
  if (is_known && reason.message.empty()) reason.message = "none is known for such a model";
  if (reason.hint.find("--max-states") != std::string::npos &&
      call.interpreter().limits().max_states > exact::kMostStates)
    reason.hint = "a formula needs a small finite chain, so bound the model's counts";
  throw_no_formula(call, reason);
}

Value run_traced(const NativeCall& call) {
  eval::Interpreter& interpreter = call.interpreter();
  const std::string& name = call.name();
  // Their functions would be called with numbers that the search has picked.
  if (interpreter.param_uses != nullptr && interpreter.param_uses->wants_formulas &&
      is_one_of(name, {"integrate", "root", "minimize", "maximize", "propagate"}))
    throw_no_formula(call, {});
  Value result = ordinary_natives().at(name).run(call);
  if (result.kind() == eval::Kind::Law && eval::source_of(result) == nullptr)
    result = explain::with_its_source(call, result);
  if (interpreter.param_uses == nullptr) return result;
  if (call.has("k")) eval::note_shape(interpreter, call["k"]);
  if (passes_params_on(name) || (picks(name) && eval::holds_state(call.arguments()))) return result;
  if (name == "matrix_power" && call.number("k").value >= 0) return result;
  if (picks(name) || is_stepped(name)) {
    if (name == "sort" && call.has("by")) interpreter.param_uses->are_all_untraced = true;
    eval::note_piecewise(interpreter, eval::exact_numbers_in(call.arguments()));
    return result;
  }
  const Inputs inputs = inputs_of(call);
  if (reads_only_structure(name)) return result;
  return interpreter.param_uses->wants_formulas ? with_formulas(call, result, inputs)
                                                : with_derivatives(call, result, inputs);
}

const std::map<std::string, std::string>& complements() {
  static const std::map<std::string, std::string> table{
      {"reliability", "unreliability"},
      {"unreliability", "reliability"},
      {"availability", "unavailability"},
      {"unavailability", "availability"},
      {"mean_availability", "mean_unavailability"},
      {"mean_unavailability", "mean_availability"},
      {"survival", "cdf"},
      {"cdf", "survival"}};
  return table;
}

Value run_precisely(const NativeCall& call) {
  Value result = ordinary_natives().at(call.name()).run(call);
  const auto is_large = [](const Number& x) { return x.value > 0.9 && !x.simulated; };
  if (std::ranges::none_of(eval::numbers_in(result), is_large)) return result;
  const std::string& other = complements().at(call.name());
  const std::vector<Number> rest =
      eval::numbers_in(ordinary_natives().at(other).run(call.renamed(other)));
  std::size_t next = 0;
  return eval::with_each_number(result, "", [&](const std::string&, const Number& x) {
    const Number& complement = rest.at(next++);
    return is_large(x) && complement.error < x.error ? Number{1} - complement : x;
  });
}

}  // namespace

const eval::NativeTable& natives_of(Rerun::Mode mode) {
  static const eval::NativeTable precise = [] {
    eval::NativeTable table = ordinary_natives();
    for (const auto& pair : complements()) table.at(pair.first).run = run_precisely;
    return table;
  }();
  static const eval::NativeTable traced = [] {
    eval::NativeTable table = ordinary_natives();
    for (auto& entry : table) entry.second.run = run_traced;
    return table;
  }();
  return mode == Rerun::Mode::Plain     ? ordinary_natives()
         : mode == Rerun::Mode::Precise ? precise
                                        : traced;
}

}  // namespace relc::parameters
