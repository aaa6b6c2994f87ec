#include "runtime/solvers/decision_diagrams/module_builder.h"

#include <algorithm>

#include "runtime/solvers/decision_diagrams/automaton.h"
#include "runtime/support/base/sequences.h"

namespace relc::decision_diagrams {
namespace {

// Below this many nodes, garbage is not worth collecting.
constexpr std::size_t kFirstCollection = 1 << 19;
// An operation that recursion cannot finish in so many steps is quicker level by level.
constexpr std::uint64_t kMostRecursiveSteps = 1 << 13;

std::vector<std::uint32_t> arities_in(const ModulePlan& plan,
                                      const std::vector<std::uint32_t>& order) {
  return mapped<std::uint32_t>(
      order, [&](std::uint32_t variable) { return plan.variables[variable].arity; });
}

bool has_only_truths(const ModulePlan& plan) {
  return std::ranges::all_of(plan.steps, [](const ModulePlan::Step& step) {
    return step.branch_values.empty() ? step.gate->gives_truth()
                                      : std::ranges::max(step.branch_values) <= 1;
  });
}

}  // namespace

ModuleBuilder::ModuleBuilder(Circuit& circuit, const ModulePlan& plan,
                             std::vector<std::uint32_t> order, WorkMeter& meter)
    : circuit_(circuit),
      plan_(plan),
      order_(std::move(order)),
      level_of_variable_(order_.size()),
      meter_(meter),
      mdd_(arities_in(plan, order_), meter),
      readers_(plan.steps.size()),
      next_collection_(kFirstCollection),
      sweep_(mdd_, meter) {
  for (std::size_t level = 0; level < order_.size(); ++level) {
    level_of_variable_[order_[level]] = level;
  }
  for (const ModulePlan::Step& step : plan.steps) {
    for (const Wire input : step.inputs) ++readers_[gate_number(input)];
  }
}

void ModuleBuilder::truncate(Beam beam) {
  truncation_ = std::make_unique<Truncation>(mdd_, circuit_.values(), std::move(beam), meter_);
}

bool ModuleBuilder::advance(std::uint64_t steps) {
  const std::uint64_t repaid = std::min(steps, overdraft_);
  last_node_ = meter_.nodes() + steps - repaid;
  while (results_.size() < plan_.steps.size()) {
    if (mdd_.node_count() > next_collection_ && joined_count_ == 0) {
      mdd_.keep_only(results_);
      if (truncation_) truncation_->forget_nodes();
      next_collection_ = std::max(next_collection_, 3 * mdd_.node_count());
    }
    const ModulePlan::Step& step = plan_.steps[results_.size()];
    const std::optional<Edge> result = build(step);
    if (!result) {
      overdraft_ += std::max(meter_.nodes(), last_node_) - last_node_ - repaid;
      return false;
    }
    results_.push_back(*result);
    release_inputs(step);
  }
  return true;
}

void ModuleBuilder::release_inputs(const ModulePlan::Step& step) {
  for (const Wire input : step.inputs) {
    if (--readers_[gate_number(input)] == 0) results_[gate_number(input)] = kFalseEdge;
  }
}

std::optional<Edge> ModuleBuilder::build(const ModulePlan::Step& step) {
  auto edges = mapped<Edge>(step.branch_values, [&](ValueId value) { return terminal(value); });
  if (step.variable != ModulePlan::kNoVariable) {
    return mdd_.node(level_of_variable_[step.variable], edges);
  }
  for (const Wire input : step.inputs) edges.push_back(results_[gate_number(input)] ^ (input & 1));
  if (step.gate->kind == Gate::Kind::All) return build_all(std::move(edges));
  // An automaton is not held to the steps: its size is much the same in every order.
  const std::uint64_t steps = std::max(last_node_, meter_.nodes()) - meter_.nodes();
  mdd_.allow(steps);
  try {
    for (Edge& edge : edges) edge = truncation_ ? truncation_->without_doubts(edge) : edge;
    const Edge result = build_gate(*step.gate, edges);
    last_node_ = meter_.nodes() + mdd_.steps_left();
    automaton_.clear();
    return result;
  } catch (const Mdd::OutOfSteps&) {
    return std::nullopt;
  }
}

Edge ModuleBuilder::build_gate(const Gate& gate, const std::vector<Edge>& inputs) {
  switch (gate.kind) {
    case Gate::Kind::Constant:
      return terminal(gate.detail);
    case Gate::Kind::Choice:
      return truncation_ ? truncation_->choose(inputs[0], inputs[1], inputs[2])
                         : mdd_.choose(inputs[0], inputs[1], inputs[2]);
    case Gate::Kind::Sum:
    case Gate::Kind::SumReaches:
      return build_sum(gate, inputs);
    case Gate::Kind::Connected:
      if (truncation_) return truncation_->connected(circuit_.network(gate), inputs);
      if (automaton_.empty()) automaton_ = frontier_automaton(circuit_.network(gate), meter_);
      return run_on_diagrams(automaton_, mdd_, inputs,
                             std::vector(inputs.size(), std::vector<ValueId>{0, 1}), meter_);
    default:
      ValueTable& values = circuit_.values();
      const Mdd::Operation operation = [&](ValueId a, ValueId b) {
        return values.id_of(pointwise_value(gate, values[a], values[b]));
      };
      return truncation_ ? truncation_->combine(inputs.front(), inputs.back(), operation)
                         : mdd_.combine(inputs.front(), inputs.back(), operation);
  }
}

// From the lowest input up, so that each step adds to the top and leaves the rest alone.
std::optional<Edge> ModuleBuilder::build_all(std::vector<Edge> inputs) {
  std::ranges::stable_sort(inputs, std::greater<>(), [&](Edge f) { return mdd_.level(f); });
  for (; joined_count_ < inputs.size(); ++joined_count_) {
    const std::optional<Edge> joined = both(joined_, inputs[joined_count_]);
    if (!joined) return std::nullopt;
    joined_ = *joined;
  }
  joined_count_ = 0;
  return std::exchange(joined_, kTrueEdge);
}

std::optional<Edge> ModuleBuilder::both(Edge f, Edge g) {
  if (!has_steps_left()) return std::nullopt;
  if (truncation_) return truncation_->both(f, g);
  if (!sweep_.is_running()) {
    mdd_.allow(kMostRecursiveSteps);
    try {
      return mdd_.both(f, g);
    } catch (const Mdd::OutOfSteps&) {
      sweep_.start({f, g});
    }
  }
  const auto shortcut = [](std::array<Edge, 2>& call) {
    return plain_conjunction(call[0], call[1]);
  };
  std::optional<Edge> result;
  while (!result && has_steps_left()) result = sweep_.advance(shortcut);
  return result;
}

Edge ModuleBuilder::build_sum(const Gate& gate, const std::vector<Edge>& inputs) {
  auto turns = first_numbers<std::size_t>(inputs.size());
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
  if (automaton_.empty()) {
    automaton_ = truncation_ ? truncation_->sum(std::move(addends), cut)
                             : sum_automaton(addends, cut, circuit_.values(), meter_);
  }
  return run_on_diagrams(automaton_, mdd_, ordered, readings, meter_);
}

BuiltModule ModuleBuilder::result() const {
  const Edge root = results_.back() ^ static_cast<Edge>(plan_.is_negated);
  const bool is_two_valued = !truncation_ && !is_terminal(root) && has_only_truths(plan_);
  std::vector<ValueId> terminals =
      is_two_valued ? std::vector<ValueId>{0, 1} : mdd_.values_of(root);
  std::ranges::sort(terminals, {}, [&](ValueId id) {
    const double value = circuit_.values()[is_doubtful(terminal(id)) ? kUnknownValue : id];
    return std::isnan(value) ? std::pair(1, 0.0) : std::pair(0, value);
  });
  auto levels =
      mapped<Level>(order_, [&](std::uint32_t variable) { return plan_.variables[variable]; });
  return {finished(mdd_, root, std::move(levels), terminals, meter_), terminals};
}

}  // namespace relc::decision_diagrams
