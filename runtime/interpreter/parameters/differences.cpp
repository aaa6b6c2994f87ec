#include "runtime/interpreter/parameters/differences.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/solvers/simulation/tally.h"
#include "runtime/support/base/numbers.h"

namespace relc::parameters {
namespace {

using Values = std::vector<Number>;

// The expression, with the param moved by a shift.
class ShiftedRuns {
 public:
  ShiftedRuns(const Quoted& expression, const Scalar& param, Rerun::Mode mode, double tolerance)
      : expression_(expression),
        param_(param),
        rerun_{.mode = mode, .tolerance = tolerance, .chosen = {{param.binding}}} {}

  // Nothing where it fails, or has other numbers than at the first shift.
  std::optional<Values> at(double shift, std::uint64_t further_seed = 0) {
    rerun_.further_seed = further_seed;
    rerun_.change = [&](const std::string& name, const Number& own) {
      return name == param_.name ? own + Number{shift} : own;
    };
    const Rerun::Outcome outcome = rerun_.of(expression_);
    if (outcome.failure) failure = outcome.failure;
    for (const MethodUse& use : outcome.methods) runs += use.method.runs;
    Values values = eval::numbers_in(outcome.value);
    for (Number& value : values) value.dimension = {};
    if (count_ == 0) count_ = values.size();
    const auto is_finite = [](const Number& x) { return std::isfinite(x.value); };
    if (outcome.failure || values.size() != count_ || !std::ranges::all_of(values, is_finite))
      return std::nullopt;
    return values;
  }

  Differences refusal() const {
    if (failure && failure->severity == Severity::Limit) throw Error(*failure);
    return {.shaping = failure ? Note{failure->span, failure->message} : Note{}};
  }

  std::optional<Diagnostic> failure;
  std::size_t runs = 0;

 private:
  const Quoted& expression_;
  const Scalar& param_;
  Rerun rerun_;
  std::size_t count_ = 0;
};

struct Sample {
  double shift;
  Values values;
};

// The slope at 0 of the polynomial through the centre and the samples, with its rounding error.
Bounded slope_through(const Values& centre, std::span<const Sample> samples, std::size_t element) {
  Bounded slope;
  double total = 0;
  const Number& middle = centre[element];
  for (const Sample& own : samples) {
    double weight = 1 / own.shift;
    for (const Sample& other : samples)
      weight *= &other == &own ? 1 : other.shift / (other.shift - own.shift);
    const Number& value = own.values[element];
    const double rise = value.value - middle.value + (value.residual - middle.residual);
    slope +=
        Bounded{weight, 32 * kRoundoff * std::abs(weight)} * Bounded::rounded(rise, value.error);
    total += weight;
  }
  slope.error += std::abs(total) * middle.error;
  return slope;
}

// The samples at one step, nearest first.
class Stencil {
 public:
  struct Estimate {
    Bounded slope;
    double truncation = kInfinity;

    double error() const { return slope.error + truncation; }
  };

  Stencil(const Values& centre, ShiftedRuns& runs, double step)
      : centre_(centre), runs_(runs), step_(step) {}

  // False if the model allows no value on either side.
  bool fill(double tolerance) {
    constexpr int kMostSamples = 12;
    // It has no simple ratio to the step, so a calendar cannot hide between the samples.
    constexpr double kOffGrid = 0.2763932;
    for (int k = 1; std::ssize(samples_) < kMostSamples; ++k) {
      const std::size_t known = samples_.size();
      for (const int side : {0, 1}) {
        const double shift = side == 0 ? k * step_ : -k * step_;
        std::optional<Values> values = is_open_[side] ? runs_.at(shift) : std::nullopt;
        is_open_[side] = values.has_value();
        if (values) samples_.push_back({shift, std::move(*values)});
      }
      if (samples_.size() == known) return false;
      const auto is_settled = [&](const Estimate& x) {
        return x.truncation <= std::max(x.slope.error, tolerance / 8 * std::abs(x.slope.value));
      };
      const auto is_wild = [](const Estimate& x) {
        return x.truncation > 8 * x.slope.error + std::abs(x.slope.value) / 8;
      };
      if (samples_.size() >= 6 && (all(is_settled) || all(is_wild))) break;
    }
    const double shift = kOffGrid * samples_[0].shift;
    std::optional<Values> values = runs_.at(shift);
    if (values) off_grid_ = {shift, std::move(*values)};
    return values.has_value();
  }

