// The Weibull, gamma, lognormal and log-logistic laws, and the normal law.

#include <numbers>
#include <utility>

#include "runtime/model/distributions/closed_form.h"
#include "runtime/model/distributions/families.h"
#include "runtime/model/distributions/sampler.h"
#include "runtime/model/distributions/special.h"
#include "runtime/support/base/numbers.h"

namespace relc::distributions {
namespace {

Shape on_half_line(double middle, double width) {
  return {.low = 0, .high = kInfinity, .corners = {0}, .bumps = {{middle, width}}};
}

long double alternating(int j) {
  return j % 2 == 0 ? 1 : -1;
}

long double standard_normal_cdf(long double z) {
  return std::erfc(-z / std::numbers::sqrt2_v<long double>) / 2;
}

long double standard_normal_density(long double z) {
  return std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi_v<long double>);
}

// The density over the tail beyond z, for a z above 100, by the asymptotic series of Mills's ratio.
long double standard_normal_hazard(long double z) {
  long double sum = 0;
  long double term = 1;
  for (int j = 1; std::abs(term) > 1e-20L; j += 2) sum += std::exchange(term, -term * j / (z * z));
  return z / sum;
}

// `slope` is the derivative of the score z by the time.
std::pair<long double, long double> far_normal_tail(long double z, long double slope) {
  const long double hazard = standard_normal_hazard(std::abs(z));
  return {std::log(standard_normal_density(0) / hazard) - z * z / 2, hazard * slope};
}

class Gamma final : public ClosedForm {
 public:
  Gamma(double shape, double rate, Origin origin)
      : ClosedForm(std::move(origin), on_half_line(shape / rate, std::sqrt(shape) / rate),
                   2 + 2 * std::sqrt(shape)),
        shape_(shape),
        rate_(rate) {}

  std::optional<double> exponential_rate() const override {
    return shape_ == 1 ? std::optional<double>(rate_) : std::nullopt;
  }
  Solved<double> hazard(double t) const override {
    if (shape_ == 1 && t >= 0) return formula(rate_, 1);
    return ClosedForm::hazard(t);
  }
  Solved<double> moment(double k) const override {
    if (shape_ + k <= 0) return infinite();
    return formula(special::rising(shape_, k) / std::pow(rate_, k), 2 * std::abs(k));
  }
  Solved<double> variance() const override { return formula(shape_ / (rate_ * rate_), 3); }
  Solved<double> laplace(double s) const override {
    if (s <= -rate_) return infinite();
    return formula(
        std::exp(-shape_ * std::log1p(s / rate_)),
        2 + static_cast<double>(2 * shape_ * std::abs(std::isinf(s) ? 0 : s / (rate_ + s))));
  }
  Solved<std::map<double, double>> early_terms(int count) const override {
    return series(count, [&](int j) {
      const Real size =
          (shape_ + j) * std::log(rate_) - std::lgamma(shape_) - std::lgamma(j + 1.0L);
      return std::pair<double, Real>(shape_ + j, alternating(j) * std::exp(size) / (shape_ + j));
    });
  }
  Sampler sampler() const override {
    return {[shape = static_cast<double>(shape_), rate = static_cast<double>(rate_)](
                Random& random) { return random.gamma(shape) / rate; }};
  }
  AgeingFacts known_ageing() const override { return ageing_by_shape(shape_, "gamma"); }

  std::optional<Phases> phases(std::size_t most) const override {
    if (!is_whole(shape_) || shape_ > most) return std::nullopt;
    Phases phases;
    for (std::size_t next = 1; next < shape_; ++next)
      phases.list.push_back({.moves = {{next, static_cast<double>(rate_)}}});
    phases.list.push_back({.finishing = static_cast<double>(rate_)});
    phases.list.front().initial = 1;
    return phases;
  }

  LawPtr plus(const Law& other, const Origin& sum) const override {
    const auto* alike = dynamic_cast<const Gamma*>(&other);
    if (alike == nullptr || alike->rate_ != rate_) return nullptr;
    return gamma(shape_ + alike->shape_, rate_, sum);
  }

