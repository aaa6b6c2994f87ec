// What is said where simulation cannot reach the tolerance.

#include <fmt/core.h>

#include <catch2/catch.hpp>

#include "compiler/tools/command/session.h"
#include "tests/compiler/tools/command/run.h"

namespace relc {
namespace {

Run with_small_budget(const std::string& source) {
  return Run({"-", "--max-events", "3e5"}, source);
}

}  // namespace

TEST_CASE("a budget that runs out gives the interval reached") {
  const Run run = with_small_budget(
      "show mttf(Life(weibull(2, 1)), method = \"simulation\", tolerance = 1e-5)");
  CHECK(run.status == 3);
  CHECK_THAT(run.out,
             Catch::Contains("0.88") && Catch::Contains(" ± ") && Catch::Contains("simulated"));
  CHECK_THAT(run.err, Catch::Contains("short of the tolerance") && Catch::Contains("--max-events"));
}

TEST_CASE("any budget gives an interval or a refusal") {
  for (const char* events : {"1", "30", "1000", "2e4"}) {
    for (const char* question : {"availability(C, 1", "unavailability(C", "mttf(C",
                                 "total_utility(C, inf", "failure_frequency(C, 2", "mtbf(C"}) {
      const Run run(
          {"-", "--max-events", events},
          fmt::format("let C = Repairable(1, 1)\nshow {}, method = \"simulation\")", question));
      INFO(events << " events: " << question << run.out << run.err);
      CHECK((run.status == 3 || run.status == 0));
      CHECK_THAT(run.out + run.err, !Catch::Contains("nan"));
    }
  }
}

TEST_CASE("no failure seen gives an upper limit, which holds") {
  const Run run =
      with_small_budget("show reliability(Life(weibull(4, 1)), 2.25, method = \"simulation\")");
  CHECK(run.status == 3);
  CHECK_THAT(run.out, Catch::Contains("= < ") && !Catch::Contains("±"));
  CHECK_THAT(run.err, Catch::Contains("upper limit") && Catch::Contains("out of reach"));
  CHECK(std::stod(run.out.substr(run.out.find("< ") + 2)) > 1e-11);
}

TEST_CASE("a long run that was not reached is not passed off as one") {
  const Run run = with_small_budget(
      "system S { fast : Repairable(1, 9); slow : Exponential(1e-12); structure series(fast, slow) "
      "}\n"
      "show availability(S, method = \"simulation\")");
  CHECK(run.status == 3);
  CHECK_THAT(run.err, Catch::Contains("`slow` can still change for good"));
}

TEST_CASE("what a run never gets to is refused") {
  const std::string pair =
      "let life = mixture([weibull(2, 1e9), fixed(9e9)], [0.999, 0.001])\n"
      "system S { a, b : Renewable(life, uniform(0, 1)); crews 1 for a, b by arrival; "
      "structure parallel(a, b) }\n";
  for (const char* question :
       {"mttf(S)", "mean(time_to_failure(S))", "mtbf(S)", "reliability(S, 1e18)",
        "survivor_probabilities(Life(weibull(2, 1)), 50)"}) {
    const Run run = with_small_budget(pair + "show " + question);
    INFO(question << run.out << run.err);
    CHECK(run.status == 3);
    CHECK_THAT(run.err, Catch::Contains("out of reach"));
  }
}

TEST_CASE("a chain that is too large is simulated, unless its limit was given") {
  const std::string source =
      "system S { p[i in 1..4] : Repairable(i / 10, 1); crews 1 for p by arrival; structure "
      "k_of_n(3, p) }\nshow availability(S)";
  CHECK(Run({"-", "--max-states", "10"}, source).status == 3);
  Job job{SourceText{"large.rel", source}};
  job.options.limits.max_states = 10;
  Session session;
  const Outcome outcome = session.run(job);
  REQUIRE(outcome.results.size() == 1);
  CHECK(outcome.results[0].methods[0].method.kind == ErrorKind::Ci95);
}

}  // namespace relc
