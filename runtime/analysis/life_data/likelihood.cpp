#include "runtime/analysis/life_data/likelihood.h"

#include <algorithm>
#include <map>
#include <utility>

#include "runtime/support/base/attempt.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"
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

constexpr std::size_t kSize = numerics::ChebyshevRule::kSize;

// Chebyshev's points in the logarithm, or just one where the range is a point but for rounding.
class LogNodes {
 public:
  LogNodes(double low, double high) : low_(low) {
    const double width = std::log(high / low);
    for (std::size_t j = 0; j < (width < 1e-12 ? 1 : kSize); ++j) {
      places_.push_back(low * std::exp(width * (1 + numerics::chebyshev_rule().nodes[j]) / 2));
      logs_[j] = log_of(places_[j]);
    }
    for (std::size_t j = 0; j < places_.size(); ++j) {
      products_[j] = 1;
      for (std::size_t k = 0; k < places_.size(); ++k)
        products_[j] *= k == j ? 1 : logs_[j] - logs_[k];
    }
  }

  const std::vector<double>& places() const { return places_; }

  // Lagrange's polynomials at x, on the places as they are after rounding.
  std::array<long double, kSize> shares(long double x) const {
    const long double u = log_of(x);
    long double all = 1;
    for (std::size_t j = 0; j < places_.size(); ++j) all *= u - logs_[j];
    std::array<long double, kSize> found{};
    for (std::size_t j = 0; j < places_.size(); ++j)
      found[j] = u == logs_[j] ? 1 : all / ((u - logs_[j]) * products_[j]);
    return found;
  }

 private:
  long double log_of(long double x) const { return std::log(x / low_); }

  double low_;
  std::vector<double> places_;
  std::array<long double, kSize> logs_{};
  std::array<long double, kSize> products_{};
};

long double log_length(double from, double to) {
  return std::log1p((static_cast<long double>(to) - from) / from);
}

}  // namespace

Likelihood::Likelihood(const Observations& data) {
  for (const Observation& one : data) {
    Terms& terms = !one.failed      ? survivals_
                   : !one.after     ? densities_
                   : *one.after > 0 ? intervals_
                                    : cdfs_;
    if (one.failed || one.time > 0) terms.push_back({one.time, one.count, one.after.value_or(0)});
    if (one.failed) failures_ += one.count;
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
    const LogNodes nodes(start, (last - 1)->time);
    const std::size_t base = few.size();
    for (const double time : nodes.places()) few.push_back({time, 0});
    for (auto term = first; term != last; ++term) {
      const auto shares = nodes.shares(term->time);
      for (std::size_t j = 0; j < kSize; ++j) few[base + j].weight += term->weight * shares[j];
    }
  }
  return few;
}

void Likelihood::add_grid(const Terms& cell, Terms& few) {
  const auto lengths =
      mapped<long double>(cell, [](const Term& term) { return log_length(term.after, term.time); });
  const auto [shortest, longest] = std::ranges::minmax(lengths);
  const LogNodes by_time(cell.front().time, cell.back().time);
  const LogNodes by_length(static_cast<double>(shortest), static_cast<double>(longest));
  const std::size_t base = few.size();
  for (const double time : by_time.places()) {
    for (const double length : by_length.places())
      few.push_back({time, 0, time * std::exp(-length)});
  }
  for (std::size_t k = 0; k < cell.size(); ++k) {
    const auto rows = by_time.shares(cell[k].time);
    const auto columns = by_length.shares(lengths[k]);
    Term* node = &few[base];
    for (std::size_t i = 0; i < by_time.places().size(); ++i) {
      const long double weight = cell[k].weight * rows[i];
      for (std::size_t j = 0; j < by_length.places().size(); ++j)
        node++->weight += weight * columns[j];
    }
  }
}

Likelihood::Terms Likelihood::condensed_intervals(const Terms& terms, std::size_t panels) {
  if (terms.size() <= kSize * kSize * panels) return terms;
  const double extent = std::log(terms.back().time) - std::log(terms.front().time) + 1e-9;
  const double fineness = std::sqrt(static_cast<double>(panels));
  std::map<std::pair<double, double>, Terms> cells;
  for (const Term& term : terms) {
    // A long interval's start moves fast with its length, so its cells are narrower.
    const auto own = static_cast<double>(log_length(term.after, term.time));
    const double length = std::log(own) + own;
    const double age = std::log(terms.back().time) - std::log(term.time);
    cells[{std::floor(1.5 * fineness * age / extent), std::floor(fineness * length / 8)}].push_back(
        term);
  }
  Terms few;
  for (const auto& [place, cell] : cells) {
    if (cell.size() > kSize * kSize) {
      add_grid(cell, few);
    } else {
      few.insert(few.end(), cell.begin(), cell.end());
    }
  }
  return few;
}

Likelihood Likelihood::condensed(std::size_t panels) const {
  Likelihood few(Observations{});
  few.failures_ = failures_;
  few.densities_ = condensed(densities_, panels);
  few.survivals_ = condensed(survivals_, panels);
  few.cdfs_ = condensed(cdfs_, panels);
  few.intervals_ = condensed_intervals(intervals_, panels);
  return few;
}

}  // namespace relc::life_data
