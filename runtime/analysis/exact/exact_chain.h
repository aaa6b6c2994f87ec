#pragma once

// The chains of statespace/, with fractions for weights. They are small, so plain maps serve.

#include "runtime/analysis/exact/exact_terms.h"
#include "runtime/solvers/statespace/state_space.h"

namespace relc::exact {

using Spread = std::map<model::State, Fraction>;

// As statespace::Stepper. What the events bring is added to `amount`.
class ExactStepper {
 public:
  ExactStepper(const model::FlatModel& model, statespace::Group group,
               std::vector<model::TermId> amounts);

  Spread step(const model::State& state, Fraction& amount);
  // Only the model's events before `end` take part.
  Spread settle(const Spread& states, Fraction& amount, int end = std::numeric_limits<int>::max());

 private:
  std::size_t entry_of(int variable) const;
  bool is_enabled(int event, const model::State& state) const;
  void fire(int event, const model::State& state, const Fraction& weight, Spread& out,
            Fraction& amount);
  Spread step_components(const model::State& state, Fraction& amount);
  Spread try_event(int event, const Spread& states, Fraction& amount);

  const model::FlatModel& model_;
  statespace::Group group_;
  std::vector<model::TermId> amounts_;
  std::vector<int> instants_;
  ExactTerms terms_;
};

// Numbers states in the order in which they are met. Throws Inexact past its limit.
class StateNumbers {
 public:
  std::size_t operator()(const model::State& state);
  const std::vector<model::State>& states() const { return states_; }

 private:
  std::map<model::State, std::size_t> numbers_;
  std::vector<model::State> states_;
};

Spread starting_spread(const model::FlatModel& model, std::span<const int> variables,
                       const statespace::Start& start);

struct ExactChain {
  // `amounts` is empty, or has a term for each event of the model. No stopped states are merged.
  ExactChain(const model::FlatModel& model, const statespace::Exploration& exploration,
             std::vector<model::TermId> amounts = {});

  Fractions values_of(const model::FlatModel& model, model::TermId term) const;

  std::vector<int> variables;
  std::vector<model::State> states;
  Moves moves;
  Fractions initial;
  Fractions amount_per_time;
  Fraction amount_at_start;
};

}  // namespace relc::exact
