// What no run has met either lies within the interval, or is said and widens it.

#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <cmath>

#include "compiler/tools/command/session.h"

namespace relc {
namespace {

struct Answer {
  explicit Answer(const std::string& source, std::size_t events = 4'000'000) {
    Job job{SourceText{"doubt.rel", source}};
    job.options.limits.max_events = events;
    Session session;
    const Outcome outcome = session.run(std::move(job));
    for (const Diagnostic& diagnostic : outcome.diagnostics) messages += diagnostic.message + "\n";
    INFO(source << "\n" << messages);
    REQUIRE(outcome.results.size() == 1);
    number = std::get<datum::Number>(outcome.results[0].value.content);
  }

  bool holds(double exact) const { return std::abs(number.value - exact) <= 1.5 * number.error; }

  datum::Number number;
  std::string messages;
};

// Each failure multiplies the rate of the others, so the number that are down is a birth-death
// chain.
double cascade_unavailability(int parts, double factor) {
  long double mass = 1;
  long double all = 1;
  long double failed = 0;
  for (int down = 1; down <= parts; ++down) {
    mass *=
        (parts - down + 1) * 1e-6L * std::pow(static_cast<long double>(factor), down - 1) / down;
    all += mass;
    failed += down >= 2 ? mass : 0;
  }
  return static_cast<double>(failed / all);
}

}  // namespace

TEST_CASE("failures that breed failures beyond the likely states count, where they matter") {
  const double factor = GENERATE(2.0, 2.5);
  // The repair rates differ in their last digits, so that the parts are not lumped.
  const Answer answer(fmt::format(
      "system S {{ p[i in 1..30] : Repairable(1e-6 * {}^count(fails(p)), 1 + i * 1e-15)\n"
      "fails when count(fails(p)) >= 2 }}\nshow unavailability(S)",
      factor));
  CHECK(answer.holds(cascade_unavailability(30, factor)));
  CHECK(answer.messages.empty() == (factor == 2));
  CHECK(answer.number.simulated == (factor != 2));
}

TEST_CASE("a cascade counts with fixed repairs too, and so does a latch that is far out") {
  // The long run of a birth-death process like this depends on the mean repair alone.
  const Answer timed(
      "system S { p[i in 1..8] : Renewable(exponential(1e-6 * 40^count(fails(p))), fixed(1))\n"
      "fails when count(fails(p)) >= 2 }\nshow unavailability(S)");
  CHECK(timed.holds(cascade_unavailability(8, 40)));
  const Answer latched(
      "system S { p[i in 1..30] : Repairable(1e-6, 1 + i * 1e-15)\n"
      "latch : Repairable(count(fails(p)) >= 7, 1e-32); structure series(latch, k_of_n(29, p)) }\n"
      "show unavailability(S)");
  CHECK(latched.holds(2035800 * 1e-42 * 7 / 8 / 1e-32));
}

TEST_CASE("cycles that drift apart slowly are not taken to stay in step") {
  const auto [life, exact] = GENERATE(table<std::string, double>(
      {{"fixed(3 + 1e-7)", 3.0 / 32}, {"normal(3, 1e-6)", 3.0 / 32}, {"fixed(3)", 0.25}}));
  const Answer answer(
      "system S { a : Renewable(" + life +
          ", fixed(1)); b : Renewable(fixed(2.5), fixed(1.5))\n"
          "structure parallel(a, b) }\nshow unavailability(S, method = \"simulation\")",
      1'000'000);
  CHECK(answer.holds(exact));
  CHECK(answer.messages.empty() == (exact == 0.25));
}

TEST_CASE("a trap that no run reaches is said, and lies within the interval") {
  const std::string parts = GENERATE(
      // Each needs the other for its repair, while a third goes on.
      "a : Repairable(1e-4, works(b)); b : Repairable(2e-4, works(a)); c : Repairable(1, 1)\n"
      "structure series(c, parallel(a, b))",
      "a : Renewable(weibull(2, 1e4), fixed(1)); n : 0..inf = 0; works when n < 5 and works(a)\n"
      "event come { rate 1 + n^2 / 1e5; set n = n + 1 }\n"
      "event go { when n > 0; rate 10; set n = n - 1 }");
  const Answer answer("system S { " + parts + " }\nshow availability(S, method = \"simulation\")");
  CHECK(answer.holds(0));
  CHECK(!answer.messages.empty());
}

TEST_CASE("a long run that was not reached lies within the interval") {
  const Answer slow(
      "system S { fast : Repairable(1, 9); slow : Exponential(1e-12); structure series(fast, slow) "
      "}\nshow availability(S, method = \"simulation\")",
      300'000);
  CHECK(slow.holds(0));
  // The flag is down for 1e9 in each cycle of 1e9 + 1e9.
  const Answer stuck(
      "component Flag { states 0..2; 2 -> [1: 1 - 1e-9, 0: 1e-9] rate 1; 1 -> 2 rate 1e9\n"
      "0 -> 2 rate 1e-9; works when state > 0 }\n"
      "system S { fast : Repairable(1, 1); flag : Flag; structure series(fast, flag) }\n"
      "show availability(S, method = \"simulation\")",
      300'000);
  CHECK(stuck.holds(0.25));
  CHECK_THAT(stuck.messages, Catch::Contains("`flag` did not come back"));
}

TEST_CASE("runs that all agree do not make an interval of no width") {
  const std::string model =
      "system S { a : Life(fixed(10)); b : Exponential(1e-6); structure series(a, b) }\nshow ";
  const auto [question, exact] = GENERATE(table<std::string, double>(
      {{"failure_frequency(Repairable(1e-4, 1), 500, method = \"simulation\")", 1e-4 / 1.0001},
       {"mean(time_to_failure(S, method = \"simulation\"))", -std::expm1(-1e-5) / 1e-6},
       {"mean(propagate(x => x > 1e-6, [uniform(0, 1)], runs = 1000))", 1 - 1e-6}}));
  const Answer answer(model + question);
  CHECK(answer.holds(exact));
  CHECK(answer.messages.empty());
}

}  // namespace relc
