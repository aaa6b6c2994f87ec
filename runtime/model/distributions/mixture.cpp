#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "runtime/model/distributions/families.h"
#include "runtime/model/distributions/sampler.h"
#include "runtime/model/distributions/traits.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::distributions {
namespace {

class Mixture final : public GeneralLaw {
 public:
  Mixture(std::vector<LawPtr> laws, std::vector<double> weights, Origin origin)
      : GeneralLaw(std::move(origin)), laws_(std::move(laws)), weights_(std::move(weights)) {}

  bool on_whole_periods() const override { return laws_.front()->on_whole_periods(); }
  Solved<double> density(double t) const override {
    return on_whole_periods() ? point(Curve::Density, t) : GeneralLaw::density(t);
  }

  std::optional<double> exponential_rate() const override {
    const auto rate = laws_.front()->exponential_rate();
    const auto agrees = [&](const LawPtr& law) { return law->exponential_rate() == rate; };
    return std::ranges::all_of(laws_, agrees) ? rate : std::nullopt;
  }

  Solved<std::vector<double>> curve_near(Curve which, double base,
                                         std::span<const double> offsets) const override {
    Solved<std::vector<double>> sum{std::vector<double>(offsets.size()), no_method()};
    std::vector<Solved<std::vector<double>>> parts;
    for (std::size_t i = 0; i < laws_.size(); ++i) {
      parts.push_back(laws_[i]->curve_near(which, base, offsets));
      for (std::size_t j = 0; j < offsets.size(); ++j)
        sum.value[j] += weights_[i] * parts[i].value[j];
    }
    for (std::size_t i = 0; i < laws_.size(); ++i) {
      double share = 0;
      for (std::size_t j = 0; j < offsets.size(); ++j) {
        if (sum.value[j] > 0 && sum.value[j] < kInfinity)
          share = std::max(share, weights_[i] * parts[i].value[j] / sum.value[j]);
      }
      parts[i].method.error *= share;
      sum.method.include(parts[i].method);
    }
    for (double& value : sum.value) value = which == Curve::Density ? value : std::min(value, 1.0);
    return sum;
  }

  // The hazard is the mean of the laws' hazards, each weighted by its share of the tail.
  Solved<LogTail> log_tail(Curve which, double t) const override {
    const Solved<double> chance = point(which, t);
    if (chance.value > kFarTail || std::isinf(t)) return GeneralLaw::log_tail(which, t);
    std::vector<Solved<LogTail>> tails;
    long double greatest = -std::numeric_limits<long double>::infinity();
    for (std::size_t i = 0; i < laws_.size(); ++i) {
      const Law& law = *laws_[i];
      const double own = (which == Curve::Cdf ? law.cdf(t) : law.survival(t)).value;
      if (own == 0 && !law.may_be_positive(which, t)) continue;
      LogTail& tail = tails.emplace_back(law.log_tail(which, t)).value;
      tail.log_chance += std::log(static_cast<long double>(weights_[i]));
      greatest = std::max(greatest, tail.log_chance);
    }
    if (tails.empty()) throw_no_hazard(which, t);
    long double total = 0;
    long double density = 0;
    for (const auto& [tail, method] : tails) {
      total += std::exp(tail.log_chance - greatest);
      density += std::exp(tail.log_chance - greatest) * tail.hazard;
    }
    Solved<LogTail> whole{{greatest + std::log(total), 0, static_cast<double>(density / total)},
                          no_method()};
    for (auto& [tail, method] : tails) {
      const auto share = static_cast<double>(std::exp(tail.log_chance - greatest) / total);
      const double ratio = density > 0 ? tail.hazard / whole.value.hazard : 1;
      method.error = share * (ratio * method.error + std::abs(ratio - 1) * tail.log_error);
      whole.value.log_error += share * tail.log_error;
      whole.method.include(method);
    }
    return whole;
  }

  std::vector<BreakPoint> break_points() const override {
    std::vector<BreakPoint> points;
    for (const LawPtr& law : laws_)
      std::ranges::copy(law->break_points(), std::back_inserter(points));
    return points;
  }

  Solved<double> moment(double k) const override {
    return averaged([&](const Law& law) { return law.moment(k); });
  }
  Solved<double> laplace(double s) const override {
    return averaged([&](const Law& law) { return law.laplace(s); });
  }
  Solved<double> variance() const override {
    Solved<double> mean = moment(1);
    if (std::isinf(mean.value)) return mean;
    return averaged([&](const Law& law) {
      Solved<double> spread = law.variance();
      const double apart = law.moment(1).value - mean.value;
      spread.value += apart * apart;
      if (spread.value > 0)
        spread.method.error += 4 * mean.method.error * std::abs(mean.value * apart) / spread.value;
      return spread;
    });
  }

