#include "runtime/analysis/ageing/classes.h"

#include <fmt/core.h>

#include "runtime/support/base/numbers.h"
#include "runtime/support/numerics/bisection.h"
#include "runtime/support/numerics/rules.h"

namespace relc::ageing {
namespace {

using distributions::kAgeingNames;
using Curve = distributions::Law::Curve;

std::vector<double> times_from_zero(const distributions::Law& law) {
  std::vector<double> times = times_to_search(law);
  std::erase_if(times, [](double t) { return t <= 0; });
  return times;
}

// Each search is for a counterexample to the class that wears out or, if not `wears`, to its
// reverse.
class CounterexampleSearch {
 public:
  explicit CounterexampleSearch(const distributions::Law& law)
      : law_(law), times_(times_from_zero(law)), tails_(law, times_) {}

  const std::vector<double>& times() const { return times_; }

  std::optional<Verdict> against(std::size_t ageing) {
    const bool wears = ageing % 2 == 0;
    if (ageing < distributions::kIfra) return in_hazard(wears);
    if (ageing < distributions::kNbu) return in_average_hazard(wears);
    return ageing < distributions::kNbue ? in_used_lives(wears) : in_residual_lives(wears);
  }

 private:
  double time_before(std::size_t i) const { return i == 0 ? 0 : times_[i - 1]; }

  std::optional<Verdict> in_hazard(bool wears) const {
    std::vector<Known> hazards;
    for (std::size_t i = 0; i < times_.size(); ++i) {
      const double length = times_[i] - time_before(i);
      const Known before = i == 0 ? Known{} : tails_.cumulative_hazard(i - 1);
      hazards.push_back(tails_.cumulative_hazard(i).minus(before).over(
          Known::within(length, kRoundoff * times_[i] / length)));
    }
    const auto turn = find_turn(hazards, wears);
    if (!turn) return std::nullopt;
    const auto [i, j] = *turn;
    return Verdict{false,
                   true,
                   fmt::format("the hazard {}: on average it is {:.6g} from {:.6g} to {:.6g}, and "
                               "{:.6g} from {:.6g} to {:.6g}",
                               wears ? "falls" : "rises", hazards[i].value, time_before(i),
                               times_[i], hazards[j].value, time_before(j), times_[j]),
                   {{"earlier", {time_before(i), times_[i]}},
                    {"later", {time_before(j), times_[j]}},
                    {"hazards", {hazards[i].value, hazards[j].value}}}};
  }

  std::optional<Verdict> in_average_hazard(bool wears) const {
    std::vector<Known> averages;
    for (std::size_t i = 0; i < times_.size(); ++i)
      averages.push_back(tails_.cumulative_hazard(i).over(Known::within(times_[i], 0)));
    const auto turn = find_turn(averages, wears);
    if (!turn) return std::nullopt;
    const auto [i, j] = *turn;
    return Verdict{
        false,
        true,
        fmt::format("the average hazard {}: it is {:.6g} up to {:.6g}, and {:.6g} up to {:.6g}",
                    wears ? "falls" : "rises", averages[i].value, times_[i], averages[j].value,
                    times_[j]),
        {{"earlier", {times_[i]}},
         {"later", {times_[j]}},
         {"hazards", {averages[i].value, averages[j].value}}}};
  }

  std::optional<Verdict> in_used_lives(bool wears) {
    if (pairs_.empty()) find_pairs();
    std::optional<Verdict> found;
    double widest = 0;
    for (const auto& [i, j, together] : pairs_) {
      const Known first = tails_.cumulative_hazard(i);
      const Known second = tails_.cumulative_hazard(j);
      const Known apart{first.value + second.value, first.low + second.low,
                        first.high + second.high};
      const double used = std::exp(first.value - together.value);
      const double gap = std::abs(used - tails_.survival[j].value) * tails_.survival[i].value;
      if (!(wears ? apart.exceeds(together) : together.exceeds(apart)) ||
          (found && !(gap > widest)))
        continue;
      widest = gap;
      found = Verdict{
          false,
          true,
          fmt::format(
              "at age {:.6g} it lasts another {:.6g} with chance {}, but when new with chance {}",
              times_[i], times_[j], format_number(used), format_number(tails_.survival[j].value)),
          {{"age", {times_[i]}},
           {"t", {times_[j]}},
           {"used", {used}},
           {"new", {tails_.survival[j].value}}}};
    }
    return found;
  }

  void find_pairs() {
    constexpr std::size_t kAges = 48;
    const std::size_t stride = times_.size() / kAges + 1;
    std::vector<double> sums;
    for (std::size_t i = 0; i < times_.size(); i += stride) {
      for (std::size_t j = i; j < times_.size() && times_[j] < 1e9 * times_[i]; j += stride) {
        pairs_.push_back({i, j, {}});
        sums.push_back(times_[i] + times_[j]);
      }
    }
    const Tails together(law_, sums);
    for (std::size_t k = 0; k < sums.size(); ++k)
      pairs_[k].together = together.cumulative_hazard(k);
  }

