#pragma once

// "The level is at least k" as gates over events that each concern one part: Wood's binary
// structure function of level k. Minima, maxima and votes keep the shape that the user gave them.
// Any other monotone expression of a few parts becomes its minimal paths or cuts, and what is
// left becomes a single event.

#include <map>
#include <memory>

#include "runtime/model/flat/term_form.h"
#include "runtime/output/model_views/table.h"

namespace relc::model_views {

struct Formula;
using FormulaPtr = std::shared_ptr<const Formula>;

// A gate occurs when at least `needed` of its inputs do. With none, it is an event or a constant.
struct Formula {
  std::string label;  // of an event
  std::string name;   // of the subsystem that a gate stands for
  std::size_t needed = 0;
  std::vector<FormulaPtr> inputs;
  double event_count = 1;  // with repeats

  bool is_constant() const { return inputs.empty() && label.empty(); }
  bool is_true() const { return is_constant() && needed == 0; }
};

// "≥ 2".
std::string relation_text(model::Threshold reach);

class FormulaBuilder {
 public:
  // In a block diagram a working part goes by its bare name.
  FormulaBuilder(const model::FlatModel& model, bool uses_bare_names);

  FormulaPtr of(model::TermId term, model::Threshold reach);
  // The term inside the rounding and the checks that wrap a level.
  model::TermId unwrapped(model::TermId term) const;

 private:
  FormulaPtr build(model::TermId id, model::Threshold reach);
  FormulaPtr of_operands(const model::Term& term, std::size_t needed, model::Threshold reach);
  FormulaPtr of_truth(const model::Term& term, bool is_negated);
  FormulaPtr of_table(model::TermId term, model::Threshold reach) const;
  FormulaPtr of_extremes(const Table& table, model::Threshold reach, bool is_rising) const;
  FormulaPtr of_states(int variable, const std::vector<bool>& is_in) const;
  FormulaPtr in_words(model::TermId id, model::Threshold reach) const;
  std::string unit_event(const std::string& name, model::TermId level,
                         model::Threshold reach) const;

  const model::FlatModel& model_;
  const model::TermPool& pool_;
  bool uses_bare_names_;
  std::map<model::TermId, const model::Unit*> units_;  // by their levels
  model::SoleVariables sole_variables_{pool_};
  std::map<std::pair<model::TermId, model::Threshold>, FormulaPtr> known_;
};

}  // namespace relc::model_views
