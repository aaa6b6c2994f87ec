#pragma once

// Where a user's function jumps, bends or peaks, so that a rule that samples it steps over nothing.
//
// While the function runs, its comparisons, differences, laws and models each note a switching
// value. Where one changes sign between two samples, its zero is found by the secant method, as in
// the event location of differential equations.

#include "runtime/interpreter/builtins/user_function.h"
#include "runtime/model/distributions/law.h"

namespace relc::builtins {

// Notes how far the time `t` is from each, if a function is being watched.
void note_break_points(eval::Context& context, const Number& t,
                       std::span<const distributions::BreakPoint> points);

struct Sample {
  Number x;
  Number y;
  std::vector<eval::SwitchingValue> switches;
};

struct Break {
  Number at;
  double width = 0;      // of a peak; 0 if it is not known how narrow a feature there is
  bool is_date = false;  // of a calendar, so the function is finite on both sides
  Number shift;          // 0, with the error that an integral gets from the error of the place
};

class WatchedFunction {
 public:
  explicit WatchedFunction(const NativeCall& call) : context_(call.interpreter()), f_(call) {}

  Sample operator()(const Number& x);
  // Only the switching values, as far as the function gets. It leaves no messages.
  Sample probe(const Number& x);

  // A break between two samples. Peaks that are at least `resolved` wide do not count.
  std::optional<Break> break_between(const Sample& a, const Sample& b, double resolved);
  // Whether a switching value of `edge` has fallen to this share of what it is at `inside`.
  static bool is_next_to_break(const Sample& edge, const Sample& inside, double share);
  // Whether a break is still to come, given samples whose distance from the start grows as 2, 3, 4.
  static bool is_nearing_break(const Sample& first, const Sample& middle, const Sample& last);

 private:
  void watch(Sample& sample);
  Number zero_between(const Sample& a, const Sample& b, std::size_t index, double target);

  eval::Context& context_;
  UserFunction f_;
  bool is_first_ = true;
};

}  // namespace relc::builtins
