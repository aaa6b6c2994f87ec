// Totals in which the future counts for less.
//
// The total of exp(-r t) times a reward is the plain total up to an independent exponential time of
// rate r (killing). So a discounted question is a plain one about a model with such a clock.
#pragma once

#include "runtime/interpreter/builtins/simulated_call.h"

namespace relc::builtins {

// Throws if the call has the discount of the other kind of time.
void refuse_other_discount(const NativeCall& call, const std::string& name, bool is_continuous);

// `discount_rate`, or the rate at which `discount` falls by the period; 0 without either.
double discount_rate_in(const NativeCall& call);

// The model that a call of `total_cost` or `total_utility` is about. Any other call gets `subject`.
SubjectPtr with_discounting(const NativeCall& call, SubjectPtr subject);

// Runs a plan for that model. A simulation discounts the model as written instead,
// which has a smaller variance than killing.
List discounted_means(const SimulatedCall& measure, const measures::Plan& plan);

}  // namespace relc::builtins
