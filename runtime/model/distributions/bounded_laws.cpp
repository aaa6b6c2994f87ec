// The uniform, triangular, beta and fixed laws.

#include "runtime/model/distributions/closed_form.h"
#include "runtime/model/distributions/families.h"
#include "runtime/model/distributions/sampler.h"
#include "runtime/model/distributions/special.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::distributions {
namespace {

AgeingFacts ageing_within_bounds(const std::string& why_rising) {
  AgeingFacts facts;
  if (!why_rising.empty()) facts.prove(kIfr, why_rising);
  facts.disprove(kNwue, "the life has an upper end, near which nothing of it is left");
  return facts;
}

class Uniform final : public ClosedForm {
 public:
  Uniform(double a, double b, Origin origin)
      : ClosedForm(std::move(origin),
                   {.low = a, .high = b, .corners = {a, b}, .bumps = {{(a + b) / 2, (b - a) / 2}}},
                   2 * (std::abs(a) + std::abs(b)) / (b - a)),
        a_(a),
        b_(b) {}

  Solved<double> quantile(Chance p) const override {
    return formula(p.complement * a_ + p.value * b_);
  }
  Solved<double> moment(double k) const override {
    require_power(k);
    if (k == 1) return formula((a_ + b_) / 2, 1);
    if (a_ == 0 && k <= -1) return infinite();
    if (a_ <= 0)
      return formula((std::pow(b_, k + 1) - std::pow(a_, k + 1)) / ((k + 1) * width()),
                     2 + std::abs(k));
    const Real span = std::log1p(width() / a_);
    const Real growth = k == -1 ? span : std::expm1((k + 1) * span) / (k + 1);
    return formula(std::pow(a_, k + 1) * growth / width(), 2 + std::abs(k));
  }
  Solved<double> variance() const override {
    return formula(width() * width() / 12, 2 * (std::abs(a_) + std::abs(b_)) / width());
  }
  Solved<double> laplace(double s) const override {
    if (s == 0 || (s == kInfinity && a_ >= 0)) return formula(s == 0 ? 1 : 0, 0);
    return formula(-std::exp(-s * a_) * std::expm1(-s * width()) / (s * width()),
                   4 + std::abs(s * a_));
  }
  Solved<std::map<double, double>> early_terms(int) const override {
    if (a_ != 0) throw_no_early_terms(a_ < 0 ? "it has mass below 0" : "it stays 0 for a while");
    return series(1, [&](int) { return std::pair<double, Real>(1, 1 / b_); });
  }
  Sampler sampler() const override {
    return {
        [this](Random& random) { return static_cast<double>(a_ + width() * random.uniform()); }};
  }
  AgeingFacts known_ageing() const override {
    return ageing_within_bounds("a uniform law has a rising hazard");
  }

 private:
  Real width() const { return b_ - a_; }
  Real lower_tail(const Place& at) const override { return at.above_low / width(); }
  Real upper_tail(const Place& at) const override { return at.below_high / width(); }
  Real density_at(const Place&) const override { return 1 / width(); }

  Real a_;
  Real b_;
};

class Triangular final : public ClosedForm {
 public:
  Triangular(double low, double mode, double high, Origin origin)
      : ClosedForm(std::move(origin), shape_of(low, mode, high),
                   4 * (std::abs(low) + std::abs(high)) / (high - low)),
        low_(low),
        mode_(mode),
        high_(high) {}

