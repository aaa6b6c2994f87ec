// Whether 95% intervals hold the value that a numerical method gives, about 95% of the time.

#include <fmt/core.h>

#include <catch2/catch.hpp>

#include "compiler/tools/command/session.h"
#include "tests/support/random_model.h"

namespace relc::testing {
namespace {

class Coverage {
 public:
  // Each question is a call without its closing bracket.
  void ask(const std::string& model, const std::vector<std::string>& questions, double tolerance,
           unsigned seed) {
    for (const std::string& question : questions) {
      INFO("seed " << seed << "\n" << model << question);
      const Outcome solved =
          run(fmt::format("{}show {}, method = \"numeric\")", model, question), seed);
      REQUIRE(exit_status(solved) == 0);
      const double exact = number_in(solved).value;
      if (exact == 0 || std::isinf(exact)) continue;
      const Outcome simulated =
          run(fmt::format("{}show {}, method = \"simulation\", tolerance = {})", model, question,
                          tolerance),
              seed);
      INFO((simulated.diagnostics.empty() ? "" : simulated.diagnostics.back().message));
      const datum::Number found = number_in(simulated);
      INFO(found.value << " ± " << found.error << " for " << exact);
      CHECK(exit_status(simulated) == 0);
      CHECK(found.simulated);
      CHECK(std::abs(found.value - exact) <= 2.5 * found.error + 1e-12 * exact);
      // An interval that is all allowance for the unseen says nothing about the statistics.
      if (found.error < tolerance / 20 * exact) continue;
      ++count_;
      covered_ += std::abs(found.value - exact) <= found.error ? 1 : 0;
      tilted_ += simulated.results[0].methods[0].method.name != "simulation" ? 1 : 0;
    }
  }

  // Three standard errors of the share are allowed on either side.
  void check(double least_count) const {
    const double share = covered_ / count_;
    WARN(fmt::format("{} of {} intervals cover, {} by importance sampling", covered_, count_,
                     tilted_));
    REQUIRE(count_ >= least_count);
    CHECK(std::abs(share - 0.95) <= 3 * std::sqrt(0.95 * 0.05 / count_));
  }

  // Where some intervals are wider than they need be.
  void check_at_least(double least_count) const {
    WARN(fmt::format("{} of {} intervals cover", covered_, count_));
    REQUIRE(count_ >= least_count);
    CHECK(covered_ / count_ >= 0.95 - 3 * std::sqrt(0.95 * 0.05 / count_));
  }

  double tilted_share() const { return tilted_ / count_; }

 private:
  Outcome run(const std::string& source, unsigned seed) {
    Job job{SourceText{"random.rel", source}};
    job.options.seed = seed;
    job.options.limits.max_events = kEvents;
    return session_.run(std::move(job));
  }

  static datum::Number number_in(const Outcome& outcome) {
    REQUIRE(outcome.results.size() == 1);
    return std::get<datum::Number>(outcome.results[0].value.content);
  }

