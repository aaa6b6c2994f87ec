// A law given that its value lies from a to b.
//
// Each tail is the mass of a stretch. That is a difference of the law's smaller tails or, where the
// difference would lose digits, an integral of its density.

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "runtime/model/distributions/delay.h"
#include "runtime/model/distributions/families.h"
#include "runtime/model/distributions/sampler.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::distributions {
namespace {

class Truncated final : public GeneralLaw {
 public:
  Truncated(LawPtr law, double a, double b, Origin given)
      : GeneralLaw(std::move(given)), law_(std::move(law)), own_(law_->shape()), shape_(own_) {
    shape_.low = snapped_to_corner(own_, std::max(a, own_.low));
    shape_.high = snapped_to_corner(own_, std::min(b, own_.high));
    const auto is_outside = [&](double t) { return t < shape_.low || t > shape_.high; };
    std::erase_if(shape_.atoms, [&](const auto& atom) { return is_outside(atom.at); });
    method_ = law_->cdf(std::isinf(shape_.low) ? shape_.high : shape_.low).method;
    method_.error = 0;
    start_ = tails_at({shape_.low, -std::numeric_limits<double>::min()});
    end_ = std::isinf(b) ? Tails{{b}, {1}, {0}} : tails_at({shape_.high});
    if (shape_.low <= shape_.high) whole_ = mass_between(start_, end_, true);
    if (whole_.value < densities::kLeastResult) {
      throw Error(fmt::format("{} has next to no chance of lying from {} to {}",
                              law_->description(), format_number(a), format_number(b)));
    }
    shape_.never = std::isinf(b) ? own_.never / whole_.value : 0;
    for (densities::Atom& atom : shape_.atoms) atom.mass /= whole_.value;
    std::erase_if(shape_.corners, is_outside);
    for (const double end : {shape_.low, shape_.high}) {
      if (std::isinf(end)) continue;
      shape_.corners.push_back(end);
      if (const double density = law_curve(Curve::Density, {end}).value; std::isfinite(density))
        whole_.error += (origin().doubt + kRoundoff) * std::abs(end) * density / whole_.value;
    }
    sort_unique(shape_.corners);
    add_bump();
  }

  Shape shape() const override { return shape_; }

  Solved<std::vector<double>> curve_near(Curve which, double base,
                                         std::span<const double> offsets) const override {
    Solved<std::vector<double>> found{{}, method_};
    for (const double offset : offsets) {
      const Figure figure = curve_at(which, {base, offset});
      found.value.push_back(which == Curve::Density ? figure.value / whole_.value
                                                    : std::min(figure.value / whole_.value, 1.0L));
      if (found.value.back() > 0) found.method.error = std::max(found.method.error, figure.error);
    }
    found.method.error += whole_.error;
    return found;
  }

  Solved<double> moment(double k) const override {
    require_power(k);
    if (k == 0) return {1, {"closed form", 0, 0, ErrorKind::Bound}};
    if (has_pole(k)) return {kInfinity, method_};
    if (shape_.low >= 0) return mean_of([&](long double t) { return std::pow(t, k); });
    if (std::fmod(k, 2) == 1 && is_symmetric()) return {0, method_};
    // The quadrature needs a function that stays above 0.
    const auto lift = [&](long double t) { return 2 * std::pow(std::hypot(t, spread()), k); };
    return difference(mean_of([&](long double t) { return std::pow(t, k) + lift(t); }),
                      mean_of(lift));
  }

  Solved<double> variance() const override {
    if (has_pole(2)) return {kInfinity, method_};
    const double mean = moment(1).value;
    const double lift = spread() * spread();
    if (shape_.low == shape_.high) return {0, method_};
    return difference(mean_of([&](long double t) { return (t - mean) * (t - mean) + lift; }),
                      {lift, {.kind = ErrorKind::Bound}});
  }

  Solved<double> laplace(double s) const override {
    if (s == 0) return {1, {"closed form", 0, 0, ErrorKind::Bound}};
    if (s < 0 && std::isinf(shape_.high) && std::isinf(law_->laplace(s).value))
      return {kInfinity, method_};
    return mean_of([&](long double t) { return std::exp(-s * t); });
  }

  Solved<std::map<double, double>> early_terms(int count) const override {
    if (shape_.low > 0) throw_no_early_terms("it stays 0 for a while");
    auto terms = law_->early_terms(count);
    for (auto& term : terms.value) term.second /= whole_.value;
    terms.method.error += whole_.error;
    return terms;
  }

  Sampler sampler() const override {
    constexpr double kLeastShareKept = 0.02;
    if (whole_.value < kLeastShareKept) {
      if (shape_.low >= 0) return Law::sampler();
      return {[this](Random& random) { return quantile(random.uniform()).value; }};
    }
    const Sampler plain = law_->sampler();
    return {[this, plain](Random& random) {
              // A branch that is taken on purpose might never be accepted.
              BranchChooser* chooser = std::exchange(random.chooser, nullptr);
              double t = plain.draw(random);
              while (t < shape_.low || t > shape_.high) t = plain.draw(random);
              random.chooser = chooser;
              return t;
            },
            static_cast<double>(plain.error / whole_.value)};
  }

  AgeingFacts known_ageing() const override {
    AgeingFacts facts;
    if (law_->known_ageing().holds(kIfr))
      facts.prove(kIfr, "a hazard that does not fall stays so when its law is truncated");
    return facts;
  }

 private:
  struct Figure {
    long double value = 0;
    double error = 0;  // relative
  };
  struct Tails {
    densities::Point at;
    Figure below;
    Figure above;
  };

