// The working is kept only if it arrives at the result, which other methods have found. So a
// working that is there has passed that comparison.

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <catch2/catch.hpp>
#include <random>
#include <regex>

#include "tests/compiler/tools/command/run.h"

namespace relc {
namespace {

using Catch::Contains;

std::string working(const std::string& statements, const std::string& flag = "--brief") {
  const Run run({"--explain", flag, "-"},
                "param λ = 0.001; param μ = 0.1; param q = 0.2; param τ = 50\n" + statements);
  CHECK(run.status == 0);
  return run.out;
}

// Parts may come twice, so that some structures need pivoting.
std::string random_structure(std::mt19937& random, int depth) {
  if (depth == 0) return fmt::format("c[{}]", 1 + random() % 6);
  const std::string first = random_structure(random, depth - 1);
  const std::string second = random_structure(random, static_cast<int>(random() % depth));
  if (random() % 4 == 0)
    return fmt::format("k_of_n(2, {}, {}, {})", first, second, random_structure(random, 0));
  return fmt::format("{}({}, {})", random() % 2 == 0 ? "series" : "parallel", first, second);
}

// An `expect` for each line that ends in arithmetic and its value.
std::string arithmetic_in(const std::string& text) {
  static const std::regex ending(R"(= ([-+*/^(). \d]*[-+*/^][-+*/^(). \d]*) = ([\d.]+)$)");
  std::string expects;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    for (const auto& [from, to] :
         {std::pair("·", "*"), {"²", "^2"}, {"³", "^3"}, {R"(([\d)])\()", "$1*("}})
      line = std::regex_replace(line, std::regex(from), to);
    if (std::smatch found; std::regex_search(line, found, ending))
      expects += fmt::format("expect {} == {} within 2e-5 * max(1, {})\n", found.str(1),
                             found.str(2), found.str(2));
  }
  return expects;
}

}  // namespace

TEST_CASE("a chain is worked lumped, in the model's own symbols") {
  CHECK_THAT(
      working("system S { p[1..3] : Repairable(λ, μ); structure k_of_n(2, p) }\nshow mttf(S)"),
      Contains("1 × p down") && Contains("3λ m₀ = 1 + 3λ m₁") &&
          Contains("(2λ + μ) m₁ = 1 + μ m₀") && Contains("m₂ = 0") && !Contains("m₃") &&
          Contains("MTTF = m₀ = (5λ + μ) / (6λ²) = 17500 h"));
  CHECK_THAT(
      working("show reliability(Ctmc([[0, 0, 0], [λ, 0, 0], [q * λ, (1 - q) * λ, 0]]), 100)"),
      Contains("P′₁(t) = (1 - q)λ P₂(t) - λ P₁(t)") && Contains("P₂(t) = exp(-λt) = 0.904837"));
  CHECK_THAT(working("system S { d[1..30] : Repairable(λ, μ); crews 2 for d; structure k_of_n(27, "
                     "d) }\nshow mttf(S)"),
             Contains("(27λ + 2μ) m₃ = 1 + 2μ m₂"));
}

TEST_CASE("a model without params is worked in its numbers") {
  CHECK_THAT(
      working("system S { a, b : Repairable(0.1, 1); structure parallel(a, b) }\nshow mttf(S)"),
      Catch::StartsWith("mttf(S) = 65 h") && Contains("a down or b down") &&
          Contains("0.2 m₀ = 1 + 0.2 m₁\n  1.1 m₁ = 1 + m₀\n  m₂ = 0\n"));
  CHECK_THAT(working("show availability(Repairable(0.1, 1))"),
             Contains("0.1 P_up = P_down") && Contains("P_up + P_down = 1"));
  CHECK_THAT(working("show reliability(Exponential(2), 1)"),
             Contains("P′_up(t) = -2 P_up(t)\n  P′_down(t) = 2 P_up(t)\n"));
}

