#pragma once

// What a run for a formula or a derivative does with its params, other than arithmetic.

#include "runtime/interpreter/eval/context.h"
#include "runtime/model/flat/exact_number.h"

namespace relc::eval {

struct ParamUses {
  bool wants_formulas = false;
  // Those that fix the shape, with the place where each does. For a formula, all that are compared.
  std::map<std::string, Span> shaping;
  // Those whose derivatives the arithmetic does not show.
  std::set<std::string> untraced;
  bool are_all_untraced = false;
  // Those under a constant of a model that is 0, and may hide a move.
  std::set<std::string> at_zero;
  // Those that change some of the intervals of a common cycle, but not all in proportion.
  std::set<std::string> detuning;
  struct Interval {
    const model::TermPool* pool;  // of its model
    Number length;
  };
  std::vector<Interval> intervals;    // after `every`
  int requirements = 0;               // being checked; their comparisons decide nothing
  std::optional<Diagnostic> refusal;  // why the measure in hand has no formula
};

// These do nothing in any other run.

// Whether a number is 0, or a term may be, and yet would move with a param.
bool may_leave_zero(const Context& context, const Value& value);
// It counts, indexes or bounds something.
void note_shape(const Context& context, const Value& value);
// The model is valid only while this sum stays as it is.
void note_fixed_sum(const Context& context, const Number& sum);
// The result is an average over the common period of these intervals of one model.
void note_common_cycle(const Context& context, const model::TermPool& pool,
                       const std::set<double>& lengths);
// The result is smooth in these only piece by piece.
void note_piecewise(const Context& context, std::span<const model::ExactPtr> numbers);
void note_untraced(const Context& context, std::span<const model::ExactPtr> numbers);
void note_comparison(const Context& context, const Value& left, const Value& right, bool is_users);

}  // namespace relc::eval
