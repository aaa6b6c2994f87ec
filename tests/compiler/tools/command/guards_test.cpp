// The refusals that no model of a test's size can provoke, each tried on the code that makes it.

#include <catch2/catch.hpp>
#include <cmath>

#include "compiler/tools/command/session.h"
#include "compiler/tools/command/watchdog.h"
#include "runtime/analysis/measures/time_integral.h"
#include "runtime/interpreter/eval/native.h"
#include "runtime/interpreter/eval/split.h"
#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/interpreter/ir/program.h"
#include "runtime/model/densities/convolution.h"
#include "runtime/model/densities/tabulate.h"
#include "runtime/solvers/decision_diagrams/automaton.h"
#include "runtime/support/base/numbers.h"

namespace relc {
namespace {

void check_refusal(Severity severity, const std::string& words, const std::function<void()>& work) {
  const Diagnostic refusal = fault_in(work).value_or(Diagnostic{});
  CHECK_THAT(refusal.message, Catch::Contains(words));
  CHECK(refusal.severity == severity);
}

TEST_CASE("a fault of relc's own is not blamed on the model") {
  check_refusal(Severity::Error, "internal error: oops", [] { throw std::logic_error("oops"); });
}

TEST_CASE("a large run gives way when the machine is short of memory") {
  constexpr std::size_t kMegabyte = 1 << 20;
  const auto reason = [](std::size_t held, std::size_t free) {
    const Limits limits{.max_memory = 4000 * kMegabyte};
    return command::overrun(limits, {0, held * kMegabyte, free * kMegabyte}, 1)
        .value_or(Diagnostic{})
        .message;
  };
  CHECK(reason(1000, 100) == "the machine is about to run out of memory");
  CHECK(reason(1000, 1000).empty());
  CHECK(reason(50, 100).empty());
}

TEST_CASE("no number is made of what is none") {
  check_refusal(Severity::Error, "`1e999` is outside the range of numbers, about 1e-308 to 1e308",
                [] { eval::parse_number("1e999"); });
  check_refusal(Severity::Limit,
                "the numbers in this model are beyond the range of scaling and squaring",
                [] { eval::measured(NAN, {"scaling and squaring"}); });
}

TEST_CASE("a selector whose range is wider than its choice gives a fault for the cases beyond") {
  const ir::Program program;
  const RunOptions options;
  eval::Context context(program, options);
  model::TermPool pool;
  const eval::Choice choice{&pool, pool.variable(0, {0, 2}), {std::string("a"), std::string("b")}};
  const eval::Value cases =
      eval::split(context, {choice}, [](const eval::List& one) { return one[0]; });
  REQUIRE(cases.as<eval::Choice>() != nullptr);
  const auto* fault = cases.as<eval::Choice>()->alternatives.at(2).as<eval::Fault>();
  REQUIRE(fault != nullptr);
  CHECK(fault->diagnostic.message == "this case cannot arise");
}

TEST_CASE("a diagram stops where its labels or its indices end") {
  // Two hubs, with 300 nodes between them that are all open at once.
  model::Network network{302, 0, 1};
  for (const int hub : {0, 1}) {
    for (int node = 2; node < network.node_count; ++node) network.edges.emplace_back(hub, node);
  }
  decision_diagrams::WorkMeter meter({});
  check_refusal(Severity::Limit, "this network is too densely meshed to be solved exactly",
                [&] { decision_diagrams::frontier_automaton(network, meter); });
  CHECK_NOTHROW(decision_diagrams::check_index(99, 100));
  check_refusal(Severity::Limit, "the decision diagram is too large",
                [] { decision_diagrams::check_index(100, 100); });
}

TEST_CASE("tables of densities stop growing") {
  const Limits limits;
  densities::Profile comb;
  for (int tooth = 1; tooth <= 8000; ++tooth) comb.atoms.push_back({std::sqrt(tooth), 1.0 / 8000});
  check_refusal(Severity::Limit,
                "the fixed delays in this model add up in too many ways before this time",
                [&] { densities::Algebra(1000, limits).convolve(comb, comb); });

  const auto ripple = [](double base, std::span<const double> offsets) {
    std::vector<double> values;
    for (const double offset : offsets) values.push_back(2 + std::sin(base + offset));
    return values;
  };
  densities::Profile bumpy;
  for (int at = 0; at < 30'000; ++at) bumpy.anchors.push_back({static_cast<double>(at)});
  check_refusal(Severity::Limit,
                "the laws in this model have too many sharp features before this time",
                [&] { densities::tabulate(ripple, bumpy, 30'000, limits); });
}

TEST_CASE("a total whose tail is never bounded is refused") {
  const measures::TimeIntegrand constant{
      [](const std::vector<double>& times) {
        return Solved<std::vector<measures::Mean>>{{times.size(), {1e-10, 0}}, {}};
      },
      [](double) { return kInfinity; }};
  check_refusal(Severity::Limit, "this total over all time does not settle", [&] {
    std::ignore = measures::integrate_in_time(constant, {&kInfinity, 1}, 1e-9, {});
  });
}

}  // namespace
}  // namespace relc