  // A whole one is the sum of all products of k of the three corners, over (k + 2 choose 2).
  Solved<double> moment(double k) const override {
    constexpr double kMostFactors = 1e4;
    require_power(k);
    if (low_ == 0 && k <= (rise() > 0 ? -2 : -1)) return infinite();
    if (!is_whole(k) || k < 0 || k > kMostFactors)
      return mean_of([&](Real t) { return std::pow(std::abs(t), k); });
    const auto products = [&](Real a, Real b, Real c) {
      std::array<Real, 3> sums{1, 1, 1};
      for (int factors = 0; factors < k; ++factors) {
        sums[0] *= a;
        sums[1] = sums[0] + b * sums[1];
        sums[2] = sums[1] + c * sums[2];
      }
      return 2 * sums[2] / ((k + 1) * (k + 2));
    };
    const Real value = products(low_, mode_, high_);
    const Real size = products(std::abs(low_), std::abs(mode_), std::abs(high_));
    return formula(value, value == 0 ? 0 : k * size / std::abs(value));
  }
  Solved<double> variance() const override {
    return formula((rise() * rise() + rise() * fall() + fall() * fall()) / 18,
                   4 * (std::abs(low_) + std::abs(high_)) / width());
  }
  Solved<double> laplace(double s) const override {
    return s == 0 ? formula(1, 0) : mean_of([&](Real t) { return std::exp(-s * t); });
  }
  Solved<std::map<double, double>> early_terms(int count) const override {
    if (low_ != 0)
      throw_no_early_terms(low_ < 0 ? "it has mass below 0" : "it stays 0 for a while");
    using Entry = std::pair<double, Real>;
    if (rise() > 0) return series(1, [&](int) { return Entry(2, 1 / (rise() * width())); });
    return series(std::min(count, 2), [&](int j) {
      return j == 0 ? Entry(1, 2 / width()) : Entry(2, -1 / (width() * width()));
    });
  }
  Sampler sampler() const override {
    return {[this](Random& random) {
      const Real area = random.uniform() * width();
      return static_cast<double>(area < rise() ? low_ + std::sqrt(area * rise())
                                               : high_ - std::sqrt((width() - area) * fall()));
    }};
  }
  AgeingFacts known_ageing() const override {
    return ageing_within_bounds("a triangular law has a rising hazard");
  }

 private:
  static Shape shape_of(double low, double mode, double high) {
    Shape made{.low = low, .high = high, .corners = {low, mode, high}};
    sort_unique(made.corners);
    made.bumps = {{(low + mode + high) / 3, (high - low) / 4}};
    return made;
  }

  Real rise() const { return mode_ - low_; }
  Real fall() const { return high_ - mode_; }
  Real width() const { return high_ - low_; }
  // The mass from one end, which is `near` away and whose slope is `own` long.
  Real tail(Real near, Real far, Real own, Real other) const {
    if (other == 0 || near <= own) return near * near / (own * width());
    return (own + (near - own) * (other + far) / other) / width();
  }
  Real lower_tail(const Place& at) const override {
    return tail(at.above_low, at.below_high, rise(), fall());
  }
  Real upper_tail(const Place& at) const override {
    return tail(at.below_high, at.above_low, fall(), rise());
  }
  Real density_at(const Place& at) const override {
    const bool is_rising = fall() == 0 || at.above_low < rise();
    return 2 / width() * (is_rising ? at.above_low / rise() : at.below_high / fall());
  }

  Real low_;
  Real mode_;
  Real high_;
};

class Beta final : public ClosedForm {
 public:
  Beta(double a, double b, Origin origin)
      : ClosedForm(std::move(origin),
                   {.low = 0,
                    .high = 1,
                    .corners = {0, 1},
                    .bumps = {{a / (a + b), std::sqrt(a * b / (a + b + 1)) / (a + b)}}},
                   4 + 4 * std::sqrt(a + b)),
        a_(a),
        b_(b) {}

  Solved<double> moment(double k) const override {
    if (a_ + k <= 0) return infinite();
    return formula(special::rising(a_, k) / special::rising(a_ + b_, k), 2 + 2 * std::abs(k));
  }
  Solved<double> variance() const override {
    return formula(a_ * b_ / ((a_ + b_) * (a_ + b_) * (a_ + b_ + 1)), 5);
  }
  Solved<double> laplace(double s) const override {
    return s == 0 ? formula(1, 0) : mean_of([&](Real t) { return std::exp(-s * t); });
  }
  Solved<std::map<double, double>> early_terms(int count) const override {
    Real coefficient = special::rising(b_, a_) / std::tgamma(a_);
    return series(count, [&](int j) {
      if (j > 0) coefficient *= (j - b_) / j;
      return std::pair<double, Real>(a_ + j, coefficient / (a_ + j));
    });
  }
  Sampler sampler() const override {
    // A gamma of shape a is one of shape a + 1 times U^(1 / a), which in logarithms cannot
    // underflow.
    const auto log_gamma = [](Random& random, double shape) {
      const double larger = random.gamma(shape + 1);
      return std::log(larger) - random.exponential() / shape;
    };
    return {[this, log_gamma](Random& random) {
      const double first = log_gamma(random, static_cast<double>(a_));
      return 1 / (1 + std::exp(log_gamma(random, static_cast<double>(b_)) - first));
    }};
  }
  AgeingFacts known_ageing() const override {
    return ageing_within_bounds(a_ >= 1 ? "a beta law whose a is at least 1 has a rising hazard"
                                        : "");
  }

