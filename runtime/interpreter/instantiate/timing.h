#pragma once

#include "runtime/interpreter/instantiate/assembly.h"
#include "runtime/support/numerics/double_double.h"

namespace relc::instantiate {

// Gathers the clauses of a transition, event or action that say when it happens.
class TimingClauses {
 public:
  explicit TimingClauses(const Instance& instance) : instance_(instance) {}

  // False for a statement that is not about timing.
  bool add(const Placed& placed);

  // Tells the assembly which kind of time they are in.
  void note_time() const;
  // Nothing where no clause was given.
  std::optional<model::Timing> timing();
  // After timing(), the chance of a `prob` as it was written, which keeps its full precision.
  const Value& chance() const { return chance_; }

 private:
  TermId rate_term(const Placed& placed, std::string_view noun);
  model::Timing probability();
  model::Timing after_law();
  model::Timing calendar();
  DoubleDouble calendar_time(const Placed& placed, std::string_view keyword);

  const Instance& instance_;
  std::vector<Placed> triggers_;  // several only for a `rate` or `prob` in the branches of an `if`
  std::optional<Placed> speed_;
  std::optional<Placed> first_;
  Value chance_ = Value::exact(0);
};

// 1 - chance, to full relative accuracy.
Value complement_of(eval::Context& context, const Value& chance);

// Dates that agree to 13 digits are one instant. This warns of those that were written apart.
void warn_of_merged_dates(eval::Context& context, const model::FlatModel& model);

}  // namespace relc::instantiate
