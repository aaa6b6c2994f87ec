// Replacement by age.

#include <fmt/core.h>

#include <cmath>

#include "runtime/interpreter/builtins/discounting.h"
#include "runtime/interpreter/builtins/law_call.h"
#include "runtime/solvers/decision_processes/age_replacement.h"
#include "runtime/solvers/decision_processes/race.h"
#include "runtime/support/base/numbers.h"

namespace relc::builtins {
namespace {

// A count of periods has no unit.
eval::Dimension age_dimension(const distributions::Law& life) {
  return life.on_whole_periods() ? eval::Dimension{} : eval::kMeasuredDuration;
}

Value age_replacement(const NativeCall& call) {
  const distributions::LawPtr law = law_argument(call, "law");
  const Number planned = call.number("planned_cost");
  const Number failure = call.number("failure_cost");
  if (planned.value <= 0 || failure.value < 0 || std::isinf(planned.value + failure.value)) {
    throw Error(
        fmt::format("`age_replacement` needs finite costs, with `planned_cost` above 0, but these "
                    "are {} and {}",
                    format_number(planned.value), format_number(failure.value)));
  }
  refuse_other_discount(call, law->description(), !law->on_whole_periods());
  const double rate = discount_rate_in(call);
  auto [best, method] = decision_processes::best_replacement(*law, planned.value, failure.value,
                                                             rate, call.interpreter().limits());
  const double cost_error =
      planned.error / planned.value + (failure.value > 0 ? failure.error / failure.value : 0);
  method.error += cost_error;
  const Number present_cost = eval::measured(rate > 0 ? best.cost_rate / rate : kInfinity, method);
  if (rate > 0 && law->on_whole_periods()) best.cost_rate *= -std::expm1(-rate) / rate;
  const Number cost_rate = eval::measured(best.cost_rate, method);
  method.error = std::max(method.error, best.age_error + cost_error);
  const Number age = call.result({best.age, method}, age_dimension(*law));
  if (!call.has("discount_rate") && !call.has("discount"))
    return eval::record({{"age", age}, {"cost_rate", cost_rate}});
  return eval::record({{"age", age}, {"cost_rate", cost_rate}, {"total_cost", present_cost}});
}

Value mean_life_until(const NativeCall& call) {
  const distributions::LawPtr law = law_argument(call, "law");
  const Number age = call.number("age");
  if (age.value < 0 || std::isinf(age.value))
    call.fail("age", "an age is finite, and not negative");
  Number mean =
      call.result(decision_processes::mean_until(*law, age.value, call.interpreter().limits()),
                  age.dimension.power != 0 ? age.dimension : age_dimension(*law));
  mean.error += age.error * law->survival(age.value).value;
  return mean;
}

}  // namespace

void bind_replacement(eval::NativeTable& table) {
  table["age_replacement"] = {age_replacement};
  table["mean_life_until"] = {mean_life_until};
}

}  // namespace relc::builtins
