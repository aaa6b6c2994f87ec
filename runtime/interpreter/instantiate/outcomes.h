#pragma once

#include "runtime/interpreter/instantiate/assembly.h"

namespace relc::instantiate {

// Where `value`, a state or a distribution that may depend on the state, sends a variable.
std::vector<model::Outcome> outcomes_of(Assembly& assembly, const VariablePart& variable,
                                        const Value& value);

// fixed_distribution(), which has checked the value, as constants.
std::vector<std::pair<model::StatePosition, TermId>> initial_terms(Assembly& assembly,
                                                                   const VariablePart& variable,
                                                                   const Value& value);

// The states that a list or map by state has entries for, with those entries.
std::vector<std::pair<model::StatePosition, Value>> entries_by_state(const model::Order& order,
                                                                     const Value& table,
                                                                     const std::string& owner);

}  // namespace relc::instantiate