TEST_CASE("rates that are equal only by chance are not lumped") {
  CHECK_THAT(working("param ν = 0.001\nsystem S { a : Repairable(λ, μ); b : Repairable(ν, μ); "
                     "structure parallel(a, b) }\nshow mttf(S)"),
             Contains("(λ + ν) m₀ = 1 + λ m₁ + ν m₂"));
}

TEST_CASE("the working covers totals, several ends and periods") {
  CHECK_THAT(working("show total_utility(Exponential(λ), inf)"),
             Contains("λ s_up = 1") && Contains("= 1 / λ = 1000"));
  CHECK_THAT(working("show availability(Ctmc([[0, 0, 0], [1, 0, 3], [0, 0, 0]]), from = 1)"),
             Contains("By the chance of ending up there, P₂ = 0.75"));
  CHECK_THAT(working("show mttf(Dtmc([[1, 0], [q, 1 - q]]))"),
             Contains("m₁ = 1 + (1 - q) m₁") && Contains("= 1 / q = 5"));
  CHECK_THAT(working("show mttf(Ctmc([[0, 0, 0], [0, 0, 0], [1, 1, 0]]))"),
             Contains("Failure is not certain"));
  CHECK_THAT(working("show optimal_policy(Kao([[1, 0], [1, 0]], [fixed(2)], [0, 1], fixed(1), 5), "
                     "discount_rate = 0.1)"),
             Contains("until the next decision") && !Contains("q(i, j)"));
}

TEST_CASE("a bridge is worked by pivoting on its middle") {
  CHECK_THAT(working(R"(system S {
      c[1..5] : Binary(0.9)
      structure connected(0, 3, [[0, 1, c[1]], [0, 2, c[2]], [1, 2, c[3]], [1, 3, c[4]], [2, 3, c[5]]])
    }
    show reliability(S))"),
             Contains("pivot on 3") && Contains("0.9·0.9801 + 0.1·0.9639 = 0.97848"));
}

TEST_CASE("a structure is not reduced where its parts' states at the end do not decide") {
  CHECK_THAT(working("system S { a, b : Repairable(λ, μ); structure parallel(a, b) }\nshow "
                     "reliability(S, 1e-3)"),
             Contains("P′₀(t)") && !Contains("in parallel"));
  CHECK_THAT(
      working(
          "system S { a, b : Tested(1e-8, τ); structure parallel(a, b) }\nshow availability(S)"),
      Contains("∫[0, τ] A(t) dt"));
}

TEST_CASE("tested parts and replacement by age are worked") {
  CHECK_THAT(working("show pfd(Voted(2, 3, λ, τ, beta = q))"),
             Contains("PFD ≈ qλτ / 2 + (1 - q)²λ²τ² = 0.0066"));
  CHECK_THAT(
      working("show age_replacement(uniform(0, 1), 1, 5)"),
      Contains("c_p / (c_f - c_p) = 0.25") && Contains("C(T) = (1·0.5 + 5·0.5) / 0.375 = 8"));
}

TEST_CASE("random structures are worked, and each line's arithmetic is right") {
  std::mt19937 random(24);
  std::string expects;
  for (int trial = 0; trial < 25; ++trial) {
    const std::string structure = random_structure(random, 3);
    const std::string text = working(fmt::format(
        "system S {{ c[i in 1..6] : Binary(0.5 + min(i, {}) / 17); structure {} }}\n"
        "show reliability(S); show unreliability(S); show birnbaum(S); show criticality(S)\n"
        "show fussell_vesely(S); show risk_achievement(S); show structural_importance(S)",
        1 + trial % 6, structure));
    INFO(structure);
    CHECK_THAT(text, !Contains("No working"));
    expects += arithmetic_in(text);
  }
  CHECK(std::ranges::count(expects, '\n') > 500);
  const Run run({"-"}, expects);
  INFO(run.out + run.err);
  CHECK(run.status == 0);
}