  Estimate estimate(std::size_t element) const {
    Estimate found = estimate_from(samples_, element);
    if (!off_grid_) return found;
    std::vector<Sample> more = samples_;
    more.push_back(*off_grid_);
    const Bounded check = slope_through(centre_, more, element);
    const double gap = std::abs(check.value - found.slope.value) - check.error - found.slope.error;
    found.truncation = std::max(found.truncation, 4 * gap);
    return found;
  }

  // The slopes from the left and from the right, if they differ.
  std::optional<std::pair<double, double>> corner(std::size_t element) const {
    std::array<std::vector<Sample>, 2> sides;
    for (const Sample& sample : samples_) sides[sample.shift > 0 ? 1 : 0].push_back(sample);
    if (sides[0].size() < 3 || sides[1].size() < 3) return std::nullopt;
    const Estimate left = estimate_from(sides[0], element, 1);
    const Estimate right = estimate_from(sides[1], element, 1);
    if (std::abs(left.slope.value - right.slope.value) <= 8 * (left.error() + right.error()))
      return std::nullopt;
    return std::pair(left.slope.value, right.slope.value);
  }

  // Beyond the errors, to the nearest samples.
  double change(std::size_t element) const {
    double largest = 0;
    for (const Sample& sample : std::span(samples_).first(2)) {
      const Number rise = sample.values[element] - centre_[element];
      largest = std::max(largest, std::abs(rise.value) - rise.error);
    }
    return largest;
  }

 private:
  Estimate estimate_from(std::span<const Sample> samples, std::size_t element,
                         std::size_t dropped = 2) const {
    const Bounded slope = slope_through(centre_, samples, element);
    const Bounded rougher =
        slope_through(centre_, samples.first(samples.size() - dropped), element);
    return {slope, std::abs(slope.value - rougher.value)};
  }

  bool all(const std::function<bool(const Estimate&)>& holds) const {
    for (std::size_t i = 0; i < centre_.size(); ++i) {
      if (!holds(estimate(i))) return false;
    }
    return true;
  }

  const Values& centre_;
  ShiftedRuns& runs_;
  double step_;
  std::array<bool, 2> is_open_{true, true};
  std::vector<Sample> samples_;
  std::optional<Sample> off_grid_;
};

// What the steps so far say of one number.
struct Progress {
  Number best{0, 0, kInfinity};
  bool is_done = false;
  std::optional<std::pair<double, double>> last_corner;
  double change = 0;
  bool jumps = false;

