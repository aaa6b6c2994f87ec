#include "runtime/interpreter/builtins/openpsa/event_law.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/interpreter/builtins/openpsa/operations.h"
#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/ir/failure_laws.h"

namespace relc::builtins::openpsa {
namespace {

using eval::Value;

bool is_fixed(const Value& formula) {
  return formula.is_numeric();
}

struct Scaled {
  Number factor{1};
  std::string name;  // of the element that is left
  std::span<const Value> arguments;
};

// Takes the fixed factors and divisors off a formula that is no number.
Scaled factored(const Value& formula) {
  Scaled scaled;
  for (const Value* rest = &formula;;) {
    const eval::List& items = eval::items_of(*rest);
    scaled.name = eval::to_text(items[0]);
    scaled.arguments = std::span(items).subspan(1);
    const auto moving = std::ranges::find_if_not(scaled.arguments, is_fixed);
    const bool is_divided = scaled.name == "div" && moving == scaled.arguments.begin();
    if ((scaled.name != "mul" && !is_divided) ||
        std::ranges::count_if(scaled.arguments, is_fixed) + 1 != std::ssize(scaled.arguments))
      return scaled;
    for (const Value& other : scaled.arguments) {
      if (is_fixed(other))
        scaled.factor =
            is_divided ? scaled.factor / other.number() : scaled.factor * other.number();
    }
    rest = &*moving;
  }
}

[[noreturn]] void refuse_law(const std::string& event, const std::string& reason) {
  throw Error(fmt::format("the file does not say when `{}` occurs and ends: {}", event, reason),
              "relc follows `exponential`, `GLM`, `Weibull` and `periodic-test` of the mission "
              "time; `unavailability` at a time `t` takes any expression");
}

}  // namespace

bool EventLaw::recovers() const {
  return name == "periodic-test" || (name == "GLM" && arguments[2].value > 0);
}

EventLaw law_of(const std::string& event, const Value& formula, const Number& hours_per_unit) {
  const auto [share, name, arguments] = factored(formula);
  const std::vector<int> powers = ir::powers_of_time(name, arguments.size());
  if (powers.empty())
    refuse_law(event, fmt::format("its probability is a `<{}>`, which is no law", name));
  if (share.value < 0 || share.value > 1)
    refuse_law(event, fmt::format("its `<{}>` is multiplied by what is no probability", name));
  const std::span<const Value> parameters = arguments.first(arguments.size() - 1);
  if (!std::ranges::all_of(parameters, is_fixed))
    refuse_law(event, fmt::format("an argument of its `<{}>` changes with the mission time", name));
  const Scaled time = is_fixed(arguments.back()) ? Scaled{} : factored(arguments.back());
  if (time.name != "system-mission-time" || time.factor.value <= 0)
    refuse_law(event, fmt::format("the time of its `<{}>` is not in proportion to the mission time",
                                  name));
  const Number speed = time.factor * hours_per_unit;
  EventLaw law{name, {}, share};
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    const Number& x = parameters[i].number();
    law.arguments.push_back(powers[i] == 0 ? x : powers[i] > 0 ? x / speed : x * speed);
  }
  return law;
}

}  // namespace relc::builtins::openpsa
