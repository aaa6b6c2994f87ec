#pragma once

// What the functions on field data share.

#include "runtime/analysis/life_data/fit.h"
#include "runtime/interpreter/builtins/binding.h"

namespace relc::builtins {

struct LifeData {
  life_data::Observations rows;
  eval::Dimension dimension;  // of its times
};
LifeData data_argument(const NativeCall& call);

// Throws at the parameter unless the value came from `fit`.
const life_data::Fit& fit_in(const NativeCall& call, std::string_view parameter,
                             const Value& value);

double confidence_level(const NativeCall& call);

}  // namespace relc::builtins