 private:
  Real lower_tail(const Place& at) const override {
    return shape_ == 1 ? -std::expm1(-rate_ * at.t) : special::gamma_cdf(shape_, rate_ * at.t);
  }
  Real upper_tail(const Place& at) const override {
    return shape_ == 1 ? std::exp(-rate_ * at.t) : special::gamma_survival(shape_, rate_ * at.t);
  }
  Real density_at(const Place& at) const override {
    if (shape_ == 1) return rate_ * upper_tail(at);
    if (at.t == 0) return shape_ < 1 ? kInfinity : 0;
    return rate_ * special::gamma_density(shape_, rate_ * at.t);
  }
  // With x = rate t, rate S / f = 1 + (k - 1) / x + (k - 1)(k - 2) / x^2 + ..., and
  // rate F / f = x / k + x^2 / (k (k + 1)) + ...
  FarTail far_tail(Curve which, Real t) const override {
    const Real x = rate_ * t;
    const bool is_early = which == Curve::Cdf;
    Real sum = 0;
    Real term = is_early ? x / shape_ : 1;
    for (int j = 1; std::abs(term) > 1e-20L * sum; ++j) {
      sum += term;
      term *= is_early ? x / (shape_ + j) : (shape_ - j) / x;
    }
    return {{(shape_ - 1) * std::log(x) - x - std::lgamma(shape_) + std::log(sum), rate_ / sum}};
  }

  Real shape_;
  Real rate_;
};

class Weibull final : public ClosedForm {
 public:
  Weibull(double shape, double scale, Origin origin)
      : ClosedForm(std::move(origin), on_half_line(scale, scale / std::max(shape, 1.0)),
                   2 + 8 * shape),
        shape_(shape),
        scale_(scale) {}

  Solved<double> hazard(double t) const override {
    if (t < 0) return formula(0);
    const Real value = hazard_at(t);
    return std::isinf(value) ? infinite() : formula(value, 2 + 2 * shape_);
  }
  Solved<double> moment(double k) const override {
    if (k <= -shape_) return infinite();
    return formula(std::pow(scale_, k) * std::tgamma(1 + k / shape_),
                   std::abs(k) * (1 + 4 / shape_));
  }
  Solved<double> variance() const override {
    const Real first = std::lgamma(1 + 1 / shape_);
    const Real excess = std::expm1(std::lgamma(1 + 2 / shape_) - 2 * first);
    return formula(scale_ * scale_ * std::exp(2 * first) * excess,
                   6 + 8 / shape_ + shape_ * shape_ / 500);
  }
  Solved<double> laplace(double s) const override {
    if (s < 0 && shape_ < 1) return infinite();
    return s == 0 ? formula(1, 0) : mean_of([&](Real t) { return std::exp(-s * t); });
  }
  Solved<std::map<double, double>> early_terms(int count) const override {
    return series(count, [&](int j) {
      const Real power = shape_ * (j + 1);
      return std::pair<double, Real>(
          power, alternating(j) * std::pow(scale_, -power) / std::tgamma(j + 2.0L));
    });
  }
  Sampler sampler() const override {
    return {[shape = static_cast<double>(shape_), scale = static_cast<double>(scale_)](
                Random& random) { return scale * std::pow(random.exponential(), 1 / shape); }};
  }
  AgeingFacts known_ageing() const override { return ageing_by_shape(shape_, "Weibull"); }

 private:
  Real wear(Real t) const { return std::pow(t / scale_, shape_); }
  Real hazard_at(Real t) const { return shape_ / scale_ * std::pow(t / scale_, shape_ - 1); }
  Real lower_tail(const Place& at) const override { return -std::expm1(-wear(at.t)); }
  Real upper_tail(const Place& at) const override { return std::exp(-wear(at.t)); }
  Real density_at(const Place& at) const override {
    const Real left = upper_tail(at);
    return left == 0 ? 0 : left * hazard_at(at.t);
  }
  FarTail far_tail(Curve which, Real t) const override {
    if (which == Curve::Cdf) return {{shape_ * std::log(t / scale_), shape_ / t}};
    return {{-wear(t), hazard_at(t)}};
  }

