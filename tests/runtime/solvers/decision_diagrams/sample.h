#pragma once

#include <functional>
#include <map>
#include <random>
#include <vector>

#include "runtime/solvers/decision_diagrams/term_diagram.h"

namespace relc::testing {

// A model that is only variables and terms, with its factors and their probabilities.
struct Sample {
  model::FlatModel model;
  std::vector<decision_diagrams::Factor> factors;
  std::vector<std::vector<double>> chances;

  model::TermPool& pool() const { return *model.terms; }
  // A variable from 0 to size - 1, in no factor yet.
  model::TermId add_variable(int size);
  // A variable that is a factor by itself.
  model::TermId add_part(std::vector<double> state_chances);
  // Whether a square grid of new parts joins two opposite corners.
  model::TermId add_mesh(int side);

  // Calls `visit` with each combination of the factors' states, and the term's value there.
  void for_each_state(model::TermId term,
                      const std::function<void(const std::vector<int>&, double)>& visit) const;
  double chance_of(const std::vector<int>& states) const;
  // The chance that a truth is `outcome`, from its diagram.
  double chance_that(model::TermId truth, bool outcome = true) const;
};

// Seeded random factors, some of two variables, and terms on them that use every operation.
class RandomTerms {
 public:
  explicit RandomTerms(unsigned seed);

  Sample sample;

  model::TermId number(int depth);
  model::TermId truth(int depth);

 private:
  int below(int limit) { return static_cast<int>(random_() % limit); }
  model::TermId constant();
  model::TermId network(int depth);
  std::vector<model::TermId> several(int count, const std::function<model::TermId()>& make);

  std::mt19937 random_;
  std::vector<model::TermId> variables_;
};

}  // namespace relc::testing