  Figure law_curve(Curve which, const densities::Point& t) const {
    if (which == Curve::Density && !own_.has_density) return {};
    const auto [values, method] = law_->curve_near(which, t.base, {&t.offset, 1});
    constexpr double kUnderflowing = 1e-280;
    const double time = t.time();
    if (values[0] > kUnderflowing || time <= own_.low || time >= own_.high)
      return {values[0], method.error};
    // What is left of the law may lie so far out that only logarithms can hold it.
    const Curve side = which != Curve::Density                        ? which
                       : law_->cdf(time).value < kUnderflowing * 1e20 ? Curve::Cdf
                                                                      : Curve::Survival;
    const auto tail = attempt<Error>(origin().limits, [&] { return law_->log_tail(side, time); });
    if (!tail) return {values[0], values[0] > 0 ? 1.0 : 0.0};
    return {std::exp(tail->value.log_chance) * (which == Curve::Density ? tail->value.hazard : 1),
            tail->method.error + tail->value.log_error};
  }

  Tails tails_at(const densities::Point& t) const {
    return {t, law_curve(Curve::Cdf, t), law_curve(Curve::Survival, t)};
  }

  // The nodes of an integral are measured from the start of the stretch, or else from its end.
  Figure mass_between(const Tails& from, const Tails& to, bool is_from_start) const {
    const bool is_early = to.below.value <= from.above.value;
    const Figure& outer = is_early ? to.below : from.above;
    const Figure& taken = is_early ? from.below : to.above;
    const long double mass = std::max(0.0L, outer.value - taken.value);
    const double error = outer.error + kRoundoff;
    const long double doubt = outer.value * error + taken.value * (taken.error + kRoundoff);
    const Figure plain{mass, doubt > 0 ? std::min<double>(1, doubt / mass) : 0};
    const double length = to.at.minus(from.at);
    if (mass >= taken.value / 8 || !std::isfinite(length)) return plain;

    const auto& rule = numerics::kronrod_rule();
    const auto offsets = mapped<double>(rule.nodes, [&](double node) {
      return (is_from_start ? 1 : -1) * length * (1 + node) / 2;
    });
    numerics::KronrodRule::Sums sums;
    if (own_.has_density) {
      const double base = is_from_start ? from.at.base : to.at.base;
      sums = rule.sums(law_->curve_near(Curve::Density, base, offsets).value);
    }
    double sum = sums.value * length / 2;
    for (const densities::Atom& atom : own_.atoms) {
      if (from.at.minus({atom.at}) < 0 && to.at.minus({atom.at}) >= 0) sum += atom.mass;
    }
    const Figure summed{sum, error + (sums.gap > 0 ? sums.gap * length / 2 / sum : 0)};
    // The rule may have stepped over a narrow peak, which the difference would show.
    const bool agrees = std::abs(sum - mass) <= 2 * doubt + summed.error * sum;
    return agrees && summed.error < plain.error ? summed : plain;
  }

  // Not yet divided by the whole mass.
  Figure curve_at(Curve which, const densities::Point& t) const {
    if (std::isinf(t.base)) {
      const double after = t.base < 0 ? 1 : shape_.never;
      return {which == Curve::Density ? 0
                                      : whole_.value * (which == Curve::Cdf ? 1 - after : after)};
    }
    const bool is_before = std::isfinite(shape_.low) && t.minus({shape_.low}) < 0;
    const double beyond = std::isfinite(shape_.high) ? t.minus({shape_.high}) : -1;
    if (which == Curve::Density) return is_before || beyond > 0 ? Figure{} : law_curve(which, t);
    if (is_before || beyond >= 0) return {is_before == (which == Curve::Cdf) ? 0 : whole_.value};
    return which == Curve::Cdf ? mass_between(start_, tails_at(t), true)
                               : mass_between(tails_at(t), end_, false);
  }

  // The law's own bumps may all have been cut away, so its quartiles make one.
  void add_bump() {
    const double finite = 1 - shape_.never;
    const double early = quantile(finite / 4).value;
    const double late = quantile(3 * finite / 4).value;
    std::erase_if(shape_.bumps, [&](const densities::Bump& bump) {
      return bump.at < shape_.low || bump.at > shape_.high;
    });
    if (late > early && late < kInfinity)
      shape_.bumps.insert(shape_.bumps.begin(), {(early + late) / 2, (late - early) / 2});
  }

  long double spread() const { return shape_.bumps.empty() ? 1 : shape_.bumps[0].width; }

  // Whether the moment of this order is infinite.
  bool has_pole(double k) const {
    if (k > 0) return std::isinf(shape_.high) && std::isinf(law_->moment(k).value);
    if (shape_.low > 0) return false;
    if (own_.low == 0) return std::isinf(law_->moment(k).value);
    return cdf(0).value > 0 || (k <= -1 && point(Curve::Density, 0).value > 0);
  }

  bool is_symmetric() const {
    return shape_.low == -shape_.high && law_->moment(1).value == 0 && law_->moment(3).value == 0 &&
           law_->moment(5).value == 0;
  }

  static Solved<double> difference(Solved<double> whole, const Solved<double>& part) {
    const double error = whole.value * whole.method.error + part.value * part.method.error;
    whole.value -= part.value;
    whole.method.error = std::min(1.0, error / std::abs(whole.value));
    return whole;
  }

  LawPtr law_;
  Shape own_;
  Shape shape_;
  Method method_;
  Tails start_;  // just before the first value
  Tails end_;
  Figure whole_;
};

}  // namespace

LawPtr truncated(LawPtr law, double a, double b, Origin origin) {
  const Shape shape = law->shape();
  if (a <= shape.low && b >= shape.high) return law;
  return std::make_shared<Truncated>(std::move(law), a, b, std::move(origin));
}

}  // namespace relc::distributions
