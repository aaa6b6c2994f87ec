// Newton's method on the null space of the active constraints (Nocedal and Wright 2006, 16.2).

#include <Eigen/Cholesky>
#include <Eigen/QR>
#include <algorithm>
#include <cmath>

#include "runtime/support/base/numbers.h"
#include "runtime/support/numerics/minimum.h"

namespace relc::numerics {
namespace {

using Eigen::Index;
using Matrix = Eigen::MatrixXd;
using Column = Eigen::VectorXd;

// Of every function, in the free coordinates, with their scales as units.
struct QuadraticModel {
  Matrix slope;  // a column for each function
  Matrix slope_error;
  std::vector<Matrix> curvature;
  std::vector<Matrix> curvature_error;

  QuadraticModel(const Functions& f, const Point& x, const Values& at_x,
                 const std::vector<Point>& axes)
      : slope(axes.size(), at_x.size()),
        slope_error(slope),
        curvature(at_x.size(), Matrix(axes.size(), axes.size())),
        curvature_error(curvature) {
    for (Index i = 0; i < slope.rows(); ++i) {
      for (Index j = i; j >= 0; --j) {
        const auto found = derivatives_along(f, x, at_x, moved(axes[i], axes[j], i == j ? 0 : 1));
        for (Index k = 0; k < slope.cols(); ++k) set(i, j, k, found.first[k], found.second[k]);
      }
    }
  }

 private:
  void set(Index i, Index j, Index k, const Noisy& first, const Noisy& second) {
    Matrix& h = curvature[k];
    Matrix& e = curvature_error[k];
    const auto along = static_cast<double>(second.value);
    h(i, j) = h(j, i) = i == j ? along : (along - h(i, i) - h(j, j)) / 2;
    e(i, j) = e(j, i) = i == j ? second.error : (second.error + e(i, i) + e(j, j)) / 2;
    if (i != j) return;
    slope(i, k) = static_cast<double>(first.value);
    slope_error(i, k) = first.error;
  }
};

struct NewtonStep {
  Column step;
  Column doubt;  // what the errors of the model leave open
  Matrix inverse;
  double inverse_error = 0;
  double value_error = 0;
};

std::optional<NewtonStep> newton_step(const QuadraticModel& model, const Values& at_x,
                                      const std::vector<bool>& is_equality, double rounding) {
  if (!model.slope_error.allFinite()) return std::nullopt;
  const Index size = model.slope.rows();
  std::vector<Index> active;
  for (Index k = 1; k < model.slope.cols(); ++k) {
    const double length = model.slope.col(k).norm();
    if (length > 0 && (is_equality[k - 1] || at_x[k].value <= 1e-6 * length + at_x[k].error))
      active.push_back(k);
  }
  const auto count = static_cast<Index>(active.size());
  Matrix normals(size, count);
  Column lack(count);
  Column lack_error(count);
  for (Index a = 0; a < count; ++a) {
    const Noisy& margin = at_x[active[a]];
    const double length = model.slope.col(active[a]).norm();
    normals.col(a) = model.slope.col(active[a]) / length;
    // It aims a little inside, so that the constraint holds after rounding too.
    const double inset = margin.error / length + rounding;
    lack[a] = (is_equality[active[a] - 1] ? 0 : inset) - static_cast<double>(margin.value) / length;
    lack_error[a] = 2 * inset;
  }
  Matrix tangents = Matrix::Identity(size, size);
  Matrix restoring(size, count);
  if (count > 0) {
    Eigen::ColPivHouseholderQR<Matrix> factors(normals);
    factors.setThreshold(1e-8);
    tangents = Matrix(factors.householderQ()).rightCols(size - factors.rank());
    restoring = factors.solve(Matrix::Identity(size, size)).transpose();
  }
  const Column multipliers = restoring.transpose() * model.slope.col(0);
  Matrix hessian = model.curvature[0];
  Matrix hessian_error = model.curvature_error[0] + 1e-14 * hessian.cwiseAbs();
  Column slope_error = model.slope_error.col(0);
  for (Index a = 0; a < count; ++a) {
    if (!is_equality[active[a] - 1] && multipliers[a] < -1e-4 * model.slope.col(0).norm())
      return std::nullopt;
    const double weight = multipliers[a] / model.slope.col(active[a]).norm();
    hessian -= weight * model.curvature[active[a]];
    hessian_error += std::abs(weight) * model.curvature_error[active[a]];
    slope_error += std::abs(weight) * model.slope_error.col(active[a]);
  }
  const Eigen::LLT<Matrix> reduced(tangents.transpose() * hessian * tangents);
  if (reduced.info() != Eigen::Success) return std::nullopt;
  NewtonStep found{restoring * lack, {}, tangents * reduced.solve(Matrix(tangents.transpose()))};
  const Matrix spread = found.inverse.cwiseAbs();
  // At a kink the curvature grows as the step shrinks, so its error is as large as itself.
  found.inverse_error = Matrix(spread * hessian_error).trace();
  if (!(found.inverse_error < 0.1)) return std::nullopt;
  found.step -= found.inverse * (model.slope.col(0) + hessian * found.step);
  found.doubt = spread * slope_error + restoring.cwiseAbs() * lack_error;
  found.doubt.array() += rounding;
  const Column reach = found.doubt + found.step.cwiseAbs();
  found.value_error = multipliers.cwiseAbs().dot(lack_error + lack.cwiseAbs()) +
                      reach.dot(Column(hessian.cwiseAbs() * reach));
  return found;
}

// Puts a coordinate that is all but at an end there. Each of the others has an axis.
std::vector<Point> free_axes(const Problem& problem, Point& x) {
  const Point scale = problem.scale(x);
  std::vector<Point> axes;
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double end =
        x[i] - problem.low[i] < problem.high[i] - x[i] ? problem.low[i] : problem.high[i];
    if (std::abs(x[i] - end) <= 1e-11 * scale[i]) {
      x[i] = end;
    } else {
      axes.emplace_back(x.size())[i] = scale[i];
    }
  }
  return axes;
}

Minimum minimum_at(const Point& x, const Noisy& value, const std::vector<Point>& axes,
                   const NewtonStep& last) {
  const Point zeros(x.size());
  Minimum found{x,
                zeros,
                {value.value, value.error + last.value_error},
                {x.size(), zeros},
                last.inverse_error};
  for (Index i = 0; i < last.step.size(); ++i) {
    found.radius = moved(found.radius, axes[i], 2 * (last.doubt[i] + std::abs(last.step[i])));
    const auto own = std::ranges::max_element(axes[i]);
    Point& row = found.inverse[own - axes[i].begin()];
    for (Index j = 0; j < last.step.size(); ++j)
      row = moved(row, axes[j], *own * last.inverse(i, j));
  }
  return found;
}

}  // namespace

