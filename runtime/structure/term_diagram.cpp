#include "runtime/structure/term_diagram.h"

#include "runtime/structure/compile_term.h"
#include "runtime/structure/evaluation.h"

namespace relc::structure {

struct TermDiagram::Parts {
  ModularDiagram diagram;
  Method method;
};

TermDiagram::TermDiagram(const model::FlatModel& model, model::TermId term,
                         const std::vector<Factor>& factors, const Limits& limits) {
  ModularDiagram diagram = compile_term(model, term, factors, Split::All, limits);
  Method method = method_of(diagram);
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
