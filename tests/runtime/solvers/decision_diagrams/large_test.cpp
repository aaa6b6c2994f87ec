// What only large structures meet: simplification, sweeps, truncation and the memo.

#include <catch2/catch.hpp>
#include <cmath>
#include <utility>

#include "runtime/solvers/decision_diagrams/bracket.h"
#include "runtime/solvers/decision_diagrams/compile.h"
#include "runtime/solvers/decision_diagrams/evaluation.h"
#include "runtime/solvers/decision_diagrams/lowering.h"
#include "runtime/solvers/decision_diagrams/simplify.h"
#include "runtime/solvers/decision_diagrams/variable_order.h"
#include "runtime/support/base/memo.h"
#include "tests/runtime/solvers/decision_diagrams/random_tree.h"
#include "tests/runtime/solvers/decision_diagrams/sample.h"
#include "tests/support/close.h"

namespace relc::testing {

using namespace decision_diagrams;

namespace {

double chance_of_true(const ModularDiagram& diagram, const Chances<double>& factors) {
  return diagram.values.back() == 1 ? module_chances<double>(diagram, factors).back().back() : 0;
}

// In one module, as an inner one would need its chances (bracket.cpp).
Diagram truncated(Circuit& circuit, Wire root, std::size_t width, const Chances<double>& factors,
                  std::vector<ValueId>& terminals) {
  WorkMeter meter({});
  const auto build = [&](const ModulePlan& plan) {
    const auto order = variable_order(plan, circuit.values(), OrderRule::SmallestFirst);
    Diagram outline;
    for (const std::uint32_t variable : order) outline.levels.push_back(plan.variables[variable]);
    ModuleBuilder builder(circuit, plan, order, meter);
    builder.truncate({width, branch_chances<double>(outline, factors, {})});
    builder.advance(ModuleBuilder::kAllSteps);
    BuiltModule built = builder.result();
    terminals = std::exchange(built.terminals, {});
    return built;
  };
  return compile_modules(circuit, root, Split::None, meter, build).modules.back();
}

NodeId end_of(const Diagram& diagram, const std::vector<int>& states) {
  NodeId node = diagram.root();
  while (!diagram.is_terminal(node)) {
    const Level& level = diagram.levels[diagram.node_levels[node]];
    node = diagram.children(node)[level.branch_of_state[states[level.source]]];
  }
  return node;
}

double middle_of(const WeightedValues& bounds) {
  double middle = 0;
  for (const auto& [weight, value] : bounds.value) middle += weight * value;
  return middle;
}

// Checks that the bounds from so many nodes hold `expected`, and returns their relative half-width.
double checked_bracket(const Sample& sample, model::TermId term, std::size_t nodes,
                       double expected) {
  Limits limits;
  limits.max_nodes = nodes;
  const TermDiagram diagram(sample.model, term, sample.factors, limits);
  REQUIRE(diagram.is_too_large());
  CHECK_THROWS_WITH(diagram.values(), Catch::Contains("nodes"));
  const WeightedValues bounds = diagram.bounded_mean(sample.chances, 1e-9);
  const Method& method = bounds.method;
  const double middle = middle_of(bounds);
  CHECK(std::abs(middle - expected) <= method.error * middle);
  CHECK(method.kind == ErrorKind::Bound);
  CHECK_THAT(method.name, Catch::Contains("--max-nodes"));
  return method.error;
}

}  // namespace

TEST_CASE("a simplified circuit has the same truth table") {
  int changed = 0;
  for (unsigned seed = 0; seed < 1500; ++seed) {
    CAPTURE(seed);
    RandomTree tree(seed, 6 + seed % 4, 5 + seed % 40);
    WorkMeter meter({});
    const Wire simple = simplified(tree.circuit, tree.root, meter);
    changed += simple != tree.root ? 1 : 0;
    REQUIRE(tree.truth_table(simple) == tree.truth_table(tree.root));
    REQUIRE(tree.truth_table(with_votes_spelled_out(tree.circuit, simple)) ==
            tree.truth_table(tree.root));
  }
  CHECK(changed > 700);
}

TEST_CASE("trees that take a race and sweeps have the chance of their truth tables") {
  std::uint64_t most_nodes = 0;
  for (unsigned seed = 0; seed < 3; ++seed) {
    CAPTURE(seed);
    RandomTree tree(seed, 18, 200, true);
    WorkMeter meter({});
    const ModularDiagram diagram = compile(tree.circuit, tree.root, Split::All, meter);
    CHECK(relative_gap(chance_of_true(diagram, tree.chances), tree.chance()) < 1e-12);
    most_nodes = std::max(most_nodes, meter.nodes());
  }
  CHECK(most_nodes > 200'000);
}

TEST_CASE("a truncated diagram is right wherever it has a value") {
  std::size_t known = 0;
  std::size_t unknown = 0;
  for (unsigned seed = 0; seed < 3000; ++seed) {
    CAPTURE(seed);
    RandomTerms random(seed);
    const model::TermId term = seed % 2 == 0 ? random.number(3) : random.truth(3);
    WorkMeter meter({});
    Circuit circuit;
    Lowering lowering(random.sample.pool(), random.sample.factors, circuit, meter);
    const Wire root =
        with_votes_spelled_out(circuit, simplified(circuit, lowering.number(term), meter));
    const bool is_wide = seed % 5 == 0;
    std::vector<ValueId> terminals;
    const Diagram diagram =
        truncated(circuit, root, is_wide ? 100'000 : seed % 5, random.sample.chances, terminals);
    const auto is_of_truth = [](ValueId id) {
      return id <= 1 || is_unknown(terminal(id)) || is_doubtful(terminal(id));
    };
    bool is_right = seed % 2 == 0 || std::ranges::all_of(terminals, is_of_truth);
    random.sample.for_each_state(term, [&](const std::vector<int>& states, double expected) {
      if (std::isnan(expected)) return;
      const ValueId end = terminals[end_of(diagram, states)];
      const double value = circuit.values()[is_doubtful(terminal(end)) ? kUnknownValue : end];
      ++(std::isnan(value) ? unknown : known);
      is_right &= value == expected || (std::isnan(value) && !is_wide);
    });
    REQUIRE(is_right);
  }
  CHECK(unknown > 10'000);
  CHECK(known > unknown);
}

TEST_CASE("truncated trees have bounds that hold the chance of their truth tables") {
  constexpr double kOwnRounding = 2e-15;  // of the 12 factors in the chance of a state
  int bounded = 0;
  int narrow = 0;
  for (unsigned seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    RandomTree tree(seed, 12, 100 + seed % 60, seed % 4 != 0);
    for (std::vector<double>& event : tree.chances) {
      event[1] *= seed % 3 == 0 ? 1 : 0.05;
      event[0] = 1 - event[1];
    }
    Limits limits;
    limits.max_nodes = 300'000;
    // So wide a tolerance keeps the first and narrowest diagram.
    const auto bounds = bracketed_mean(tree.circuit, tree.root, {0, 1}, tree.chances, 2, limits);
    if (!bounds) continue;
    const double middle = middle_of(*bounds);
    REQUIRE(std::abs(middle - tree.chance()) <= (bounds->method.error + kOwnRounding) * middle);
    bounded += bounds->method.error > 1e-9 ? 1 : 0;
    narrow += bounds->method.error > 1e-9 && bounds->method.error < 0.01 ? 1 : 0;
  }
  CHECK(bounded > 100);
  CHECK(narrow > 10);
}

TEST_CASE("a network that is too large for its limit gets bounds") {
  Sample sample;
  const model::TermId works = sample.add_mesh(8);
  const double rough = checked_bracket(sample, works, 20'000, 0.9756612644821);
  CHECK(checked_bracket(sample, works, 100'000, 0.9756612644821) < rough / 4);
}

TEST_CASE("a sum with too many partial sums gets bounds") {
  Sample sample;
  std::vector<model::TermId> outputs;
  outputs.reserve(36);
  for (int i = 0; i < 36; ++i) {
    outputs.push_back(sample.pool().make(
        model::Op::Product,
        {sample.pool().constant(std::cbrt(i + 2.5)), sample.add_part({.5, .5})}));
  }
  // By symmetry, the sum is as often above its middle as below.
  const model::TermId sum = sample.pool().make(model::Op::Sum, outputs);
  const model::TermId middle = sample.pool().constant(sample.pool()[sum].range.high / 2);
  CHECK(checked_bracket(sample, sample.pool().make(model::Op::Less, {middle, sum}), 300'000, 0.5) <
        0.05);
}

TEST_CASE("the memo gives a diagram back for its own shape alone") {
  Memo memo;
  Limits limits;
  limits.memo = &memo;
  for (unsigned seed = 0; seed < 600; ++seed) {
    CAPTURE(seed);
    RandomTree tree(seed, 6, 1 + seed % 3);
    RandomTree twin(seed, 6, 1 + seed % 3);
    WorkMeter meter(limits);
    const auto diagram = compile_or_recall(tree.circuit, tree.root, Split::All, meter);
    REQUIRE(relative_gap(chance_of_true(*diagram, tree.chances), tree.chance()) < 1e-12);
    REQUIRE(compile_or_recall(twin.circuit, twin.root, Split::All, meter) == diagram);
    REQUIRE(compile_or_recall(twin.circuit, negated(twin.root), Split::All, meter) != diagram);
    REQUIRE(compile_or_recall(twin.circuit, twin.root, Split::None, meter) != diagram);
  }
}

}  // namespace relc::testing
