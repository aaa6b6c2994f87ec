#include "runtime/structure/term_diagram.h"

#include <algorithm>

#include "runtime/base/numbers.h"
#include "runtime/model/evaluator.h"
#include "runtime/structure/compile.h"
#include "runtime/structure/evaluation.h"
#include "runtime/structure/lowering.h"

namespace relc::structure {
namespace {

// The state with the most variables at their best.
std::uint32_t soundest_state(const model::FlatModel& model, const Factor& factor) {
  std::vector<std::uint32_t> scores(factor.size());
  for (std::size_t i = 0; i < factor.variables.size(); ++i) {
    const auto best = model.variables[factor.variables[i]].order->best();
    for (std::size_t state = 0; state < scores.size(); ++state) {
      if (factor.row(state)[i] == best) ++scores[state];
    }
  }
  return std::ranges::max_element(scores) - scores.begin();
}

[[noreturn]] void raise_fault(const model::FlatModel& model, model::TermId term,
                              const std::vector<Factor>& factors, const ModularDiagram& faults) {
  std::vector<std::uint32_t> states;
  states.reserve(factors.size());
  for (const Factor& factor : factors) states.push_back(soundest_state(model, factor));
  steer_to(faults, faults.values.size() - 1, states);

  model::State everything(model.variables.size());
  for (std::size_t f = 0; f < factors.size(); ++f) {
    for (std::size_t i = 0; i < factors[f].variables.size(); ++i) {
      everything[factors[f].variables[i]] = factors[f].row(states[f])[i];
    }
  }
  const std::vector<int> variables = model::variables_of(*model.terms, std::span(&term, 1));
  model::State state;
  for (const int variable : variables) state.push_back(everything[variable]);
  model::Evaluator evaluator(*model.terms, std::span(&term, 1), variables);
  evaluator.run(state);
  model.raise(evaluator.fault(0), variables, state);
}

// A path meets one product and one sum of branches on each level.
double rounding_error(const ModularDiagram& diagram) {
  double roundings = 1;
  for (const Diagram& module : diagram.modules) {
    for (const Level& level : module.levels) roundings += 1 + std::sqrt(level.arity);
  }
  return roundings * kRoundoff;
}

}  // namespace

struct TermDiagram::Parts {
  ModularDiagram diagram;
  Method method;
};

TermDiagram::TermDiagram(const model::FlatModel& model, model::TermId term,
                         const std::vector<Factor>& factors, const Limits& limits) {
  Pace pace(limits);
  Circuit circuit;
  Lowering lowering(*model.terms, factors, circuit, pace);
  if (const Wire faulty = lowering.faults(term); faulty != kFalseWire) {
    const ModularDiagram faults = compile(circuit, faulty, pace);
    if (faults.values.back() == 1) raise_fault(model, term, factors, faults);
  }
  ModularDiagram diagram = compile(circuit, lowering.number(term), pace);
  Method method{"decision diagram", diagram.node_count(), rounding_error(diagram)};
  parts_ = std::make_unique<Parts>(Parts{std::move(diagram), std::move(method)});
}

TermDiagram::~TermDiagram() = default;

const std::vector<double>& TermDiagram::values() const {
  return parts_->diagram.values;
}

const ModularDiagram& TermDiagram::diagram() const {
  return parts_->diagram;
}

const Method& TermDiagram::method() const {
  return parts_->method;
}

Solved<std::vector<double>> TermDiagram::distribution(FactorProbabilities probabilities) const {
  return {std::move(module_chances(parts_->diagram, probabilities).back()), parts_->method};
}

}  // namespace relc::structure
