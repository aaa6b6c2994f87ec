#pragma once

#include "runtime/analysis/importance/part_chances.h"
#include "runtime/interpreter/builtins/measure_call.h"

namespace relc::builtins {

importance::Study& study_of(eval::Subject& subject);

// For a result that reads the structure as a function of the parts' states alone.
void warn_of_memory(const NativeCall& call, const importance::Study& study);

// A call of a function that rests on a model's structure and on its parts' own distributions.
class StudyCall : public MeasureCall {
 public:
  explicit StudyCall(const NativeCall& call) : MeasureCall(call) { refuse_simulation(); }

  importance::Study& study() const { return study_of(*subject()); }
  // What is left for the parts' chances, which enter a ratio twice.
  double part_tolerance() const { return question().tolerance / 2; }

  // `answer` for each time asked, given the parts' chances then and the method behind them. The
  // parts that `term` reads must be independent.
  using MomentAnswer = std::function<Value(const importance::PartChances&, const Method&)>;
  Value by_moment(model::TermId term, const MomentAnswer& answer) const {
    return by_moment(study(), term, answer);
  }
  // The same for a model that stands in for the one named.
  Value by_moment(const importance::Study& stand_in, model::TermId term,
                  const MomentAnswer& answer) const;

  // Notes `own` with the method behind the parts' chances, and returns the two as one.
  Method used_with(Method parts, const Method& own) const;
  Number number_of(const measures::Mean& mean, const Method& method) const;
  // A map from the parts' names. A part whose value is `none` is left out.
  Value by_part(const List& values) const;
};

// The structure reads such a gate as a part, and not the parts that the gate watches.
void warn_of_dynamic_gates(const NativeCall& call, const importance::Study& study);

}  // namespace relc::builtins
