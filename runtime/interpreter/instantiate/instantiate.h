#pragma once

// From a component or system with its arguments to a flat model.
//
// First every part and variable is declared, and then the transitions, events and rewards are
// reduced to terms. Arguments are evaluated only when needed, so by the time a live one is, the
// parts that it mentions exist.

#include "runtime/interpreter/eval/interpreter.h"
#include "runtime/model/flat/flat_model.h"

namespace relc::instantiate {

struct Instantiation {
  model::FlatModel model;
  // The model as `s` in a function of it, `s => s.pump[1] == down`. The terms that come of it
  // belong to model.terms. It is good for as long as `storage` is held.
  eval::Value root;
  std::shared_ptr<void> storage;
};

enum class Purpose {
  Waiting,         // the actions are listed, but the terms assume that none ever runs
  RunningActions,  // each unit with actions gets its `stopped` variable
};

// `value` has a declaration.
Instantiation instantiate(eval::Interpreter& interpreter, const eval::ModelValue& value,
                          Purpose purpose = Purpose::Waiting);

// The library makes some models out of others. `ColdStandby(…)` at `call` is a WarmStandby, but
// goes by the name that was written.
std::string name_as_used(const ir::Model& declaration, const Span& call);

// The chance of each state, for a state or a distribution that is the same in every state.
// `owner` names whose states they are, in messages.
std::vector<std::pair<model::StatePosition, double>> fixed_distribution(
    eval::Context& context, const model::OrderPtr& order, const eval::Value& value,
    const std::string& owner);

// Checks that the chances are not negative and add up to 1, and scales away what is left of that.
std::vector<double> checked_chances(eval::Context& context, const eval::List& chances);

}  // namespace relc::instantiate
