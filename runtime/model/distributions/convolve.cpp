// The law of a sum of independent times. Its curves come from a profile, made when first needed.

#include <fmt/core.h>

#include "runtime/model/densities/convolution.h"
#include "runtime/model/distributions/closed_form.h"
#include "runtime/model/distributions/delay.h"
#include "runtime/model/distributions/families.h"
#include "runtime/model/distributions/sampler.h"
#include "runtime/support/base/numbers.h"

namespace relc::distributions {
namespace {

class Sum final : public GeneralLaw {
 public:
  Sum(LawPtr first, LawPtr second, Origin origin)
      : GeneralLaw(std::move(origin)), first_(std::move(first)), second_(std::move(second)) {}

  Solved<std::vector<double>> curve_near(Curve which, double base,
                                         std::span<const double> offsets) const override {
    const Table& made = table();
    Solved<std::vector<double>> result{{}, {"numerical convolution", made.profile.panels.size()}};
    const double own_base = densities::snapped_gap(base, made.start);
    for (const double offset : offsets) {
      const densities::Point t{own_base, offset};
      double value = which == Curve::Density ? made.profile.density(t)
                     : which == Curve::Cdf   ? made.profile.mass_up_to(t)
                                             : made.profile.mass_after(t) + made.shape.never;
      if (value < densities::kLeastResult) value = 0;
      const bool is_sure = which == Curve::Cdf
                               ? t.time() >= made.shape.high - made.start && made.shape.never == 0
                               : which == Curve::Survival && t.time() < 0;
      result.value.push_back(is_sure ? 1 : which == Curve::Density ? value : std::min(value, 1.0));
      result.method.error =
          std::max(result.method.error, densities::error_of(value, 2 * made.profile.error));
    }
    return result;
  }

  Solved<double> moment(double k) const override {
    require_power(k);
    if (!is_whole(k) || k < 0 || k > kMostExpanded) {
      if (k > 0 && shape().never > 0) return {kInfinity, {"closed form", 0, 0, ErrorKind::Bound}};
      return mean_of([&](long double t) { return std::pow(t, k); });
    }
    long double sum = 0;
    long double error = 0;
    long double ways = 1;
    Method method{.kind = ErrorKind::Bound};
    for (int j = 0; j <= k; ++j) {
      Solved<double> a = first_->moment(j);
      const Solved<double> b = second_->moment(k - j);
      if (std::isinf(a.value) || std::isinf(b.value)) return std::isinf(a.value) ? a : b;
      a.method.include(b.method);
      sum += ways * a.value * b.value;
      error += std::abs(ways * a.value * b.value) * a.method.error;
      method.include(a.method);
      ways = ways * (k - j) / (j + 1);
    }
    method.error = sum == 0 ? 0 : static_cast<double>(error / std::abs(sum)) + kRoundoff;
    return narrowed(sum, std::move(method));
  }

  Solved<double> variance() const override {
    return joined(first_->variance(), second_->variance(), std::plus());
  }
  Solved<double> laplace(double s) const override {
    return joined(first_->laplace(s), second_->laplace(s), std::multiplies());
  }

  // t^a and t^b give t^(a + b) a! b! / (a + b)!.
  Solved<std::map<double, double>> early_terms(int count) const override {
    const Series a = Series::of(*first_, count);
    const Series b = Series::of(*second_, count);
    if (a.terms.empty() || b.terms.empty()) return a.terms.empty() ? a.first(0) : b.first(0);
    Series sum{
        {}, std::min(a.reach + b.terms.begin()->first, b.reach + a.terms.begin()->first), a.method};
    sum.method.include(b.method);
    for (const auto& [p, x] : a.terms) {
      for (const auto& [q, y] : b.terms) {
        if (p + q > sum.reach) break;
        const long double ways =
            std::lgamma(p + 1.0L) + std::lgamma(q + 1.0L) - std::lgamma(p + q + 1.0L);
        sum.add(p + q, static_cast<double>(x * std::exp(ways) * y));
      }
    }
    return sum.first(count);
  }

  Shape shape() const override { return table().shape; }

  std::optional<Phases> phases(std::size_t most) const override {
    std::optional<Phases> whole = first_->phases(most);
    const std::size_t count = whole ? whole->list.size() : 0;
    std::optional<Phases> rest = whole ? second_->phases(most - count) : std::nullopt;
    if (!whole || !rest) return std::nullopt;
    for (Phases::Phase& phase : whole->list) {
      for (std::size_t next = 0; next < rest->list.size(); ++next) {
        const double rate = phase.finishing * rest->list[next].initial;
        if (rate > 0) phase.moves.emplace_back(count + next, rate);
      }
      phase.finishing = 0;
    }
    for (Phases::Phase& phase : rest->list) {
      phase.initial = 0;
      for (auto& move : phase.moves) move.first += count;
      whole->list.push_back(std::move(phase));
    }
    return whole;
  }

