#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <numeric>
#include <set>

#include "compiler/tools/command/session.h"
#include "tests/support/close.h"
#include "tests/support/random_model.h"

namespace relc::testing {
namespace {

std::vector<std::pair<std::string, double>> questions_for(const RandomModel& model, int level) {
  const BruteForce exact(model);
  const auto up = [&](int value) { return value >= level ? 1.0 : 0.0; };
  const auto down = [&](int value) { return 1 - up(value); };
  const auto itself = [](int value) { return static_cast<double>(value); };
  const auto at_level = [&](const char* call) {
    return fmt::format("{}, level = {})", call, level);
  };
  return {{at_level("availability(S, 3"), exact.mean(up, 3)},
          {at_level("unavailability(S"), exact.long_run(down)},
          {at_level("reliability(S, 3"), exact.mean(up, 3, false, level)},
          {at_level("unreliability(S, 2"), exact.mean(down, 2, false, level)},
          {at_level("mean_unavailability(S, 3"), exact.mean(down, 3, true) / 3},
          {at_level("mttf(S"), exact.mttf(level)},
          {"expected_utility(S, 1)", exact.mean(itself, 1)},
          {"total_utility(S, 2)", exact.mean(itself, 2, true)},
          {"sum([k * p for [k, p] in transpose([keys(m), m])])", exact.mean(itself, 2)},
          {"sum([structure_at(S, x) * at_two[x] for x in states(S)])", exact.mean(itself, 2)}};
}

}  // namespace

TEST_CASE("the diagram, the chain and brute force agree on random models") {
  std::set<std::string> methods;
  for (unsigned seed = 1; seed <= 200; ++seed) {
    std::mt19937 random(seed);
    const RandomModel model = random_model(random);
    const auto questions = questions_for(model, 1 + static_cast<int>(seed % 2));
    // The last variant's limit leaves no room for a joint chain, so totals need quadrature.
    for (const int variant : {0, 1, 2}) {
      std::string source = model.text(variant == 1);
      source += "let m = level_probabilities(S, 2)\nlet at_two = state_probabilities(S, 2)\n";
      for (const auto& question : questions) source += "show " + question.first + "\n";
      INFO("seed " << seed << ", variant " << variant << "\n" << source);
      Session session;
      Job job{SourceText{"random.rel", source}};
      if (variant == 2) job.options.limits = {.max_states = 3, .max_states_is_given = true};
      const Outcome outcome = session.run(std::move(job));
      if (variant != 2) REQUIRE(outcome.results.size() == questions.size());
      for (const Result& result : outcome.results) {
        const auto asked = std::find_if(questions.begin(), questions.end(),
                                        [&](const auto& one) { return one.first == result.name; });
        REQUIRE(asked != questions.end());
        const auto& number = std::get<datum::Number>(result.value.content);
        INFO(result.name << " = " << number.value << ", not " << asked->second);
        REQUIRE(relative_gap(number.value, asked->second) <= 1e-9);
        // The brute force has rounding errors of its own.
        if (asked->second != 0)
          REQUIRE(relative_gap(number.value, asked->second) <=
                  number.error / asked->second + 1e-14);
        for (const MethodUse& use : result.methods) methods.insert(use.method.name);
      }
    }
  }
  for (const char* method : {"decision diagram", "state elimination", "quadrature", "summation"}) {
    INFO(method);
    CHECK(std::any_of(methods.begin(), methods.end(), [&](const std::string& used) {
      return used.find(method) != std::string::npos;
    }));
  }
}

TEST_CASE("no answer depends on the questions before it") {
  const std::vector<std::string> models{
      "let S = Ctmc([[0, 2, 0], [1, 0, 3], [0, 1, 0]])",
      "let S = Ctmc([[0, 0, 0], [1, 0, 3], [0, 0, 0]])",
      "let S = Dtmc([[0.5, 0.5, 0], [0.2, 0.3, 0.5], [0, 0.4, 0.6]])",
      "let S = Static([0.2, 0.3, 0.5])",
      "component S { states 0..2; 2 -> 0 rate 1; event test { every 3; to 2; cost 4 } }"};
  std::vector<std::string> questions;
  for (const char* call : {"availability(S, 2", "availability(S", "availability(S, 2, level = 2",
                           "reliability(S, 2", "total_utility(S, 4", "total_cost(S, 4"}) {
    for (const char* start :
         {"none", "0", "2", "[0: 0.5, 2: 0.5]", "[0: 0.1, 2: 0.9]", "[0: 0.1, 1: 0.9]"})
      questions.push_back(fmt::format("show {}, from = {})\n", call, start));
  }
  const auto answers = [](const std::string& source) {
    Session session;
    std::vector<double> values;
    for (const Result& result : session.run({SourceText{"order.rel", source}}).results)
      values.push_back(std::get<datum::Number>(result.value.content).value);
    return values;
  };
  std::mt19937 random(1);
  for (const std::string& model : models) {
    std::ranges::shuffle(questions, random);
    const auto together =
        answers(std::accumulate(questions.begin(), questions.end(), model + "\n"));
    INFO(model);
    REQUIRE(together.size() == questions.size());
    for (std::size_t i = 0; i < questions.size(); ++i) {
      INFO(questions[i]);
      CHECK(relative_gap(together[i], answers(model + "\n" + questions[i]).at(0)) <= 1e-12);
    }
  }
}

TEST_CASE("a chance that underflows is not shown as an exact 0") {
  const auto error_of = [](const std::string& expression) {
    Session session;
    const Outcome outcome = session.run({SourceText{"tiny.rel", R"(
        system Static2 { p[1..2] : BasicEvent(1e-200); structure parallel(p) }
        system Moving { p[1..2] : Repairable(1e-200, 1); crews 1 for p; structure parallel(p) }
        show )" + expression}});
    REQUIRE(outcome.results.size() == 1);
    const auto& number = std::get<datum::Number>(outcome.results[0].value.content);
    REQUIRE(number.value == 0);
    return number.error;
  };
  CHECK(error_of("reliability(Exponential(1), 1000)") > 0);
  CHECK(error_of("survival(time_to_failure(Exponential(1)), 1000)") > 0);
  CHECK(error_of("survival(uniform(0, 1), 2)") == 0);
  CHECK(error_of("unreliability(Static2)") > 0);
  CHECK(error_of("unavailability(Moving)") > 0);
  CHECK(error_of("unavailability(Moving, 0)") == 0);
  CHECK(error_of("availability(Exponential(1))") == 0);
}

}  // namespace relc::testing
