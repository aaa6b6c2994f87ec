#include "runtime/analysis/life_data/likelihood.h"

#include <algorithm>
#include <utility>

#include "runtime/support/base/attempt.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/numerics/rules.h"

namespace relc::life_data {
namespace {

using distributions::Law;
using numerics::Noisy;

Noisy log_of_tail(const Law& law, Law::Curve which, double t) {
  const bool is_survival = which == Law::Curve::Survival;
  // On whole periods, log_tail() takes in the period itself.
  const auto tail =
      law.log_tail(which, is_survival && law.on_whole_periods() ? std::floor(t) + 1 : t).value;
  if (tail.log_chance < -1e-2) return {tail.log_chance, tail.log_error};
  const Solved<double> other = is_survival ? law.cdf(t) : law.survival(t);
  return {std::log1p(-static_cast<long double>(other.value)), 2 * other.value * other.method.error};
}

Noisy log_of_density(const Law& law, double t) {
  auto found = law.log_tail(Law::Curve::Survival, t);
  if (found.value.hazard < 1e-290 && t > 0)
    found = law.log_tail(Law::Curve::Cdf, t);  // far too early
  const auto& [tail, method] = found;
  return {tail.log_chance + std::log(static_cast<long double>(tail.hazard)),
          tail.log_error + method.error};
}

Noisy log_of_interval(const Law& law, double from, double to) {
  const Solved<double> failed = law.cdf(to);
  const bool is_early = failed.value < 0.5;
  const Solved<double> more = is_early ? failed : law.survival(from);
  const Solved<double> less = is_early ? law.cdf(from) : law.survival(to);
  // Logarithms are slower, and needed only for a far or a narrow interval.
  if (const long double chance = static_cast<long double>(more.value) - less.value;
      chance > 1e-3 * more.value && chance > 1e-250) {
    return {std::log(chance),
            static_cast<double>((more.value * more.method.error + less.value * less.method.error) /
                                chance)};
  }
  const Law::Curve which = is_early ? Law::Curve::Cdf : Law::Curve::Survival;
  const double inside = is_early ? from : to;
  const Noisy outer = log_of_tail(law, which, is_early ? to : from);
  if (outer.value > -600 && less.value == 0) return outer;
  const Noisy inner = log_of_tail(law, which, inside);
  const long double share = -std::expm1(inner.value - outer.value);
  return {outer.value + std::log(share),
          outer.error + static_cast<double>((outer.error + inner.error) * (1 - share) / share)};
}

}  // namespace

Likelihood::Likelihood(const Observations& data) {
  for (const Observation& one : data) {
    Terms& terms = !one.failed      ? survivals_
                   : !one.after     ? densities_
                   : *one.after > 0 ? intervals_
                                    : cdfs_;
    if (one.failed || one.time > 0) terms.push_back({one.time, one.count, one.after.value_or(0)});
    if (one.entry > 0) survivals_.push_back({one.entry, -one.count});
  }
  for (Terms* terms : {&densities_, &survivals_, &cdfs_, &intervals_}) merge_ties(*terms);
}

void Likelihood::merge_ties(Terms& terms) {
  const auto key = [](const Term& term) { return std::pair(term.time, term.after); };
  std::stable_sort(terms.begin(), terms.end(),
                   [&](const Term& a, const Term& b) { return key(a) < key(b); });
  for (std::size_t i = 1; i < terms.size(); ++i) {
    if (key(terms[i]) == key(terms[i - 1]))
      terms[i].weight += std::exchange(terms[i - 1].weight, 0);
  }
  std::erase_if(terms, [](const Term& term) { return term.weight == 0; });
}

std::size_t Likelihood::size() const {
  return densities_.size() + survivals_.size() + cdfs_.size() + intervals_.size();
}

Noisy Likelihood::of(const Law& law, const Limits& limits) const {
  Noisy sum;
  const auto add = [&](const Term& term, const Noisy& log) {
    sum.value += term.weight * log.value;
    sum.error +=
        static_cast<double>(std::abs(term.weight) * (log.error + 1e-18 * std::abs(log.value)));
  };
  limits.check_time();
  const auto refusal = refusal_of<Error>(limits, [&] {
    for (const Term& term : densities_) add(term, log_of_density(law, term.time));
    for (const Term& term : survivals_)
      add(term, log_of_tail(law, Law::Curve::Survival, term.time));
    for (const Term& term : cdfs_) add(term, log_of_tail(law, Law::Curve::Cdf, term.time));
    for (const Term& term : intervals_) add(term, log_of_interval(law, term.after, term.time));
  });
  return refusal || !std::isfinite(sum.value) ? Noisy{-kInfinity} : sum;
}

Likelihood::Terms Likelihood::condensed(const Terms& terms, std::size_t panels) {
  constexpr std::size_t kSize = numerics::ChebyshevRule::kSize;
  if (terms.size() <= 2 * kSize * panels) return terms;
  auto first = terms.begin() + (terms[0].time == 0 ? 1 : 0);
  Terms few(terms.begin(), first);
  const double ratio = std::exp((std::log(terms.back().time) - std::log(first->time)) / panels);
  for (auto last = first; first != terms.end(); first = last) {
    while (last != terms.end() && last->time <= first->time * ratio) ++last;
    const double start = first->time;
    const double width = std::log((last - 1)->time / start);
    if (last - first <= static_cast<std::ptrdiff_t>(kSize) || width < 1e-9) {
      few.insert(few.end(), first, last);
      continue;
    }
    // Lagrange's polynomials, on the times as they are after rounding.
    const auto place = [&](double t) { return std::log(static_cast<long double>(t) / start); };
    std::array<long double, kSize> places{};
    std::array<long double, kSize> products{};
    const std::size_t base = few.size();
    for (std::size_t j = 0; j < kSize; ++j) {
      few.push_back({start * std::exp(width * (1 + numerics::chebyshev_rule().nodes[j]) / 2), 0});
      places[j] = place(few.back().time);
    }
    for (std::size_t j = 0; j < kSize; ++j) {
      products[j] = 1;
      for (std::size_t k = 0; k < kSize; ++k) products[j] *= k == j ? 1 : places[j] - places[k];
    }
    for (auto term = first; term != last; ++term) {
      const long double u = place(term->time);
      long double all = term->weight;
      for (const long double node : places) all *= u - node;
      for (std::size_t j = 0; j < kSize; ++j)
        few[base + j].weight +=
            u == places[j] ? term->weight : all / ((u - places[j]) * products[j]);
    }
  }
  return few;
}

Likelihood Likelihood::condensed(std::size_t panels) const {
  Likelihood few(Observations{});
  few.densities_ = condensed(densities_, panels);
  few.survivals_ = condensed(survivals_, panels);
  few.cdfs_ = condensed(cdfs_, panels);
  few.intervals_ = intervals_;
  return few;
}

}  // namespace relc::life_data
