#pragma once

// The forms that functions of a structure take where its parts are continuous (Wood, chapter 5).

#include "runtime/interpreter/builtins/study_call.h"

namespace relc::builtins {

Value continuous_griffith(const NativeCall& call, const MeasureCall& measure);
Value continuous_coherence(const eval::Subject& subject);
// What `coherence` gives, for either kind of part.
Value coherence_record(const model::FlatModel& model, const Value& monotone, const auto& found) {
  constexpr std::array kClassNames{"none", "weak", "coherent", "strong"};
  const auto by_part = [&](const std::vector<bool>& truths) {
    eval::Map map;
    for (std::size_t part = 0; part < truths.size(); ++part)
      map.add(model.variables[part].name, Value::truth(truths[part]));
    return map;
  };
  return eval::record({{"monotone", monotone},
                       {"class", std::string(kClassNames[static_cast<std::size_t>(found.kind)])},
                       {"relevant", by_part(found.relevant)},
                       {"fully_relevant", by_part(found.fully_relevant)}});
}

Value continuous_dual(const NativeCall& call, const SubjectPtr& subject);

// The model with its continuous parts cut at the levels where the structure reaches `level`. Throws
// if its minimal vectors there are not finite in number.
SubjectPtr cut_at_level(const MeasureCall& measure, std::optional<double> level);

}  // namespace relc::builtins