std::optional<Minimum> by_newton(const Problem& problem, Point start) {
  constexpr int kMostSteps = 10;
  Point x = std::move(start);
  const std::vector<Point> axes = free_axes(problem, x);
  const Functions inside = [&](const Point& point) {
    for (std::size_t i = 0; i < point.size(); ++i) {
      if (!(point[i] >= problem.low[i] && point[i] <= problem.high[i])) return Values{{kInfinity}};
    }
    return problem.values(point);
  };
  double rounding = 0;
  for (const Point& axis : axes) {
    const auto own = std::ranges::max_element(axis);
    rounding = std::max(rounding, 8 * kRoundoff * (1 + std::abs(x[own - axis.begin()]) / *own));
  }
  for (int steps = 0; steps < kMostSteps; ++steps) {
    const Values at_x = inside(x);
    if (!are_finite(at_x)) break;
    bool holds = true;
    for (std::size_t k = 1; k < at_x.size(); ++k)
      holds &= problem.is_equality[k - 1] || at_x[k].value >= 0;
    if (axes.empty()) return holds ? std::optional(minimum_at(x, at_x[0], {}, {})) : std::nullopt;
    const auto next =
        newton_step(QuadraticModel(inside, x, at_x, axes), at_x, problem.is_equality, rounding);
    if (!next || !(next->step.norm() < 4)) break;
    const bool is_settled = (next->step.array().abs() <= next->doubt.array() + 1e-13).all();
    if (holds && is_settled && steps > 0) return minimum_at(x, at_x[0], axes, *next);
    for (Index i = 0; i < next->step.size(); ++i) x = moved(x, axes[i], next->step[i]);
  }
  return std::nullopt;
}

}  // namespace relc::numerics
