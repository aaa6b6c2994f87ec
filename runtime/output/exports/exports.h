#pragma once

// A flat model in another program's format. Numbers are written with the fewest digits that read
// back as the same double. Each function throws an Error for a model that its format cannot say.

#include <map>

#include "runtime/analysis/measures/analysis.h"
#include "runtime/solvers/decision_processes/controlled_model.h"

namespace relc::exports {

struct Request {
  std::optional<double> level;  // the model works at or above it; by default, above 0
  std::string time_unit = "h";
  double hours_per_unit = 1;
  double mission_hours = 0;
  // By part, an Open-PSA expression for its probability, which stands in for the model's number.
  std::map<std::string, std::string> expressions;
};

struct Exported {
  std::string text;
  std::vector<std::string> warnings;  // what the text does not hold
};

// A ctmc or a dtmc. If the model has actions, it waits.
Exported to_prism(measures::Analysis& analysis, const Request& request);
// An mdp, of a model in discrete time.
Exported to_prism(const decision_processes::ControlledModel& controlled, const Limits& limits,
                  const Request& request);

// The fault tree of one level, of independent parts.
Exported to_openpsa(measures::Analysis& analysis, const Request& request);

// The fault tree of a static system, and the states of any other model.
Exported to_dot(measures::Analysis& analysis, const Request& request);

// The generator or, in discrete time, the transition matrix. The states are listed in comments.
Exported to_matrix_market(measures::Analysis& analysis, const Request& request);

}  // namespace relc::exports
