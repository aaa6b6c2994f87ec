#include "runtime/solvers/decision_diagrams/term_diagram.h"

#include <cmath>
#include <mutex>

#include "runtime/solvers/decision_diagrams/bands.h"
#include "runtime/solvers/decision_diagrams/bracket.h"
#include "runtime/solvers/decision_diagrams/common_causes.h"
#include "runtime/solvers/decision_diagrams/compile.h"
#include "runtime/solvers/decision_diagrams/compile_term.h"
#include "runtime/solvers/decision_diagrams/evaluation.h"
#include "runtime/support/base/attempt.h"

namespace relc::decision_diagrams {
namespace {

using DiagramPtr = std::shared_ptr<const ModularDiagram>;

// Bounds narrow only slowly with more nodes, and a very small share would seldom do for any.
constexpr std::size_t kLeastSharing = 2;
constexpr std::size_t kMostSharing = 16;

DiagramPtr compile_if_small(Circuit& circuit, Wire root, const Limits& limits) {
  constexpr std::uint64_t kSteps = 200'000;
  WorkMeter meter(limits);
  meter.set_budget(kSteps);
  try {
    return compile_or_recall(circuit, root, Split::All, meter);
  } catch (const WorkMeter::OverBudget&) {
    return nullptr;
  }
}

// It names the flag that the limit's hint names.
std::string name_of_truncation(const Diagnostic& limit) {
  const std::size_t flag = limit.hint.find("--");
  return "decision diagram cut short" +
         (flag == std::string::npos ? "" : " by " + limit.hint.substr(flag));
}

}  // namespace

struct TermDiagram::Parts {
  Limits limits;
  Wire root = kFalseWire;
  model::Range range;
  std::optional<Bands> bands;
  std::optional<CommonCauses> causes;
  DiagramPtr diagram_of_groups;     // that of causes->root()
  std::optional<Diagnostic> limit;  // that the diagram is too large for
  // These are built only if they turn out to be needed, from the circuit.
  mutable std::mutex building;
  mutable Circuit circuit;
  mutable DiagramPtr diagram;
  mutable std::pair<Chances<double>, double> bounded_for;  // the probabilities and the tolerance
  mutable std::optional<WeightedValues> bounded;

  [[noreturn]] void refuse() const { throw LimitError(limit->message, limit->hint); }
};

TermDiagram::TermDiagram(const model::FlatModel& model, model::TermId term,
                         const std::vector<Factor>& factors, const Limits& limits) {
  auto parts = std::make_unique<Parts>();
  parts->limits = limits;
  parts->range = (*model.terms)[term].range;
  WorkMeter meter(limits);
  Lowering lowering(*model.terms, factors, parts->circuit, meter);
  check_for_faults(model, term, factors, lowering, parts->circuit, meter);
  parts->root = lowering.number(term);
  try {
    parts->causes = CommonCauses::of(parts->circuit, parts->root, factors.size());
    if (parts->causes) {
      parts->diagram_of_groups =
          compile_or_recall(parts->circuit, parts->causes->root(), Split::All, meter);
    } else if (const auto function = parts->range.is_truth()
                                         ? std::nullopt
                                         : LevelFunction::of_picked_level(*model.terms, term)) {
      parts->diagram = compile_if_small(parts->circuit, parts->root, limits);
      if (!parts->diagram)
        parts->bands = Bands::of(*function, factors, lowering, parts->circuit, meter);
    }
    if (!parts->diagram && !parts->bands && !parts->causes)
      parts->diagram = compile_or_recall(parts->circuit, parts->root, Split::All, meter);
    if (parts->diagram) parts->circuit = {};
  } catch (const LimitError& error) {
    // Bounds stand in at --max-nodes and at a given --max-memory, and name that flag.
    if (dynamic_cast<const TooLarge*>(&error) != nullptr ||
        (dynamic_cast<const OutOfMemory*>(&error) != nullptr && !limits.max_memory_is_given))
      throw;
    limits.check_time();
    parts->limit = error.diagnostic();
  }
  parts_ = std::move(parts);
}

TermDiagram::~TermDiagram() = default;

bool TermDiagram::is_too_large() const {
  return parts_->limit.has_value();
}

const std::vector<double>& TermDiagram::values() const {
  if (parts_->diagram_of_groups) return parts_->diagram_of_groups->values;
  return parts_->bands ? parts_->bands->values() : diagram().values;
}

const ModularDiagram& TermDiagram::diagram() const {
  if (is_too_large()) parts_->refuse();
  const std::lock_guard lock(parts_->building);
  if (!parts_->diagram) {
    WorkMeter meter(parts_->limits);
    parts_->diagram = std::make_shared<const ModularDiagram>(
        compile(parts_->circuit, parts_->root, Split::All, meter));
    parts_->circuit = {};
  }
  return *parts_->diagram;
}

WeightedValues TermDiagram::bounded_mean(FactorProbabilities probabilities, double tolerance,
                                         std::size_t sharing) const {
  if (!std::isfinite(parts_->range.high - parts_->range.low)) parts_->refuse();
  const std::lock_guard lock(parts_->building);
  std::pair question{Chances<double>(probabilities.begin(), probabilities.end()), tolerance};
  if (question != parts_->bounded_for) {
    Limits share = parts_->limits;
    share.max_nodes /= std::clamp(sharing, kLeastSharing, kMostSharing);
    parts_->bounded = bracketed_mean(parts_->circuit, parts_->root, parts_->range, probabilities,
                                     tolerance, share);
    parts_->bounded_for = std::move(question);
  }
  // Bounds that reach from 0 to twice their middle say nothing of the size.
  if (!parts_->bounded || parts_->bounded->method.error >= 1) parts_->refuse();
  parts_->bounded->method.name = name_of_truncation(*parts_->limit);
  return *parts_->bounded;
}

Solved<std::vector<double>> TermDiagram::distribution(FactorProbabilities probabilities) const {
  if (parts_->causes && parts_->diagram_of_groups) {
    const Chances<double> all = parts_->causes->with_groups(probabilities, parts_->limits);
    Method method = method_of(*parts_->diagram_of_groups);
    method.error += parts_->causes->error();
    return {std::move(module_chances<double>(*parts_->diagram_of_groups, all).back()),
            std::move(method)};
  }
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

}  // namespace relc::decision_diagrams
