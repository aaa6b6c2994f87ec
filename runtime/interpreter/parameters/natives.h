#pragma once

// The functions that evaluate an expression under other params: given, formula, derivative and
// sensitivities.

#include "runtime/interpreter/parameters/rerun.h"

namespace relc::parameters {

// All built-ins, as a run with these options needs them.
eval::NativeTable natives_for(const RunOptions& options);
const eval::NativeTable& ordinary_natives();

// In formulas.cpp. With no params, and unless it is a function, in all that it reads.
Value formula_of(const Quoted& expression, const std::vector<Named>& params);
Value structure_polynomial(const eval::NativeCall& call);
// For --symbolic: its formula in the program's symbols or, with a warning, its value.
Value symbolic_value(const Quoted& expression);

// In derivatives.cpp. `call` has the tolerance, and takes the methods.
Value derivative_of(const eval::NativeCall& call, const Quoted& expression, const Named& param);
Value sensitivities_of(const eval::NativeCall& call, const Quoted& expression,
                       const std::vector<Named>& params);

}  // namespace relc::parameters
