#include "runtime/interpreter/explain/modes.h"

#include <cmath>

#include "runtime/interpreter/builtins/misses.h"
#include "runtime/interpreter/builtins/natives.h"
#include "runtime/interpreter/eval/exact.h"
#include "runtime/interpreter/explain/exact_results.h"
#include "runtime/interpreter/explain/working.h"

namespace relc::explain {
namespace {

using eval::List;
using eval::Value;

// The numbers of `result` that `fractions`, which has its shape, has a fraction for. The two were
// computed independently, and a fraction is taken only if they agree.
Value sharpened(const Value& result, const Value& fractions, bool& is_all_exact) {
  if (result.kind() == eval::Kind::Number) {
    const eval::Number& plain = result.number();
    const auto fraction =
        fractions.is_numeric() ? eval::fraction_of(fractions.number()) : std::nullopt;
    const double slack = 16 * plain.error + 1e-11 * std::abs(plain.value);
    if (fraction && std::abs(fractions.number().value - plain.value) <= slack)
      return eval::with_fraction(plain, *fraction);
    is_all_exact &= std::isinf(plain.value);
    return result;
  }
  if (!result.is_collection()) return result;
  const auto* map = result.as<eval::Map>();
  List items = eval::items_of(result);
  for (std::size_t i = 0; i < items.size(); ++i) {
    const Value* own = nullptr;
    if (map != nullptr && fractions.kind() == eval::Kind::Map)
      own = fractions.as<eval::Map>()->find(map->keys()[i]);
    if (fractions.kind() == eval::Kind::List && i < eval::items_of(fractions).size())
      own = &eval::items_of(fractions)[i];
    // A record's other fields may be states, which are no results.
    if (own != nullptr || fractions.is_none())
      items[i] = sharpened(items[i], own != nullptr ? *own : Value(), is_all_exact);
  }
  if (map == nullptr) return items;
  eval::Map changed = map->with_values(std::move(items));
  changed.role = map->role;
  return changed;
}

Value run_exactly(const NativeCall& call, const ExactResult& exact_result) {
  eval::Interpreter& interpreter = call.interpreter();
  const std::vector<MethodUse> methods = interpreter.methods;
  const std::size_t messages = interpreter.diagnostics.size();
  const Value result = builtins::natives().at(call.name()).run(call);
  const Value fractions =
      unless_inexact(interpreter.limits(), [&] { return exact_result(call, result); });
  bool is_all_exact = !fractions.is_none();
  Value sharp = sharpened(result, fractions, is_all_exact);
  if (!is_all_exact || interpreter.methods.empty()) return sharp;
  const std::size_t states = interpreter.methods.back().method.states;
  interpreter.methods = methods;
  interpreter.used({call.name(), {"rational arithmetic", states, 0, ErrorKind::Bound}});
  builtins::forget_misses(interpreter.diagnostics, messages);
  return sharp;
}

Value run_in_modes(const NativeCall& call) {
  const RunOptions& options = call.interpreter().options();
  const auto exact = exact_results().find(call.name());
  const bool is_simulated =
      call.has("method") && eval::identical(call["method"], std::string("simulation"));
  Value result = options.exact && !is_simulated && exact != exact_results().end()
                     ? run_exactly(call, exact->second)
                     : builtins::natives().at(call.name()).run(call);
  if (options.keeps_exact_numbers() && !is_simulated && result.kind() == eval::Kind::Law &&
      eval::source_of(result) == nullptr)
    return with_its_source(call, result);
  if (options.explain && !is_simulated && !result.number().simulated) add_working(call);
  return result;
}

}  // namespace

eval::NativeTable natives_for(const RunOptions& options) {
  eval::NativeTable table = builtins::natives();
  if (!options.keeps_exact_numbers() && !options.explain) return table;
  for (auto& entry : table) entry.second.run = run_in_modes;
  return table;
}

}  // namespace relc::explain
