#include "runtime/solvers/simulation/sampled_law.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/solvers/simulation/tally.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/unsolvable.h"

namespace relc::simulation {
namespace {

using Draws = std::span<const double>;
using Statistic = std::function<Interval(Draws)>;

// `largest` is the size of a value that may not have come up yet.
Interval mean_of(Draws draws, const std::function<double(double)>& function, double largest = 0) {
  const std::size_t blocks = std::min<std::size_t>(32, draws.size());
  const auto count = static_cast<double>(draws.size());
  std::vector<std::pair<long double, double>> parts(blocks);
  long double total = 0;
  for (std::size_t block = 0; block < blocks; ++block) {
    auto& [sum, size] = parts[block];
    for (std::size_t i = block * draws.size() / blocks; i < (block + 1) * draws.size() / blocks;
         ++i, ++size) {
      const double value = function(draws[i]);
      sum += value;
      largest = std::max(largest, std::abs(value - function(draws[0])));
    }
    total += sum;
  }
  const auto mean = static_cast<double>(total / count);
  if (std::isinf(mean)) return {mean, 0};
  long double spread = 0;
  for (const auto& [sum, size] : parts) spread += (sum - size * mean) * (sum - size * mean);
  const auto standard_error =
      static_cast<double>(std::sqrt(spread * blocks / (blocks - 1)) / count);
  return {mean, std::hypot(students_factor(blocks) * standard_error, 3 * largest / count)};
}

// The same, with what the sample may have missed. If its draws all agree, that is anything of the
// size `scale`.
Interval guarded_mean_of(Draws draws, const Sample& sample,
                         const std::function<double(double)>& function, double scale) {
  const auto [low, high] = std::ranges::minmax(draws);
  Interval mean = mean_of(draws, function, low == high && !sample.is_certain ? std::abs(scale) : 0);
  if (std::isinf(mean.value)) return mean;
  double shift = 0;
  double squares = 0;
  double spread_within = 0;
  for (const densities::Atom& draw : sample.rare) {
    const double apart = function(draw.at) - mean.value;
    if (std::isinf(apart)) return {apart, 0};
    if (draw.at < low || draw.at > high) {
      shift += draw.mass * apart;
      squares += std::pow(draw.mass * apart, 2);
    } else {
      spread_within += draw.mass * apart * apart;
    }
  }
  // A sample that has met a branch only once or twice knows little of its spread.
  const double variance =
      std::max(squares - shift * shift / static_cast<double>(sample.rare_runs), 0.0) +
      spread_within / static_cast<double>(draws.size());
  return {mean.value + shift, std::hypot(mean.half_width, 2 * std::sqrt(variance))};
}

Interval share_of(Draws draws, const std::function<bool(double)>& holds) {
  return mean_of(
      draws, [&](double x) { return holds(x) ? 1 : 0; }, 1);
}

Interval quantile_of(Draws draws, double p) {
  std::vector<double> order(draws.begin(), draws.end());
  const auto count = static_cast<double>(order.size());
  const auto at_rank = [&](double rank) {
    const auto place =
        order.begin() + static_cast<std::ptrdiff_t>(std::clamp(std::ceil(rank), 1.0, count)) - 1;
    std::nth_element(order.begin(), place, order.end());
    return *place;
  };
  const double reach = 1.96 * std::sqrt(count * p * (1 - p)) + 0.5;
  const double value = at_rank(count * p);
  if (std::isinf(value) && std::isinf(at_rank(count * p - reach))) return {value, 0};
  const double width =
      std::max(at_rank(count * p + reach) - value, value - at_rank(count * p - reach));
  const bool is_beyond_sample = std::min(p, 1 - p) * count < 3;
  return {value, is_beyond_sample ? std::max(std::abs(value), width) : width};
}

// From the draws in a window. What a window of twice the width would change is added to the error.
Interval density_of(Draws draws, double t) {
  const double spread = quantile_of(draws, 0.75).value - quantile_of(draws, 0.25).value;
  const double low = std::ranges::min(draws);
  const double reach = 2 * spread * std::pow(static_cast<double>(draws.size()), -0.25);
  if (!(reach > 0 && reach < kInfinity)) return {0, kInfinity};
  const auto within = [&](double distance) {
    const double from = t >= 0 && low >= 0 ? std::max(t - distance, 0.0) : t - distance;
    const Interval share = share_of(draws, [&](double x) { return x > from && x <= t + distance; });
    return Interval{share.value / (t + distance - from), share.half_width / (t + distance - from)};
  };
  const Interval narrow = within(reach);
  return {narrow.value, narrow.half_width + std::abs(within(2 * reach).value - narrow.value)};
}

// Each stage has twice the runs of the one before, while there are more to be had.
class Stages {
 public:
  struct Stage {
    Draws draws;  // good until a later stage is asked for
    std::size_t runs;
    double error;
    bool is_last;
  };

  explicit Stages(SampleSource origin) : source(std::move(origin)) { at(0); }

  Stage at(std::size_t number) {
    constexpr std::size_t kFirstStage = 1024;
    while (known_.size() <= number && (known_.empty() || !known_.back().is_last)) {
      const bool is_given = source.method.has_given_runs;
      const std::size_t runs = is_given ? source.method.runs : kFirstStage << known_.size();
      source.extend(sample_, runs);
      known_.push_back(
          {sample_.draws, sample_.runs, sample_.error, is_given || sample_.runs < runs});
    }
    Stage stage = known_[std::min(number, known_.size() - 1)];
    stage.draws = Draws(sample_.draws).first(stage.draws.size());
    return stage;
  }

