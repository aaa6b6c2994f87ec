#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <random>

#include "compiler/tools/command/session.h"
#include "tests/support/close.h"

namespace relc::testing {
namespace {

// A component on 0 to 2 with racing Erlang clocks, or two parts that share a crew.
std::string random_erlang_model(std::mt19937& random) {
  const auto draw = [&](int count) { return static_cast<int>(random() % count); };
  const auto law = [&] { return fmt::format("stay({}, {})", 2 + draw(3), 0.25 * (2 + draw(14))); };
  if (draw(4) == 0) {
    return fmt::format(
        "system S {{\n a : Renewable(exponential(0.{}), {})\n b : Renewable(exponential(0.3), {})\n"
        " crews 1 for a, b by arrival\n structure parallel(a, b)\n cost 3 * fails(a)\n}}\n",
        1 + draw(9), law(), law());
  }
  std::string text = "component S {\n states 0..2\n";
  for (int from = 0; from <= 2; ++from) {
    text += fmt::format(" {} -> {} after {} cost {}\n", from, (from + 2) % 3, law(), 1 + draw(5));
    if (draw(2) == 0)
      text += fmt::format(" {} -> {} {}\n", from, (from + 1) % 3,
                          draw(2) == 0 ? "after " + law() : "rate 0.4");
  }
  return text + "}\n";
}

const char* const kQuestions = R"(
show unavailability(S, 4)
show availability(S, 0.05)
show unavailability(S, 0.05)
show unavailability(S)
show total_cost(S, 3)
show expected_cost(S, 3)
show expected_cost(S)
show unreliability(S, 2)
show mttf(S)
show moment(time_to_failure(S), 3)
show failure_frequency(S, 1)
)";

// Tests and repairs, block replacement, a duty cycle, load sharing, a warm spare, or phases.
std::string random_dated_model(std::mt19937& random, unsigned kind) {
  const auto draw = [&](int count) { return static_cast<int>(random() % count); };
  const auto law = [&](double scale) {
    return fmt::format("stay({}, {})", 2 + draw(2), 0.25 * (3 + draw(6)) / scale);
  };
  // NOLINTBEGIN(bugprone-suspicious-missing-comma): a body may have several lines
  const std::vector<std::string> bodies{
      "a, b : Channel; structure series(a, b)",
      "a, b : Renewable(life, repair); event e { every T; renew a, b; cost 2 }\n"
      " structure series(a, b)",
      "m : 1..2 = 1; a : Life(life, m); event e { every T; set m = 3 - m }\n"
      " event f { every 2 * T; set a = up; renew a }; event g { when fails(a); rate 1; set a = up "
      "}\n"
      " structure a",
      "x[1..3] : Life(life, 4 - count(works(x))); structure k_of_n(2, x); cost 1",
      "a : Life(life); b : Life(repair, if works(a) then 0.125 else 1); structure parallel(a, b)\n"
      " event e { every T; set a = up, b = up; renew a, b; cost count(fails([a, b])) }",
      "m : 1..2 = 1; x[1..3] : Life(life, m); event e { at T; set m = 2; cost 1 }\n"
      " structure if m == 1 then k_of_n(2, x) else parallel(x)"};
  // NOLINTEND(bugprone-suspicious-missing-comma)
  const std::string life = law(1);
  const std::string repair = law(0.25);
  return fmt::format(
      "let life = {}\nlet repair = {}\nlet T = {}\n"
      "component Channel {{ states [hidden, mending] < up; up -> hidden rate 0.5\n"
      " mending -> up after repair cost 1; event test {{ every T; when state == hidden; to mending "
      "}} }}\n"
      "system S {{\n {}\n}}\n",
      life, repair, 1.3 + 0.25 * draw(5), bodies[kind % bodies.size()]);
}

const char* const kDatedQuestions = R"(
show unavailability(S, 4)
show unavailability(S, 0.05)
show availability(S)
show total_cost(S, 3)
show expected_failures(S, 4)
show unreliability(S, 4)
show mttf(S)
show failure_frequency(S, 3.1)
)";

// A shape one rounding away from a whole number is the same law, but has no phases.
void compare_with_phases(const std::string& model, std::size_t count) {
  const std::string phases = "let stay(k, rate) = erlang(k, rate)\n";
  const std::string no_phases = "let stay(k, rate) = gamma(k * (1 + 2^-52), rate)\n";
  Session first;
  Session second;
  const Outcome exact = first.run({SourceText{"phases.rel", phases + model}});
  const Outcome found = second.run({SourceText{"general.rel", no_phases + model}});
  REQUIRE(exit_status(exact) == 0);
  REQUIRE(exit_status(found) == 0);
  REQUIRE(found.results.size() == count);
  const auto is_general = Catch::Matches(".*(renewal equations|nested quadrature).*");
  REQUIRE_THAT(found.results[0].methods.at(0).method.name, is_general);
  REQUIRE_THAT(exact.results[0].methods.at(0).method.name, !is_general);
  for (std::size_t i = 0; i < found.results.size(); ++i) {
    const auto& reference = std::get<datum::Number>(exact.results[i].value.content);
    const auto& number = std::get<datum::Number>(found.results[i].value.content);
    INFO(fmt::format("{} = {} ± {}, not {}", found.results[i].name, number.value, number.error,
                     reference.value));
    CHECK(relative_gap(number.value, reference.value) <= 1e-9);
    CHECK(std::abs(number.value - reference.value) <= number.error + reference.error);
  }
}

}  // namespace

TEST_CASE("the renewal equations agree with the phases, within the error that they state") {
  for (unsigned seed = 1; seed <= 8; ++seed) {
    std::mt19937 random(seed);
    const std::string model = random_erlang_model(random) + kQuestions;
    INFO("seed " << seed << "\n" << model);
    compare_with_phases(model, 11);
  }
}

TEST_CASE("stretches between dates agree with the phases, within the error that they state") {
  for (unsigned seed = 0; seed < 6; ++seed) {
    std::mt19937 random(seed);
    const std::string model = random_dated_model(random, seed) + kDatedQuestions;
    INFO("seed " << seed << "\n" << model);
    compare_with_phases(model, 8);
  }
}

}  // namespace relc::testing
