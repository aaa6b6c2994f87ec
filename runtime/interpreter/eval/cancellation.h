#pragma once

// Keeps the digits of arithmetic on the state, which terms would lose where values cancel.
//
// Such an operation is worked out both in doubles and in full precision: in every case if there are
// few, and else in a sample of them. Where the two differ, the term becomes a table of the right
// values or, failing that, a difference form. What is still lost counts as an error of the inputs.

#include "runtime/interpreter/eval/symbolic.h"

namespace relc::eval {

// `result` holds the plain term for `op` of these operands.
Value with_digits_kept(Context& context, Symbolic result, model::Op op, const List& operands);

// The least value above 0 that a number is seen to take, or infinity.
double least_positive(const Value& number);

}  // namespace relc::eval
