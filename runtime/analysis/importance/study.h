#pragma once

#include <list>
#include <map>

#include "runtime/analysis/measures/analysis.h"
#include "runtime/solvers/decision_diagrams/structure_function.h"

namespace relc::importance {

using model::StatePosition;
using model::TermId;
// The line between working and failed: "at least this", or by default "above 0".
using Threshold = std::optional<double>;
using FunctionPtr = std::shared_ptr<const decision_diagrams::StructureFunction>;
using DiagramPtr = std::shared_ptr<const decision_diagrams::IndexedDiagram>;

// The least and the greatest utility at one level. They differ if it reads more than the level.
struct UtilityRange {
  double least = 0;
  double most = 0;
};

// A model's structure, with the diagrams that have been built for it. A part is a visible variable.
class Study {
 public:
  // `analysis` outlives it.
  explicit Study(measures::Analysis& analysis)
      : analysis_(analysis), part_count_(static_cast<int>(analysis.model().visible_count())) {}

  measures::Analysis& analysis() const { return analysis_; }
  const model::FlatModel& model() const { return analysis_.model(); }
  model::TermPool& terms() const { return analysis_.terms(); }
  const Limits& limits() const { return analysis_.limits(); }
  int part_count() const { return part_count_; }
  const model::Order& order(int part) const { return *model().variables[part].order; }

  FunctionPtr function(TermId term);
  FunctionPtr works(Threshold threshold) { return function(model().works(threshold)); }
  // The diagram of function(term). Null if it would take more than `most_steps` to build.
  DiagramPtr diagram(TermId term, std::optional<std::size_t> most_steps = std::nullopt);
  // The same as works(), but throws with a witness unless it is monotone.
  FunctionPtr monotone(Threshold threshold, std::string hint = {});
  void require_monotone(const decision_diagrams::StructureFunction& function,
                        std::string hint = {}) const;

  // With hidden variables at 0.
  TermId level() const;
  TermId utility() const;
  // The values of the level over all combinations of the parts' states, rising.
  const std::vector<double>& levels();
  // Whether a diagram for each level is likely to cost less than one for them all.
  bool has_few_levels() { return levels().size() <= kFewLevels; }
  // Terms that between them tell all levels apart, and rise with the level.
  std::vector<TermId> level_slices();
  // By entry of levels().
  std::vector<UtilityRange> utilities();

  double level_at(const model::State& state) const;
  // "a = up, b = down".
  std::string describe(const model::State& state) const;
  // A sentence that shows the two states and their levels.
  std::string describe(const decision_diagrams::Reversal& reversal) const;

 private:
  static constexpr std::size_t kFewLevels = 17;

  FunctionPtr new_function(TermId term);

  measures::Analysis& analysis_;
  int part_count_;
  std::list<std::pair<TermId, FunctionPtr>> functions_;  // most recent first
  std::map<TermId, Diagnostic> refusals_;
  std::map<TermId, std::size_t> too_few_steps_;
  std::vector<double> levels_;
};

// By state: whether the part's own level is over the threshold.
std::vector<bool> up_states(const Study& study, int part, Threshold threshold);

// The term that is images[p] where the part is at position p.
TermId mapped_state(const Study& study, int part, const std::vector<StatePosition>& images);
// The truth that the part is in one of the marked states.
TermId is_among(const Study& study, int part, const std::vector<bool>& marked);

// Those of the marked states that have no marked state below them or, if `highest`, above.
std::vector<StatePosition> extreme_states(const model::Order& order,
                                          const std::vector<bool>& marked, bool highest);

// Throws unless every two states of the part are related.
void require_chain(const Study& study, int part);

}  // namespace relc::importance
