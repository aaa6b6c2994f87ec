#pragma once

// What can be told of a term from its form alone.

#include "runtime/model/flat/flat_model.h"
#include "runtime/model/flat/term_form.h"

namespace relc::exports {

class Trends {
 public:
  // Which ways the term may move when a part gets better.
  struct Trend {
    bool may_rise = false;
    bool may_fall = false;
  };

  explicit Trends(const model::FlatModel& model) : model_(model), pool_(*model.terms) {}

  int sole_variable(model::TermId term) { return sole_variables_.of(term); }
  // Of a term of one variable, from its worst state to its best.
  std::vector<double> ranked_values(model::TermId term);
  Trend trend(model::TermId term);

 private:
  Trend derive(model::TermId id);
  // 1 if the term never falls as this operand rises, -1 if it never rises, and otherwise 0.
  int sense(const model::Term& term, std::size_t operand) const;

  const model::FlatModel& model_;
  const model::TermPool& pool_;
  model::SoleVariables sole_variables_{pool_};
  std::unordered_map<model::TermId, Trend> trends_;
};

}  // namespace relc::exports
