#pragma once

// A model as one PRISM module for each variable. Joint events, the periods of discrete time and
// actions are labels on which the modules move together.

#include "runtime/output/exports/prism_terms.h"
#include "runtime/solvers/decision_processes/controlled_model.h"

namespace relc::exports {

struct PrismBody {
  std::string modules;
  std::string start;  // where the initial state is not certain: which they are, and their chances
  std::string costs;  // the lines of the reward structure
  bool may_hide_fault = false;  // see WholeRanges
  double least_weight = 1;      // of the rates and chances
};

// These give nothing where one step of the model is several in a row, as with instant events.
std::optional<PrismBody> chain_modules(const model::FlatModel& model, PrismTerms& terms);
std::optional<PrismBody> decision_modules(const decision_processes::ControlledModel& controlled,
                                          PrismTerms& terms);

// `condition` holds in the initial states, and `chance` is the probability of each.
std::string uncertain_start(const std::string& condition, const std::string& chance);

}  // namespace relc::exports