 private:
  // Each is computed from the nearer end.
  Real lower_tail(const Place& at) const override {
    return at.t < 0.5 ? special::beta_cdf(a_, b_, at.above_low)
                      : special::beta_survival(b_, a_, at.below_high);
  }
  Real upper_tail(const Place& at) const override {
    return at.t < 0.5 ? special::beta_survival(a_, b_, at.above_low)
                      : special::beta_cdf(b_, a_, at.below_high);
  }
  Real density_at(const Place& at) const override {
    const bool is_low = at.t < 0.5;
    const Real near = is_low ? a_ : b_;
    const Real far = is_low ? b_ : a_;
    const Real distance = is_low ? at.above_low : at.below_high;
    if (distance == 0) return near < 1 ? kInfinity : near == 1 ? far : 0;
    return special::beta_density(near, far, distance);
  }

  Real a_;
  Real b_;
};

class Fixed final : public GeneralLaw {
 public:
  Fixed(double x, Origin origin) : GeneralLaw(std::move(origin)), x_(x) {}

  // A time that never comes is no transition.
  std::optional<double> exponential_rate() const override {
    return x_ == kInfinity ? std::optional(0.0) : std::nullopt;
  }
  Shape shape() const override {
    if (x_ == kInfinity) return {.low = x_, .high = x_, .has_density = false, .never = 1};
    return {.low = x_, .high = x_, .atoms = {{x_, 1}}, .has_density = false};
  }
  Solved<std::vector<double>> curve_near(Curve which, double base,
                                         std::span<const double> offsets) const override {
    std::vector<double> values;
    for (const double offset : offsets) {
      const bool has_come = x_ < kInfinity && densities::Point{base, offset}.minus({x_, 0}) >= 0;
      values.push_back(which != Curve::Density && has_come == (which == Curve::Cdf) ? 1 : 0);
    }
    return {std::move(values), exactly(0, 0).method};
  }
  Solved<double> quantile(Chance) const override { return exactly(x_, 1); }
  Solved<double> moment(double k) const override {
    if (!is_whole(k)) require_power(k);
    return exactly(std::pow(x_, k), std::abs(k));
  }
  Solved<double> variance() const override { return exactly(x_ == kInfinity ? x_ : 0, 0); }
  Solved<double> laplace(double s) const override {
    return s == 0 || x_ == 0 ? exactly(1, 0) : exactly(std::exp(-s * x_), 1 + 2 * std::abs(s * x_));
  }
  Solved<std::map<double, double>> early_terms(int) const override {
    if (x_ != 0) throw_no_early_terms(x_ < 0 ? "it has mass below 0" : "it stays 0 for a while");
    return {{{0.0, 1.0}}, exactly(0, 0).method};
  }
  Sampler sampler() const override {
    return {[this](Random&) { return x_; }};
  }
  AgeingFacts known_ageing() const override {
    if (x_ == 0 || x_ == kInfinity) return AgeingFacts::of_exponential();
    return ageing_within_bounds("a fixed life only gets shorter with age");
  }

 private:
  Solved<double> exactly(double value, double sensitivity) const {
    const double error = std::isinf(sensitivity) ? 0 : sensitivity * (origin().doubt + kRoundoff);
    return {value, {"closed form", 0, error, ErrorKind::Bound}};
  }

  double x_;
};

}  // namespace

LawPtr uniform(double a, double b, Origin origin) {
  return std::make_shared<Uniform>(a, b, std::move(origin));
}

LawPtr triangular(double low, double mode, double high, Origin origin) {
  return std::make_shared<Triangular>(low, mode, high, std::move(origin));
}

LawPtr beta(double a, double b, Origin origin) {
  return std::make_shared<Beta>(a, b, std::move(origin));
}

LawPtr fixed(double x, Origin origin) {
  return std::make_shared<Fixed>(x, std::move(origin));
}

}  // namespace relc::distributions
