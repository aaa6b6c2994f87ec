#include "tests/runtime/model/distributions/oracle.h"

#include <fmt/core.h>

#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <numbers>

#include "compiler/tools/command/session.h"

namespace relc::testing {

double one_of(std::mt19937& random, int count, double first, double step) {
  return first + step * static_cast<double>(random() % count);
}

Real integral(const std::function<Real(Real)>& function, Real from, Real to,
              std::vector<Real> breaks) {
  constexpr int kStepsPerUnit = 32;
  std::erase_if(breaks, [&](Real place) { return !(place > from && place < to); });
  breaks.insert(breaks.end(), {from, to});
  std::ranges::sort(breaks);
  Real sum = 0;
  for (std::size_t piece = 1; piece < breaks.size(); ++piece) {
    const Real low = breaks[piece - 1];
    const Real high = breaks[piece];
    for (int step = -4 * kStepsPerUnit; step <= 4 * kStepsPerUnit; ++step) {
      const Real s = static_cast<Real>(step) / kStepsPerUnit;
      const Real share = 1 / (1 + std::exp(std::numbers::pi_v<Real> * std::sinh(std::abs(s))));
      const Real x = step < 0 ? low + (high - low) * share : high - (high - low) * share;
      const Real weight = std::numbers::pi_v<Real> * std::cosh(s) * share * (1 - share);
      if (x > low && x < high) sum += (high - low) * weight * function(x) / kStepsPerUnit;
    }
  }
  return sum;
}

void check_answers(const std::string& model, const std::vector<Known>& known, double own_error) {
  std::string source = model;
  for (const Known& one : known) source += "\nshow " + one.question;
  INFO(source);
  Session session;
  const Outcome outcome = session.run({SourceText{"random.rel", source}});
  INFO((outcome.diagnostics.empty() ? "" : outcome.diagnostics.back().message));
  CHECK(exit_status(outcome) == 0);
  REQUIRE(outcome.results.size() == known.size());
  for (std::size_t i = 0; i < known.size(); ++i) {
    const auto& number = std::get<datum::Number>(outcome.results[i].value.content);
    const auto gap = static_cast<double>(std::abs(number.value - known[i].value));
    const auto size = static_cast<double>(std::abs(known[i].value));
    INFO(fmt::format("{} = {} ± {}, not {}", known[i].question, number.value, number.error,
                     known[i].value));
    CHECK(!number.simulated);
    CHECK(gap <= 1e-9 * size);
    CHECK(gap <= number.error + own_error * size);
  }
}

}  // namespace relc::testing
