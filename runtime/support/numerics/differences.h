#pragma once

// Derivatives from central differences over halved steps, extrapolated to a step of 0. Of each
// table the entry that changes least is taken (Ridders 1982).

#include <functional>
#include <vector>

namespace relc::numerics {

using Point = std::vector<double>;

struct Noisy {
  long double value = 0;
  double error = 0;  // absolute
};
using Values = std::vector<Noisy>;
// Several functions of one point. A value that is not finite says that there is none.
using Functions = std::function<Values(const Point&)>;

bool are_finite(const Values& values);
Point moved(Point x, const Point& direction, double share);

// Of s => f(x + s direction) at 0. An error is infinite where no step had values on both sides.
struct Derivatives {
  Values first;
  Values second;
};
// The longest step is a quarter of `direction`.
Derivatives derivatives_along(const Functions& f, const Point& x, const Values& at_x,
                              const Point& direction);

}  // namespace relc::numerics
