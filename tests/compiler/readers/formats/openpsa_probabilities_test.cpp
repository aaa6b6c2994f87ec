// What Open-PSA says of a basic event: expressions, laws, units and common causes.

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <utility>

#include "tests/compiler/readers/formats/openpsa_text.h"

namespace relc {
namespace {

TEST_CASE("Expressions have their textbook values") {
  const std::vector<std::tuple<std::string, std::vector<double>, double>> cases{
      {"neg", {-0.25}, 0.25},
      {"add", {0.1, 0.2, 0.3}, 0.6},
      {"sub", {1, 0.5, 0.1}, 0.4},
      {"mul", {0.5, 0.2, 3}, 0.3},
      {"div", {1, 2, 5}, 0.1},
      {"abs", {-0.5}, 0.5},
      {"acos", {0.9}, std::acos(0.9)},
      {"asin", {0.5}, std::asin(0.5)},
      {"atan", {1}, std::atan(1)},
      {"cos", {1}, std::cos(1)},
      {"sin", {1}, std::sin(1)},
      {"tan", {0.5}, std::tan(0.5)},
      {"cosh", {0}, 1},
      {"sinh", {0.5}, std::sinh(0.5)},
      {"tanh", {2}, std::tanh(2)},
      {"exp", {-2}, std::exp(-2)},
      {"log", {2}, std::log(2)},
      {"log10", {2}, std::log10(2)},
      {"mod", {7, 3}, 1},
      {"pow", {0.5, 3}, 0.125},
      {"sqrt", {0.25}, 0.5},
      {"ceil", {0.2}, 1},
      {"floor", {1.7}, 1},
      {"min", {0.3, 0.2, 0.4}, 0.2},
      {"max", {0.3, 0.2}, 0.3},
      {"mean", {0.1, 0.2, 0.6}, 0.3},
      {"lt", {1, 2}, 1},
      {"gt", {1, 2}, 0},
      {"leq", {2, 2}, 1},
      {"geq", {1, 2}, 0},
      {"eq", {2, 2}, 1},
      {"df", {2, 2}, 0},
      {"and", {1, 0}, 0},
      {"or", {1, 0}, 1},
      {"not", {0}, 1},
      {"ite", {0, 7, 0.2}, 0.2},
      {"uniform-deviate", {0.1, 0.3}, 0.2},
      {"normal-deviate", {0.1, 0.01}, 0.1},
      {"lognormal-deviate", {0.001, 3, 0.95}, 0.001},
      {"lognormal-deviate", {-5, 2}, std::exp(-3)},
      {"gamma-deviate", {2, 0.01}, 0.02},
      {"beta-deviate", {1, 3}, 0.25},
      {"exponential", {1e-18, 10}, 1e-17},
      {"GLM", {0.1, 0.01, 0.04, 20}, 0.2 - 0.1 * std::exp(-1)},
      {"GLM", {0, 1e-20, 1e-20, 1}, 1e-20},
      {"Weibull", {100, 2, 10, 60}, -std::expm1(-0.25)},
      {"Weibull", {100, 2, 10, 5}, 0},
      {"periodic-test", {1e-3, 100, 30, 20}, -std::expm1(-0.02)},
      {"periodic-test", {1e-3, 100, 30, 250}, -std::expm1(-0.02)},
      {"periodic-test", {1e-3, 0.1, 0, 0.3}, -std::expm1(-1e-4)}};
  for (const auto& [tag, arguments, expected] : cases) {
    INFO(tag);
    check_close(chance_of(tagged(tag, floats(arguments))), expected);
  }
  check_close(chance_of("<div><pi/><int value='4'/></div>"), std::atan(1));
  check_close(chance_of(tagged("switch", tagged("case", "<bool value='false'/>" +
                                                            tagged("div", floats({1, 0}))) +
                                             tagged("case", floats({1, 0.3})) + floats({0.9}))),
              0.3);
  check_close(chance_of(tagged("histogram", floats({10}) + tagged("bin", floats({11, 0.5})) +
                                                tagged("bin", floats({14, 0.1})))),
              0.2);
}

TEST_CASE("The laws of tested parts agree with small steps through their states") {
  const double rate = 2e-3;
  const double mend = GENERATE(0.05, 2e-3, 1e-3);
  const int end = GENERATE(333, 380);
  const bool serves = GENERATE(true, false);
  // Tests of 5 h every 100 h from 30 h. Those on test are `passing` or `found`.
  double up = 1, hidden = 0, repair = 0, passing = 0, found = 0;
  constexpr int kSteps = 2000;
  for (int step = 0; step < end * kSteps; ++step) {
    if (step % (100 * kSteps) == 30 * kSteps) {
      found = hidden + 0.01 * up;
      passing = 0.99 * up;
      up = hidden = 0;
    } else if (step % (100 * kSteps) == 35 * kSteps) {
      repair += 0.9 * found;
      hidden += 0.1 * found;
      up += std::exchange(passing, 0);
      found = 0;
    }
    const double mended = repair * mend / kSteps;
    hidden += up * rate / kSteps + 0.02 * mended;
    up += 0.98 * mended - up * rate / kSteps;
    repair -= mended;
    found += passing * 4e-3 / kSteps;
    passing -= passing * 4e-3 / kSteps;
  }
  check_close(
      chance_of(tagged("periodic-test", floats({rate, 4e-3, mend, 100, 30, 0.01, 5,
                                                serves ? 1.0 : 0.0, 0.9, 0.02, 1.0 * end}))),
      1 - up - (serves ? passing : 0), 2e-5);
  check_close(chance_of(tagged("periodic-test", floats({rate, mend, 100, 30, 1.0 * end}))),
              chance_of(tagged("periodic-test",
                               floats({rate, 0, mend, 100, 30, 0, 0, 1, 1, 0, 1.0 * end}))));
}

TEST_CASE("A chance near 1 keeps its complement") {
  const Folder folder;
  const std::string tree = folder.write(
      "t.xml", one_event("<exponential><float value='0.01'/><system-mission-time/></exponential>"));
  check_close(number_of("availability(Tree)", tree), std::exp(-87.6));
  check_close(number_of("availability(Tree(mission_time = 2 d))", tree), std::exp(-0.48));
  check_close(printed_number({tree, "--mission-time", "2 d"}), -std::expm1(-0.48));
  const std::string model = folder.write("m.rel", "unit yr\nimport \"t.xml\" as T");
  check_close(number_of("availability(T(mission_time = 0.01))", model), std::exp(-0.876));
  check_close(number_of("availability(T[\"top\"])", model), std::exp(-87.6));
  check_close(number_of("reliability(T, 0.01)", model), std::exp(-0.876));
  check_close(number_of("mttf(T)", model), 100.0 / 8760);
  check_says(Run({tree, "--mission-time", "soon"}), 2, {"--mission-time"});
}

TEST_CASE("A law of failure gets its arguments in hours") {
  const std::string law = "<exponential><parameter name='r'/><system-mission-time/></exponential>";
  const auto rate = [](const char* unit) {
    return defined("parameter", "r", floats({0.5}), fmt::format("unit='{}'", unit));
  };
  check_close(chance_of(law, rate("years-1")), -std::expm1(-0.5));
  check_close(chance_of(law, rate("fit")), -std::expm1(-0.5e-9 * 8760));
  check_close(chance_of("<parameter name='r'/>", rate("years-1")), 0.5);
  check_close(
      chance_of(law, defined("parameter", "r", "<mul><int value='2'/><parameter name='s'/></mul>") +
                         defined("parameter", "s", floats({0.5}), "unit='years-1'")),
      -std::expm1(-1));
}

TEST_CASE("Units are converted once, by their dimensions") {
  const std::string time = "<system-mission-time/>";
  const auto name = [](const char* one) { return fmt::format("<parameter name='{}'/>", one); };
  const std::string parameters =
      defined("parameter", "yearly", floats({0.1}), "unit='years-1'") +
      defined("parameter", "fit", floats({1e8 / 8760}), "unit='fit'") +
      defined("parameter", "life", floats({10}), "unit='years'") +
      defined("parameter", "year", floats({8760})) +
      defined("parameter", "hourly", tagged("div", floats({1}) + name("life")), "unit='hours-1'") +
      defined("parameter", "back", tagged("mul", name("hourly") + name("year")), "unit='years-1'");
  const Folder folder;
  const Run in_years({folder.write(
      "t.xml", one_event(tagged("exponential", name("yearly") + name("life")), parameters))});
  CHECK_THAT(in_years.out, Catch::Contains("0.632121"));
  CHECK(in_years.err.empty());
  // Each is 0.1 per year.
  for (const std::string& rate :
       {name("hourly"), name("back"), tagged("div", name("yearly") + name("year")),
        tagged("div", name("yearly") + floats({365, 24})),
        tagged("mul", name("fit") + tagged("pow", floats({10, -9}))),
        tagged("mul", floats({0.002, 500}) + name("yearly")),
        tagged("pow", name("life") + floats({-1})), tagged("mean", name("yearly") + name("fit")),
        tagged("max", name("yearly") + floats({0})),
        tagged("div", tagged("add", name("yearly") + name("back")) + floats({2, 8760})),
        tagged("ite", tagged("lt", time + name("life")) + name("fit") + floats({0}))}) {
    INFO(rate);
    check_close(chance_of(tagged("exponential", rate + time), parameters), -std::expm1(-0.1));
    check_close(chance_of(tagged("mul", rate + time), parameters), 0.1);
    check_close(chance_of(tagged("exp", tagged("neg", tagged("mul", time + rate))), parameters),
                std::exp(-0.1));
  }
}

TEST_CASE("Questions about time follow the events' laws") {
  const Folder folder;
  const std::string time = "<system-mission-time/>";
  const auto tree = [&](const std::string& tag, const std::vector<double>& arguments) {
    return folder.write("t.xml", one_event(tagged(tag, floats(arguments) + time)));
  };
  std::string path = tree("GLM", {0.25, 0.01, 0.04});
  check_close(number_of("mttf(Tree)", path), 75);
  check_close(number_of("reliability(Tree, 50)", path), 0.75 * std::exp(-0.5));
  check_close(number_of("failure_frequency(Tree)", path), 0.008);
  check_close(number_of("mean_down_time(Tree)", path), 25);
  check_close(number_of("unavailability(Tree, [20, inf], level = [1, 2])[0][0]", path),
              0.2 + 0.05 * std::exp(-1));
  check_close(number_of("unavailability(Tree, [20, inf])[1]", path), 0.2);
  check_close(number_of("unavailability(Tree, 20, from = [down])", path), 0.2 + 0.8 * std::exp(-1));
  path = tree("Weibull", {1000, 2, 50});
  check_close(number_of("mttf(Tree)", path), 50 + 1000 * std::tgamma(1.5), 1e-9);
  path = tree("periodic-test", {1e-3, 730, 730});
  check_close(number_of("mean_unavailability(Tree, 1 yr)", path), 1 + std::expm1(-0.73) / 0.73,
              1e-11);
  CHECK(number_of("unavailability(Tree, 1 yr)", path) == printed_number({path}));
  path = folder.write(
      "t.xml",
      one_event(tagged("exponential", floats({2}) + tagged("div", time + floats({8760})))));
  check_close(number_of("mttf(Tree)", path), 4380);
  path = folder.write("t.xml", one_event(tagged("tanh", time)));
  check_close(number_of("unavailability(Tree, [2, 0.5])[1]", path), std::tanh(0.5));
}

TEST_CASE("A tested part that moves has the probabilities of its formula") {
  const Folder folder;
  std::mt19937 random(17);  // NOLINT(cert-msc32-c, cert-msc51-cpp)
  const auto share = [&] { return (1 + random() % 99) / 100.0; };
  for (int round = 0; round < 24; ++round) {
    const double rate = 0.01 * share();
    const double mend = 0.1 * share();
    const double first = random() % 150;
    const double duration = std::array{0, 5, 40, 100}[round / 3 % 4];
    const std::vector<std::vector<double>> forms{
        {rate, 100, first},
        {rate, mend, 100, first},
        {rate, 2 * rate, mend, 100, first, share(), duration, round < 12 ? 1.0 : 0.0, share(),
         share()}};
    const std::string law =
        tagged("periodic-test", floats(forms[round % 3]) + "<system-mission-time/>");
    const std::string xml =
        one_event(round % 2 == 0 ? law : tagged("mul", floats({share()}) + law));
    INFO(xml);
    // The dates are whole hours, so Gauss's rule in each hour meets no corner.
    const std::string path = folder.write("t.xml", xml);
    const std::string nodes = "[i + 0.5 + side / sqrt(12) for i in 0..329, side in [-1, 1]]";
    check_close(number_of("mean_unavailability(Tree, 330)", path),
                number_of(fmt::format("sum(unavailability(Tree, {})) / 660", nodes), path), 1e-7);
  }
}

TEST_CASE("A common cause keeps its share in time") {
  const std::string path = RELC_SOURCE_DIR "/examples/data/cooling.xml";
  const double chance = -std::expm1(-4e-6 * 5e4);
  const double both = 1 - std::pow(0.95 * chance, 2);
  const double up = 0.9998 * (1 - 0.05 * chance) * both;
  check_close(number_of("availability(Tree, 5e4)", path), up);
  check_close(number_of("reliability(Tree, 5e4)", path), up, 1e-11);
  check_close(
      number_of("failure_frequency(Tree, 5e4)", path),
      0.9998 * 4e-6 * (1 - chance) * (0.05 * both + (1 - 0.05 * chance) * 2 * 0.95 * 0.95 * chance),
      1e-11);
}

TEST_CASE("Common-cause groups share out a member's chance") {
  const Folder folder;
  const auto shares = [&](const char* model, const std::vector<double>& factors,
                          const std::vector<double>& expected) {
    std::string listed;
    for (const double factor : factors) listed += tagged("factor", floats({factor}));
    const std::string members =
        R"(<basic-event name="a"/><basic-event name="b"/><basic-event name="c"/>)";
    const std::string tree = folder.write(
        "t.xml", mef(defined("gate", "top", tagged("and", members)) +
                     defined("CCF-group", "g",
                             tagged("members", members) + tagged("distribution", floats({0.1})) +
                                 tagged("factors", listed),
                             fmt::format("model='{}'", model))));
    // Inclusion and exclusion over the members that survive.
    const double one = 1 - 0.1 * expected[0], two = 1 - 0.1 * expected[1],
                 all = 1 - 0.1 * expected[2];
    INFO(model);
    check_close(
        printed_number({tree}),
        1 - all * (3 * one * two * two - 3 * one * one * std::pow(two, 3) + std::pow(one * two, 3)),
        1e-12);
  };
  shares("alpha-factor", {0.95, 0.04, 0.01}, {0.95 / 1.06, 0.04 / 1.06, 0.03 / 1.06});
  shares("beta-factor", {0.2}, {0.8, 0, 0.2});
  shares("MGL", {0.2, 0.3}, {0.8, 0.07, 0.06});
  shares("MGL", {0.2}, {0.8, 0.1, 0});
  shares("phi-factor", {0.7, 0.2, 0.1}, {0.7, 0.2, 0.1});
}

}  // namespace
}  // namespace relc
