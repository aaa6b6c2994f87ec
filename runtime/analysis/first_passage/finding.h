#pragma once

// A verdict on a chain, and the words for it.

#include <variant>

#include "runtime/model/flat/flat_model.h"
#include "runtime/solvers/stochastic_order/chain_order.h"

namespace relc::first_passage {

struct Finding {
  using Field = std::variant<model::State, std::vector<model::State>, double, std::vector<double>,
                             std::string>;

  bool holds = true;
  bool proved = true;
  std::string reason;
  // The witness. Its states have one position for each of `orders`.
  std::vector<std::string> parts;  // empty where there is nothing to name
  std::vector<model::OrderPtr> orders;
  std::vector<std::pair<std::string, Field>> fields;
};

// "`worn`" or "`[up, down]`"; the state below all others is "failure".
std::string spell_state(const stochastic_order::ProductOrder& order, stochastic_order::Row state);
// "the states at least as good as `worn` or `used`".
std::string spell_set(const stochastic_order::ProductOrder& order,
                      const stochastic_order::Excess& excess);

// A failed verdict that is about these parts. The reason is to follow.
Finding failure_on(const stochastic_order::ProductOrder& order, std::vector<std::string> parts);
// Adds the fields `kind`, `edge` and, unless it is long, `set`.
void add_set(Finding& finding, const stochastic_order::StateSet& states,
             const stochastic_order::Excess& excess);

}  // namespace relc::first_passage
