#include "tests/runtime/solvers/decision_diagrams/sample.h"

#include <array>
#include <numeric>

#include "runtime/model/flat/evaluator.h"

namespace relc::testing {

using model::Op;
using model::TermId;

TermId Sample::add_variable(int size) {
  const int index = static_cast<int>(model.variables.size());
  model::Variable& variable = model.variables.emplace_back();
  variable.name = "x" + std::to_string(index);
  variable.order = model::Order::integers(0, size - 1, false);
  return variable.term = pool().variable(index, {0, size - 1.0, true, false});
}

TermId Sample::add_part(std::vector<double> state_chances) {
  decision_diagrams::Factor& factor = factors.emplace_back();
  factor.variables = {static_cast<int>(model.variables.size())};
  factor.states.resize(state_chances.size());
  std::iota(factor.states.begin(), factor.states.end(), 0);
  chances.push_back(std::move(state_chances));
  return add_variable(static_cast<int>(factor.size()));
}

TermId Sample::add_mesh(int side) {
  model::Network network{side * side, 0, side * side - 1, {}};
  for (int node = 0; node < side * side; ++node) {
    if (node % side > 0) network.edges.emplace_back(node - 1, node);
  }
  for (int node = side; node < side * side; ++node) network.edges.emplace_back(node - side, node);
  std::vector<TermId> links(network.edges.size());
  for (TermId& link : links) link = add_part({.1, .9});
  return pool().connected(network, links);
}

void Sample::for_each_state(
    TermId term, const std::function<void(const std::vector<int>&, double)>& visit) const {
  std::vector<int> variables;
  for (const auto& factor : factors) {
    variables.insert(variables.end(), factor.variables.begin(), factor.variables.end());
  }
  model::Evaluator evaluator(pool(), std::span(&term, 1), variables);
  std::vector<int> states(factors.size());
  model::State state(variables.size());
  while (true) {
    auto next = state.begin();
    for (std::size_t f = 0; f < factors.size(); ++f) {
      for (const auto position : factors[f].row(states[f])) *next++ = position;
    }
    evaluator.run(state);
    visit(states, evaluator[0]);
    std::size_t f = factors.size();
    while (f > 0 && ++states[f - 1] == static_cast<int>(factors[f - 1].size())) states[--f] = 0;
    if (f == 0) return;
  }
}

double Sample::chance_of(const std::vector<int>& states) const {
  double chance = 1;
  for (std::size_t f = 0; f < states.size(); ++f) chance *= chances[f][states[f]];
  return chance;
}

double Sample::chance_that(TermId truth, bool outcome) const {
  const decision_diagrams::TermDiagram diagram(model, truth, factors, Limits{});
  const std::vector<double> distribution = diagram.distribution(chances).value;
  for (std::size_t i = 0; i < distribution.size(); ++i) {
    if ((diagram.values()[i] == 1) == outcome) return distribution[i];
  }
  return 0;
}

RandomTerms::RandomTerms(unsigned seed) : random_(seed) {
  const auto chances = [&](std::size_t count) {
    std::vector<double> weights(count);
    for (double& weight : weights) weight = 1 + below(20);
    const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
    for (double& weight : weights) weight /= total;
    return weights;
  };
  for (int count = 2 + below(5); count > 0; --count) {
    if (below(5) > 0) {
      variables_.push_back(sample.add_part(chances(2 + below(2))));
      continue;
    }
    const int first = static_cast<int>(variables_.size());
    variables_.push_back(sample.add_variable(2));
    variables_.push_back(sample.add_variable(3));
    sample.factors.push_back({{first, first + 1}, {0, 0, 0, 2, 1, 1, 1, 2}});
    sample.chances.push_back(chances(4));
  }
}

// Binary fractions, so that the order in which a sum is formed cannot matter.
TermId RandomTerms::constant() {
  return sample.pool().constant((below(16) - 3) / (below(2) == 0 ? 4.0 : 1.0));
}

std::vector<TermId> RandomTerms::several(int count, const std::function<TermId()>& make) {
  std::vector<TermId> terms(count);
  for (TermId& term : terms) term = make();
  return terms;
}

TermId RandomTerms::network(int depth) {
  model::Network graph{3 + below(3), 0, 1, {}};
  const auto edge = [&] {
    const int one_end = below(graph.node_count);
    graph.edges.emplace_back(one_end, below(graph.node_count));
    return number(below(4) == 0 ? depth : 0);
  };
  const std::vector<TermId> levels = several(3 + below(10), edge);
  return sample.pool().connected(graph, levels);
}

TermId RandomTerms::number(int depth) {
  if (depth <= 0) return variables_[below(static_cast<int>(variables_.size()))];
  model::TermPool& pool = sample.pool();
  const auto operand = [&] { return below(7) == 0 ? constant() : number(depth - 1 - below(2)); };
  switch (below(14)) {
    case 0:
    case 1:
      return pool.make(Op::Sum, several(2 + below(4), operand));
    case 2:
      return pool.make(Op::Product, {constant(), operand()});
    case 3:
      return pool.make(Op::Product, several(2 + below(2), operand));
    case 4:
      return pool.make(below(2) == 0 ? Op::Min : Op::Max, several(2 + below(3), operand));
    case 5: {
      const int k = 2 + below(2);
      return pool.kth_largest(k, several(4 + below(3), operand));
    }
    case 6:
      return network(depth - 1);
    case 7:
      return pool.make(Op::Select, {truth(depth - 1), operand(), operand()});
    case 8:
      return pool.make(Op::Select, {pool.make(Op::Floor, {operand()}), operand(), operand(),
                                    operand(), operand()});
    case 9: {
      constexpr std::array kUnary{Op::RoundLevel, Op::Abs, Op::Floor, Op::Ceil, Op::Round};
      const Op op = kUnary[below(kUnary.size())];
      return pool.make(op, {operand()});
    }
    case 10: {
      constexpr std::array kInexact{Op::Sqrt, Op::Divide, Op::Mod};
      const Op op = kInexact[below(kInexact.size())];
      return pool.make(Op::Floor, {pool.make(op, several(op == Op::Sqrt ? 1 : 2, operand))});
    }
    case 11:
      return pool.make(Op::Select, {truth(depth - 1), operand(), pool.fault({{}, {}, "refused"})});
    default:
      return truth(depth);
  }
}

TermId RandomTerms::truth(int depth) {
  model::TermPool& pool = sample.pool();
  const int kind = below(depth <= 0 ? 3 : 7);
  if (kind >= 4) {
    return pool.make(below(2) == 0 ? Op::And : Op::Or,
                     several(2 + below(3), [&] { return truth(depth - 1); }));
  }
  if (kind == 3) return pool.make(Op::Not, {truth(depth - 1)});
  std::vector<TermId> sides{number(depth - 1),
                            below(3) == 0 ? number(depth - 1) : pool.constant(below(5) / 2.0)};
  if (below(2) == 0) std::swap(sides[0], sides[1]);
  return pool.make(std::array{Op::Less, Op::LessEqual, Op::Equal}[kind], sides);
}

}  // namespace relc::testing
