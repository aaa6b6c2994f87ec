#pragma once

// What the random tests share: draws, a quadrature of their own, and the comparison.

#include <functional>
#include <random>
#include <string>
#include <vector>

namespace relc::testing {

using Real = long double;

// One of `count` numbers, from `first` on in steps of `step`. It prints exactly as it is.
double one_of(std::mt19937& random, int count, double first, double step);

// By the tanh-sinh rule on each piece between the breaks that lie within the limits.
Real integral(const std::function<Real(Real)>& function, Real from, Real to,
              std::vector<Real> breaks = {});

struct Known {
  std::string question;
  Real value;
};

// Each answer must be numerical, meet the default tolerance, and lie within the error that it
// states. `own_error` is the relative error of the known values.
void check_answers(const std::string& model, const std::vector<Known>& known, double own_error);

}  // namespace relc::testing
