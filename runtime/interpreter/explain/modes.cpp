#include "runtime/interpreter/explain/modes.h"

#include <cmath>

#include "runtime/interpreter/builtins/misses.h"
#include "runtime/interpreter/builtins/natives.h"
#include "runtime/interpreter/eval/exact.h"
#include "runtime/interpreter/explain/exact_results.h"
#include "runtime/interpreter/explain/working.h"

namespace relc::explain {
namespace {

using eval::Value;

Value run_exactly(const NativeCall& call, const ExactResult& exact_result) {
  eval::Interpreter& interpreter = call.interpreter();
  const std::vector<MethodUse> methods = interpreter.methods;
  const std::size_t messages = interpreter.diagnostics.size();
  const Value result = builtins::natives().at(call.name()).run(call);
  const auto [sharp, is_whole] = sharpened(call, result, exact_result);
  const bool is_infinite = std::isinf(result.number().value);
  if (!is_whole || is_infinite || interpreter.methods.empty()) return sharp;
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
  if (options.explain && !is_simulated && !result.number().simulated) add_working(call, result);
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
