#pragma once

// Terms as expressions of PRISM's language. A check that faults is left out, so the text is right
// in every state in which the model has a value.

#include <map>

#include "runtime/model/flat/flat_model.h"
#include "runtime/output/exports/identifiers.h"

namespace relc::exports {

class PrismTerms {
 public:
  enum class Type { Truth, Whole, Real };
  enum class Binding { Choice, Or, And, Comparison, Sum, Product, Atom };
  struct Text {
    std::string text;
    Type type = Type::Real;
    Binding binding = Binding::Atom;
  };

  PrismTerms(const model::FlatModel& model, const std::vector<int>& variables);

  std::string fresh(std::string_view name) { return identifiers_.fresh(name); }
  const std::string& name(int variable) const { return names_.at(variable); }
  // A named state's constant, or a number.
  std::string state(int variable, model::StatePosition position) const;
  // "[0..3]"
  std::string range(int variable) const;
  // "(x'=x + 1)", for a term that gives a position.
  std::string update(int variable, model::TermId position);

  // These can stand before a colon, and `truth` beside an `&` too.
  std::string truth(model::TermId term);
  std::string number(model::TermId term);
  // A line of a reward structure, for each state or for the action with this label.
  std::string reward(model::TermId amount, const std::string& label = {});

  // The constants, and the formulas that what has been written so far needs.
  std::string definitions() const;

 private:
  double offset(int variable) const;
  Text text_of(model::TermId id);
  Text as_truth(model::TermId id);
  Text as_number(model::TermId id);
  Text compose(model::TermId id);
  Text joined(const model::Term& term, std::string_view sign, Binding binding);
  Text called(std::string_view function, const std::vector<model::TermId>& arguments);
  Text sum(const std::vector<model::TermId>& operands, double constant);
  Text is_in(int variable, double position, bool is_negated) const;
  Text equality(model::TermId a, model::TermId b, bool is_negated);
  Text comparison(const model::Term& term);
  Text negation(model::TermId id);
  Text selection(const model::Term& term);
  // The same value by operations that PRISM has.
  model::TermId rewritten(model::TermId id);
  model::TermId by_cases(model::TermId id);

  const model::FlatModel& model_;
  model::TermPool& pool_;
  Identifiers identifiers_;
  std::map<int, std::string> names_;
  std::map<std::pair<std::string, model::StatePosition>, std::string> constants_;
  std::unordered_map<model::TermId, std::string> unit_names_;  // by level
  std::unordered_map<model::TermId, Text> known_;
  std::string formulas_;
  std::size_t case_count_ = 0;
};

}  // namespace relc::exports
