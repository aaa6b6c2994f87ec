// Lumped and truncated answers against those of the plain chain.

#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <random>

#include "compiler/tools/command/session.h"
#include "tests/support/close.h"

namespace relc::testing {
namespace {

struct Answer {
  double value;
  Method method;
};

Answer answer_to(const std::string& source) {
  Session session;
  const Outcome outcome = session.run({SourceText{"random.rel", source}});
  INFO((outcome.diagnostics.empty() ? "" : outcome.diagnostics[0].message));
  REQUIRE(std::ranges::count(outcome.diagnostics, Severity::Warning, &Diagnostic::severity) ==
          std::ssize(outcome.diagnostics));
  return {std::get<datum::Number>(outcome.results.at(0).value.content).value,
          outcome.results[0].methods.at(0).method};
}

bool uses(const Answer& answer, std::string_view method) {
  return answer.method.name.find(method) != std::string::npos;
}

// `{apart}` stands in each part's failure rate. Made to differ by 1e-14 from part to part, it
// leaves the answers as they are, and no two parts alike.
class RandomCopies {
 public:
  explicit RandomCopies(unsigned seed) : random_(seed) {}

  std::string pattern() {
    const bool is_nested = below(4) == 0;
    const int shape = below(3);
    const std::string stress = one_of(
        {"1", "1", "1", "(1 + count(fails(p)) / 4)",
         "(1 + count([fails(p[j]) for j in 1..n if j != i]))", "(if works(p[1]) then 1 else 2)",
         "(if i == 2 then 1.001 else 1)", "(if i <= 3 then 2 else 1)"});
    const std::string rate = "0.1 * " + stress + " * (1 + i * {apart})";
    const std::string part = is_nested    ? "Rack(" + rate + ")"
                             : shape == 0 ? "Worn(" + rate + ")"
                                          : "Repairable(" + rate + ", 1)";
    const std::string crews = one_of(
        {"", "crews 1 for p by sharing", "crews 2 for p by sharing", "crews 2 for p by priority"});
    const std::string whole =
        "for i in 1..n {{ set p[i] = " + std::string(shape == 0 ? "max(p[i] - 1, 0)" : "down") +
        " }}";
    const std::string worst = shape == 0 ? "0" : "down";
    const std::string extra =
        is_nested ? ""
                  : one_of({"", "", "event shock {{ rate 0.01; " + whole + "; cost 3 }}",
                            "event hit {{ rate 0.05; set p[3] = " + worst + " }}",
                            "stock : 0..1; event use[i in 1..n] {{ when stock > 0 and fails(p[i]); "
                            "rate 2; set stock = 0, p[i] = " +
                                std::string(shape == 0 ? "2" : "up") +
                                "; cost 1 }}; event buy {{ rate 0.5; set stock = 1 }}"});
    const std::string structure = one_of(
        {"structure k_of_n(n - 1, p)", "structure k_of_n(n - 2, p)",
         "structure max(0, sum(level(p)) - n + 2)", "structure series(p[1], k_of_n(n - 2, p))",
         "structure series(parallel(p[1..2]), k_of_n(min(2, n - 2), p[3..n]))",
         "structure consecutive(2, p)", "structure product([1 + works(x) for x in p]) >= 2^(n - 1)",
         "fails when count(fails(p)) > 1; recovers when all(works(p))"});
    return fmt::format(
        "component Worn(λ) {{{{ states 0..2; 2 -> [1: 0.9, 0: 0.1] rate λ; 1 -> 0 rate 2 * λ; 0 -> "
        "2 rate 1; cost 2 - state }}}}\n"
        "system Rack(λ) {{{{ a : Repairable(λ, 1); b : Repairable(λ * (1 + {{apart}} / 2), 1); c : "
        "Repairable(λ * (1 - {{apart}} / 3), 1); structure k_of_n(2, a, b, c) }}}}\n"
        "system S {{{{ let n = {}\n p[i in 1..n] : {}\n {}\n {}\n {}\n}}}}\nshow {}\n",
        is_nested    ? 3
        : shape == 0 ? 6
                     : 9,
        part, crews, extra, structure,
        one_of({"unavailability(S)", "mttf(S)", "unreliability(S, 2)", "failure_frequency(S)",
                "total_cost(S, 3) + mean_availability(S, 3)", "variance(time_to_failure(S))",
                "unavailability(S, 1)"}));
  }

