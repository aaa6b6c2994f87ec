#include <catch2/catch.hpp>

#include "tests/compiler/tools/command/run.h"

namespace relc {

TEST_CASE("a result too small for a double is 0 with a bound") {
  const std::string expression = GENERATE(
      "cdf(gamma(200, 1), 0.1)", "cdf(normal(0, 1), -50)", "density(weibull(2, 1), 100)",
      "hazard(weibull(200, 1), 1e-5)", "survival(beta(1, 500), 0.9)", "laplace(fixed(1), 1000)",
      "moment(uniform(0, 0.1), 400)", "quantile(gamma(0.001, 1), 0.01)",
      "cdf(convolve(weibull(50, 1), weibull(60, 1)), 1e-5)",
      "cdf(time_to_failure(Degrading([erlang(100, 1)])), 1e-5)",
      "reliability(Life(weibull(2, 1)), 100)", "mean_unavailability(Life(weibull(100, 1)), 1e-5)",
      "unavailability(Renewable(weibull(100, 1), fixed(1)), 1e-5)",
      "reliability(Degrading([weibull(2, 1), uniform(0, 1)]), 100)", "exp(-1000)", "0.1^400",
      "1e-200 / 1e200");
  CAPTURE(expression);
  CHECK_THAT(Run({"-e", expression}).out, Catch::StartsWith("0 ± "));
}

TEST_CASE("that bound holds where tables of general laws stop") {
  // Both are near 1e-252.
  const std::string expression =
      GENERATE("cdf(convolve(weibull(50, 1), weibull(60, 1)), 0.01)",
               "unreliability(Degrading([weibull(50, 1), weibull(60, 1)]), 0.01)");
  CHECK_THAT(Run({"-e", expression}).out, Catch::StartsWith("0 ± 1.0e-200"));
}

TEST_CASE("a result that is truly 0 has none") {
  const std::string expression = GENERATE(
      "cdf(weibull(2, 1), 0)", "cdf(uniform(1, 2), 0.5)", "density(uniform(1, 2), 3)",
      "survival(fixed(1), 2)", "moment(fixed(0), 2)", "reliability(Life(uniform(0, 1)), 2)",
      "unavailability(Renewable(uniform(1, 2), weibull(2, 1)), 0.5)", "exp(-inf)", "0^3");
  CAPTURE(expression);
  CHECK_THAT(Run({"-e", expression}).out, Catch::StartsWith("0\n"));
}

}  // namespace relc