  Sampler sampler() const override {
    const Sampler first = first_->sampler();
    const Sampler second = second_->sampler();
    return {[first, second](Random& random) {
              const double time = first.draw(random);
              return time + second.draw(random);
            },
            std::max(first.error, second.error)};
  }
  AgeingFacts known_ageing() const override {
    const AgeingFacts a = first_->known_ageing();
    const AgeingFacts b = second_->known_ageing();
    AgeingFacts facts;
    for (const Ageing ageing : {kIfr, kIfra, kNbu, kNbue}) {
      if (!a.holds(ageing) || !b.holds(ageing)) continue;
      facts.prove(ageing, fmt::format("a sum of independent {0} times is {0} (Wood, Theorem 3.13)",
                                      kAgeingNames[ageing]));
    }
    return facts;
  }

 private:
  static constexpr double kMostExpanded = 40;

  // The profile is that of the sum less `start`.
  struct Table {
    double start = 0;
    densities::Profile profile;
    Shape shape;
  };

  template <class Join>
  static Solved<double> joined(Solved<double> a, const Solved<double>& b, Join join) {
    a.value = join(a.value, b.value);
    a.method.include(b.method);
    return a;
  }

  // A nested sum has its profile already.
  static Table table_of(const Law& law, const Limits& limits) {
    if (const auto* sum = dynamic_cast<const Sum*>(&law)) return sum->table();
    // A law without a lower end is measured from where its mass begins, which keeps a narrow one
    // sharp.
    const double start =
        law.shape().low > -kInfinity ? std::min(start_of(law), 0.0) : start_of(law);
    const Delay delay(law, 1, start);
    return {start, delay.measure(delay.end(), limits), law.shape()};
  }

  static double end_of(const densities::Profile& profile) {
    return std::max(profile.atoms.empty() ? 0 : profile.atoms.back().at,
                    profile.panels.empty() ? 0 : profile.panels.back().right().time());
  }

  const Table& table() const {
    if (table_) return *table_;
    const Table a = table_of(*first_, origin().limits);
    const Table b = table_of(*second_, origin().limits);
    const double end = end_of(a.profile) + end_of(b.profile);
    Table made{a.start + b.start,
               densities::Algebra(end > 0 ? 1.37 * end : 1, origin().limits)
                   .convolve(a.profile, b.profile),
               {.low = a.shape.low + b.shape.low, .high = a.shape.high + b.shape.high}};
    made.shape.never = a.shape.never + (1 - a.shape.never) * b.shape.never;
    made.shape.has_density = !made.profile.panels.empty();
    for (const auto& atom : made.profile.atoms)
      made.shape.atoms.push_back({made.start + atom.at, atom.mass});
    for (const auto& anchor : made.profile.anchors)
      made.shape.corners.push_back(made.start + anchor.at);
    for (const auto& bump : made.profile.bumps)
      made.shape.bumps.push_back({made.start + bump.at, bump.width});
    return table_.emplace(std::move(made));
  }

  LawPtr first_;
  LawPtr second_;
  mutable std::optional<Table> table_;
};

// Halves, so that the depth is the logarithm of the number of laws.
LawPtr sum_of_all(std::span<const LawPtr> laws, const Origin& origin) {
  if (laws.size() == 1) return laws.front();
  const std::size_t half = laws.size() / 2;
  const LawPtr first = sum_of_all(laws.first(half), origin);
  const bool is_twice = std::ranges::equal(laws.first(half), laws.subspan(half));
  return std::make_shared<Sum>(first, is_twice ? first : sum_of_all(laws.subspan(half), origin),
                               origin);
}

}  // namespace

LawPtr convolve(std::vector<LawPtr> laws, Origin origin) {
  std::vector<LawPtr> distinct;
  for (LawPtr& law : laws) {
    const auto absorbs = [&](LawPtr& known) {
      const auto* formula = dynamic_cast<const ClosedForm*>(known.get());
      const LawPtr sum = formula != nullptr ? formula->plus(*law, origin) : nullptr;
      if (sum) known = sum;
      return sum != nullptr;
    };
    if (std::ranges::none_of(distinct, absorbs)) distinct.push_back(std::move(law));
  }
  return sum_of_all(distinct, origin);
}

}  // namespace relc::distributions
