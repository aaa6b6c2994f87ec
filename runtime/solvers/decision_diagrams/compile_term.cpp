#include "runtime/solvers/decision_diagrams/compile_term.h"

#include <algorithm>

#include "runtime/model/flat/evaluator.h"
#include "runtime/solvers/decision_diagrams/compile.h"
#include "runtime/solvers/decision_diagrams/level_function.h"
#include "runtime/solvers/decision_diagrams/lowering.h"

namespace relc::decision_diagrams {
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
                              const model::State& everything) {
  const std::vector<int> variables = model::variables_of(*model.terms, std::span(&term, 1));
  model::State state;
  for (const int variable : variables) state.push_back(everything[variable]);
  model::Evaluator evaluator(*model.terms, std::span(&term, 1), variables);
  evaluator.run(state);
  model.raise(evaluator.fault(0), variables, state);
}

}  // namespace

void check_for_faults(const model::FlatModel& model, model::TermId term,
                      const std::vector<Factor>& factors, Lowering& lowering, Circuit& circuit,
                      WorkMeter& meter) {
  const Wire faulty = lowering.faults(term);
  if (faulty == kFalseWire) return;
  // A table by level faults only where it lacks an entry, and that takes no diagram to see.
  if (const auto function = LevelFunction::of_picked_level(*model.terms, term);
      function && lowering.faults(function->level()) == kFalseWire) {
    const auto is_missing = [&](double level) { return std::isnan((*function)(level)); };
    if (std::ranges::none_of(lowering.possible_values(function->level()), is_missing)) return;
  }
  const auto faults = compile_or_recall(circuit, faulty, Split::All, meter);
  if (faults->values.back() == 1)
    raise_fault(model, term, state_of_greatest(model, factors, *faults));
}

std::shared_ptr<const ModularDiagram> compile_term(const model::FlatModel& model,
                                                   model::TermId term,
                                                   const std::vector<Factor>& factors, Split split,
                                                   const Limits& limits) {
  WorkMeter meter(limits);
  Circuit circuit;
  Lowering lowering(*model.terms, factors, circuit, meter);
  check_for_faults(model, term, factors, lowering, circuit, meter);
  return compile_or_recall(circuit, lowering.number(term), split, meter);
}

model::State state_of_greatest(const model::FlatModel& model, const std::vector<Factor>& factors,
                               const ModularDiagram& diagram) {
  std::vector<std::uint32_t> states;
  states.reserve(factors.size());
  for (const Factor& factor : factors) states.push_back(soundest_state(model, factor));
  steer_to(diagram, diagram.values.size() - 1, states);
  model::State everything(model.variables.size());
  for (std::size_t f = 0; f < factors.size(); ++f) {
    for (std::size_t i = 0; i < factors[f].variables.size(); ++i) {
      everything[factors[f].variables[i]] = factors[f].row(states[f])[i];
    }
  }
  return everything;
}

}  // namespace relc::decision_diagrams
