#include "runtime/solvers/simulation/residual_life.h"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <utility>

#include "runtime/model/distributions/closed_form.h"

namespace relc::simulation {
namespace {

constexpr auto kSurvival = distributions::Law::Curve::Survival;

// Laws that are no formula fill their tables as they are asked.
std::unique_lock<std::mutex> lock_tables() {
  static std::mutex tables;
  return std::unique_lock(tables);
}

// Solves S(t) = u S(age) by Newton's method on the logarithms of t and of the cumulative hazard,
// which takes one step for a Weibull law. A step that leaves the bracket is a bisection instead.
double by_cumulative_hazard(double age, const distributions::Law& law, double u) {
  constexpr int kMostSteps = 200;
  double low = age;
  double high = law.shape().high;
  if (age >= high) return age;
  distributions::LogTail tail = law.log_tail(kSurvival, age).value;
  const auto goal = static_cast<double>(-tail.log_chance - std::log(u));
  double t = age;
  for (int step = 0; step < kMostSteps; ++step) {
    const auto spent = static_cast<double>(-tail.log_chance);
    if (std::abs(spent - goal) < 1e-8) break;
    (spent < goal ? low : high) = t;
    double next = t * std::pow(goal / spent, spent / (t * tail.hazard));
    if (!(next > low && next < std::min(high, 16 * t))) next = (low + std::min(high, 4 * low)) / 2;
    if (next == low || next == high) break;
    t = next;
    tail = law.log_tail(kSurvival, t).value;
  }
  return t;
}

// The same, for a law that may have atoms.
double by_quantile(double age, const distributions::Law& law, double u) {
  const double left = law.survival(age).value;
  if (left > distributions::kFarTail)
    return law.quantile({law.cdf(age).value + (1 - u) * left, u * left}).value;
  return left > 0 || law.may_be_positive(kSurvival, age) ? by_cumulative_hazard(age, law, u) : age;
}

}  // namespace

// By rejection while that is quick, and else by inversion.
double draw_beyond(double age, const distributions::Law& law, const distributions::Sampler& sampler,
                   distributions::Random& random) {
  const bool is_formula = dynamic_cast<const distributions::ClosedForm*>(&law) != nullptr;
  // Rare branches are weighed by their chances at age 0, so none is taken on purpose here.
  distributions::BranchChooser* const chooser = std::exchange(random.chooser, nullptr);
  double t = 0;
  for (int tries = is_formula ? 2 : 256; tries > 0 && t <= age; --tries) t = sampler.draw(random);
  random.chooser = chooser;
  if (t > age) return t;
  if (is_formula) return by_cumulative_hazard(age, law, random.uniform());
  const auto lock = lock_tables();
  return by_quantile(age, law, random.uniform());
}

double hazard_at(double age, const distributions::Law& law) {
  if (dynamic_cast<const distributions::ClosedForm*>(&law) != nullptr) return law.hazard(age).value;
  const auto lock = lock_tables();
  return law.hazard(age).value;
}

}  // namespace relc::simulation