 private:
  int below(int count) { return static_cast<int>(random_() % count); }
  std::string one_of(const std::vector<std::string>& texts) {
    return texts[random_() % texts.size()];
  }

  std::mt19937 random_;
};

}  // namespace

// Three trains with a spare each, written flat as a fault tree is, and tied by their power
// supplies. In the last two variants the order of the trains matters, so they are no copies.
TEST_CASE("subtrees that are tied together are kept sorted, and that changes no answer") {
  const std::string supply =
      "event cut{0}{1} {{ instant; when fails(bus{1}) and works({1}{0}); set {1}{0} = down }}\n";
  for (const std::string variant : {"plain", "repaired", "crowded", "interrupted"}) {
    const auto source = [&](const char* apart, const std::string& question) {
      std::string parts = "busa, busb, bell : Exponential(0.05)\n";
      std::string events;
      for (const int i : {1, 2, 3}) {
        const std::string rate = fmt::format("0.2 * (1 + {} * {})", i, apart);
        parts += fmt::format(
            "a{0}, b{0} : Exponential({1})\nc{0} : {2}\n"
            "g{0} : SpareGate([a{0}, c{0}], [false, h{0} == 1])\n"
            "h{0} : SpareGate([b{0}, c{0}], [false, g{0} == 1])\n",
            i, rate,
            variant == "repaired"
                ? fmt::format("Repairable({}, 1)", rate)
                : fmt::format("Exponential(if g{0} == 1 or h{0} == 1 then {1} else 0)", i, rate));
        for (const char* side : {"a", "b"}) events += fmt::format(fmt::runtime(supply), i, side);
        if (variant == "crowded")
          events += fmt::format(
              "event trip{0} {{ instant; when fails(a{0}) and works(busb); set busb = down }}\n",
              i);
        if (variant == "interrupted" && i == 1)
          events +=
              "event back { instant; when fails(busa) and works(bell); set busa = up, bell = down "
              "}\n";
      }
      return fmt::format(
          "system S {{\n{}{}structure k_of_n(2, [series(g1, h1), series(g2, h2), series(g3, "
          "h3)])\n}}\nshow {}\n",
          parts, events, question);
    };
    for (const std::string question : {"mttf(S)", "unavailability(S, 2)"}) {
      INFO(source("0", question));
      const Answer sorted = answer_to(source("0", question));
      const Answer plain = answer_to(source("1e-14", question));
      CHECK_FALSE(uses(plain, "lumping"));
      CHECK(uses(sorted, "lumping") == (variant == "plain" || variant == "repaired"));
      CHECK(relative_gap(sorted.value, plain.value) <= 2e-9);
      if (uses(sorted, "lumping")) CHECK(3 * sorted.method.states < plain.method.states);
    }
  }
}

TEST_CASE("copies that stand together in a queue by priority are lumped among other parts") {
  for (const char* crews : {"1", "2", "(if works(hub) then 3 else 1)"}) {
    for (const char* order :
         {"hub, a, b", "a, hub, b", "b, a, hub", "a[1], a[2], b, hub, a[3], a[4]"}) {
      for (const char* question : {"unavailability(S)", "mttf(S)", "failure_frequency(S, 2)"}) {
        const auto source = [&](const char* apart) {
          return fmt::format(
              "system S {{ hub : Repairable(0.05, 0.7); a[i in 1..4] : Repairable(0.2 + i * {0}, "
              "1)\n"
              "b[i in 1..4] : Repairable(0.3 + i * {0}, 2); crews {1} for {2} by priority\n"
              "structure k_of_n(2, hub, k_of_n(3, a), k_of_n(2, b)) }}\nshow {3}\n",
              apart, crews, order, question);
        };
        INFO(source("0"));
        const Answer counted = answer_to(source("0"));
        CHECK(uses(counted, "lumping"));
        CHECK(relative_gap(counted.value, answer_to(source("1e-14")).value) <= 2e-9);
      }
    }
  }
}

TEST_CASE("lumping changes no answer, however nearly symmetric the model") {
  int lumped = 0;
  for (unsigned seed = 1; seed <= 150; ++seed) {
    const std::string pattern = RandomCopies(seed).pattern();
    const std::string source = fmt::format(fmt::runtime(pattern), fmt::arg("apart", "0"));
    INFO("seed " << seed << "\n" << source);
    const Answer counted = answer_to(source);
    const Answer plain = answer_to(fmt::format(fmt::runtime(pattern), fmt::arg("apart", "1e-14")));
    CHECK_FALSE(uses(plain, "lumping"));
    CHECK(relative_gap(counted.value, plain.value) <= 2e-9);
    lumped += uses(counted, "lumping") ? 1 : 0;
  }
  CHECK(lumped >= 50);
}

TEST_CASE("copies are lumped under every discipline, in subsystems and in phases") {
  const auto check = [](const std::string& body, const std::string& question, double expected,
                        std::size_t most_states) {
    INFO(body);
    const Answer found =
        answer_to("system Rack { d[1..3] : Repairable(1, 1); structure parallel(d) }\nsystem S { " +
                  body + " }\nshow " + question);
    CHECK(relative_gap(found.value, expected) <= 1e-9);
    CHECK(found.method.states <= most_states);
  };
  // With one crew, j of 60 parts are down in proportion to 60! / (60 - j)! 0.01^j.
  double total = 0;
  double weight = 1;
  for (int j = 0; j <= 60; weight *= (60 - j++) / 100.0) total += weight;
  for (const char* discipline : {"", "by arrival", "by priority", "by sharing"})
    check(fmt::format("p[1..60] : Repairable(0.01, 1); crews 1 for p {}; structure series(p)",
                      discipline),
          "availability(S)", 1 / total, 61);
  // Processor sharing depends on the mean life and the mean repair alone.
  check(
      "p[1..60] : Renewable(exponential(0.01), erlang(2, 2)); crews 1 for p by sharing; structure "
      "series(p)",
      "availability(S)", 1 / total, 2000);
  check(
      "r[1..12] : Rack; crews 36 for r by sharing; event note { when all(fails(r)); rate 1 }; "
      "structure series(r)",
      "availability(S)", std::pow(7.0 / 8, 12), 455);
}

TEST_CASE("the likely states give the answer of the whole chain") {
  int truncated = 0;
  for (unsigned seed = 1; seed <= 2; ++seed) {
    std::mt19937 random(seed);
    const double failure = 5e-8 * static_cast<double>(1 + random() % 20);
    const std::string model = fmt::format(
        "system S {{ p[i in 1..18] : Repairable({} * i, 1 + i / 9); crews 1 for p by priority; "
        "structure k_of_n(17, p) }}\nshow ",
        failure);
    const int time = seed == 1 ? 2 : 1000;
    INFO(model << time);
    // A quantity that may be negative is never truncated. By the later time the chain has settled.
    const Answer likely = answer_to(fmt::format("{}unavailability(S, {})", model, time));
    const Answer whole = answer_to(
        fmt::format("{}-expected(S, s => -(s.level == 0){})", model, time == 2 ? ", 2" : ""));
    CHECK(relative_gap(likely.value, whole.value) <= likely.method.error + whole.method.error);
    CHECK(whole.method.states == 1 << 18);
    truncated += uses(likely, "finite state projection") && likely.method.states < 1 << 16 ? 1 : 0;
  }
  CHECK(truncated >= 2);
}

TEST_CASE("a chain too large to list is solved on its likely states, or else simulated") {
  const auto model = [](double rate, bool is_joined) {
    return fmt::format(
        "system S {{ p[i in 1..30] : Repairable({} * i, 1 + i / 9); structure k_of_n(29, p)\n{} "
        "}}\nshow ",
        rate, is_joined ? "event nothing { when sum(works(p)) > 3; rate 1; set p[1] = p[1] }" : "");
  };
  const Answer likely = answer_to(model(1e-8, true) + "unavailability(S)");
  CHECK(uses(likely, "finite state projection"));
  CHECK(relative_gap(likely.value, answer_to(model(1e-8, false) + "unavailability(S)").value) <=
        likely.method.error + 1e-14);
  const Answer simulated = answer_to(model(0.02, true) + "unavailability(S)");
  CHECK(simulated.method.kind == ErrorKind::Ci95);
  CHECK(relative_gap(simulated.value, answer_to(model(0.02, false) + "unavailability(S)").value) <=
        3 * simulated.method.error);

  // The spare parts make the chain vast, and have no bearing on the failure.
  const Answer life = answer_to(
      "system S { a : Exponential(1e-3); p[i in 1..30] : Repairable(1e-8 * i, 1)\n"
      "event nothing { when sum(works(p)) > 3 and works(a); rate 1; set a = a }; structure a "
      "}\nshow mttf(S)");
  CHECK(uses(life, "finite state projection"));
  CHECK(relative_gap(life.value, 1000) <= life.method.error);
}

TEST_CASE("a large chain that has settled is finished from its own distribution") {
  const std::string parts =
      "system S { p[i in 1..13] : Repairable(0.01 * i, 1 + i / 7); structure k_of_n(8, p)\n";
  const std::string joined =
      parts + "event nothing { when sum(works(p)) > 3; rate 1; set p[1] = p[1] } }\nshow ";
  for (const std::string question : {"unavailability(S, 300)", "mean_unavailability(S, 300)"}) {
    const Answer whole = answer_to(joined + question);
    CHECK(uses(whole, "quasi-stationary detection"));
    CHECK(relative_gap(whole.value,
                       answer_to(fmt::format("{}}}\nshow {}", parts, question)).value) <= 1e-9);
  }
  // At a tolerance near the rounding of its steps, the distribution itself cannot vouch for an
  // ending.
  const std::string frail =
      "system S { p[i in 1..16] : Repairable(0.03 * i, 1 + i / 7); structure k_of_n(11, p) "
      "}\nshow ";
  const Answer late = answer_to(frail + "reliability(S, 100)");
  const Answer stepped = answer_to(frail + "reliability(S, 100, tolerance = 1e-11)");
  CHECK(uses(late, "quasi-stationary detection"));
  CHECK(relative_gap(late.value, stepped.value) <= late.method.error + stepped.method.error);
}

TEST_CASE("stepping in batches gives the chain of independent parts") {
  const std::string parts =
      "component Worn(λ) { states 0..2; state -> [state - 1: 0.75, 0: 0.25] rate state * λ; 0 -> 2 "
      "rate 1 / (1 + λ) }\n"
      "system S { p[i in 1..9] : Worn(0.01 * i); structure k_of_n(7, p)\n";
  const Answer apart = answer_to(parts + "}\nshow unavailability(S, level = 2)");
  const Answer joined = answer_to(parts +
                                  "event nothing { when sum(p) > 3; rate 1; set p[1] = p[1] } "
                                  "}\nshow unavailability(S, level = 2)");
  CHECK(joined.method.states == 19683);
  CHECK(relative_gap(joined.value, apart.value) <= 1e-9);
}

}  // namespace relc::testing
