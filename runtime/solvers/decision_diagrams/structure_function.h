#pragma once

// A term as a function of a model's parts, over all combinations of their states whether or not
// they can be reached. The parts are the visible variables; hidden ones are taken to be 0.

#include <memory>

#include "runtime/solvers/decision_diagrams/influence.h"
#include "runtime/solvers/decision_diagrams/minimal_vectors.h"

namespace relc::decision_diagrams {

// Two states that differ in one part. It is better in the second, and yet the term is lower there.
struct Reversal {
  int part = 0;
  model::State worse;
  model::State better;
};

// A factor for each part, with all its states. Throws if they are not finitely many.
std::vector<Factor> part_factors(const model::FlatModel& model, const Limits& limits);

model::TermId without_hidden(const model::FlatModel& model, model::TermId term);

// A state of the parts in which `truth` holds, if there is one.
std::optional<model::State> state_where(const model::FlatModel& model, model::TermId truth,
                                        const Limits& limits);

// What is asked for is worked out once. `model` must outlive this.
class StructureFunction {
 public:
  StructureFunction(const model::FlatModel& model, model::TermId term, const Limits& limits);

  model::TermId term() const { return term_; }
  // Factor i is part i, and its states are positions.
  const IndexedDiagram& diagram() const { return diagram_; }
  // The same as one module.
  const IndexedDiagram& flat_diagram() const;

  bool is_monotone() const { return !reversing_move(); }
  // None if the term is monotone.
  std::optional<Reversal> reversal() const;

  // For a truth: the maximal states in which it is false, and the minimal ones in which it is true.
  // They throw WorkMeter::OverBudget after `most_steps`.
  const MinimalVectors& cuts(std::uint64_t most_steps = WorkMeter::kNoBudget) const;
  const MinimalVectors& paths(std::uint64_t most_steps = WorkMeter::kNoBudget) const;
  // The cuts, found without modules.
  std::unique_ptr<const MinimalVectors> flat_cuts() const {
    return find_vectors(false, WorkMeter::kNoBudget, true);
  }

 private:
  struct Move {
    int part = 0;
    StatePosition worse = 0;
    StatePosition better = 0;
  };

  const std::optional<Move>& reversing_move() const;
  std::unique_ptr<const MinimalVectors> find_vectors(bool outcome, std::uint64_t most_steps,
                                                     bool flat = false) const;

  const model::FlatModel& model_;
  model::TermId term_;
  Limits limits_;
  std::vector<Factor> factors_;
  IndexedDiagram diagram_;
  mutable std::unique_ptr<const IndexedDiagram> flat_diagram_;
  mutable bool is_checked_ = false;
  mutable std::optional<Move> reversing_move_;
  mutable std::unique_ptr<const MinimalVectors> cuts_;
  mutable std::unique_ptr<const MinimalVectors> paths_;
};

}  // namespace relc::decision_diagrams
