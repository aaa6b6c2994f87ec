#include "runtime/solvers/simulation/tally.h"

#include <algorithm>
#include <boost/math/distributions/students_t.hpp>

#include "runtime/support/base/numbers.h"

namespace relc::simulation {

double students_factor(std::size_t count) {
  if (count < 2) return kInfinity;
  using Policy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  return quantile(
      boost::math::students_t_distribution<double, Policy>(static_cast<double>(count - 1)), 0.975);
}

double Interval::relative_width() const {
  return half_width == 0 ? 0 : half_width / std::abs(value);
}

void Sums::add(double score) {
  if (score != 0) add({score, static_cast<long double>(score) * score, score, score, 1});
}

void Sums::add(const Sums& other) {
  if (other.hits == 0) return;
  sum += other.sum;
  squares += other.squares;
  low = hits == 0 ? other.low : std::min(low, other.low);
  high = hits == 0 ? other.high : std::max(high, other.high);
  hits += other.hits;
}

double Sums::effective_hits() const {
  return hits == 0 ? 0 : static_cast<double>(sum * sum / squares);
}

void Tally::add(const Tally& other) {
  runs += other.runs;
  events += other.events;
  for (std::size_t i = 0; i < other.slots.size(); ++i) slot(i).add(other.slots[i]);
  for (const auto& [key, sums] : other.keyed) keyed[key].add(sums);
  cross += other.cross;
  rare_draws.insert(rare_draws.end(), other.rare_draws.begin(), other.rare_draws.end());
  draws.insert(draws.end(), other.draws.begin(), other.draws.end());
  add_notes(other, 1);
}

void Tally::add_notes(const Tally& other, double weight) {
  counts.resize(std::max(counts.size(), other.counts.size()));
  for (std::size_t i = 0; i < other.counts.size(); ++i) counts[i] += weight * other.counts[i];
  uncertain_from = std::min(uncertain_from, other.uncertain_from);
  unfinished += other.unfinished;
  if (unsettled == 0 && !is_stranded) unsettled_entry = other.unsettled_entry;
  unsettled += weight * other.unsettled;
  is_stranded |= other.is_stranded;
  longest = std::max(longest, other.longest);
  greatest_flow = std::max(greatest_flow, other.greatest_flow);
}

void Tally::add_run(std::span<const Tally> parts, std::span<const double> weights) {
  if (weights.size() == 1) return add(parts[0]);
  std::vector<long double> scores(2);
  std::map<std::vector<double>, long double> keyed_scores;
  for (std::size_t part = 0; part < weights.size(); ++part) {
    const Tally& own = parts[part];
    const auto weighed = [&](const Sums& sums) {
      return std::isinf(sums.sum) ? sums.sum : weights[part] * sums.sum;
    };
    scores.resize(std::max(scores.size(), own.slots.size()));
    for (std::size_t i = 0; i < own.slots.size(); ++i) scores[i] += weighed(own.slots[i]);
    for (const auto& [key, sums] : own.keyed) keyed_scores[key] += weighed(sums);
    for (std::size_t i = 0; part > 0 && i < own.draws.size(); ++i)
      rare_draws.push_back({own.draws[i], weights[part]});
    add_notes(own, std::abs(weights[part]));
  }
  for (std::size_t i = 0; i < scores.size(); ++i) slot(i).add(static_cast<double>(scores[i]));
  for (const auto& [key, score] : keyed_scores) keyed[key].add(static_cast<double>(score));
  cross += scores[0] * scores[1];
  draws.insert(draws.end(), parts[0].draws.begin(), parts[0].draws.end());
}

void Tally::clear() {
  slots.clear();
  counts.clear();
  Tally empty{.slots = std::move(slots), .counts = std::move(counts)};
  *this = std::move(empty);
}

Sums& Tally::slot(std::size_t index) {
  if (index >= slots.size()) slots.resize(index + 1);
  return slots[index];
}

Sums Tally::slot_or_zero(std::size_t index) const {
  return index < slots.size() ? slots[index] : Sums{};
}

double Tally::events_per_run() const {
  return std::max(1.0, events / static_cast<double>(std::max<std::size_t>(runs, 1)));
}

Interval Tally::mean(const Sums& sums, double unseen) const {
  const auto n = static_cast<long double>(runs);
  const auto value = static_cast<double>(sums.sum / n);
  if (!std::isfinite(value)) return {value, 0};
  const long double spread = std::max(sums.squares - sums.sum * sums.sum / n, 0.0L);
  const auto standard_error = static_cast<double>(std::sqrt(spread / n / std::max(n - 1, 1.0L)));
  double largest = std::max({unseen, sums.high - value, value - sums.low});
  if (sums.hits < runs) largest = std::max(largest, std::abs(value));
  const double missed = 3 * largest / static_cast<double>(runs);
  return {value,
          std::hypot(standard_error == 0 ? 0 : students_factor(runs) * standard_error, missed)};
}

Interval Tally::ratio() const {
  const Sums top = slot_or_zero(0);
  const Sums bottom = slot_or_zero(1);
  if (top.hits == 0 || bottom.hits == 0) return {0, kInfinity};
  const long double value = top.sum / bottom.sum;
  const long double spread =
      std::max(top.squares - 2 * value * cross + value * value * bottom.squares, 0.0L);
  const long double largest =
      std::max<long double>({top.high, -top.low, std::abs(value) * bottom.high});
  return {static_cast<double>(value),
          static_cast<double>(std::hypot(students_factor(runs) * std::sqrt(spread), 3 * largest) /
                              bottom.sum)};
}

}  // namespace relc::simulation
