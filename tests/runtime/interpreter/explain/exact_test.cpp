#include <fmt/core.h>

#include <catch2/catch.hpp>

#include "compiler/tools/command/session.h"
#include "runtime/support/algebra/rational.h"
#include "runtime/support/base/wording.h"
#include "tests/support/close.h"
#include "tests/support/random_model.h"

namespace relc::testing {
namespace {

void gather_numbers(const Datum& value, std::vector<datum::Number>& numbers) {
  if (const auto* number = std::get_if<datum::Number>(&value.content)) numbers.push_back(*number);
  const auto* list = std::get_if<datum::List>(&value.content);
  const auto* map = std::get_if<datum::Map>(&value.content);
  if (list == nullptr && map == nullptr) return;
  for (const Datum& item : list != nullptr ? list->items : map->values)
    gather_numbers(item, numbers);
}

std::vector<datum::Number> numbers_shown(const std::string& source, bool exact) {
  Session session;
  Job job{SourceText{"exact.rel", source}};
  job.options.exact = exact;
  const Outcome outcome = session.run(std::move(job));
  for (const Diagnostic& diagnostic : outcome.diagnostics) {
    if (diagnostic.severity != Severity::Warning) FAIL(diagnostic.message);
  }
  std::vector<datum::Number> numbers;
  for (const Result& result : outcome.results) gather_numbers(result.value, numbers);
  return numbers;
}

// The fractions of an expression, with ~ for each number that is marked as approximate.
std::string fractions_of(const std::string& expression, const std::string& declarations = "") {
  std::vector<std::string> texts;
  const std::string source = declarations + "\nshow " + expression;
  for (const datum::Number& number : numbers_shown(source, true)) {
    texts.push_back(number.approximate ? "~" : number.fraction);
  }
  return join(texts, " ");
}

void require_exact_and_equal(const std::string& source) {
  INFO(source);
  const auto plain = numbers_shown(source, false);
  const auto exact = numbers_shown(source, true);
  REQUIRE(plain.size() == exact.size());
  for (std::size_t i = 0; i < plain.size(); ++i) {
    if (std::isinf(plain[i].value)) continue;
    INFO("number " << i << " is " << plain[i].value);
    REQUIRE(!exact[i].fraction.empty());
    const double value = Fraction(exact[i].fraction).get_d();
    REQUIRE((relative_gap(plain[i].value, value) <= 1e-9 ||
             std::abs(plain[i].value - value) <= plain[i].error));
  }
}

std::string random_decision_model(std::mt19937& random, bool discrete) {
  const auto tenths = [&](int most) { return fmt::format("{}/10", 1 + random() % most); };
  std::string body =
      fmt::format("states 0..3; cost [{}, {}, {}, 0]\n", tenths(90), tenths(50), tenths(20));
  for (int from = 1; from <= 3; ++from) {
    for (int to = 0; to < from; ++to) {
      if (random() % 4 != 0)
        body += fmt::format("{} -> {} {} {}\n", from, to, discrete ? "prob" : "rate", tenths(3));
    }
  }
  const std::vector<std::string> extras{"", "; success 2/3", "; continues cost",
                                        "; continues wear, cost"};
  const std::string takes = discrete ? "" : "; rate " + tenths(30);
  body += fmt::format("action mend {{ when state < 3; to state + 1; cost {}{} }}\n", tenths(40),
                      random() % 3 == 0 ? "; instant" : takes + extras[random() % 4]);
  body += fmt::format("action renew {{ to [3: 0.9, 2: 0.1]; cost {}{}{} }}\n", tenths(90), takes,
                      extras[random() % 4]);
  return "component M {\n" + body + "}\n";
}

}  // namespace

TEST_CASE("exact arithmetic") {
  CHECK(fractions_of("[0.1 + 1/3, 2^-70, (4/9)^1.5, 1.5e-3, mod(7.5, 2), floor(1 - 1e-40)]") ==
        "13/30 1/1180591620717411303424 8/27 3/2000 3/2 0");
  CHECK(fractions_of("[factorial(25), choose(70, 35), len([1]) / len([1, 2, 3]), 20 min]") ==
        "15511210043330985984000000 112186277816662845432 1/3 1/3");
  CHECK(fractions_of("inverse([[1, 2], [3, 4]])") == "-2 1 3/2 -1/2");
  CHECK(fractions_of("linspace(0, 1, 4)") == "0 1/3 2/3 1");
}

TEST_CASE("exact results are the textbook's") {
  const std::string pair = "system S { a, b : Repairable(0.1, 1); structure parallel(a, b) }";
  CHECK(fractions_of("mttf(Repairable(0.3, 1))") == "10/3");
  CHECK(fractions_of("[unavailability(S), mttf(S), mean_down_time(S), failure_frequency(S)]",
                     pair) == "1/121 65 1/2 2/121");
  CHECK(fractions_of("[mean(time_to_failure(S)), variance(time_to_failure(Repairable(0.3, 1)))]",
                     pair) == "65 100/9");
  CHECK(fractions_of("variance(time_to_failure(Dtmc([[1, 0], [1/3, 2/3]])))") == "6");
  CHECK(fractions_of("[birnbaum(S), fussell_vesely(S)]", pair) == "1/11 1/11 1 1");
  CHECK(fractions_of(R"([bounds(S, by = "series_parallel"), bounds(S, by = "path_cut")])", pair) ==
        "100/121 120/121 ~ ~");
  CHECK(fractions_of("generator(Repairable(1/3, 0.7))") == "-7/10 7/10 1/3 -1/3");
  CHECK(fractions_of("reliability(BasicEvent(1e-20))") ==
        "99999999999999999999/100000000000000000000");
  CHECK(fractions_of("unreliability(W)",
                     "system W { a[1..40], b[1..40] : Binary(0.5); structure "
                     "parallel([series(a[i], b[i]) for i in 1..40]) }") ==
        "12157665459056928801/1208925819614629174706176");
  CHECK(fractions_of("frequency(R, \"again\")",
                     "system R { a : Exponential(2); event again { instant; when fails(a); set a = "
                     "[up: 0.3, down: 0.7] } }") == "20/3");
}

TEST_CASE("what is not rational is marked, even where it rounds to a simple number") {
  CHECK(fractions_of("[sqrt(2), exp(1e-30), log(2), sqrt(2)^2]") == "~ ~ ~ ~");
  CHECK(fractions_of("reliability(Exponential(1), [0, 1e-30, 1, 1000])") == "1 ~ ~ ~");
  CHECK(fractions_of("mttf(Exponential(sqrt(2)))") == "~");
  CHECK(fractions_of("mttf(Exponential(exp(1e-30)))") == "~");
  CHECK(fractions_of("mttf(C)", "component C { states 0..1; 1 -> 0 rate sqrt(state + 1) }") == "~");
  CHECK(fractions_of("mttf(Exponential(sqrt(2)^2))") == "~");
  CHECK(fractions_of("mttf(Life(exponential(sqrt(2)^2)))") == "~");
}

TEST_CASE("what is not rational keeps the digits that it has without --exact") {
  const std::string source = "show mttf(Exponential(1 - exp(-1e-35)))";
  CHECK(relative_gap(numbers_shown(source, true).at(0).value, 1e35) < 1e-12);
}

TEST_CASE("two fractions that are one double stay apart") {
  CHECK(fractions_of("mttf(S)",
                     "system S { a : Exponential(1/3); b : Exponential(1/3 + 1e-25); structure "
                     "series(a, b) }") == "30000000000000000000000000/20000000000000000000000003");
  CHECK(fractions_of("mttf(Exponential(1 + 1e-25))") ==
        "10000000000000000000000000/10000000000000000000000001");
  // Nor are the two taken for copies: the first failure comes at the rate 10 + 5e-25.
  CHECK(fractions_of("mttf(S)",
                     "system S { a[1..5] : Exponential(1); b[1..5] : Exponential(1 + 1e-25); "
                     "structure series(a, b) }") ==
        "2000000000000000000000000/20000000000000000000000001");
}

TEST_CASE("no statement's exactness depends on an earlier one") {
  CHECK(fractions_of("mttf(Repairable(0.7, 3))", "show availability(Repairable(0.3, sqrt(2)^2))") ==
        "~ 10/7");
  CHECK(fractions_of("mttf(Exponential(0.1))", "show mttf(Exponential(sqrt(0.1)^2))") == "~ 10");
}

TEST_CASE("exact results gain from lumping") {
  // The mean time from k failed disks to k + 1 is (1 + μ_k m_(k-1)) / λ_k.
  Fraction step = 0;
  Fraction total = 0;
  for (int failed = 0; failed < 8; ++failed) {
    step = (1 + Fraction(std::min(failed, 2)) / 10 * step) * 1000 / (16 - failed);
    total += step;
  }
  CHECK(fractions_of("mttf(S)",
                     "system S { disk[1..16] : Repairable(0.001, 0.1); crews 2 for disk; "
                     "structure k_of_n(9, disk) }") == total.get_str());
  CHECK(fractions_of("mttf(S)", "system S { a[1..20] : Exponential(1); structure parallel(a) }") ==
        "55835135/15519504");
}

TEST_CASE("the numbers of laws and of starts stay exact") {
  CHECK(fractions_of("mttf(Life(erlang(3, 0.7)))") == "30/7");
  CHECK(fractions_of("mttf(Life(mixture([exponential(0.1), exponential(0.3)], [0.4, 0.6])))") ==
        "6");
  CHECK(fractions_of("mttf(Repairable(0.3, 1), from = [up: 0.7, down: 0.3])") == "7/3");
}

TEST_CASE("exact importances need no common denominator") {
  const std::string three =
      "system S { a : BasicEvent(1e-20); b : BasicEvent(1/7); c : BasicEvent(1/3); "
      "structure series(a, parallel(b, c)) }";
  CHECK(fractions_of("birnbaum(S)", three) ==
        "20/21 33333333333333333333/100000000000000000000 "
        "99999999999999999999/700000000000000000000");
  CHECK(fractions_of("fussell_vesely(S)", three) ==
        "7/33333333333333333340 5000000000000000000/5000000000000000001 "
        "5000000000000000000/5000000000000000001");
  require_exact_and_equal(three +
                          "\nshow [criticality(S), risk_achievement(S), risk_reduction(S), "
                          "griffith(S), structural_importance(S), cut_sets(S)]");
}

TEST_CASE("exact and floating results agree on random models") {
  for (unsigned seed = 1; seed <= 40; ++seed) {
    std::mt19937 random(seed);
    const RandomModel model = random_model(random);
    require_exact_and_equal(
        model.text(seed % 2 == 0) +
        "show [unavailability(S), mttf(S), level_probabilities(S), state_probabilities(S)]\n"
        "show [expected_utility(S), failure_frequency(S), reliability(S, inf)]\n" +
        (model.discrete ? "show [reliability(S, 4), total_utility(S, 3)]" : ""));
  }
}

TEST_CASE("exact and floating results agree on random policies") {
  for (unsigned seed = 1; seed <= 40; ++seed) {
    std::mt19937 random(seed);
    const bool discrete = seed % 2 == 0;
    require_exact_and_equal(
        random_decision_model(random, discrete) +
        "show optimal_policy(M)\n"
        "show evaluate_policy(M, [0: renew, 1: mend]).cost\n"
        "show expected_cost(under(M, [0: renew, 1: mend]))\n" +
        (discrete ? "show optimal_policy(M, discount = 0.9)\nshow optimal_policy(M, horizon = 4)"
                  : "show optimal_policy(M, discount_rate = 0.1)"));
  }
}

TEST_CASE("an instant action may lead to a state that is never left") {
  require_exact_and_equal(R"(
      component M {
        states 0..3; cost [6.4, 4.4, 1.7, 0]
        3 -> 1 rate 0.1; 3 -> 2 rate 0.2
        action mend { when state < 3; to state + 1; cost 0.3; instant }
        action renew { to [3: 0.9, 2: 0.1]; cost 3.7; rate 2.8; continues wear, cost }
      }
      show optimal_policy(M)
      show evaluate_policy(M, [1: mend, 2: mend]).cost)");
}

}  // namespace relc::testing
