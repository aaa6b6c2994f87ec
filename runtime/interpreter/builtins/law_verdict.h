#pragma once

#include "runtime/analysis/ageing/orders.h"
#include "runtime/interpreter/builtins/binding.h"

namespace relc::builtins {

Value law_verdict(const ageing::Verdict& verdict);

// Whether `a` or `b` is a law.
bool compares_laws(const NativeCall& call);
// The verdict on whether the law `a` is at most the law `b`.
Value order_of_laws(const NativeCall& call, ageing::StochasticOrder order);

}  // namespace relc::builtins