  const Sample& sample() const { return sample_; }

  const SampleSource source;

 private:
  Sample sample_;
  std::vector<Stage> known_;
};

class SampledLaw final : public distributions::Law {
 public:
  SampledLaw(std::shared_ptr<Stages> stages, double tolerance)
      : stages_(std::move(stages)), source_(stages_->source), tolerance_(tolerance) {}

  distributions::LawPtr with_tolerance(double tolerance) const {
    return std::make_shared<SampledLaw>(stages_, tolerance);
  }

  std::string description() const override { return source_.description; }
  bool is_time() const override { return source_.is_time; }
  bool on_whole_periods() const override { return source_.on_whole_periods; }

  Solved<double> cdf(double t) const override {
    if (t < 0 && std::ranges::min(stages_->at(0).draws) >= 0 && (is_time() || t > -1e-200))
      return {0, {}};
    return asked([&](Draws draws) { return share_of(draws, [&](double x) { return x <= t; }); });
  }
  Solved<double> survival(double t) const override {
    return asked([&](Draws draws) {
      return share_of(draws, [&](double x) { return x > t || std::isinf(x); });
    });
  }
  Solved<double> density(double t) const override {
    return asked([&](Draws draws) {
      return on_whole_periods() ? share_of(draws, [&](double x) { return x == t; })
                                : density_of(draws, t);
    });
  }
  Solved<double> moment(double k) const override {
    return asked([&](Draws draws) {
      return mean_over(draws, [&](double x) { return k == 1 ? x : std::pow(x, k); });
    });
  }
  Solved<double> variance() const override {
    return asked([&](Draws draws) {
      const double mean = mean_of(draws, std::identity()).value;
      if (std::isinf(mean)) return Interval{kInfinity, 0};
      return guarded_mean_of(
          draws, stages_->sample(), [&](double x) { return (x - mean) * (x - mean); }, mean * mean);
    });
  }
  Solved<double> laplace(double s) const override {
    return asked([&](Draws draws) {
      return mean_over(draws, [&](double x) { return s == 0 ? 1 : std::exp(-s * x); });
    });
  }
  Solved<double> quantile(distributions::Chance p) const override {
    return asked([&](Draws draws) { return quantile_of(draws, p.value); });
  }
  // These are ratios, whose two errors add.
  Solved<double> cv() const override { return stricter().Law::cv(); }
  Solved<double> hazard(double t) const override { return stricter().Law::hazard(t); }
  Solved<double> reversed_hazard(double t) const override {
    return stricter().Law::reversed_hazard(t);
  }
  Solved<std::map<double, double>> early_terms(int) const override { refuse(); }
  distributions::Shape shape() const override { refuse(); }
  bool may_be_positive(Curve, double) const override { return false; }

  distributions::Sampler sampler() const override {
    if (source_.sampler) return source_.sampler();
    const auto [mean, used] =
        answer([&](Draws all) { return mean_over(all, std::identity()); }, tolerance_ / 2);
    const auto draws = std::make_shared<const std::vector<double>>(used.begin(), used.end());
    return {[draws](distributions::Random& random) { return (*draws)[random() % draws->size()]; },
            mean.method.error};
  }

 private:
  Interval mean_over(Draws draws, const std::function<double(double)>& function) const {
    return guarded_mean_of(draws, stages_->sample(), function, function(draws[0]));
  }

  SampledLaw stricter() const { return {stages_, tolerance_ / 2}; }

  [[noreturn]] void refuse() const {
    throw Unsolvable(fmt::format("{} is known only by a sample, which does not tell its exact form",
                                 description()));
  }

  // With the draws that it took.
  std::pair<Solved<double>, Draws> answer(const Statistic& statistic, double tolerance) const {
    for (std::size_t number = 0;;) {
      const Stages::Stage stage = stages_->at(number);
      const Interval found = statistic(stage.draws);
      if (std::isnan(found.value))
        throw Error(fmt::format("this has no value for some draws of {}", description()));
      const double gap = found.relative_width() / std::max(tolerance - stage.error, tolerance / 4);
      if (gap <= 1 || stage.is_last) {
        Method method = source_.method;
        method.runs = stage.runs;
        method.error = std::min(
            found.value == 0 ? found.half_width : found.relative_width() + stage.error, 1e300);
        return {{found.value, method}, stage.draws};
      }
      number += static_cast<std::size_t>(std::clamp(std::log2(gap * gap), 1.0, 3.0));
    }
  }

  Solved<double> asked(const Statistic& statistic) const {
    return answer(statistic, tolerance_).first;
  }

  std::shared_ptr<Stages> stages_;
  const SampleSource& source_;
  double tolerance_;
};

}  // namespace

distributions::LawPtr sampled_law(SampleSource source) {
  const double tolerance = source.tolerance;
  return std::make_shared<SampledLaw>(std::make_shared<Stages>(std::move(source)), tolerance);
}

distributions::LawPtr with_tolerance(distributions::LawPtr law, double tolerance) {
  const auto* sampled = dynamic_cast<const SampledLaw*>(law.get());
  return sampled != nullptr ? sampled->with_tolerance(tolerance) : std::move(law);
}

}  // namespace relc::simulation
