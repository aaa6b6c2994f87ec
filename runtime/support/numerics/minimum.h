#pragma once

// The least value of a function of several numbers, in a box and under constraints.
//
// NLopt comes near a minimum, by sequential quadratic programming (Kraft 1988) or by the simplex of
// Nelder and Mead (1965). Its stopping rules say nothing of the error. So Newton's method on the
// Karush-Kuhn-Tucker conditions finishes the work, and the errors of its derivatives give that of
// the place. Where that fails, as on a ridge or a plateau, the error is the spread of new searches.

#include <optional>

#include "runtime/support/numerics/differences.h"

namespace relc::numerics {

struct Problem {
  // The objective, and then a margin for each constraint, which holds where that is at least 0.
  Functions values;
  std::vector<bool> is_equality;  // by constraint
  Point low;
  Point high;
  // For each coordinate, a distance over which the functions are about quadratic.
  std::function<Point(const Point&)> scale;
};

struct Minimum {
  Point at;
  Point radius;  // the error of each coordinate
  Noisy value;
  // Of the Hessian, by rows. Only from Newton's method, and 0 where a coordinate is at its end.
  std::vector<Point> inverse;
  double inverse_error = 0;  // relative
};

// These two give a better point, or `start`. The simplex keeps to points that are allowed.
Point by_quadratic_programs(const Problem& problem, Point start);
Point by_simplex(const Problem& problem, Point start, const Point& steps);

// Nothing unless Newton's method converges to a strict minimum.
std::optional<Minimum> by_newton(const Problem& problem, Point start);

// From the best of the local searches. Nothing if none finds a point that is allowed.
std::optional<Minimum> minimum_from(const Problem& problem, const std::vector<Point>& starts);
// The same, from the best points of a sample of the box that lie apart.
std::optional<Minimum> minimum_in_box(const Problem& problem);

}  // namespace relc::numerics
