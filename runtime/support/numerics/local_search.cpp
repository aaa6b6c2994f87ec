// The two local searches of NLopt.

#include <nlopt.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <memory>

#include "runtime/support/base/numbers.h"
#include "runtime/support/numerics/minimum.h"

namespace relc::numerics {
namespace {

// One run of NLopt, which sees the point as origin + units z. No exception may pass through it.
class NloptRun {
 public:
  // The value, and the gradient in z if there is a place for it.
  using Function = std::function<double(const Point& x, double* gradient)>;

  NloptRun(nlopt_algorithm algorithm, const Problem& problem, Point origin, Point units)
      : problem_(problem),
        origin_(std::move(origin)),
        units_(std::move(units)),
        handle_(nlopt_create(algorithm, origin_.size()), nlopt_destroy) {
    if (!handle_) throw std::bad_alloc();
    for (std::size_t i = 0; i < origin_.size(); ++i) {
      if (units_[i] == 0) units_[i] = 1;
      nlopt_set_lower_bound(handle_.get(), i, (problem.low[i] - origin_[i]) / units_[i]);
      nlopt_set_upper_bound(handle_.get(), i, (problem.high[i] - origin_[i]) / units_[i]);
    }
  }

  void constrain(Function excess, bool is_equality) {
    const auto add = is_equality ? nlopt_add_equality_constraint : nlopt_add_inequality_constraint;
    add(handle_.get(), answer, callback(std::move(excess)), 1e-9);
  }

  Point minimize(Function objective, double tolerance, std::size_t most_values) {
    nlopt_set_min_objective(handle_.get(), answer, callback(std::move(objective)));
    nlopt_set_initial_step1(handle_.get(), 1);
    nlopt_set_xtol_abs1(handle_.get(), tolerance);
    nlopt_set_maxeval(handle_.get(), static_cast<int>(most_values));
    Point z(origin_.size());
    double least = 0;
    // Whatever the reason that it gives for stopping, the caller judges the point.
    nlopt_optimize(handle_.get(), z.data(), &least);
    if (thrown_) std::rethrow_exception(thrown_);
    return point_at(z.data());
  }

 private:
  struct Callback {
    NloptRun* run;
    Function function;
  };
  Callback* callback(Function function) {
    return callbacks_.emplace_back(new Callback{this, std::move(function)}).get();
  }

  static double answer(unsigned /*size*/, const double* z, double* gradient, void* data) {
    const auto& [run, function] = *static_cast<Callback*>(data);
    try {
      if (!run->thrown_) return function(run->point_at(z), gradient);
    } catch (...) {
      run->thrown_ = std::current_exception();
      nlopt_force_stop(run->handle_.get());
    }
    return kInfinity;
  }

  Point point_at(const double* z) const {
    Point x = origin_;
    for (std::size_t i = 0; i < x.size(); ++i) {
      if (!std::isnan(z[i]))
        x[i] = std::clamp(x[i] + units_[i] * z[i], problem_.low[i], problem_.high[i]);
    }
    return x;
  }

  const Problem& problem_;
  Point origin_;
  Point units_;
  std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> handle_;
  std::vector<std::unique_ptr<Callback>> callbacks_;
  std::exception_ptr thrown_;
};

// The values at the point last asked for, and their gradients in units of `scale`.
class Linearisation {
 public:
  Linearisation(const Problem& problem, const Point& scale) : problem_(problem), scale_(scale) {}

  const Values& values(const Point& x) {
    if (x == x_) return values_;
    gradients_.clear();
    return values_ = problem_.values(x_ = x);
  }

  const Point& gradient(const Point& x, std::size_t function) {
    values(x);
    if (gradients_.empty()) find_gradients();
    return gradients_[function];
  }

