#include "tests/runtime/solvers/decision_diagrams/random_structure.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace relc::testing {

using model::Op;
using model::Order;
using model::State;
using model::TermId;

RandomStructure::RandomStructure(unsigned seed, StructureKind kind) : random_(seed), kind_(kind) {
  const std::size_t most_states = 20 + below(120);
  for (std::size_t states = 1; states < most_states; states *= sample.factors.back().size()) {
    add_part();
  }
  sample.model.name = "Random";
  sample.model.level = gate(1 + below(3));
  sample.for_each_state(*sample.model.level, [&](const std::vector<int>& state, double level) {
    levels[state] = level;
  });
}

void RandomStructure::add_part() {
  model::OrderPtr order = Order::integers(0, below(3) == 0 ? 2 + below(2) : 1, below(4) == 0);
  if (kind_.has_partial_orders && below(3) == 0) {
    const int shape = below(3);
    if (shape == 0) order = Order::named("", {"open", "shut", "ok"}, {{0, 2}, {1, 2}});
    if (shape == 1) order = Order::named("", {"left", "off", "right"}, {{1, 0}, {1, 2}});
    if (shape == 2)
      order = Order::named("", {"n", "l", "b", "r"}, {{0, 1}, {1, 2}, {0, 3}, {3, 2}});
  }
  std::vector<double> chances(order->size());
  for (double& chance : chances) {
    chance = kind_.has_rare_states ? std::pow(10, -below(30)) : 1 + below(20);
  }
  const double total = std::accumulate(chances.begin(), chances.end(), 0.0);
  for (double& chance : chances) chance /= total;
  sample.add_part(chances);
  model::Variable& variable = sample.model.variables.back();
  variable.order = order;
  for (int state = 0; state < order->size(); ++state) {
    variable.initial.emplace_back(state, chances[state]);
  }
}

// A rising function of one part. The parts mostly come in turn, which makes modules likely.
TermId RandomStructure::leaf() {
  const std::size_t part = (below(4) == 0 ? random_() : next_leaf_++) % part_count();
  const int size = order(part).size();
  std::vector<int> steps(size);
  for (int state = 0; state < size; ++state) {
    steps[state] = order(part).height(state) > 0 && below(5) > 0 ? 1 : 0;
  }
  std::vector<TermId> table{sample.model.variables[part].term};
  for (int state = 0; state < size; ++state) {
    int level = 0;
    for (int lower = 0; lower < size; ++lower) {
      if (order(part).at_most(lower, state)) level += steps[lower];
    }
    table.push_back(sample.pool().constant(level));
  }
  return sample.pool().make(Op::Select, table);
}

TermId RandomStructure::gate(int depth) {
  if (depth <= 0) return leaf();
  model::TermPool& pool = sample.pool();
  const int kind = below(kind_.is_monotone ? 7 : 10);
  std::vector<TermId> inputs(kind == 6 ? 5 : 2 + below(2) + (kind == 5 ? 1 : 0));
  for (TermId& input : inputs) input = gate(kind == 6 ? 0 : depth - 1 - below(2));
  if (kind <= 3) return pool.make(kind <= 1 ? Op::Min : Op::Max, inputs);
  if (kind == 4) return pool.make(Op::Min, {pool.constant(3), pool.make(Op::Sum, inputs)});
  if (kind == 5) return pool.kth_largest(2, inputs);
  if (kind == 6) return pool.connected({4, 0, 3, {{0, 1}, {0, 2}, {1, 2}, {1, 3}, {2, 3}}}, inputs);
  return pool.make(kind == 7 ? Op::Equal : Op::LessEqual, {inputs[0], inputs[1]});
}

bool RandomStructure::at_most(const State& a, const State& b) const {
  for (std::size_t part = 0; part < a.size(); ++part) {
    if (!order(part).at_most(a[part], b[part])) return false;
  }
  return true;
}

bool RandomStructure::works_with(State state, std::size_t part, int position, double level) const {
  state[part] = position;
  return levels.at(state) >= level;
}

bool RandomStructure::is_monotone_at(double level) const {
  for (const auto& [state, own] : levels) {
    for (std::size_t part = 0; own >= level && part < part_count(); ++part) {
      for (int other = 0; other < order(part).size(); ++other) {
        if (order(part).below(state[part], other) && !works_with(state, part, other, level)) {
          return false;
        }
      }
    }
  }
  return true;
}

namespace {

// The states that no other of them outdoes.
std::vector<State> unbeaten(const std::vector<State>& states,
                            const std::function<bool(const State&, const State&)>& yields_to) {
  std::vector<State> kept;
  for (const State& state : states) {
    const auto beats = [&](const State& other) {
      return &other != &state && yields_to(state, other);
    };
    if (std::ranges::none_of(states, beats)) kept.push_back(state);
  }
  return kept;
}

}  // namespace

std::vector<State> RandomStructure::cuts(double level) const {
  std::vector<State> failed;
  for (const auto& [state, own] : levels) {
    if (own < level) failed.push_back(state);
  }
  return unbeaten(failed, [&](const State& a, const State& b) { return at_most(a, b); });
}

std::vector<State> RandomStructure::paths(double level) const {
  std::vector<State> working;
  for (const auto& [state, own] : levels) {
    if (own >= level) working.push_back(state);
  }
  return unbeaten(working, [&](const State& a, const State& b) { return at_most(b, a); });
}

double RandomStructure::mean_of(const std::function<double(const State&)>& quantity) const {
  double mean = 0;
  for (const auto& [state, level] : levels) mean += sample.chance_of(state) * quantity(state);
  return mean;
}

}  // namespace relc::testing
