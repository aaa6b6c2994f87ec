// Formulas and derivatives of seeded random models, against the numerical results.

#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <random>

#include "compiler/tools/command/session.h"
#include "runtime/support/base/wording.h"

namespace relc::testing {
namespace {

enum class Clock { Static, Continuous, Discrete };

class ModelWriter {
 public:
  ModelWriter(unsigned seed, Clock clock) : random_(seed), clock_(clock) {}

  // It declares S and the params a, b, c and z. Often a equals b, c is 1 or z is 0.
  std::string text(int part_count, int top) {
    // One draw to a statement, since compilers differ in the order in which they work out
    // arguments.
    const char* z = one_of({"0", "0.01"});
    const char* c = one_of({"0.9", "0.5", "1"});
    const char* b = one_of({"0.03", "0.04"});
    const char* a = one_of({"0.03", "0.04"});
    std::string source =
        fmt::format("param a = {}\nparam b = {}\nparam c = {}\nparam z = {}\n", a, b, c, z);
    std::vector<std::string> names;
    std::string parts;
    for (int i = 0; i < part_count; ++i) {
      names.push_back(fmt::format("x{}", i));
      source += fmt::format("component C{} {{\n{}}}\n", i, part(top));
      parts += fmt::format("x{0} : C{0}\n", i);
    }
    const std::string all = join(names, ", ");
    if (clock_ == Clock::Continuous && random_() % 2 == 0)
      parts +=
          fmt::format("crews 1 for {} by {}\n", all, one_of({"arrival", "priority", "sharing"}));
    if (clock_ != Clock::Static && random_() % 2 == 0)
      parts += fmt::format("event shock {{ {} z; set x0 = 0, x1 = 0; cost 7 * a }}\n", keyword());
    return source +
           fmt::format("system S {{\n{}structure {}{})\ncost 100 * b * fails(x0) + z\n}}\n", parts,
                       one_of({"series(", "parallel(", "k_of_n(2, "}), all);
  }

 private:
  const char* one_of(std::initializer_list<const char*> choices) {
    return choices.begin()[random_() % choices.size()];
  }
  const char* keyword() const { return clock_ == Clock::Discrete ? "prob" : "rate"; }

  std::string part(int top) {
    std::string body = fmt::format("states 0..{}\n", top);
    if (clock_ == Clock::Static || random_() % 3 == 0)
      body += fmt::format("initial [{}: (1 - a) * c, {}: (1 - a) * (1 - c), 0: a]\n", top, top - 1);
    for (int state = 1; clock_ != Clock::Static && state <= top; ++state) {
      const std::string target = state > 1 && random_() % 2 == 0
                                     ? fmt::format("[{}: c, 0: 1 - c]", state - 1)
                                     : std::to_string(state - 1);
      body += fmt::format("{} -> {} {} {}\n", state, target, keyword(),
                          one_of({"a", "b", "2 * a", "a + z", "0.05"}));
      body += fmt::format("{} -> {} {} {}\n", state - 1, state, keyword(),
                          one_of({"10 * b", "0.4", "9 * a * c"}));
    }
    return body;
  }

