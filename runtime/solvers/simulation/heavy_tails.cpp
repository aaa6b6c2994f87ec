#include "runtime/solvers/simulation/heavy_tails.h"

#include <array>
#include <cmath>
#include <memory>

#include "runtime/model/distributions/closed_form.h"
#include "runtime/support/base/diagnostic.h"

namespace relc::simulation {
namespace {

// The chances beyond which the slices lie. Near 1, doubles are 1e-16 apart.
constexpr std::array kTails{1.0, 1e-3, 1e-5, 1e-7, 1e-9, 1e-11, 1e-13, 2e-16};

// The logarithms of the quantiles are interpolated in those of the chances.
constexpr double kLogStep = 0.07;
constexpr double kTableError = 1e-4;

// As a lognormal law's with a sigma above 1.3, or a Weibull law's with a shape below 0.48.
bool is_heavy(const distributions::Law& law) {
  if (dynamic_cast<const distributions::ClosedForm*>(&law) == nullptr || law.shape().low < 0)
    return false;
  try {
    return 1e-4 * law.quantile(1 - 1e-4).value > 0.005 * law.moment(1).value &&
           std::isfinite(law.quantile(1 - kTails.back() / 2).value);
  } catch (const Error&) {  // too large for a double
    return false;
  }
}

}  // namespace

distributions::Sampler sampler_with_tail(const distributions::Law& law) {
  distributions::Sampler plain = law.sampler();
  if (!is_heavy(law)) return plain;
  std::array<double, kTails.size() - 1> weights{};
  for (std::size_t slice = 0; slice < weights.size(); ++slice)
    weights[slice] = kTails[slice] - kTails[slice + 1];
  const auto log_times = std::make_shared<std::vector<double>>();
  for (int step = 0; kTails[1] * std::exp(-kLogStep * (step - 2)) > kTails.back(); ++step)
    log_times->push_back(std::log(law.quantile(1 - kTails[1] * std::exp(-kLogStep * step)).value));
  const double edge = std::exp(log_times->front());
  return {[plain, weights, log_times, edge](distributions::Random& random) {
            if (random.chooser == nullptr) return plain.draw(random);
            const std::size_t slice = random.chooser->branch_of_mixture(weights, random.uniform());
            if (slice > 0) {
              const double tail = kTails[slice] - weights[slice] * random.uniform();
              const double place = std::log(kTails[1] / tail) / kLogStep;
              const auto below = static_cast<std::size_t>(place);
              return std::exp(std::lerp(log_times->at(below), log_times->at(below + 1),
                                        place - static_cast<double>(below)));
            }
            double time = plain.draw(random);
            while (time > edge) time = plain.draw(random);
            return time;
          },
          kTableError};
}

}  // namespace relc::simulation