 private:
  void find_gradients() {
    gradients_.assign(problem_.is_equality.size() + 1, Point(x_.size()));
    if (!are_finite(values_)) return;
    const double noise = values_[0].error / (std::abs(values_[0].value) + 1e-300);
    const double share = noise < 1e-6 ? 1e-5 : 0.03;
    for (std::size_t i = 0; i < x_.size(); ++i) {
      // At an end of the box or of the functions' domain, the difference is one-sided.
      const auto side = [&](double sign) {
        Point x = x_;
        x[i] = std::clamp(x[i] + sign * share * scale_[i], problem_.low[i], problem_.high[i]);
        const Values there = x == x_ ? values_ : problem_.values(x);
        return are_finite(there) ? std::pair(x[i], there) : std::pair(x_[i], values_);
      };
      const auto [high, above] = side(1);
      const auto [low, below] = side(-1);
      for (std::size_t k = 0; k < values_.size() && low < high; ++k)
        gradients_[k][i] = (above[k].value - below[k].value) / (high - low) * scale_[i];
    }
  }

  const Problem& problem_;
  const Point& scale_;
  Point x_;
  Values values_;
  std::vector<Point> gradients_;
};

Point run_of_quadratic_programs(const Problem& problem, const Point& start, const Point& scale) {
  Linearisation local(problem, scale);
  const Values first = local.values(start);
  if (!are_finite(first)) return start;
  // Each function starts with a slope of 1, and what grows exponentially is tamed.
  const auto normalised = [&](std::size_t k, long double zero, double sign) {
    double unit = 0;
    for (const double slope : local.gradient(start, k)) unit = std::hypot(unit, slope);
    if (unit == 0) unit = static_cast<double>(std::abs(first[k].value)) + 1e-300;
    return [&local, k, zero, unit = sign * unit](const Point& x, double* gradient) {
      constexpr double kLinearRange = 30;
      const bool is_known = are_finite(local.values(x));
      const double y = is_known ? (local.values(x)[k].value - zero) / unit / kLinearRange : 0;
      for (std::size_t i = 0; gradient != nullptr && i < x.size(); ++i)
        gradient[i] = local.gradient(x, k)[i] / unit / std::hypot(1.0, y);
      return is_known ? kLinearRange * std::asinh(y) : kInfinity;
    };
  };
  NloptRun run(NLOPT_LD_SLSQP, problem, start, scale);
  for (std::size_t k = 1; k < first.size(); ++k)
    run.constrain(normalised(k, 0, -1), problem.is_equality[k - 1]);
  return run.minimize(normalised(0, first[0].value, 1), 1e-9, 60 + 10 * start.size());
}

}  // namespace

// The scales change along the way, so it starts again until it stays where it is.
Point by_quadratic_programs(const Problem& problem, Point start) {
  constexpr int kMostRuns = 12;
  double distance = 1;
  for (int runs = 0; runs < kMostRuns && distance > 1e-3; ++runs) {
    const Point scale = problem.scale(start);
    const Point end = run_of_quadratic_programs(problem, start, scale);
    distance = 0;
    for (std::size_t i = 0; i < end.size(); ++i) {
      if (end[i] != start[i]) distance = std::max(distance, std::abs(end[i] - start[i]) / scale[i]);
    }
    start = end;
  }
  return start;
}

Point by_simplex(const Problem& problem, Point start, const Point& steps) {
  constexpr double kBarrier = 1e300;
  std::optional<long double> zero;
  const auto objective = [&](const Point& x, double* /*gradient*/) {
    const Values there = problem.values(x);
    const auto is_broken = [](const Noisy& margin) { return margin.value < 0; };
    if (!are_finite(there) || std::any_of(there.begin() + 1, there.end(), is_broken))
      return kBarrier;
    if (!zero) zero = there[0].value;
    return std::min<double>(there[0].value - *zero, kBarrier);
  };
  const std::size_t most_values = 200 * start.size() + 20 * start.size() * start.size();
  return NloptRun(NLOPT_LN_NELDERMEAD, problem, std::move(start), steps)
      .minimize(objective, 1e-6, most_values);
}

}  // namespace relc::numerics