  std::mt19937 random_;
  Clock clock_;
};

// Each statement of `source` shows two numbers, which must agree.
void require_pairs_agree(const std::string& source, double tolerance, int* adjoints = nullptr) {
  INFO(source);
  const Outcome outcome = Session().run({SourceText{"random.rel", source}});
  for (const Diagnostic& diagnostic : outcome.diagnostics) {
    if (diagnostic.severity == Severity::Error) FAIL(diagnostic.message);
  }
  REQUIRE(!outcome.results.empty());
  for (const Result& result : outcome.results) {
    const std::vector<Datum>& pair = std::get<datum::List>(result.value.content).items;
    const auto& first = std::get<datum::Number>(pair[0].content);
    const auto& second = std::get<datum::Number>(pair[1].content);
    INFO(result.name << ": " << first.value << " ± " << first.error << ", " << second.value << " ± "
                     << second.error);
    const double gap = std::abs(first.value - second.value);
    REQUIRE(gap <= first.error + second.error + 1e-15 * std::abs(second.value));
    // Neither may be vague, unless both are 0.
    if (first.value != 0 || second.value != 0) REQUIRE(gap <= tolerance * std::abs(second.value));
    for (const MethodUse& use : result.methods) {
      if (adjoints != nullptr && use.method.name == "adjoint") ++*adjoints;
    }
  }
}

std::vector<std::string> rational_measures(Clock clock) {
  if (clock == Clock::Static)
    return {"unreliability(S)", "expected_cost(S)", "expected_utility(S)"};
  return {"mttf(S)", "unavailability(S)", "expected_cost(S)", "mean_down_time(S)"};
}

}  // namespace

TEST_CASE("a formula has the numerical value at other params, and the adjoint's derivative") {
  int adjoints = 0;
  int asked = 0;
  for (unsigned seed = 0; seed < 24; ++seed) {
    const auto clock = static_cast<Clock>(seed % 3);
    std::string source =
        ModelWriter(seed, clock)
            .text(clock == Clock::Static ? 4 : 2, clock == Clock::Static || seed % 6 == 1 ? 2 : 1);
    for (const std::string& measure : rational_measures(clock)) {
      const char* param = std::array{"a", "b", "c", "z"}[asked++ % 4];
      source +=
          fmt::format("show [formula({0}, a, {1})(0.07, 0.02), given({0}, a = 0.07, {1} = 0.02)]\n",
                      measure, seed % 2 == 0 ? "b" : "z");
      source += fmt::format(
          "show [derivative({0}, {1}), formula(derivative({0}, {1}), {1})({1})]\n", measure, param);
    }
    ++asked;
    require_pairs_agree(source, 1e-9, &adjoints);
  }
  CHECK(adjoints >= 80);
}

// `abs` has no adjoint, so it sends the second derivative to finite differences.
TEST_CASE("the adjoint in time agrees with finite differences") {
  int adjoints = 0;
  for (unsigned seed = 100; seed < 116; ++seed) {
    const Clock clock = seed % 2 == 0 ? Clock::Continuous : Clock::Discrete;
    std::string source = ModelWriter(seed, clock).text(3, 2) + "param t = 12\n";
    std::size_t next = seed / 2;
    for (const char* measure : {"unreliability(S, t)", "unavailability(S, t)", "total_cost(S, t)",
                                "expected_failures(S, t)"}) {
      const char* param =
          std::array{"a", "b", "c", "z", "t"}[next++ % (clock == Clock::Discrete ? 4 : 5)];
      source +=
          fmt::format("show [derivative({0}, {1}), derivative(abs({0}), {1})]\n", measure, param);
    }
    require_pairs_agree(source, 1e-7, &adjoints);
  }
  CHECK(adjoints >= 56);
}

TEST_CASE("the interpolated formula of a larger chain has the numerical values") {
  for (unsigned seed = 200; seed < 208; ++seed) {
    std::string source = ModelWriter(seed, Clock::Continuous).text(3, 2);
    source +=
        "system Tied { x0 : C0; x1 : C1; x2 : C2; crews 1 for x0, x1, x2 by sharing\n"
        "  structure parallel(x0, x1, x2); cost fails(x0) / (1 + b) }\n";
    for (const char* measure :
         {"mttf(Tied)", "expected_cost(Tied)", "laplace(time_to_failure(Tied), b)"}) {
      source +=
          fmt::format("show [formula({0}, b, {1})(0.07, 0.02), given({0}, b = 0.07, {1} = 0.02)]\n",
                      measure, seed % 2 == 0 ? "a" : "c");
    }
    require_pairs_agree(source, 1e-9);
  }
}

TEST_CASE("a formula in time has the numerical values") {
  std::mt19937 random(7);
  for (int round = 0; round < 12; ++round) {
    std::string source =
        "param a = 0.02\nparam b = 0.3\nparam c = 0.9\nparam τ = 10\n"
        "component Ring { states 0..2; 2 -> 0 rate a; 0 -> 1 rate b; 1 -> 2 rate 3 * a }\n"
        "component Proved { states down < up; up -> down rate a\n"
        "  event test { every 2 * τ; first τ; when state == down; to [up: c, down: 1 - c] } }\n";
    const std::array in_time{"Repairable(a, b)", "Exponential(b)", "Life(erlang(2, a))", "Ring",
                             "Life(weibull(1.5, 1 / a))"};
    const std::array tested{"Tested(a, τ)", "Tested(b, 3 * τ, τ / 2)", "Proved",
                            "Repairable(a, b)"};
    const char* gate = std::array{"series(", "parallel(", "k_of_n(2, "}[round % 3];
    const auto system = [&](const char* name, const auto& kinds) {
      source += fmt::format("system {} {{\n", name);
      for (const char* part : {"x", "y", "w"})
        source += fmt::format("{} : {}\n", part, kinds[random() % kinds.size()]);
      source += fmt::format("structure {}works(x), works(y), works(w)) }}\n", gate);
    };
    system("S", in_time);
    system("T", tested);
    source +=
        "show [formula(t => unavailability(S, t), a, b)(3, 0.11, 0.11), given(unavailability(S, "
        "3), a = 0.11, b = 0.11)]\n"
        "show [formula(unavailability(T), a, b, c, τ)(0.01, 0.2, 0.6, 4), given(unavailability(T), "
        "a = 0.01, b = 0.2, c = 0.6, τ = 4)]\n";
    require_pairs_agree(source, 1e-9);
  }
}

TEST_CASE("--symbolic gives the summary of a model as formulas") {
  const Outcome outcome = Session().run(
      {.model = SourceText{"pair.rel",
                           "param λ = 0.001\nparam μ = 0.1\n"
                           "system Pair { a, b : Repairable(λ, μ); structure parallel(a, b) }"},
       .symbols = {"λ", "μ"}});
  const auto& summary = std::get<datum::Map>(outcome.results.at(0).value.content);
  CHECK(std::get<datum::Formula>(summary.values.back().content).text == "(3λ + μ) / (2λ²)");
}

}  // namespace relc::testing
