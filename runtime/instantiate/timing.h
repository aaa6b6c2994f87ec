#pragma once

#include "runtime/instantiate/assembly.h"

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
  // After timing(), the chance of a `prob` that is the same in every state, in full precision.
  const std::optional<eval::Number>& fixed_chance() const { return fixed_chance_; }

 private:
  TermId rate_term(const Placed& placed, std::string_view noun);
  model::Timing probability();
  model::Timing after_law();
  model::Timing calendar();
  double calendar_time(const Placed& placed, std::string_view keyword);

  const Instance& instance_;
  std::vector<Placed> triggers_;  // several only for a `rate` or `prob` in the branches of an `if`
  std::optional<Placed> speed_;
  std::optional<Placed> first_;
  std::optional<eval::Number> fixed_chance_;
};

}  // namespace relc::instantiate
