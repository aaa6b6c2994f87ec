#pragma once

#include <functional>

#include "runtime/support/base/limits.h"

namespace relc::decision_processes {

// The integrand falls from at most 1, so its values at a panel's ends bound its integral, and no
// step or narrow fall can go unseen by a rule that includes those ends.
class FallingIntegral {
 public:
  static constexpr double kAim = 1e-14;

  // `noise` is the relative error of the values so far.
  FallingIntegral(std::function<double(double)> f, const double& noise, const Limits& limits)
      : f_(std::move(f)), noise_(noise), limits_(limits) {}

  // From 0, over panels that halve towards it.
  double up_to(double top);
  double error() const { return error_; }  // of that, relative

  // To the absolute error that up_to() aimed at. What it may miss by is added to doubt().
  double between(double a, double b);
  double doubt() const { return doubt_; }

 private:
  double rule(double a, double b) const;

  std::function<double(double)> f_;
  const double& noise_;
  const Limits& limits_;
  double slack_ = 0;
  double doubt_ = 0;
  double error_ = 0;
};

}  // namespace relc::decision_processes
