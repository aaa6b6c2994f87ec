#include "runtime/interpreter/builtins/openpsa/operations.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <numeric>

#include "runtime/support/base/numbers.h"

namespace relc::builtins::openpsa {
namespace {

using model::Op;

void require(bool holds, const Number& x, std::string_view what, std::string_view rule) {
  if (!holds) throw Error(fmt::format("{} {}, but this is {}", what, rule, format_number(x.value)));
}

template <class Combine>
Number folded(Numbers x) {
  return std::accumulate(x.begin() + 1, x.end(), x[0], Combine());
}

template <Op op>
Number of_one(Numbers x) {
  return eval::apply_function(op, x[0]);
}

// The error is what the argument's own doubt moves the result by.
Number through(long double (*function)(long double), const Number& x) {
  constexpr long double kEpsilon = std::numeric_limits<long double>::epsilon();
  const long double at = static_cast<long double>(x.value) + x.residual;
  const long double result = function(at);
  const auto value = static_cast<double>(result);
  if (!std::isfinite(value))
    throw Error(fmt::format("this function has no value at {}", format_number(x.value)));
  const long double doubt = x.error + (x.residual != 0 ? kEpsilon * std::abs(at) : 0);
  const long double moved =
      std::fmax(std::abs(function(at + doubt) - result), std::abs(function(at - doubt) - result));
  return {value, static_cast<double>(result - value),
          static_cast<double>(moved + 4 * kEpsilon * std::abs(result))};
}

// The remainder has the sign of the dividend, as in other readers of the format.
Number remainder_of(Numbers x) {
  const Number size = eval::apply_function(Op::Mod, of_one<Op::Abs>(x), of_one<Op::Abs>(x.last(1)));
  return x[0].value < 0 ? -size : size;
}

Number uniform_mean(Numbers x) {
  require(x[1].value >= x[0].value, x[1], "the upper bound", "cannot be below the lower one");
  return (x[0] + x[1]) / Number{2};
}

Number normal_mean(Numbers x) {
  require_not_negative(x[1], "a standard deviation");
  return x[0];
}

// With three arguments: the mean, an error factor and its confidence level. With two: μ and σ.
Number lognormal_mean(Numbers x) {
  if (x.size() == 2) {
    require_not_negative(x[1], "a standard deviation");
    return eval::apply_function(Op::Exp, x[0] + x[1] * x[1] / Number{2});
  }
  require_positive(x[0], "the mean of a lognormal law");
  require(x[1].value >= 1, x[1], "an error factor", "is at least 1");
  require_probability(x[2], "a confidence level");
  return x[0];
}

Number gamma_mean(Numbers x) {
  require_positive(x[0], "a shape");
  require_positive(x[1], "a scale");
  return x[0] * x[1];
}

Number beta_mean(Numbers x) {
  for (const Number& shape : x) require_positive(shape, "a shape");
  return x[0] / (x[0] + x[1]);
}

// Each bin's value, weighted by the bin's width.
Number histogram_mean(Numbers x) {
  Number sum;
  Number bound = x[0];
  for (std::size_t i = 1; i < x.size(); i += 2) {
    require_positive(x[i] - bound, "the width of a bin");
    sum = sum + (x[i] - bound) * x[i + 1];
    bound = x[i];
  }
  return sum / (bound - x[0]);
}

bool is_less(const Number& a, const Number& b) {
  return std::pair(a.value, a.residual) < std::pair(b.value, b.residual);
}

Number ways_to_join(const Number& k, const Number& n) {
  return eval::apply_function(Op::Choose, n - Number{1}, k - Number{1});
}

}  // namespace

void require_not_negative(const Number& x, std::string_view what) {
  require(x.value >= 0, x, what, "cannot be negative");
}

void require_positive(const Number& x, std::string_view what) {
  require(x.value > 0, x, what, "must be above 0");
}

void require_probability(const Number& x, std::string_view what) {
  require(x.value >= 0 && x.value <= 1, x, what, "lies between 0 and 1");
}

Number operation(std::string_view name, Numbers arguments) {
  static const std::map<std::string_view, long double (*)(long double)> functions{
      {"sin", sinl},   {"cos", cosl},   {"tan", tanl},   {"asin", asinl}, {"acos", acosl},
      {"atan", atanl}, {"sinh", sinhl}, {"cosh", coshl}, {"tanh", tanhl}, {"log10", log10l}};
  static const std::map<std::string_view, Number (*)(Numbers)> operations{
      {"neg", [](Numbers x) { return -x[0]; }},
      {"add", folded<std::plus<>>},
      {"sub", folded<std::minus<>>},
      {"mul", folded<std::multiplies<>>},
      {"div", folded<std::divides<>>},
      {"pi", [](Numbers) { return eval::parse_number("3.14159265358979323846264338327950"); }},
      {"abs", of_one<Op::Abs>},
      {"exp", of_one<Op::Exp>},
      {"log", of_one<Op::Log>},
      {"sqrt", of_one<Op::Sqrt>},
      {"ceil", of_one<Op::Ceil>},
      {"floor", of_one<Op::Floor>},
      {"mod", remainder_of},
      {"pow", [](Numbers x) { return eval::power(x[0], x[1]); }},
      {"min", [](Numbers x) { return std::ranges::min(x, is_less); }},
      {"max", [](Numbers x) { return std::ranges::max(x, is_less); }},
      {"mean",
       [](Numbers x) { return folded<std::plus<>>(x) / Number{static_cast<double>(x.size())}; }},
      {"uniform-deviate", uniform_mean},
      {"normal-deviate", normal_mean},
      {"lognormal-deviate", lognormal_mean},
      {"gamma-deviate", gamma_mean},
      {"beta-deviate", beta_mean},
      {"histogram", histogram_mean}};
  if (const auto found = operations.find(name); found != operations.end())
    return found->second(arguments);
  if (const auto found = functions.find(name); found != functions.end())
    return through(found->second, arguments[0]);
  return name.ends_with("-factor") || name == "MGL" ? common_cause(name, arguments)
                                                    : failure_law(name, arguments);
}

std::optional<OtherReading> scram_reading(std::string_view name, Numbers arguments) {
  if (name == "mod") {
    return OtherReading{std::fmod(std::trunc(arguments[0].value), std::trunc(arguments[1].value)),
                        "it cuts both arguments to whole numbers"};
  }
  if (name == "periodic-test") {
    return OtherReading{failure_law(name, arguments, Dates::Rounded).value,
                        "the time is the date of a test, and its rounding misses that"};
  }
  if (name != "histogram") return std::nullopt;
  double sum = 0;
  double weights = 0;
  for (std::size_t i = 1; i < arguments.size(); i += 2) {
    sum += arguments[i + 1].value * (arguments[i == 1 ? 0 : i - 2].value + arguments[i].value) / 2;
    weights += arguments[i + 1].value;
  }
  return OtherReading{sum / weights,
                      "it weighs the bins' midpoints by their second numbers, and relc weighs "
                      "those numbers by the bins' widths"};
}

Number common_cause(std::string_view model, Numbers arguments) {
  const Number& k = arguments[0];
  const Number& n = arguments[1];
  const Number& total = arguments[2];
  const Numbers factors = arguments.subspan(3);
  const auto level = static_cast<std::size_t>(k.value);
  require_probability(total, "a probability");
  for (const Number& factor : factors) require_probability(factor, "a common-cause factor");
  if (model == "beta-factor") return total * (level == 1 ? Number{1} - factors[0] : factors[0]);
  if (model == "phi-factor") {
    const Number sum = folded<std::plus<>>(factors);
    require(std::abs(sum.value - 1) <= 1e-4, sum, "the sum of the phi factors", "must be 1");
    return total * factors[level - 1];
  }
  if (model == "MGL") {
    Number share = level <= factors.size() ? Number{1} - factors[level - 1] : Number{1};
    for (const Number& factor : factors.first(level - 1)) share = share * factor;
    return total * share / ways_to_join(k, n);
  }
  // Q_k = k α_k / (C(n - 1, k - 1) Σ i α_i), which holds where tests are not staggered.
  Number mean_size;
  for (std::size_t i = 0; i < factors.size(); ++i)
    mean_size = mean_size + Number{static_cast<double>(i + 1)} * factors[i];
  require_positive(mean_size, "the sum of the alpha factors");
  return total * k * factors[level - 1] / (ways_to_join(k, n) * mean_size);
}

}  // namespace relc::builtins::openpsa