  Real shape_;
  Real scale_;
};

class Lognormal final : public ClosedForm {
 public:
  Lognormal(double mu, double sigma, Origin origin)
      : ClosedForm(std::move(origin),
                   on_half_line(std::exp(mu), std::exp(mu) * std::min(sigma, 1.0)),
                   2 + 2 * (1 + std::abs(mu)) / sigma),
        mu_(mu),
        sigma_(sigma) {}

  Solved<double> moment(double k) const override {
    const Real spread = k * k * sigma_ * sigma_;
    return formula(std::exp(k * mu_ + spread / 2), std::abs(k * mu_) + spread);
  }
  Solved<double> variance() const override {
    return formula(std::expm1(sigma_ * sigma_) * std::exp(2 * mu_ + sigma_ * sigma_),
                   2 + 2 * std::abs(mu_) + 4 * sigma_ * sigma_);
  }
  Solved<double> laplace(double s) const override {
    if (s < 0) return infinite();
    return s == 0 ? formula(1, 0) : mean_of([&](Real t) { return std::exp(-s * t); });
  }
  Solved<std::map<double, double>> early_terms(int) const override {
    throw_no_early_terms("it vanishes faster than any power");
  }
  Sampler sampler() const override {
    return {[mu = static_cast<double>(mu_), sigma = static_cast<double>(sigma_)](Random& random) {
      return std::exp(mu + sigma * random.normal());
    }};
  }
  AgeingFacts known_ageing() const override {
    AgeingFacts facts;
    facts.disprove(kNbue, "a lognormal law's mean residual life grows without bound");
    facts.disprove(kNwue, "a lognormal law's hazard is 0 at first");
    return facts;
  }

 private:
  Real score(const Place& at) const { return (std::log(at.t) - mu_) / sigma_; }
  Real lower_tail(const Place& at) const override { return standard_normal_cdf(score(at)); }
  Real upper_tail(const Place& at) const override { return standard_normal_cdf(-score(at)); }
  Real density_at(const Place& at) const override {
    return at.t == 0 ? 0 : standard_normal_density(score(at)) / (sigma_ * at.t);
  }
  FarTail far_tail(Curve, Real t) const override {
    return far_normal_tail(score({t}), 1 / (sigma_ * t));
  }

  Real mu_;
  Real sigma_;
};

class LogLogistic final : public ClosedForm {
 public:
  LogLogistic(double shape, double scale, Origin origin)
      : ClosedForm(std::move(origin), on_half_line(scale, scale / std::max(shape, 1.0)),
                   2 + 2 * shape),
        shape_(shape),
        scale_(scale) {}

  Solved<double> moment(double k) const override {
    if (std::abs(k) >= shape_) return infinite();
    return formula(std::pow(scale_, k) * unit_moment(k), std::abs(k) + 2 * nearness_to_pole(k));
  }
  Solved<double> variance() const override {
    if (shape_ <= 2) return infinite();
    return formula(scale_ * scale_ * (unit_moment(2) - unit_moment(1) * unit_moment(1)),
                   4 + 4 * nearness_to_pole(2) + shape_ * shape_ / 500);
  }
  Solved<double> laplace(double s) const override {
    if (s < 0) return infinite();
    return s == 0 ? formula(1, 0) : mean_of([&](Real t) { return std::exp(-s * t); });
  }
  Solved<std::map<double, double>> early_terms(int count) const override {
    return series(count, [&](int j) {
      const Real power = shape_ * (j + 1);
      return std::pair<double, Real>(power, alternating(j) * std::pow(scale_, -power));
    });
  }
  Sampler sampler() const override {
    return {
        [shape = static_cast<double>(shape_), scale = static_cast<double>(scale_)](Random& random) {
          return scale * std::pow(std::expm1(random.exponential()), 1 / shape);
        }};
  }
  AgeingFacts known_ageing() const override {
    AgeingFacts facts;
    if (shape_ <= 1) {
      facts.prove(kDfr, "a log-logistic law with a shape of at most 1 has a falling hazard");
    } else {
      facts.disprove(kNbue, "a log-logistic law's mean residual life grows without bound");
      facts.disprove(kNwue, "a log-logistic law with a shape above 1 has no hazard at first");
    }
    return facts;
  }

