#include "runtime/structure/module_builder.h"

#include <algorithm>
#include <numeric>

#include "runtime/structure/automaton.h"

namespace relc::structure {
namespace {

// Below this many nodes, garbage is not worth collecting.
constexpr std::size_t kFirstCollection = 1 << 19;

std::vector<std::uint32_t> arities_in(const ModulePlan& plan,
                                      const std::vector<std::uint32_t>& order) {
  std::vector<std::uint32_t> arities;
  arities.reserve(order.size());
  for (const std::uint32_t variable : order) arities.push_back(plan.variables[variable].arity);
  return arities;
}

}  // namespace

ModuleBuilder::ModuleBuilder(Circuit& circuit, const ModulePlan& plan,
                             std::vector<std::uint32_t> order, Pace& pace)
    : circuit_(circuit),
      plan_(plan),
      order_(std::move(order)),
      level_of_variable_(order_.size()),
      pace_(pace),
      mdd_(arities_in(plan, order_), pace),
      readers_(plan.steps.size()),
      next_collection_(kFirstCollection) {
  for (std::size_t level = 0; level < order_.size(); ++level) {
    level_of_variable_[order_[level]] = level;
  }
  for (const ModulePlan::Step& step : plan.steps) {
    for (const Wire input : step.inputs) ++readers_[gate_number(input)];
  }
}

bool ModuleBuilder::advance(std::uint64_t steps) {
  mdd_.allow(steps);
  try {
    while (results_.size() < plan_.steps.size()) {
      if (mdd_.node_count() > next_collection_) {
        mdd_.keep_only(results_);
        next_collection_ = std::max(next_collection_, 3 * mdd_.node_count());
      }
      const ModulePlan::Step& step = plan_.steps[results_.size()];
      results_.push_back(build(step));
      release_inputs(step);
    }
  } catch (const Mdd::OutOfSteps&) {
    return false;
  }
  return true;
}

void ModuleBuilder::release_inputs(const ModulePlan::Step& step) {
  for (const Wire input : step.inputs) {
    if (--readers_[gate_number(input)] == 0) results_[gate_number(input)] = kFalseEdge;
  }
}

Edge ModuleBuilder::build(const ModulePlan::Step& step) {
  std::vector<Edge> edges;
  for (const ValueId value : step.branch_values) edges.push_back(terminal(value));
  if (step.variable != ModulePlan::kNoVariable) {
    return mdd_.node(level_of_variable_[step.variable], edges);
  }
  for (const Wire input : step.inputs) edges.push_back(results_[gate_number(input)] ^ (input & 1));

  const Gate& gate = *step.gate;
  ValueTable& values = circuit_.values();
  switch (gate.kind) {
    case Gate::Kind::Constant:
      return terminal(gate.detail);
    case Gate::Kind::All:
      return build_all(std::move(edges));
    case Gate::Kind::Choice:
      return mdd_.choose(edges[0], edges[1], edges[2]);
    case Gate::Kind::Sum:
    case Gate::Kind::SumReaches:
      return build_sum(gate, edges);
    case Gate::Kind::Connected:
      return run_on_diagrams(frontier_automaton(circuit_.network(gate), pace_), mdd_, edges,
                             std::vector(edges.size(), std::vector<ValueId>{0, 1}), pace_);
    default:
      return mdd_.combine(edges.front(), edges.back(), [&](ValueId a, ValueId b) {
        return values.id_of(pointwise_value(gate, values[a], values[b]));
      });
  }
}

// From the lowest input up, so that each step adds to the top and leaves the rest alone.
Edge ModuleBuilder::build_all(std::vector<Edge> inputs) {
  std::ranges::stable_sort(inputs, std::greater<>(), [&](Edge f) { return mdd_.level(f); });
  Edge result = kTrueEdge;
  for (const Edge input : inputs) result = mdd_.both(result, input);
  return result;
}

Edge ModuleBuilder::build_sum(const Gate& gate, const std::vector<Edge>& inputs) {
  std::vector<std::size_t> turns(inputs.size());
  std::iota(turns.begin(), turns.end(), 0);
  // Constants come first: their level wraps round to 0.
  std::ranges::stable_sort(turns, {}, [&](std::size_t i) { return mdd_.level(inputs[i]) + 1; });
  std::vector<Edge> ordered;
  std::vector<std::vector<ValueId>> readings;
  std::vector<std::vector<double>> addends;
  for (const std::size_t i : turns) {
    ordered.push_back(inputs[i]);
    readings.push_back(mdd_.values_of(inputs[i]));
    std::vector<double>& terms = addends.emplace_back();
    for (const ValueId id : readings.back())
      terms.push_back(gate.weights[i] * circuit_.values()[id]);
  }
  const auto cut = gate.kind == Gate::Kind::Sum ? std::nullopt : std::optional(gate.cut);
  return run_on_diagrams(sum_automaton(addends, cut, circuit_.values(), pace_), mdd_, ordered,
                         readings, pace_);
}

BuiltModule ModuleBuilder::result() const {
  const Edge root = results_.back() ^ static_cast<Edge>(plan_.is_negated);
  std::vector<ValueId> terminals = mdd_.values_of(root);
  std::ranges::sort(terminals, {}, [&](ValueId id) {
    const double value = circuit_.values()[id];
    return std::isnan(value) ? std::pair(1, 0.0) : std::pair(0, value);
  });
  std::vector<Level> levels;
  levels.reserve(order_.size());
  for (const std::uint32_t variable : order_) levels.push_back(plan_.variables[variable]);
  return {finished(mdd_, root, std::move(levels), terminals, pace_), terminals};
}

}  // namespace relc::structure