  Solved<std::map<double, double>> early_terms(int count) const override {
    Series sum{{}, kInfinity};
    for (std::size_t i = 0; i < laws_.size(); ++i) {
      if (laws_[i]->shape().low > 0) continue;
      const Series part = Series::of(*laws_[i], count);
      for (const auto& [power, coefficient] : part.terms) sum.add(power, weights_[i] * coefficient);
      sum.reach = std::min(sum.reach, part.reach);
      sum.method.include(part.method);
    }
    if (sum.terms.empty()) throw_no_early_terms("it stays 0 for a while");
    return sum.first(count);
  }

  Shape shape() const override {
    if (shape_) return *shape_;
    Shape whole{.low = kInfinity, .high = -kInfinity, .has_density = false};
    for (std::size_t i = 0; i < laws_.size(); ++i) {
      const Shape part = laws_[i]->shape();
      whole.low = std::min(whole.low, part.low);
      whole.high = std::max(whole.high, part.high);
      for (const auto& atom : part.atoms) whole.atoms.push_back({atom.at, weights_[i] * atom.mass});
      whole.corners.insert(whole.corners.end(), part.corners.begin(), part.corners.end());
      whole.bumps.insert(whole.bumps.end(), part.bumps.begin(), part.bumps.end());
      whole.has_density |= part.has_density;
      whole.never += weights_[i] * part.never;
    }
    densities::tidy(whole.atoms);
    sort_unique(whole.corners);
    return shape_.emplace(std::move(whole));
  }

  std::optional<Phases> phases(std::size_t most) const override {
    Phases whole;
    for (std::size_t i = 0; i < laws_.size(); ++i) {
      const std::size_t first = whole.list.size();
      std::optional<Phases> part = laws_[i]->phases(most - first);
      if (!part) return std::nullopt;
      for (Phases::Phase& phase : part->list) {
        phase.initial *= weights_[i];
        for (auto& move : phase.moves) move.first += first;
        whole.list.push_back(std::move(phase));
      }
    }
    return whole;
  }

  Sampler sampler() const override {
    std::vector<Sampler> parts;
    double error = 0;
    for (const LawPtr& law : laws_)
      error = std::max(error, parts.emplace_back(law->sampler()).error);
    return {[this, parts](Random& random) {
              double left = random.uniform();
              if (random.chooser != nullptr)
                return parts[random.chooser->branch_of_mixture(weights_, left)].draw(random);
              std::size_t i = 0;
              for (; i + 1 < parts.size() && left > weights_[i]; ++i) left -= weights_[i];
              return parts[i].draw(random);
            },
            error};
  }
  AgeingFacts known_ageing() const override {
    if (exponential_rate()) return AgeingFacts::of_exponential();
    AgeingFacts facts;
    for (const Ageing ageing : {kDfr, kDfra}) {
      const auto has_it = [&](const LawPtr& law) { return law->known_ageing().holds(ageing); };
      if (!std::ranges::all_of(laws_, has_it)) continue;
      facts.prove(ageing, fmt::format("a mixture of {0} laws is {0} (Wood, Theorem 3.16)",
                                      kAgeingNames[ageing]));
    }
    return facts;
  }

 private:
  Method no_method() const { return {"", 0, origin().doubt + 2 * kRoundoff, ErrorKind::Bound}; }

  Solved<double> averaged(const std::function<Solved<double>(const Law&)>& figure) const {
    Solved<double> sum{0, no_method()};
    double error = 0;
    for (std::size_t i = 0; i < laws_.size(); ++i) {
      Solved<double> part = figure(*laws_[i]);
      sum.value += weights_[i] * part.value;
      error += weights_[i] * std::abs(part.value) * std::exchange(part.method.error, 0);
      sum.method.include(part.method);
    }
    if (sum.value != 0 && std::isfinite(sum.value)) sum.method.error += error / std::abs(sum.value);
    return sum;
  }

  std::vector<LawPtr> laws_;
  std::vector<double> weights_;
  mutable std::optional<Shape> shape_;
};

}  // namespace

LawPtr mixture(std::vector<LawPtr> laws, std::vector<double> weights, Origin origin) {
  if (laws.size() == 1) return laws.front();
  return std::make_shared<Mixture>(std::move(laws), std::move(weights), std::move(origin));
}

}  // namespace relc::distributions
