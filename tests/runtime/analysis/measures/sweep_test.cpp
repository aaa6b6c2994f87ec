// A sweep over rates searches its chain once, and gives what a search of each model gives.

#include <fmt/core.h>

#include <catch2/catch.hpp>

#include "compiler/tools/command/session.h"
#include "runtime/support/base/progress.h"

namespace relc {
namespace {

constexpr const char* kSweptModel = R"(
system Line(λ) {
  a, b : 0..9
  spare : 0..1
  event wear_a { when a > 0; rate λ * a; set a = [a - 1: 0.75, 0: 0.25] }
  event wear_b { when b > 0; rate 0.5; set b = b - 1 }
  event swap { when a == 0 and spare == 1; instant; set a = 9, spare = 0 }
  event repair { rate 1 + λ * (b == 0); set a = min(a + 1, 9), b = 9, spare = 1 }
  works when a + b > 4
}
)";

class SearchCount final : public Progress {
 public:
  void begin_statement(const Span&) override {}
  void end_run() override {}
  bool may_continue() override { return true; }
  void announce(std::string_view activity) override { count += activity == "exploring" ? 1 : 0; }
  int count = 0;
};

double number_in(const Datum& datum) {
  return std::get<datum::Number>(datum.content).value;
}

TEST_CASE("a table of 10,000 rows over a rate explores its chain once") {
  SearchCount searches;
  Session session;
  Job job{SourceText{
      "sweep.rel",
      kSweptModel +
          std::string("table t for i in 1..10000 { u = unavailability(Line(i / 1000)) }")}};
  job.options.limits.threads = 1;
  job.options.limits.progress = &searches;
  CHECK(session.run(job).results.at(0).rows.size() == 10'000);
  CHECK(searches.count == 1);
}

TEST_CASE("a row of a sweep is what its model gives alone, also where a rate is 0") {
  const std::vector<std::string> rates{"0.1", "0.5", "0", "1", "9", "0", "1e-9"};
  const auto asked = [](const std::string& rate) {
    return fmt::format("show unavailability(Line({0}))\nshow mttf(Line({0}))\n", rate);
  };
  std::string all = kSweptModel;
  for (const std::string& rate : rates) all += asked(rate);
  Session session;
  const Outcome swept = session.run({SourceText{"sweep.rel", all}});
  for (std::size_t i = 0; i < rates.size(); ++i) {
    const Outcome alone = session.run({SourceText{"one.rel", kSweptModel + asked(rates[i])}});
    for (const std::size_t k : {0, 1})
      CHECK(number_in(swept.results.at(2 * i + k).value) == number_in(alone.results.at(k).value));
  }
}

}  // namespace
}  // namespace relc
