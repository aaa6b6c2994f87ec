#pragma once

// The units of parameters. Values are computed as they are written. Each has a dimension, a power
// of time, and is converted where it meets a law of failure, a declared unit or another unit, and
// where its dimensions cancel. A number without a unit is in hours, unless that is in doubt.

#include "compiler/readers/openpsa/definitions.h"

namespace relc::openpsa {

// Fills in the `conversion` of the expressions in use, which resolve() has checked. It is an error
// where the dimensions do not decide one.
void plan_conversions(const Definitions& definitions, Diagnostics& diagnostics);
void plan_conversions(const Studies& studies, Diagnostics& diagnostics);

// These throw for a unit that does not exist or does not fit.
void check_unit(const Element& parameter);
void check_expression_unit(const Element& expression);
void check_same_unit(const Element& reference, const Element& parameter);

}  // namespace relc::openpsa