  void take(const Stencil& stencil, std::size_t element, const Scalar& param, double tolerance) {
    Stencil::Estimate found = stencil.estimate(element);
    const auto corner = stencil.corner(element);
    const auto last = std::exchange(last_corner, corner);
    if (corner && last &&
        std::abs(corner->first - last->first) + std::abs(corner->second - last->second) <
            0.01 * std::abs(corner->first - corner->second)) {
      throw Error(
          param.span,
          fmt::format("this has a corner at {} = {}: its slope is {:.4g} below, and {:.4g} above",
                      param.name, format_number(param.value.value), corner->first, corner->second),
          fmt::format("take the derivative to one side, with `given(…, {} = …)`",
                      param.binding->name));
    }
    if (corner) found.truncation += std::abs(corner->first - corner->second);
    // A smaller step sees what a larger one stepped over, so where they disagree it is right.
    if (found.error() < best.error ||
        std::abs(found.slope.value - best.value) > found.error() + best.error)
      best = {found.slope.value, 0, found.error()};
    is_done = !corner && found.truncation <= std::max(2 * found.slope.error,
                                                      tolerance / 2 * std::abs(found.slope.value));
    const double before = std::exchange(change, stencil.change(element));
    jumps = !is_done && change > before / 2 && before > 0;
  }
};

}  // namespace

Differences finite_differences(const Quoted& expression, const Scalar& param, double tolerance) {
  ShiftedRuns runs(expression, param, Rerun::Mode::Precise, std::max(1e-13, tolerance * 1e-4));
  const std::optional<Values> centre = runs.at(0);
  if (!centre) throw Error(runs.failure.value_or(Diagnostic{}));
  // At 0 nothing tells the scale, so a wider range of steps is tried.
  const double size = std::abs(param.value.value);
  const int levels = size == 0 ? 20 : 7;
  std::vector<Progress> progress(centre->size());
  Differences found{.is_constant = true};
  bool has_sampled = false;
  double step = 0.0371 * (size == 0 ? 1 : size);
  for (int level = 0; level < levels && !std::ranges::all_of(progress, &Progress::is_done);
       ++level, step /= 7.3) {
    Stencil stencil(*centre, runs, step);
    if (!stencil.fill(tolerance)) continue;
    has_sampled = true;
    for (std::size_t i = 0; i < progress.size(); ++i) {
      if (!progress[i].is_done) progress[i].take(stencil, i, param, tolerance);
      found.is_constant &= stencil.change(i) == 0;
    }
  }
  if (!has_sampled) return runs.refusal();
  if (std::ranges::any_of(progress, &Progress::jumps)) return {.shaping = Note{}};
  for (const Progress& own : progress) found.slopes.push_back(own.best);
  return found;
}

Differences simulated_differences(const Quoted& expression, const Scalar& param, double tolerance) {
  constexpr std::size_t kFewestRepeats = 9;
  constexpr std::size_t kMostRepeats = 200;
  constexpr double kToleranceOfOneValue = 0.03;
  ShiftedRuns runs(expression, param, Rerun::Mode::Plain, kToleranceOfOneValue);
  double step = std::abs(param.value.value) / 10;
  if (step == 0) {
    throw Error(param.span,
                fmt::format("a simulation gives no derivative where `{}` is 0", param.name),
                fmt::format("give it a small value, with `given(…, {} = …)`", param.binding->name));
  }
  for (int tries = 0; !runs.at(2 * step) || !runs.at(-2 * step); step /= 4) {
    if (++tries == 8) return runs.refusal();
  }
  std::vector<std::array<double, 3>>
      sums;  // of the slopes, their squares, and the change with the step
  Differences found;
  for (std::size_t repeats = 1; repeats <= kMostRepeats; ++repeats) {
    std::vector<Values> values;
    for (const double shift : {step, -step, 2 * step, -2 * step}) {
      std::optional<Values> own = runs.at(shift, repeats * 1'000'003);
      if (!own) return runs.refusal();
      values.push_back(std::move(*own));
    }
    sums.resize(values[0].size());
    found.slopes.clear();
    const auto count = static_cast<double>(repeats);
    for (std::size_t i = 0; i < sums.size(); ++i) {
      const double near = (values[0][i].value - values[1][i].value) / (2 * step);
      const double far = (values[2][i].value - values[3][i].value) / (4 * step);
      const double slope = (4 * near - far) / 3;
      sums[i] = {sums[i][0] + slope, sums[i][1] + slope * slope, sums[i][2] + near - far};
      const double mean = sums[i][0] / count;
      const double freedom = std::max(count - 1, 1.0);
      const double spread = std::sqrt(std::max(0.0, sums[i][1] / count - mean * mean) / freedom);
      // The next term of the series is about the square of the last, relative to the slope.
      const double last = std::abs(sums[i][2] / count);
      const double truncation = last == 0 ? 0 : last * last / (4 * std::max(std::abs(mean), last));
      found.slopes.push_back(
          {mean,
           0,
           simulation::students_factor(std::max<std::size_t>(repeats, 2)) * spread + truncation,
           {},
           true});
    }
    const auto is_met = [&](const Number& x) { return x.error <= tolerance * std::abs(x.value); };
    if (repeats >= kFewestRepeats && std::ranges::all_of(found.slopes, is_met)) break;
  }
  found.is_constant = std::ranges::all_of(
      found.slopes, [](const Number& x) { return x.value == 0 && x.error == 0; });
  found.runs = runs.runs;
  return found;
}

}  // namespace relc::parameters
