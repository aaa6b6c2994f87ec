#pragma once

#include "runtime/analysis/measures/plan.h"
#include "runtime/interpreter/builtins/subject.h"

namespace relc::builtins {

using measures::Horizon;
using measures::Measure;

// A call of a measure: its model `S`, and those of the common arguments `t`, `level`, `from`,
// `tolerance` and `method` that it declares.
class MeasureCall {
 public:
  explicit MeasureCall(const NativeCall& call, std::string_view model_parameter = "S");

  using Way = measures::Way;
  Way way() const { return way_; }
  // For a function that has only numerical methods.
  void refuse_simulation() const;

  const NativeCall& call() const { return call_; }
  const SubjectPtr& subject() const { return subject_; }
  measures::Analysis& analysis() const { return subject_->analysis; }
  const model::FlatModel& model() const { return analysis().model(); }
  const measures::Question& question() const { return question_; }

  // `answer` for the `level` given (nothing for "above 0"), or a list of them for a list.
  Value by_level(const std::function<Value(std::optional<double> level)>& answer) const;

  // The answer for `t`, or a list of them for a list. `answers` gets each time once, rising, and
  // gives a value for each. Under At, no `t` or an infinite one is asked as LongRun.
  Value by_time(measures::Horizon::Kind kind,
                const std::function<List(const measures::Horizon&)>& answers) const;

  // A function of the model, as a term.
  model::TermId condition(std::string_view parameter) const;
  model::TermId quantity(std::string_view parameter) const;
  // A condition, or that of being in a given state.
  model::TermId target(std::string_view parameter) const;
  // For each event, 1 if the text names it or its family.
  std::vector<model::TermId> firings_of(std::string_view parameter) const;

  // Notes the method, and gives numbers whose errors include that of the model's own numbers.
  List results(const Solved<std::vector<measures::Mean>>& solved,
               eval::Dimension dimension = {}) const;
  // The same for one of many values whose method has been noted.
  Number number(double value, const Method& method, eval::Dimension dimension = {}) const;
  // Notes the method, which for a static model may have no name.
  void used(Method method) const;

  // Of a mean time or a frequency; none in discrete time.
  eval::Dimension duration() const;
  eval::Dimension rate() const;

 private:
  double checked_time(const Value& value) const;
  Value applied(std::string_view parameter) const;

  const NativeCall& call_;
  SubjectPtr subject_;
  measures::Question question_;
  Way way_ = Way::Auto;
};

// MeasureCall::by_level, for a function that is no measure.
Value for_each_level(const NativeCall& call, const model::FlatModel& model,
                     const std::function<Value(std::optional<double> level)>& answer);

// Rounding may not take a probability above 1.
List as_probabilities(List numbers);

}  // namespace relc::builtins