 private:
  Real unit_moment(Real k) const {
    const Real angle = std::numbers::pi_v<Real> * k / shape_;
    return k == 0 ? 1 : angle / std::sin(angle);
  }
  Real nearness_to_pole(Real k) const { return shape_ / (shape_ - std::abs(k)); }
  Real lower_tail(const Place& at) const override {
    return 1 / (1 + std::pow(scale_ / at.t, shape_));
  }
  Real upper_tail(const Place& at) const override {
    return 1 / (1 + std::pow(at.t / scale_, shape_));
  }
  Real density_at(const Place& at) const override {
    if (at.t == 0) return shape_ / scale_ * std::pow(at.t, shape_ - 1);
    return shape_ / at.t * lower_tail(at) * upper_tail(at);
  }
  FarTail far_tail(Curve, Real t) const override {
    return {{-shape_ * std::abs(std::log(t / scale_)), shape_ / t}};
  }

  Real shape_;
  Real scale_;
};

class Normal final : public ClosedForm {
 public:
  Normal(double mean, double sd, Origin origin)
      : ClosedForm(std::move(origin), {.low = -kInfinity, .high = kInfinity, .bumps = {{mean, sd}}},
                   2 + 2 * std::abs(mean) / sd),
        mean_(mean),
        sd_(sd) {}

  Solved<double> moment(double k) const override {
    require_power(k);
    Real before = 0;
    Real current = 1;
    for (double order = 1; order <= k && std::isfinite(current) && (current != 0 || before != 0);
         ++order)
      before = std::exchange(current, mean_ * current + (order - 1) * sd_ * sd_ * before);
    return formula(current, k);
  }
  Solved<double> variance() const override { return formula(sd_ * sd_); }
  Solved<double> laplace(double s) const override {
    const Real spread = s * s * sd_ * sd_;
    return formula(std::exp(spread / 2 - s * mean_), 2 * (std::abs(s * mean_) + spread));
  }
  Solved<std::map<double, double>> early_terms(int) const override {
    throw_no_early_terms("it has mass below 0");
  }
  Sampler sampler() const override {
    return {[mean = static_cast<double>(mean_), sd = static_cast<double>(sd_)](Random& random) {
      return mean + sd * random.normal();
    }};
  }
  AgeingFacts known_ageing() const override {
    AgeingFacts facts;
    facts.prove(kIfr, "a normal law has a rising hazard");
    facts.disprove(kNwue, "a normal law has a rising hazard");
    return facts;
  }
  LawPtr plus(const Law& other, const Origin& sum) const override {
    const auto* alike = dynamic_cast<const Normal*>(&other);
    if (alike == nullptr) return nullptr;
    return normal(mean_ + alike->mean_, std::hypot(sd_, alike->sd_), sum);
  }

 private:
  Real score(const Place& at) const { return (at.t - mean_) / sd_; }
  Real lower_tail(const Place& at) const override { return standard_normal_cdf(score(at)); }
  Real upper_tail(const Place& at) const override { return standard_normal_cdf(-score(at)); }
  Real density_at(const Place& at) const override {
    return standard_normal_density(score(at)) / sd_;
  }
  FarTail far_tail(Curve, Real t) const override { return far_normal_tail(score({t}), 1 / sd_); }

  Real mean_;
  Real sd_;
};

}  // namespace

LawPtr gamma(double shape, double rate, Origin origin) {
  return std::make_shared<Gamma>(shape, rate, std::move(origin));
}

LawPtr weibull(double shape, double scale, Origin origin) {
  if (shape == 1) return gamma(1, 1 / scale, std::move(origin));
  return std::make_shared<Weibull>(shape, scale, std::move(origin));
}

LawPtr lognormal(double mu, double sigma, Origin origin) {
  return std::make_shared<Lognormal>(mu, sigma, std::move(origin));
}

LawPtr loglogistic(double shape, double scale, Origin origin) {
  return std::make_shared<LogLogistic>(shape, scale, std::move(origin));
}

LawPtr normal(double mean, double sd, Origin origin) {
  return std::make_shared<Normal>(mean, sd, std::move(origin));
}

}  // namespace relc::distributions
