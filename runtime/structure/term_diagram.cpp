#include "runtime/structure/term_diagram.h"

#include <mutex>

#include "runtime/structure/bands.h"
#include "runtime/structure/compile.h"
#include "runtime/structure/compile_term.h"
#include "runtime/structure/evaluation.h"

namespace relc::structure {
namespace {

std::optional<ModularDiagram> compile_if_small(Circuit& circuit, Wire root, const Limits& limits) {
  constexpr std::uint64_t kSteps = 200'000;
  Pace pace(limits);
  pace.set_budget(kSteps);
  try {
    return compile(circuit, root, Split::All, pace);
  } catch (const Pace::OverBudget&) {
    return std::nullopt;
  }
}

}  // namespace

struct TermDiagram::Parts {
  Limits limits;
  Wire root = kFalseWire;
  std::optional<Bands> bands;
  // With bands, the one diagram is built only if it turns out to be needed.
  mutable std::mutex building;
  mutable Circuit circuit;
  mutable ModularDiagram diagram;
};

TermDiagram::TermDiagram(const model::FlatModel& model, model::TermId term,
                         const std::vector<Factor>& factors, const Limits& limits) {
  auto parts = std::make_unique<Parts>();
  parts->limits = limits;
  Pace pace(limits);
  Lowering lowering(*model.terms, factors, parts->circuit, pace);
  check_for_faults(model, term, factors, lowering, parts->circuit, pace);
  parts->root = lowering.number(term);
  const bool is_truth = (*model.terms)[term].range.is_truth();
  if (const auto function =
          is_truth ? std::nullopt : LevelFunction::of_picked_level(*model.terms, term)) {
    if (auto small = compile_if_small(parts->circuit, parts->root, limits)) {
      parts->diagram = std::move(*small);
    } else {
      parts->bands = Bands::of(*function, factors, lowering, parts->circuit, pace);
    }
  }
  parts_ = std::move(parts);
  if (!parts_->bands) diagram();
}

TermDiagram::~TermDiagram() = default;

const std::vector<double>& TermDiagram::values() const {
  return parts_->bands ? parts_->bands->values() : parts_->diagram.values;
}

const ModularDiagram& TermDiagram::diagram() const {
  const std::lock_guard lock(parts_->building);
  if (parts_->diagram.modules.empty()) {
    Pace pace(parts_->limits);
    parts_->diagram = compile(parts_->circuit, parts_->root, Split::All, pace);
  }
  parts_->circuit = {};
  return parts_->diagram;
}

Solved<std::vector<double>> TermDiagram::distribution(FactorProbabilities probabilities) const {
  if (parts_->bands) {
    if (auto chances = parts_->bands->distribution(probabilities)) {
      Method method;
      for (const ModularDiagram& threshold : parts_->bands->thresholds())
        method.include(method_of(threshold));
      return {std::move(*chances), std::move(method)};
    }
  }
  const ModularDiagram& whole = diagram();
  return {std::move(module_chances(whole, probabilities).back()), method_of(whole)};
}

}  // namespace relc::structure
