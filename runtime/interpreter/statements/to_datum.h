#pragma once

#include "runtime/interpreter/eval/context.h"
#include "runtime/support/base/result.h"

namespace relc {

// A value as plain data. Throws for one that has no meaning outside a model.
Datum to_datum(eval::Context& context, const eval::Value& value);
// A name becomes a state.
eval::Value from_datum(eval::Context& context, const Datum& datum);

}  // namespace relc
