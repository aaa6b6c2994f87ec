#pragma once

// The stochastic layer of Open-PSA: its arithmetic, its laws of failure, the means of its random
// deviates, and the shares of its common-cause models. Each is computed on the interpreter's
// numbers, so that a chance near 0 or near 1 keeps its small part, and carries an error bound.

#include <optional>
#include <span>
#include <string_view>

#include "runtime/interpreter/eval/number.h"

namespace relc::builtins::openpsa {

using eval::Number;
using Numbers = std::span<const Number>;

// `name` is that of the XML element, and the compiler has counted the arguments. A histogram takes
// its first bound, and then each bin's bound and value. Throws for an argument out of range.
Number operation(std::string_view name, Numbers arguments);

// What SCRAM 0.16 makes of an operation that it reads in another way, and how.
struct OtherReading {
  double value;
  std::string_view how;
};
std::optional<OtherReading> scram_reading(std::string_view name, Numbers arguments);

// Whether a mission that ends on the date of a test is seen to, or rounding puts it on one side.
enum class Dates { Exact, Rounded };
// "exponential", "GLM", "Weibull" and "periodic-test".
Number failure_law(std::string_view name, Numbers arguments, Dates dates = Dates::Exact);

// The chance that exactly one given set of k out of n members fails together. The arguments are k,
// n, a member's total chance, and the model's factors from its first level up.
Number common_cause(std::string_view model, Numbers arguments);

// These throw, with `what` as the subject of the message.
void require_not_negative(const Number& x, std::string_view what);
void require_positive(const Number& x, std::string_view what);
void require_probability(const Number& x, std::string_view what);

}  // namespace relc::builtins::openpsa
