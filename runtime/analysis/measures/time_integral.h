#pragma once

// The integral over [0, t] of a mean that is known at any moment, or its sum over periods.
//
// The mean is a mixture of exponentials, which is smooth on panels that double in length, however
// far apart the rates are. A panel is halved until its two rules agree: Gauss's and Kronrod's or,
// for a sum, two extrapolations of strided trapezoid sums to a stride of 1 (Euler-Maclaurin).

#include <functional>
#include <span>

#include "runtime/analysis/measures/horizon.h"
#include "runtime/analysis/measures/process.h"
#include "runtime/support/base/limits.h"
#include "runtime/support/base/method.h"

namespace relc::measures {

// What a rule must know of the model, so as not to step over anything.
struct TimeScales {
  double fastest_rate = 0;
  // As Process::next_corner. The panels end at each corner, and double anew from there.
  std::function<double(double t, double limit)> next_corner;
  // As Process::narrowest_peak. The samples are never much further apart.
  std::function<double(double t)> narrowest_peak;
};

// Of these processes together. `limits` outlives the result.
TimeScales time_scales_of(const std::vector<ProcessPtr>& processes, const Limits& limits);

struct TimeIntegrand {
  // At rising times.
  std::function<Solved<std::vector<Mean>>(const std::vector<double>&)> at;
  // A bound on the magnitude of all that comes after t. Needed only for an infinite time.
  std::function<double(double)> tail;
  TimeScales scales;
  bool discrete = false;
};

// Up to each of `times`, which rise. The last may be infinite.
Solved<std::vector<Mean>> integrate_in_time(const TimeIntegrand& integrand,
                                            std::span<const double> times, double tolerance,
                                            const Limits& limits);

}  // namespace relc::measures