  static constexpr std::size_t kEvents = 20'000'000;
  Session session_;
  double count_ = 0;
  double covered_ = 0;
  double tilted_ = 0;
};

double between(std::mt19937& random, double low, double high) {
  return low + (high - low) * static_cast<double>(random() % 1000) / 1000;
}

std::string some_law(std::mt19937& random, double mean) {
  const std::vector<std::string> laws{fmt::format("weibull({}, {})", between(random, 1, 3), mean),
                                      fmt::format("lognormal(log({}), 0.5)", mean),
                                      fmt::format("gamma(2.5, 2.5 / {})", mean),
                                      fmt::format("uniform(0, 2 * {})", mean),
                                      fmt::format("fixed({})", mean),
                                      fmt::format("erlang(2, 2 / {})", mean)};
  return laws[random() % laws.size()];
}

std::string rare_model(std::mt19937& random) {
  const unsigned parts = 3 + random() % 3;
  const std::vector<std::string> crews{"", "crews 1 for p by priority", "crews 1 for p by sharing",
                                       "crews 2 for p by arrival"};
  const std::vector<std::string> extras{
      "", "", "event shock { rate 1e-13; for i in 1..3 { set p[i] = down } }",
      "event knock { when fails(p[1]) and works(p[2]); rate 0.1; set p[2] = [up: 1 - 1e-4, down: "
      "1e-4] }"};
  const double failure = between(random, 1e-6, 1e-4);
  const double repair = between(random, 0.2, 2);
  const std::string& crew = crews[random() % crews.size()];
  return fmt::format(
      "system S {{ p[i in 1..{0}] : Repairable({1} * i^2, {2} / i); {3}\n{4}\nstructure k_of_n({0} "
      "- 2, p) }}\n",
      parts, failure, repair, crew, extras[random() % extras.size()]);
}

}  // namespace

TEST_CASE("intervals cover the exact values of random Markov models") {
  Coverage coverage;
  for (unsigned seed = 1; seed <= 60; ++seed) {
    std::mt19937 random(seed);
    coverage.ask(
        random_model(random).text(false),
        {"unreliability(S, 3", "unavailability(S, 2", "expected_utility(S", "total_utility(S, 4",
         "mttf(S", "expected_failures(S, 5", "failure_frequency(S, 2"},
        0.1, seed);
  }
  coverage.check(150);
}

TEST_CASE("intervals cover the exact values of random models with general laws") {
  Coverage coverage;
  for (unsigned seed = 1; seed <= 40; ++seed) {
    std::mt19937 random(seed);
    const std::string repair = some_law(random, between(random, 1, 3));
    const std::string crewed =
        fmt::format("a, b : Renewable(exponential(0.2), {}); crews 1 for a, b by arrival", repair);
    const std::string life = some_law(random, 5);
    const std::string cold =
        fmt::format("a : Life({0}); b : Life({0}, if works(a) then 0 else 1)", life);
    coverage.ask("system S { " + crewed + "; structure parallel(a, b) }\n",
                 {"unavailability(S", "mttf(S", "failure_frequency(S"}, 0.1, seed);
    coverage.ask("system S { " + cold + "; structure parallel(a, b) }\n", {"mttf(S"}, 0.05, seed);
  }
  coverage.check(120);
}

TEST_CASE("intervals from importance sampling cover the exact values of random rare events") {
  Coverage coverage;
  for (unsigned seed = 1; seed <= 25; ++seed) {
    std::mt19937 random(seed);
    coverage.ask(rare_model(random),
                 {"unavailability(S", "mttf(S", "unreliability(S, 1000", "failure_frequency(S"},
                 0.1, seed);
  }
  coverage.check(80);
  CHECK(coverage.tilted_share() == 1);
}

TEST_CASE("intervals cover the exact values of rare events that come of general laws") {
  Coverage coverage;
  for (unsigned seed = 1; seed <= 18; ++seed) {
    std::mt19937 random(seed);
    const double shape = between(random, 0.5, 3);
    const double early = std::pow(between(random, 1e-4, 1e-3), 1 / shape);
    const std::string repair = some_law(random, between(random, 1e-4, 1e-3));
    const std::string model = fmt::format(
        "system Worn {{ x[i in 1..3] : Life(weibull({0}, i), 4 - count(works(x))); structure "
        "parallel(x) }}\n"
        "system Mended {{ x[i in 1..3] : Renewable(weibull({1}, i), {2}); structure parallel(x) "
        "}}\n",
        shape, 1 + shape / 2, repair);
    coverage.ask(model, {fmt::format("unreliability(Worn, {}", early)}, 0.15, seed);
    const std::array repaired{"unavailability(Mended", "expected_failures(Mended, 2",
                              "failure_frequency(Mended"};
    if (seed % 2 == 0) coverage.ask(model, {repaired.at(seed % 3)}, 0.15, seed);
  }
  coverage.check(25);
  CHECK(coverage.tilted_share() == 1);
}

TEST_CASE("intervals cover the numerical values of random models with ages and calendars") {
  Coverage coverage;
  for (unsigned seed = 1; seed <= 12; ++seed) {
    std::mt19937 random(seed);
    const std::string life = fmt::format("weibull({}, 5)", between(random, 0.7, 3));
    const std::string repair = some_law(random, between(random, 0.2, 0.6));
    const double interval = between(random, 2.01, 4);
    const double share = between(random, 0, 1);
    const std::string model = fmt::format(
        "let life = {0}\n"
        "component Channel {{ states [hidden, mending] < up; up -> hidden after life\n"
        "  mending -> up after {1}; event test {{ every {2}; when state == hidden; to mending }} "
        "}}\n"
        "system Eased {{ x : Renewable(life, {1}); event e {{ every {2}; renew x keeping {3} }}; "
        "structure x }}\n"
        "system Patched {{ x : MinimalRepair(life); event e {{ every {2}; renew x keeping {3} / 2 "
        "}}; structure x }}\n"
        "system Mission {{ late : 0..1 = 0; event e {{ at {2}; set late = 1; renew x[1] keeping "
        "{3} }}\n"
        "  x[i in 1..3] : Life(life, if i == 3 and works(x[1]) then {3} else 1 + late)\n"
        "  structure if late == 1 then parallel(x) else k_of_n(2, x) }}\n",
        life, repair, interval, share);
    coverage.ask(
        model,
        {"unavailability(Channel", "expected_failures(Channel, 9", "mean_unavailability(Eased, 7",
         "failure_frequency(Patched", "unreliability(Mission, 5", "mttf(Mission"},
        0.03, seed);
  }
  coverage.check(60);
}

TEST_CASE("intervals cover the exact values where a rare branch has a large effect") {
  Coverage coverage;
  for (unsigned seed = 1; seed <= 15; ++seed) {
    std::mt19937 random(seed);
    const double chance = std::pow(10, -between(random, 3, 9));
    const double length = between(random, 0.3, 3) / chance;
    const std::string life = some_law(random, 5);
    const std::string usual = some_law(random, 1);
    const std::string rare = some_law(random, length);
    const std::string model = fmt::format(
        "let p = {0}\nlet mixed = mixture([{2}, {3}], [1 - p, p])\n"
        "component Outcome {{ states stuck < down < up; works when state == up\n"
        "  up -> [down: 1 - p, stuck: p] after {1}; down -> up after {2}\n"
        "  stuck -> up rate 1 / {4} }}\n"
        "component Start {{ states 0..2; initial [2: 1 - p, 1: p]; 2 -> 0 after {2}\n"
        "  1 -> 0 after {3} }}\n",
        chance, life, usual, rare, length);
    coverage.ask(model,
                 {"unavailability(Renewable(" + life + ", mixed)", "mttf(Life(mixed)",
                  "unavailability(Outcome", "failure_frequency(Outcome", "mttf(Start"},
                 0.05, seed);
  }
  coverage.check_at_least(60);
}

TEST_CASE("intervals cover the exact frequencies at a time") {
  Coverage coverage;
  for (unsigned seed = 1; seed <= 30; ++seed) {
    std::mt19937 random(seed);
    const double delay = between(random, 1, 5);
    const double spread = std::pow(10, -between(random, 1, 3));
    const double after = spread * between(random, 0, 1.5);
    const std::string model = fmt::format(
        "let narrow = normal(10, {})\n"
        "component Late {{ states 0..2; 2 -> 1 rate 1; 1 -> 0 after fixed({}) }}\n",
        spread, delay);
    coverage.ask(
        model,
        {fmt::format("failure_frequency(Life(narrow), {}", 10 + after),
         fmt::format("failure_frequency(Life(mixture([narrow, weibull(2, 9)], [0.5, 0.5])), {}",
                     10 + after),
         fmt::format("failure_frequency(Late, {}", delay + after)},
        0.1, seed);
  }
  coverage.check(80);
}

}  // namespace relc::testing
