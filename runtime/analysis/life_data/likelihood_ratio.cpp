// Each end of a likelihood-ratio interval is a minimum under one constraint.

#include <algorithm>
#include <numbers>
#include <random>

#include "runtime/analysis/life_data/fit.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/numerics/bisection.h"

namespace relc::life_data {
namespace {

// The coordinates of all the fits, one after another, at which the data are likely enough.
class LikelyRegion {
 public:
  LikelyRegion(const std::vector<const Fit*>& fits, const OfLaws& f, double level,
               const Limits& limits)
      : fits_(fits), f_(f), limits_(limits), reach_(normal_reach(level)) {
    for (const Fit* fit : fits) {
      offsets_.push_back(centre_.size());
      centre_.insert(centre_.end(), fit->best.at.begin(), fit->best.at.end());
      for (const Parameter& parameter : fit->family.parameters) far_.push_back(parameter.reach);
    }
    ascent_.resize(centre_.size());
    add_sample(centre_);
    for (std::size_t k = 0; k < fits.size(); ++k) add_edge_samples(k);
  }

  // `sign` is -1 for the upper one.
  Bound bound(double sign) {
    const double at_centre = std::abs(static_cast<double>(samples_[0].second));
    const auto best =
        std::ranges::min_element(samples_, {}, [&](const auto& one) { return sign * one.second; });
    is_unbounded_ = sign * best->second == -kInfinity;
    if (is_unbounded_) return {{-sign * kInfinity}};
    if (sign * best->second == kInfinity) return {{sign * kInfinity}};
    if (noise_ > 0) return rough_bound(sign, best->second);
    const numerics::Minimum near = least(sign, best->first, 0.5);
    numerics::Minimum found = near;
    const bool is_open = !is_unbounded_ && !is_within(near.at, 0.499);
    if (is_open) found = least(sign, near.at, 1);
    if (!is_open && !is_unbounded_ && is_on_a_step(found.at)) return stepped_bound(sign, found.at);
    Noisy& value = found.value;
    const long double size = std::abs(value.value);
    // Where the region has no end, what f does between far and twice as far shows its limit.
    const bool grows =
        is_open && !is_within(found.at, 0.999) && size > 1.5 * std::abs(near.value.value);
    if (is_unbounded_ || (value.value < 0 && (grows || size > 1e100 * (1 + at_centre))))
      return {{-sign * kInfinity}};
    if (is_open && !is_within(found.at, 0.999)) {
      if (size < 1e-6 * std::abs(near.value.value)) return {};
      value.error += 2 * static_cast<double>(std::abs(value.value - near.value.value));
    }
    value.value *= sign;
    // The bound moves by about its distance from the estimate, times the change of the drop.
    for (std::size_t k = 0; k < fits_.size() && std::isfinite(at_centre); ++k) {
      value.error += static_cast<double>(std::abs(value.value - samples_[0].second)) *
                     fits_[k]->doubt(part(found.at, k), limits_);
    }
    return {value,
            is_within(found.at, 0.05) ? laws_at(found.at) : std::vector<distributions::LawPtr>()};
  }

 private:
  Point part(const Point& u, std::size_t k) const {
    const auto first = u.begin() + offsets_[k];
    return {first, first + fits_[k]->best.at.size()};
  }

  std::vector<distributions::LawPtr> laws_at(const Point& u) const {
    std::vector<distributions::LawPtr> laws(fits_.size());
    for (std::size_t k = 0; k < laws.size(); ++k) laws[k] = fits_[k]->family.law_at(part(u, k));
    return laws;
  }

  // Whether it has gone at most this share of the way to the end of each coordinate.
  bool is_within(const Point& u, double share) const {
    for (std::size_t i = 0; i < u.size(); ++i) {
      if (u[i] < std::lerp(centre_[i], -far_[i], share) ||
          u[i] > std::lerp(centre_[i], far_[i], share))
        return false;
    }
    return true;
  }

  Noisy margin(const Point& u) const {
    Noisy sum{reach_ * reach_ / 2, 4 * kRoundoff * reach_ * reach_};
    for (std::size_t k = 0; k < fits_.size(); ++k) {
      const Noisy log = fits_[k]->log_likelihood(part(u, k), limits_);
      sum = {sum.value + log.value + fits_[k]->best.value.value,
             sum.error + log.error + fits_[k]->best.value.error};
    }
    return sum;
  }

  bool is_beyond_edge(const Point& u) const {
    return !is_within(u, 0.45) || !(margin(u).value >= 0);
  }

  // Far out, a law's numbers may leave the range of doubles, and f may fail for that alone.
  std::optional<Noisy> f_at(const Point& u, bool is_inside) const {
    return f_(laws_at(u), is_inside && is_within(u, 0.05));
  }

  long double add_sample(const Point& u) {
    const Noisy y = f_at(u, true).value_or(Noisy{samples_.empty() ? 0 : samples_[0].second});
    samples_.emplace_back(u, y.value);
    if (y.error > 1e-4 * std::abs(y.value) && y.error > 1e-250) noise_ = std::max(noise_, y.error);
    return y.value;
  }

  // Where the ray leaves the region. `direction` is about one standard error long.
  long double add_edge_sample(const Point& direction, double sign) {
    const auto is_outside = [&](double length) {
      return is_beyond_edge(numerics::moved(centre_, direction, sign * length));
    };
    const double length = numerics::bisect(0.0, 8 * reach_, is_outside, 0.01).first;
    return add_sample(numerics::moved(centre_, direction, sign * length));
  }

