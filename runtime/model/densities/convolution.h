#pragma once

// Sums and convolutions of profiles: the algebra in which renewal equations are solved.

#include "runtime/model/densities/profile.h"
#include "runtime/support/base/limits.h"

namespace relc::densities {

// The density of the convolution a * b at one time.
double convolution_at(const Profile& a, const Profile& b, const Point& t);
// The mass of its atom there.
double atom_of_convolution(const Profile& a, const Profile& b, double t);

// Adds its atoms, the places where it is not smooth or has mass, and its error.
void add_landmarks(Profile& outline, const Profile& a, const Profile& b);

// Every result holds for the times before the horizon.
class Algebra {
 public:
  Algebra(double horizon, const Limits& limits) : horizon_(horizon), limits_(limits) {}

  struct Product {
    const Profile* first;
    const Profile* second;
  };
  Profile sum_of(std::vector<Product> products) const;
  Profile convolve(const Profile& a, const Profile& b) const { return sum_of({{&a, &b}}); }
  // sum + a * b
  Profile added(const Profile& sum, const Profile& a, const Profile& b) const;

  // The renewal measure 1 + k + k * k + ..., as the product (1 + k)(1 + k^2)(1 + k^4)..., so the
  // work grows with the logarithm of the number of cycles. k has less than mass 1 at time 0.
  Profile renewal(Profile k) const;

 private:
  bool adds_nothing(const Profile& power, const Profile& sum) const;

  double horizon_;
  const Limits& limits_;
};

}  // namespace relc::densities
