#include <algorithm>
#include <cmath>
#include <numeric>

#include "runtime/solvers/decision_processes/corrector.h"
#include "runtime/solvers/markov/arithmetic.h"

namespace relc::decision_processes {
namespace {

using markov::Vector;

double inner(const Vector& a, const Vector& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

double mean_of(const Vector& x) {
  return std::accumulate(x.begin(), x.end(), 0.0) / static_cast<double>(x.size());
}

void add_multiple(Vector& sum, double factor, const Vector& x) {
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += factor * x[i];
}

// With M⁻¹ for a pair of sweeps, it solves M⁻¹ A δ + mean(δ) m = M⁻¹ r, where m is M⁻¹ d scaled to
// a mean of 1. The second term moves the eigenvalue of M⁻¹ A that is near 0 to near 1 (Wielandt).
class IteratingCorrector : public Corrector {
 public:
  explicit IteratingCorrector(const ClassMatrix& matrix)
      : matrix_(matrix), inverse_pivot_(markov::exit_weights(matrix.moves)) {
    for (std::size_t i = 0; i < size(); ++i) {
      inverse_pivot_[i] = 1 / (inverse_pivot_[i] + matrix.leak[i]);
    }
    shift_.resize(size());
    sweep(shift_, matrix.direction);
    shift_mean_ = mean_of(shift_);
    for (double& entry : shift_) entry /= shift_mean_;
  }

  std::optional<Correction> solve(const Vector& residual, double accuracy) const override {
    Vector rest(size());
    sweep(rest, residual);
    double unit = 0;
    for (const double entry : rest) unit = std::max(unit, std::abs(entry));
    if (unit == 0) return Correction{rest};
    for (double& entry : rest) entry /= unit;
    std::optional<Vector> solution = bicgstab(std::move(rest), accuracy);
    if (!solution) return std::nullopt;
    for (double& entry : *solution) entry *= unit;
    const double shared = mean_of(*solution) / shift_mean_;
    return Correction{std::move(*solution), shared};
  }

 private:
  std::size_t size() const { return inverse_pivot_.size(); }

  // Down and up again. An empty `cost` is all 0.
  void sweep(Vector& x, std::span<const double> cost) const {
    const markov::Chain& moves = matrix_.moves;
    const auto relax = [&](std::size_t i) {
      double sum = cost.empty() ? 0 : cost[i];
      for (std::size_t move = moves.row_start[i]; move < moves.row_start[i + 1]; ++move) {
        sum += moves.weight[move] * x[moves.target[move]];
      }
      x[i] = sum * inverse_pivot_[i];
    };
    for (std::size_t i = size(); i-- > 0;) relax(i);
    for (std::size_t i = 1; i < size(); ++i) relax(i);
  }

  void apply(const Vector& x, Vector& image) const {
    image = x;
    sweep(image, {});
    const double mean = mean_of(x);
    for (std::size_t i = 0; i < size(); ++i) image[i] = x[i] - image[i] + mean * shift_[i];
  }

  std::optional<Vector> bicgstab(Vector rest, double accuracy) const {
    constexpr int kMostSteps = 400;
    const Vector shadow = rest;
    const double at_start = inner(rest, rest);
    Vector x(size());
    Vector search = rest;
    Vector image;
    Vector second_image;
    double overlap = at_start;
    const auto is_within = [&](double share) {
      return inner(rest, rest) <= share * share * at_start;
    };
    for (int step = 0; step < kMostSteps; ++step) {
      matrix_.limits.check_time();
      apply(search, image);
      const double alpha = overlap / inner(shadow, image);
      if (!std::isfinite(alpha) || alpha == 0) break;
      add_multiple(x, alpha, search);
      add_multiple(rest, -alpha, image);
      if (is_within(accuracy)) break;
      apply(rest, second_image);
      const double omega = inner(second_image, rest) / inner(second_image, second_image);
      if (!std::isfinite(omega) || omega == 0) break;
      add_multiple(x, omega, rest);
      add_multiple(rest, -omega, second_image);
      if (is_within(accuracy)) break;
      const double next_overlap = inner(shadow, rest);
      const double beta = next_overlap / overlap * alpha / omega;
      overlap = next_overlap;
      for (std::size_t i = 0; i < size(); ++i) {
        search[i] = rest[i] + beta * (search[i] - omega * image[i]);
      }
    }
    return is_within(std::max(accuracy, 0.1)) ? std::optional(std::move(x)) : std::nullopt;
  }

  ClassMatrix matrix_;
  Vector inverse_pivot_;
  Vector shift_;
  double shift_mean_ = 0;
};

}  // namespace

std::unique_ptr<Corrector> iterating_corrector(const ClassMatrix& matrix) {
  return std::make_unique<IteratingCorrector>(matrix);
}

}  // namespace relc::decision_processes