  // The integral of the survival over each stretch. On whole periods it lies between two sums.
  std::vector<Known> areas() const {
    const numerics::KronrodRule& rule = numerics::kronrod_rule();
    std::vector<double> nodes;
    for (std::size_t i = 0; i < times_.size(); ++i) {
      for (const double node : rule.nodes)
        nodes.push_back(std::lerp(time_before(i), times_[i], (1 + node) / 2));
    }
    const auto found = law_.curve(Curve::Survival, nodes);
    std::vector<Known> areas;
    for (std::size_t i = 0; i < times_.size(); ++i) {
      const auto values = std::span(found.value).subspan(i * rule.nodes.size(), rule.nodes.size());
      const auto [fine, gap] = rule.sums(values);
      const double length = times_[i] - time_before(i);
      const double doubt =
          gap + (law_.on_whole_periods() ? (values.front() - values.back()) / length : 0);
      areas.push_back(
          Known::within(fine * length / 2, found.method.error + (fine > 0 ? doubt / fine : 0)));
    }
    return areas;
  }

  std::optional<Verdict> in_residual_lives(bool wears) {
    const Solved<double> mean = law_.moment(1);
    if (mean.value == kInfinity && !wears) return std::nullopt;
    if (mean.value == kInfinity)
      return Verdict{false, true, "its mean is infinite", {{"mean", {kInfinity}}}};
    if (areas_.empty()) areas_ = areas();
    const Known whole = Known::within(mean.value, mean.method.error);
    std::optional<Verdict> found;
    double widest = 0;
    Known rest{0, 0, 100 * times_.back() * tails_.survival.back().high};
    for (std::size_t i = times_.size(); i-- > 0;) {
      const Known residual = rest.over(tails_.survival[i]);
      const double gap = std::abs(residual.value - mean.value) * tails_.survival[i].value;
      if ((wears ? residual.exceeds(whole) : whole.exceeds(residual)) && gap >= widest) {
        widest = gap;
        found = Verdict{
            false,
            true,
            fmt::format(
                "at age {:.6g} its mean residual life is {:.6g}, but its mean life is {:.6g}",
                times_[i], residual.value, mean.value),
            {{"age", {times_[i]}}, {"residual", {residual.value}}, {"mean", {mean.value}}}};
      }
      rest = {rest.value + areas_[i].value, rest.low + areas_[i].low, rest.high + areas_[i].high};
    }
    return found;
  }

  struct Pair {
    std::size_t age;
    std::size_t more;
    Known together;  // the cumulative hazard at their sum
  };

  const distributions::Law& law_;
  std::vector<double> times_;
  Tails tails_;
  std::vector<Pair> pairs_;
  std::vector<Known> areas_;
};

// The x > 0 with 1 - exp(-x) = x / ratio, for a ratio above 1.
double ifra_exponent(double ratio) {
  const auto is_beyond = [&](long double x) { return -std::expm1(-x) * ratio <= x; };
  return static_cast<double>(numerics::bisect<long double>(0, ratio, is_beyond).first);
}

}  // namespace

distributions::AgeingFacts facts_of(const distributions::Law& law) {
  constexpr double kNegligible = 1e-9;
  distributions::AgeingFacts facts = law.known_ageing();
  if (!facts.holds(distributions::kNbue) || law.shape().low >= 0 || law.cdf(0).value <= kNegligible)
    return facts;
  for (const distributions::Ageing wider :
       {distributions::kIfra, distributions::kNbu, distributions::kNbue})
    facts.proof[wider].clear();
  return facts;
}

Classes classes_of(const distributions::Law& law) {
  const distributions::AgeingFacts facts = facts_of(law);
  std::optional<CounterexampleSearch> search;
  Classes classes;
  for (std::size_t ageing = classes.size(); ageing-- > 0;) {
    Verdict& verdict = classes[ageing];
    if (facts.holds(ageing)) {
      verdict.reason = facts.proof[ageing];
    } else if (auto found = (search ? *search : search.emplace(law)).against(ageing)) {
      verdict = std::move(*found);
    } else if (ageing + 2 < classes.size() && !classes[ageing + 2].holds) {
      verdict = classes[ageing + 2];
      verdict.reason =
          fmt::format("it is not even {}: {}", kAgeingNames[ageing + 2], verdict.reason);
    } else if (!facts.disproof[ageing].empty()) {
      verdict = {false, true, facts.disproof[ageing]};
    } else {
      verdict = {true, false, searched(search ? search->times() : std::vector{0.0})};
    }
  }
  return classes;
}

SurvivalBounds bounds_from_quantile(distributions::Ageing ageing, double t, double quantile,
                                    double p) {
  const double exponent = std::log1p(-p) * t / quantile;
  const double exponential = std::exp(exponent);
  const bool wears = ageing % 2 == 0;
  SurvivalBounds bounds{.sensitivity = 1 + (exponential > 0 ? -exponent : 0)};
  if (t <= quantile) {
    bounds.lower = wears ? exponential : 1 - p;
    bounds.upper = wears ? 1 : exponential;
  }
  if (t >= quantile) {
    bounds.lower = wears && t > quantile ? 0 : exponential;
    bounds.upper = wears ? exponential : 1 - p;
  }
  return bounds;
}

SurvivalBounds bounds_from_moment(distributions::Ageing ageing, double t, double moment,
                                  double order) {
  const double root = std::pow(moment, 1 / order);
  SurvivalBounds bounds{.sensitivity = 4 + std::min(t / root, 750.0)};
  if (ageing == distributions::kIfr && t < root)
    bounds.lower = std::exp(-t / root * std::exp(std::lgamma(order + 1) / order));
  if (order != 1) return bounds;
  if (ageing == distributions::kDfr)
    bounds.upper = t <= moment ? std::exp(-t / moment) : moment / t * std::exp(-1.0);
  if (ageing % 2 == 0 && t > moment)
    bounds.upper = t == kInfinity ? 0 : std::exp(-ifra_exponent(t / moment));
  return bounds;
}

}  // namespace relc::ageing
