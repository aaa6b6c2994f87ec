#pragma once

// The forms that functions of a structure take where its parts are continuous (Wood, chapter 5).

#include "runtime/interpreter/builtins/study_call.h"

namespace relc::builtins {

Value continuous_griffith(const NativeCall& call, const MeasureCall& measure);
Value continuous_coherence(const eval::Subject& subject);
Value continuous_dual(const NativeCall& call, const SubjectPtr& subject);

// The model with its continuous parts cut at the levels where the structure reaches `level`. Throws
// if its minimal vectors there are not finite in number.
SubjectPtr cut_at_level(const MeasureCall& measure, std::optional<double> level);

}  // namespace relc::builtins
