// The sampler of a law that has none of its own. The log-odds of the cdf are close to linear in
// log t in both tails, so that is what the table interpolates.

#include "runtime/model/distributions/sampler.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "runtime/model/distributions/traits.h"
#include "runtime/support/base/numbers.h"

namespace relc::distributions {
namespace {

constexpr double kLeastTail = 1e-12;
constexpr double kOddsError = 1e-5;
constexpr double kAtomWidth = 1e-9;  // relative; more than a law takes for rounding

class InverseTable {
 public:
  explicit InverseTable(const Law& law) : is_whole_(law.on_whole_periods()) {
    const Shape shape = law.shape();
    never_ = shape.never;
    at_zero_ = law.cdf(0).value;
    const double rest = 1 - never_ - at_zero_;
    if (rest < 1e3 * kLeastTail) return;
    const double first = law.quantile(at_zero_ + kLeastTail * rest).value;
    const double last = law.quantile(1 - never_ - (never_ > 0 ? 1e-8 : kLeastTail) * rest).value;
    std::vector<double> times{first, last};
    for (double t = std::max(first, 1e-300); t < last;
         t *= std::max(1.5, std::sqrt(last / t) / 1e3))
      times.push_back(t);
    for (const densities::Atom& atom : shape.atoms) {
      if (atom.at <= 0 || is_whole_) continue;
      times.insert(times.end(), {atom.at * (1 - kAtomWidth), atom.at});
      atoms_.push_back(atom.at);
    }
    while (!times.empty()) times = refine(law, std::move(times));
    for (const auto& [t, odds] : odds_at_) {
      if (log_odds_.empty() || odds > log_odds_.back()) {
        log_odds_.push_back(odds);
        times_.push_back(t);
      }
    }
  }

  double draw(Random& random) const {
    const double u = random.uniform();
    if (u <= at_zero_) return 0;
    if (1 - u <= never_ || times_.empty()) return kInfinity;
    const double odds = std::log(u / (1 - u));
    const std::size_t above = std::ranges::lower_bound(log_odds_, odds) - log_odds_.begin();
    if (above == 0 || above == times_.size()) return above == 0 ? times_.front() : times_.back();
    const double share = (odds - log_odds_[above - 1]) / (log_odds_[above] - log_odds_[above - 1]);
    const double t = times_[above - 1] * std::pow(times_[above] / times_[above - 1], share);
    const auto is_near = [&](double atom) { return std::abs(t - atom) <= kAtomWidth * atom; };
    if (const auto atom = std::ranges::find_if(atoms_, is_near); atom != atoms_.end()) return *atom;
    return is_whole_ ? std::ceil(t) : t;
  }

 private:
  // Enters these times, and gives the middles next to those that the table had foreseen badly.
  std::vector<double> refine(const Law& law, std::vector<double> times) {
    constexpr std::size_t kMostEntries = 20'000;
    for (double& t : times) t = is_whole_ ? std::ceil(t) : t;
    std::erase_if(times, [&](double t) { return t <= 0 || odds_at_.contains(t); });
    const std::vector<double> below = law.curve(Law::Curve::Cdf, times).value;
    const std::vector<double> above = law.curve(Law::Curve::Survival, times).value;
    std::vector<double> doubtful;
    for (std::size_t i = 0; i < times.size(); ++i) {
      const double odds = std::clamp(std::log(below[i] / above[i]), -40.0, 40.0);
      const double allowed = kOddsError + 1e3 * kLeastTail / std::min(below[i], above[i]);
      if (!is_refining_ || std::abs(odds - foreseen(times[i])) > allowed)
        doubtful.push_back(times[i]);
      odds_at_[times[i]] = odds;
    }
    is_refining_ = true;
    std::vector<double> middles;
    for (const double t : doubtful) {
      const auto entry = odds_at_.find(t);
      if (entry != odds_at_.begin())
        middles.push_back(std::sqrt(std::prev(entry)->first) * std::sqrt(t));
      if (std::next(entry) != odds_at_.end())
        middles.push_back(std::sqrt(std::next(entry)->first) * std::sqrt(t));
    }
    return odds_at_.size() < kMostEntries ? middles : std::vector<double>();
  }

  double foreseen(double t) const {
    const auto high = odds_at_.lower_bound(t);
    if (high == odds_at_.begin() || high == odds_at_.end()) return kInfinity;
    const auto low = std::prev(high);
    const double share = std::log(t / low->first) / std::log(high->first / low->first);
    return low->second + share * (high->second - low->second);
  }

  bool is_whole_;
  bool is_refining_ = false;
  double at_zero_ = 0;
  double never_ = 0;
  std::map<double, double> odds_at_;
  std::vector<double> atoms_;
  std::vector<double> times_;
  std::vector<double> log_odds_;
};

}  // namespace

Sampler Law::sampler() const {
  const auto table = std::make_shared<const InverseTable>(*this);
  return {[table](Random& random) { return table->draw(random); }, kOddsError};
}

}  // namespace relc::distributions
