#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>
#include <random>

#include "runtime/output/results/json.h"
#include "runtime/output/results/text.h"
#include "runtime/support/base/numbers.h"

namespace relc::results {
namespace {

Datum number(double value, int time_power = 0) {
  return {datum::Number{value, 0, time_power}};
}
Datum text(const std::string& content) {
  return {datum::Text{content}};
}
Datum name(const std::string& content) {
  return {datum::Name{content}};
}
Datum list(std::vector<Datum> items) {
  return {datum::List{std::move(items)}};
}
Datum map(std::vector<Datum> keys, std::vector<Datum> values, const std::string& role = "") {
  return {datum::Map{std::move(keys), std::move(values), role}};
}

std::string shown(const Datum& value) {
  return results_as_text({{{.name = "x", .value = value}}}, {});
}

}  // namespace

TEST_CASE("numbers read as a person would write them") {
  CHECK(format_digits({1.0 / 3}, 6) == "0.333333");
  CHECK(format_digits({0.1 + 0.2}, 6) == "0.3");
  CHECK(format_digits({0.1}, 17) == "0.1");
  CHECK(format_digits({0.1 + 0.2}, 17) == "0.30000000000000004");
  CHECK(format_digits({-0.000292147634}, 6) == "-0.000292148");
  CHECK(format_digits({1e-30, 1e-45}, 6) == "1e-30");
  CHECK(format_digits({2.500001083e27}, 6) == "2.50000e27");
  CHECK(format_digits({1099511627776}, 6) == "1099511627776");
  CHECK(format_digits({17500.000000000004, 1e-11}, 6) == "17500");
  CHECK(format_digits({1916184.4}, 6) == "1.91618e6");
  CHECK(format_digits({0.99999997}, 6) == "1.00000");
  CHECK(format_digits({-0.0}, 6) == "0");
  CHECK(format_digits({kInfinity}, 6) == "inf");
}

TEST_CASE("the error limits the digits") {
  CHECK(format_digits({0.123456789, 4e-5}, 6) == "0.1235");
  CHECK(format_digits({0.123456789, 6e-5}, 6) == "0.123");
  CHECK(format_digits({17500, 30}, 6) == "1.75e4");
  CHECK(format_digits({0.5, 4e-4}, 6) == "0.500");
  CHECK(format_digits({0.31, 0.18}, 6) == "0.31 ± 0.18");
  CHECK(format_digits({0, 3e-9}, 6) == "0 ± 3e-9");
  CHECK(format_digits({1234.56, 41, 0, true}, 6) == "1230 ± 50");
  CHECK(format_digits({0.123456, 0.00111, 0, true}, 6) == "0.1235 ± 0.0012");
}

TEST_CASE("no printed digit is in doubt") {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> power(-12, 12);
  for (int round = 0; round < 3000; ++round) {
    const double value = std::pow(10, power(random));
    const double error = value * std::pow(10, -std::abs(power(random)));
    const std::string printed = format_digits({value, error}, 1 + round % 12);
    CAPTURE(value, error, printed);
    if (const std::size_t sign = printed.find("± "); sign != std::string::npos) {
      REQUIRE(std::stod(printed.substr(sign + 3)) >= error);
      continue;
    }
    const std::string mantissa = printed.substr(0, printed.find('e'));
    const std::size_t point = std::min(mantissa.find('.'), mantissa.size() - 1);
    const int exponent = mantissa == printed ? 0 : std::stoi(printed.substr(mantissa.size() + 1));
    const double last_place =
        std::pow(10, exponent - static_cast<int>(mantissa.size() - 1 - point));
    REQUIRE(error <= 0.5 * last_place);
    REQUIRE(std::abs(std::stod(printed) - value) <= 0.5001 * last_place);
  }
}

TEST_CASE("values are laid out by their shape") {
  CHECK(shown(number(0.01, -1)) == "x = 0.01 per h\n");
  CHECK(shown(list({number(1), text("a"), name("up")})) == "x = [1, \"a\", up]\n");
  CHECK(shown(map({name("泵"), name("worn")}, {number(0.25), number(10)})) ==
        "x\n  泵     0.25\n  worn  10\n");
  CHECK(shown(list({list({number(1), number(-0.5)}), list({number(10), number(2)})})) ==
        "x\n   1  -0.5\n  10   2\n");
  const auto record = [](const std::string& part, double life) {
    return map({text("part"), text("life")}, {text(part), number(life, 1)});
  };
  CHECK(shown(list({record("pump", 100), record("valve", 2.5)})) ==
        "x\n  part   life (h)\n  -----  --------\n  pump      100\n  valve       2.5\n");
  CHECK(shown(map(
            {text("holds"), text("proved"), text("reason"), text("witness")},
            {{false}, {true}, text("worn fails more slowly"), list({name("worn"), name("new")})},
            "verdict")) == "x = does not hold\n  worn fails more slowly\n  witness: [worn, new]\n");
  CHECK(shown(text("a\x1B[2J")) == "x = a\uFFFD[2J\n");
}

TEST_CASE("a result notes its method once for each function") {
  Result result{.name = "x", .value = number(1)};
  result.methods = {{"mttf", {"state elimination", 3, 1e-16}},
                    {"mttf", {"state elimination", 8, 3.2e-16}}};
  CHECK(results_as_text({{result}}, {}) ==
        "x = 1\n  (state elimination; 8 states; relative error ≈ 4e-16)\n");
}

TEST_CASE("a failed expectation shows sides that differ") {
  const SourceFile file("m.rel", "expect 0.1 + 0.2 == 0.3\n");
  const Result passed{.kind = Result::Kind::Expect, .passed = true};
  const Result failed{.kind = Result::Kind::Expect,
                      .span = {&file, 0, 6},
                      .actual = number(0.1 + 0.2),
                      .expected = number(0.3)};
  CHECK_THAT(results_as_text({{passed, failed}}, {}),
             Catch::StartsWith("m.rel:1:1: failed:") &&
                 Catch::Contains("actual    0.30000000000000004\n  expected  0.3\n") &&
                 Catch::EndsWith("1 of 2 expectations failed\n"));
}

TEST_CASE("a diagnostic marks its place, also in wide or long lines") {
  const SourceFile file("m.rel", "\n\tlet 泵 = oops\n" + std::string(5000, 'x') + "!");
  CHECK(
      diagnostic_as_text({Severity::Limit, {&file, 12, 16}, "wrong", "mend it"}, {}) ==
      "m.rel:2:10: error: wrong\n   2 |  let 泵 = oops\n     |           ^^^^\n  hint: mend it\n");
  CHECK(diagnostic_as_text({Severity::Error, {&file, 5017, 5018}, "wrong"}, {}).size() < 300);
  CHECK(diagnostic_as_text({Severity::Warning, {}, "odd"}, {}) == "relc: warning: odd\n");
}

TEST_CASE("JSON keeps order, precision and any text") {
  const SourceFile file("m.rel", "show x");
  const Datum value =
      map({name("up"), list({name("up"), number(2)}), number(0.5), text("\"\n\x01\xFF")},
          {number(0.1 + 0.2), number(kInfinity), {}, {true}});
  const Outcome outcome{
      {{.name = "x",
        .span = {&file, 0, 6},
        .methods = {{"mttf", {"elimination", 3, 4e-16}}},
        .value = value},
       {.kind = Result::Kind::Plot, .columns = {"t"}, .rows = {{number(1e300)}}}},
      {{Severity::Limit, {&file, 5, 6}, "too much"}, {Severity::Warning, {}, "odd"}}};
  const auto parsed = nlohmann::ordered_json::parse(outcome_as_json(outcome));
  CHECK(parsed["format"] == 1);
  CHECK(parsed["results"][0]["value"].dump() ==
        "{\"up\":0.30000000000000004,\"up,2\":\"inf\",\"0.5\":null,\"\\\"\\n\\u0001\uFFFD\":true}");
  CHECK(
      parsed["results"][0]["methods"].dump() ==
      R"([{"function":"mttf","method":"elimination","states":3,"error":4e-16,"error_kind":"estimate"}])");
  CHECK(parsed["results"][0]["error"].dump() ==
        "{\"up\":0,\"up,2\":0,\"0.5\":null,\"\\\"\\n\\u0001\uFFFD\":null}");
  CHECK(parsed["results"][1]["error"].dump() == "[[0]]");
  CHECK(parsed["results"][1]["kind"] == "plot");
  CHECK(parsed["results"][1]["rows"].dump() == "[[1e+300]]");
  CHECK(
      parsed["diagnostics"][0].dump() ==
      R"({"severity":"error","message":"too much","hint":"","file":"m.rel","line":1,"column":6})");
  CHECK(parsed["diagnostics"][1]["line"].is_null());
}

}  // namespace relc::results
