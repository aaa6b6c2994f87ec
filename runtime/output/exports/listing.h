#pragma once

// A Markov model state by state, with its instant events already run.

#include "runtime/solvers/decision_processes/controlled_model.h"

namespace relc::exports {

struct Listing {
  struct Option {
    std::string name;  // of the action; empty in a chain
    // In a chain, what the events cost per unit of time. Under an action, the period's whole cost.
    double cost = 0;
    // Rates, or chances in a period. Only in discrete time may the state itself be a target.
    std::vector<std::pair<std::size_t, double>> moves;
  };
  struct Entry {
    model::State state;
    double initial = 0;
    std::vector<Option> options;  // one, in a chain
  };

  std::vector<int> variables;  // hidden ones too, without which it would be no Markov model
  std::vector<Entry> entries;  // in lexicographic order
  double starting_cost = 0;    // of the instant events at time 0

  // "pump[1] = down, spares = 2", or a component's bare state.
  std::string describe(const model::FlatModel& model, const Entry& entry) const;
  // A term over `variables`, in each entry.
  std::vector<double> values_of(const model::FlatModel& model, model::TermId term) const;
};

// Why the model is not a finite Markov model, if it is not.
std::optional<Diagnostic> obstacle_to_listing(const model::FlatModel& model);

// The reachable states or, with `with_unreached`, all those of a component.
Listing list_chain(const model::FlatModel& model, const Limits& limits, bool with_unreached);
Listing list_decisions(const decision_processes::ControlledModel& controlled, const Limits& limits);

}  // namespace relc::exports
