#include "runtime/solvers/simulation/change_of_measure.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace relc::simulation {
namespace {

constexpr std::array kShares{0.35, 0.15, 0.5};

double count_of_positive(std::span<const double> weights) {
  return static_cast<double>(
      std::ranges::count_if(weights, [](double weight) { return weight > 0; }));
}

}  // namespace

std::size_t place_of(std::span<const double> weights, double point) {
  std::size_t last = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (weights[i] == 0) continue;
    last = i;
    point -= weights[i];
    if (point < 0) break;
  }
  return last;
}

// A choice that was seldom open takes the step of its kind.
void retune(Tuning& tuning, const Rules& rules, const ChoiceCounts& counts) {
  constexpr long double kDoubt = 16;
  const std::size_t size = tuning.factors.size();
  std::map<std::uint32_t, std::pair<long double, long double>> by_kind;
  for (std::size_t i = 0; i < size; ++i) {
    auto& [made, foreseen] = by_kind[rules.kind_of_choice[i]];
    made += counts[i];
    foreseen += counts[size + i];
  }
  for (std::size_t i = 0; i < size; ++i) {
    const auto [made, foreseen] = by_kind[rules.kind_of_choice[i]];
    const long double step =
        (counts[i] + kDoubt * (made + 1) / (foreseen + 1)) / (counts[size + i] + kDoubt);
    tuning.factors[i] = std::clamp(tuning.factors[i] * static_cast<double>(step), 1e-12, 1e6);
  }
}

void ChangeOfMeasure::begin(const Tuning& tuning, distributions::Random& random) {
  tuning_ = &tuning;
  law_ = static_cast<Law>(place_of(kShares, random.uniform()));
  log_ratio_ = {};
  if (tuning_->is_learning) counts_.assign(2 * tuning_->factors.size(), 0);
}

double ChangeOfMeasure::weight() const {
  return 1 / (kShares[kOwn] + kShares[kBalanced] * std::exp(log_ratio_[kBalanced]) +
              kShares[kTuned] * std::exp(log_ratio_[kTuned]));
}

void ChangeOfMeasure::add_counts(double score, ChoiceCounts& counts) const {
  if (!tuning_->is_learning || score == 0) return;
  counts.resize(counts_.size());
  for (std::size_t i = 0; i < counts_.size(); ++i) counts[i] += std::abs(score) * counts_[i];
}

void ChangeOfMeasure::look_at(const std::vector<double>& state) {
  if (tuning_->guide != nullptr) guidance_ = tuning_->guide->factors_in(state);
}

void ChangeOfMeasure::raise_to(double floor, std::span<const double> weights, ChoiceId first,
                               double haste) {
  const std::span<const double> guidance = std::exchange(guidance_, {});
  for (std::vector<double>& of_law : weights_) of_law.resize(weights.size());
  totals_ = {};
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const double raised = weights[i] > 0 ? std::max(weights[i], floor) : 0;
    totals_[kOwn] += weights_[kOwn][i] = weights[i];
    totals_[kBalanced] += weights_[kBalanced][i] = raised;
    const double guided = guidance.empty() ? raised : haste * weights[i] * guidance[i];
    totals_[kTuned] += weights_[kTuned][i] = guided * tuning_->factors[first + i];
  }
}

std::size_t ChangeOfMeasure::draw(distributions::Random& random) const {
  return place_of(weights_[law_], random.uniform() * totals_[law_]);
}

void ChangeOfMeasure::count(ChoiceId first, std::optional<std::size_t> chosen, double exposure) {
  if (!tuning_->is_learning) return;
  if (chosen) ++counts_[first + *chosen];
  double* foreseen = &counts_[tuning_->factors.size() + first];
  for (const double weight : weights_[kTuned]) *foreseen++ += weight * exposure;
}

std::size_t ChangeOfMeasure::choose(std::span<const double> weights, ChoiceId first,
                                    std::size_t rivals, distributions::Random& random) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  const double share = std::min(tuning_->boost / static_cast<double>(rivals), 8.0);
  raise_to(total * share / count_of_positive(weights), weights, first);
  const std::size_t chosen = draw(random);
  for (const Law law : {kBalanced, kTuned})
    log_ratio_[law] += std::log(weights_[law][chosen] / totals_[law] * (total / weights[chosen]));
  count(first, chosen, 1 / totals_[kTuned]);
  return chosen;
}

ChangeOfMeasure::Outcome ChangeOfMeasure::race(std::span<const double> rates, const Clocks& clocks,
                                               double longest, double urgency,
                                               distributions::Random& random) {
  const std::span<const double> usual = clocks.usual_rates;
  const double total = std::accumulate(rates.begin(), rates.end(), 0.0);
  const double pace = std::accumulate(usual.begin(), usual.end(), total + urgency);
  const double floor =
      tuning_->boost * pace / (count_of_positive(rates) + count_of_positive(usual));
  raise_to(floor, rates, 0, total > 0 ? pace / total : 1);
  std::array<double, 3> hasted{};
  for (std::vector<double>& of_law : hastes_) of_law.assign(usual.size(), 0);
  for (std::size_t i = 0; i < usual.size(); ++i) {
    if (usual[i] == 0 || usual[i] >= floor) continue;
    hasted[kBalanced] += hastes_[kBalanced][i] = floor - usual[i];
    hasted[kTuned] += hastes_[kTuned][i] = (floor - usual[i]) * tuning_->factors[clocks.first + i];
  }
  const double whole = totals_[law_] + hasted[law_];
  Outcome outcome{whole > 0 ? std::min(random.exponential() / whole, longest) : longest, {}};
  std::optional<std::size_t> rate;
  if (outcome.time < longest) {
    const double point = random.uniform() * whole;
    if (point < totals_[law_] || hasted[law_] == 0)
      outcome.winner = rate = place_of(weights_[law_], point);
    else
      outcome.winner = rates.size() + place_of(hastes_[law_], point - totals_[law_]);
  }
  for (const Law law : {kBalanced, kTuned}) {
    log_ratio_[law] -= (totals_[law] + hasted[law] - totals_[kOwn]) * outcome.time;
    if (rate) log_ratio_[law] += std::log(weights_[law][*rate] / rates[*rate]);
  }
  count(0, rate, outcome.time);
  for (std::size_t i = 0; i < usual.size() && tuning_->is_learning; ++i)
    counts_[tuning_->factors.size() + clocks.first + i] += hastes_[kTuned][i] * outcome.time;
  return outcome;
}

bool ChangeOfMeasure::has_hastened(std::size_t clock) const {
  return clock < hastes_[kBalanced].size() && hastes_[kBalanced][clock] > 0;
}

void ChangeOfMeasure::note_firing(const Clocks& clocks, std::size_t clock, double hazard) {
  for (const Law law : {kBalanced, kTuned})
    log_ratio_[law] += std::log1p(hastes_[law][clock] / hazard);
  if (tuning_->is_learning)
    counts_[clocks.first + clock] += hastes_[kTuned][clock] / (hastes_[kTuned][clock] + hazard);
}

}  // namespace relc::simulation