  // Along each axis, and along the line on which the other parameters follow it.
  void add_edge_samples(std::size_t k) {
    const numerics::Minimum& best = fits_[k]->best;
    for (std::size_t i = 0; i < best.at.size(); ++i) {
      for (const bool others_follow : {false, true}) {
        Point direction(centre_.size());
        for (std::size_t j = 0; j < best.at.size(); ++j) {
          if (others_follow || j == i)
            direction[offsets_[k] + j] = best.inverse[i][j] / std::sqrt(best.inverse[i][i]);
        }
        const long double below = add_edge_sample(direction, -1);
        const auto rise = static_cast<double>(add_edge_sample(direction, 1) - below);
        if (!others_follow) continue;
        ascent_[offsets_[k] + i] = rise * std::sqrt(best.inverse[i][i]);
        widest_rise_ = std::max(widest_rise_, std::abs(rise));
      }
    }
  }

  // An f that is simulated cannot be searched with slopes. One more ray, where a linear f would
  // have its bound, gives that to about a digit.
  Bound rough_bound(double sign, long double best) {
    long double found = best;
    if (widest_rise_ > 0)
      found =
          add_edge_sample(numerics::moved(Point(centre_.size()), ascent_, 1 / widest_rise_), -sign);
    if (sign * best < sign * found) found = best;
    const long double doubt = std::abs(found - best) + 0.1 * std::abs(found - samples_[0].second);
    return {{found, noise_ + static_cast<double>(doubt)}};
  }

  Point towards(const Point& u, double share) const {
    return numerics::moved(centre_, numerics::moved(u, centre_, -1), share);
  }

  bool is_on_a_step(const Point& u) const {
    const auto here = f_at(u, false);
    return here && std::ranges::any_of(std::array{0.999, 1.001}, [&](double share) {
             const auto beside = f_at(towards(u, share), false);
             return u == centre_ || (beside && beside->value == here->value);
           });
  }

  // Slopes say nothing of an f with steps, such as a count of spares. So it is tried round the
  // edge, ever nearer to the best point, and what it reaches just outside gives the error.
  Bound stepped_bound(double sign, Point best) const {
    constexpr int kRays = 400;
    std::mt19937_64 random;
    const Noisy first = f_at(best, true).value_or(Noisy{samples_[0].second});
    Noisy inner{sign * first.value, first.error};
    long double outer = inner.value;
    for (int ray = 0; ray < kRays; ++ray) {
      const double spread = ray % 4 == 0 ? 4 : std::pow(0.01, static_cast<double>(ray) / kRays);
      Point aim = best;
      for (const auto& sample : samples_) {
        const double share = std::ldexp(static_cast<double>(random()), -64) - 0.5;
        aim = numerics::moved(aim, numerics::moved(sample.first, centre_, -1), spread * share);
      }
      const auto is_outside = [&](double share) { return is_beyond_edge(towards(aim, share)); };
      const double share = numerics::bisect(0.0, 64.0, is_outside, 1e-3).first;
      const auto y = f_at(towards(aim, share), true);
      if (y && sign * y->value <= inner.value) {
        inner = {sign * y->value, y->error};
        best = towards(aim, share);
      }
      if (const auto beyond = f_at(towards(aim, 1.01 * share), false))
        outer = std::min(outer, sign * beyond->value);
    }
    if (outer < inner.value && std::isfinite(inner.value))
      inner.error += static_cast<double>(inner.value - outer);
    return {{sign * inner.value, inner.error}};
  }

  numerics::Minimum least(double sign, const Point& start, double share) {
    constexpr double kFarOutside = -200;
    numerics::Problem problem{.is_equality = {false}};
    for (std::size_t i = 0; i < centre_.size(); ++i) {
      problem.low.push_back(std::lerp(centre_[i], -far_[i], share));
      problem.high.push_back(std::lerp(centre_[i], far_[i], share));
    }
    problem.values = [&](const Point& u) {
      const Noisy room = margin(u);
      const auto y = room.value > kFarOutside ? f_at(u, room.value >= 0) : std::nullopt;
      is_unbounded_ |= y && room.value >= 0 && sign * y->value == -kInfinity;
      return numerics::Values{y ? Noisy{sign * y->value, y->error} : Noisy{kInfinity}, room};
    };
    problem.scale = [&](const Point& u) {
      Point steps;
      for (std::size_t k = 0; k < fits_.size(); ++k) {
        const Point own = fits_[k]->scale(part(u, k), 1, limits_);
        steps.insert(steps.end(), own.begin(), own.end());
      }
      return steps;
    };
    // The start is allowed, so there is a result.
    return numerics::minimum_from(problem, {start})
        .value_or(numerics::Minimum{start, {}, {problem.values(start)[0].value, kInfinity}});
  }

  const std::vector<const Fit*>& fits_;
  const OfLaws& f_;
  const Limits& limits_;
  double reach_;
  std::vector<std::size_t> offsets_;
  Point centre_;
  Point far_;
  std::vector<std::pair<Point, long double>> samples_;  // of f; the centre is the first
  bool is_unbounded_ = false;
  Point ascent_;  // the covariance times the gradient of f, up to a factor
  double widest_rise_ = 0;
  double noise_ = 0;  // the largest error of f, if it is rough
};

}  // namespace

double normal_reach(double level) {
  return numerics::first_holding(0, 40, [&](double z) {
    const double x = z / std::numbers::sqrt2;
    return level < 0.5 ? std::erf(x) >= level : std::erfc(x) <= 1 - level;
  });
}

std::array<Bound, 2> likelihood_ratio_interval(const std::vector<const Fit*>& fits, const OfLaws& f,
                                               double level, const Limits& limits) {
  LikelyRegion region(fits, f, level, limits);
  return {region.bound(1), region.bound(-1)};
}

}  // namespace relc::life_data