TEST_CASE("random chains are worked") {
  std::mt19937 random(42);
  const std::array rates{"0", "λ", "μ", "2 * λ", "q * μ", "0.03"};
  for (int trial = 0; trial < 15; ++trial) {
    const auto rate = [&] { return rates.at(random() % rates.size()); };
    const std::string model = fmt::format(
        "let C = Ctmc([[0, μ, {}], [λ, 0, {}], [{}, λ, 0]])\nsystem S {{ a, b : C; structure "
        "parallel(a, b) }}\n",
        rate(), rate(), rate());
    INFO(model);
    CHECK_THAT(
        working(model +
                "show mttf(S); show unreliability(S, τ); show unavailability(S); show mtbf(S)\n"
                "show expected_utility(S); show mean_availability(C, τ, level = 2)"),
        !Contains("No working") && !Contains("The formula"));
  }
}

TEST_CASE("--exact leaves the question's data as it was written") {
  const std::string model =
      "param repair = pick([31.7 h]); param share = 1 / 4\nshow repair; show share; show -0.5\n"
      "show availability(Repairable(1 / 100, 1 / repair))\n";
  CHECK_THAT(Run({"--exact", "--brief", "-"}, model).out,
             Contains("repair = 31.7 h") && Contains("share = 1/4") && Contains("= -0.5") &&
                 Contains("= 1000/1317"));
  CHECK_THAT(Run({"--exact", "--format=json", "-"}, model).out, Contains(R"("value": "317/10")"));
  CHECK_THAT(working(model, "--exact"), Contains("repair = 31.7 h\n") && !Contains("317/10 "));
}

TEST_CASE("cuts are sets, and vectors and generators have headings") {
  const auto shown = [](const std::string& statements) {
    return Run({"--brief", "-"}, statements).out;
  };
  CHECK(shown("system S { c[1..3] : Binary(0.9); structure series(c[1], parallel(c[2], c[3])) }\n"
              "show cuts = min_cuts(S); show path = min_paths(S)[0]") ==
        "cuts = {1}, {2, 3}\npath = {1, 3}\n");
  CHECK(shown("system S { a, b : Static([0.2, 0.3, 0.5]); structure series(a, b) }\nshow cuts = "
              "min_cuts(S, 2)") == "cuts\n  a  b\n  -  -\n  1  2\n  2  1\n");
  CHECK_THAT(shown("show generator(Repairable(1, 5))"),
             Contains("from  to down  to up") && Contains("down       -5      5"));
}

TEST_CASE("a model that is too large for the board still gives its result") {
  const std::string source = GENERATE(
      "system S { c[1..40] : Dtmc([[1, 0], [0.1, 0.9]]); structure parallel(c) }\nshow mttf(S)",
      "system S { u[1..200] : Repairable(1, 3); structure sum([sqrt(i) * works(u[i]) for i in "
      "1..200]) }\nshow expected_utility(S, 0.25)");
  const Run run({"--explain", "--brief", "-"}, source);
  CHECK_THAT(run.out,
             Catch::StartsWith(Run({"--brief", "-"}, source).out) && Contains("No working"));
}

TEST_CASE("a note is one short line, which --brief drops") {
  const std::string question =
      "mttf(Life(weibull(2, 1))) + availability(Repairable(1, 2), 3) + reliability(Binary(0.5))";
  const std::string noted = Run({"-e", question}).out;
  CHECK(std::ranges::count(noted, '\n') == 2);
  CHECK(noted.size() - noted.find('\n') <= 86);
  CHECK(Run({"-e", question, "--brief"}).out == noted.substr(0, noted.find('\n') + 1));
}

TEST_CASE("a duration has its unit") {
  const std::string duration = GENERATE(
      "age_replacement(weibull(2, 1000), 1, 5).age", "mean_life_until(weibull(2, 1000), 500)",
      "sqrt(variance(weibull(2, 1000 h)))", "1 / failure_frequency(Repairable(1, 2))",
      "root(t => t - 3, 1 h, 9 h)", "minimize(t => (t - 3)^2, 1 h, 9 h).at",
      "minimize(t => (t[0] - 3)^2, [1 h], [9 h]).at[0]");
  CHECK_THAT(Run({"--brief", "-e", duration}).out, Catch::EndsWith(" h\n"));
}

}  // namespace relc
