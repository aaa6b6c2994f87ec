// The routes that the planner picks, as --emit plan shows them.

#include <catch2/catch.hpp>

#include "tests/compiler/tools/command/run.h"

namespace relc {
namespace {

using Catch::Contains;

constexpr const char* kPair = "system S { a, b : Repairable(0.01, 1); structure parallel(a, b) }\n";

std::string plans_of(const std::string& text) {
  return Run({"--emit", "plan", "-"}, text).out;
}

}  // namespace

TEST_CASE("independent parts are solved apart, but together until a first failure") {
  const std::string pair = kPair;
  CHECK_THAT(plans_of(pair + "show availability(S)"),
             Contains("plan of availability(S)") &&
                 Contains("solve apart, and combine by a decision diagram\n"
                          "    explore a\n    explore b\n  or else simulate\n"));
  CHECK_THAT(plans_of(pair + "show mttf(S)"),
             Contains("5150") && Contains("solve\n    explore a, b until the first failure\n"));
  CHECK_THAT(plans_of(pair + "show failure_frequency(S)"), Contains("explore a\n    explore b\n"));
  CHECK_THAT(Run({"-"}, pair + "show mttf(S)").out, !Contains("plan"));
}

TEST_CASE("the method that is asked for leaves no other in the plan") {
  const std::string pair = kPair;
  CHECK_THAT(plans_of(pair + "show availability(S, method = \"numeric\")"),
             Contains("explore") && !Contains("simulate"));
  CHECK_THAT(plans_of(pair + "show availability(S, 1, method = \"simulation\")"),
             Contains("\n  simulate\n") && !Contains("explore"));
}

TEST_CASE("means and laws are lumped alike") {
  const std::string farm =
      "system S { d[1..16] : Repairable(0.01, 1); crews 2 for d; structure k_of_n(14, d) }\n";
  CHECK_THAT(plans_of(farm + "show mttf(S)"), Contains("lump the copies of a part\n    solve\n"));
  CHECK_THAT(plans_of(farm + "show mean(time_to_failure(S))"),
             Contains("lump the copies of a part\n    find the phase-type law"));
}

TEST_CASE("a plan is shown once for a table, and also where the statement fails") {
  const std::string pair = kPair;
  const std::string table = plans_of(pair + "table T for t in 1..50 { a = availability(S, t) }");
  REQUIRE_THAT(table, Contains("explore a"));
  CHECK(table.find("explore a") == table.rfind("explore a"));

  const Run refused({"--emit", "plan", "--max-states", "2", "-"}, pair + "show mttf(S)");
  CHECK(refused.status == 3);
  CHECK_THAT(refused.out, Contains("explore a, b until the first failure"));
}

TEST_CASE("a plan says why no numerical method fits") {
  CHECK_THAT(plans_of("system S { x, y : Continuous(uniform(0, 1)); structure x * y }\n"
                      "show level_probabilities(S)"),
             Contains("no numerical method: this takes a continuum of values"));
}

TEST_CASE("a lack of memory is an error, and no reason for another route") {
  const Run run({"--max-memory", "1k", "-e", "availability(BirthDeath(300000, n => 1, n => 2))"});
  CHECK(run.status == 3);
  CHECK_THAT(run.err, Contains("--max-memory"));
}

TEST_CASE("a calendar's short intervals are stepped through, not squared") {
  const Run run({"-", "--format", "json"}, R"(
    system M {
      v : 0..60 = 0
      x : 0..30 = 0
      event tick { every 100 h; when x < 30; set x = x + 1 }
      event failure {
        rate hazard(weibull(2.5, 1000 h), (v / 2 + x + 0.5) * 100 h)
        set v = min(60, v + x), x = 0
        cost 1
      }
    }
    show total_cost(M, 3000 h))");
  CHECK(run.status == 0);
  CHECK_THAT(run.out, Contains("uniformization") && !Contains("squaring"));
}

}  // namespace relc
