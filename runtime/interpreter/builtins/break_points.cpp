#include "runtime/interpreter/builtins/break_points.h"

#include <algorithm>
#include <array>
#include <utility>

#include "runtime/interpreter/builtins/misses.h"
#include "runtime/support/base/numbers.h"

namespace relc::builtins {
namespace {

// How many switching values the two samples have in common before their ways part.
std::size_t shared_count(const Sample& a, const Sample& b) {
  const auto place = &eval::SwitchingValue::place;
  return std::ranges::mismatch(a.switches, b.switches, {}, place, place).in1 - a.switches.begin();
}

// A value that counts as a zero, and lies strictly between the two.
std::optional<double> zero_passed(const eval::SwitchingValue& a, const eval::SwitchingValue& b) {
  const double middle = (a.gap.value + b.gap.value) / 2;
  const double laps = a.period > 0 && a.period == b.period ? std::round(middle / a.period) : 0;
  const double zero = a.period * (a.starts_at_zero ? std::max(0.0, laps) : laps);
  const auto side = [&](const Number& gap) {
    const double distance = gap.value - zero;
    return std::abs(distance) > (gap.simulated ? 0 : gap.error) ? std::copysign(1.0, distance) : 0;
  };
  return side(a.gap) * side(b.gap) < 0 ? std::optional(zero) : std::nullopt;
}

}  // namespace

void note_break_points(eval::Context& context, const Number& t,
                       std::span<const distributions::BreakPoint> points) {
  if (context.switching_values == nullptr || std::isinf(t.value)) return;
  for (const distributions::BreakPoint& point : points) {
    if (std::isinf(point.at)) continue;
    context.note_switching({.gap = Number{t.value, t.residual} - Number{point.at, point.residual},
                            .width = point.width,
                            .period = point.period,
                            .starts_at_zero = true});
  }
}

void WatchedFunction::watch(Sample& sample) {
  const Watching watching(context_.switching_values, &sample.switches);
  sample.y = f_(sample.x);
  // One sample of an inner integral shows an outer one what its own variable does.
  if (std::exchange(is_first_, false) && watching.outer != nullptr)
    std::ranges::copy(sample.switches, std::back_inserter(*watching.outer));
}

Sample WatchedFunction::operator()(const Number& x) {
  Sample sample{x};
  watch(sample);
  return sample;
}

Sample WatchedFunction::probe(const Number& x) {
  Sample sample{x};
  const Aside aside(context_);
  context_.limits().check_time();
  context_.catching([&] { watch(sample); });
  return sample;
}

// Regula falsi in its Illinois form, with every third step a halving.
Number WatchedFunction::zero_between(const Sample& a, const Sample& b, std::size_t index,
                                     double target) {
  const auto gap_in = [&](const Sample& sample) {
    const Number& gap = sample.switches[index].gap;
    return Number{gap.value, gap.residual} - Number{target};
  };
  std::array ends{a.x, b.x};
  std::array gaps{gap_in(a), gap_in(b)};
  const double scale = std::min(std::abs(gaps[0].value), std::abs(gaps[1].value));
  Number x = a.x;
  int last_side = -1;
  for (int step = 1; step <= 120; ++step) {
    const Number share = step % 3 == 0 ? Number{0.5} : gaps[0] / (gaps[0] - gaps[1]);
    x = ends[0] + (ends[1] - ends[0]) * share;
    x.error = 0;
    const Sample sample = probe(x);
    if (shared_count(a, sample) <= index) break;
    const Number gap = gap_in(sample);
    const eval::SwitchingValue& found = sample.switches[index];
    const double enough = found.period > 0 ? kRoundoff * std::abs(target) : found.width / 8;
    if (std::abs(gap.value) <=
        std::max({enough, 1e-28 * scale, std::min(found.gap.error, 1e-12 * scale)}))
      break;
    const int side = (gap.value > 0) == (gaps[0].value > 0) ? 0 : 1;
    if (std::exchange(last_side, side) == side) gaps[1 - side] = gaps[1 - side] * Number{0.5};
    ends[side] = x;
    gaps[side] = gap;
    if (std::abs((ends[1] - ends[0]).value) <= 1e-28 * std::abs(x.value)) break;
  }
  return x;
}

std::optional<Break> WatchedFunction::break_between(const Sample& a, const Sample& b,
                                                    double resolved) {
  const std::size_t count = shared_count(a, b);
  for (std::size_t i = 0; i < count; ++i) {
    const eval::SwitchingValue& first = a.switches[i];
    const std::optional<double> zero = zero_passed(first, b.switches[i]);
    if (!zero) continue;
    const double slope = (b.switches[i].gap.value - first.gap.value) / (b.x - a.x).value;
    const double width = std::min(first.width, b.switches[i].width) / std::abs(slope);
    if (width >= resolved) continue;
    const Number shift{
        0, 0, first.gap.error * std::abs((b.y - a.y).value / slope), {}, first.gap.simulated};
    return Break{zero_between(a, b, i, *zero), width, first.period > 0, shift};
  }
  return std::nullopt;
}

bool WatchedFunction::is_next_to_break(const Sample& edge, const Sample& inside, double share) {
  const std::size_t count = shared_count(edge, inside);
  for (std::size_t i = 0; i < count; ++i) {
    const double gap = std::abs(edge.switches[i].gap.value);
    if (edge.switches[i].period == 0 && gap < share * std::abs(inside.switches[i].gap.value))
      return true;
  }
  return false;
}

bool WatchedFunction::is_nearing_break(const Sample& first, const Sample& middle,
                                       const Sample& last) {
  const std::size_t count = std::min(shared_count(first, middle), shared_count(middle, last));
  for (std::size_t i = 0; i < count; ++i) {
    const Number& gap = last.switches[i].gap;
    const double sign = gap.value > 0 ? -1 : 1;
    const double earlier = sign * (middle.switches[i].gap - first.switches[i].gap).value;
    const double later = sign * (gap - middle.switches[i].gap).value;
    // A logarithm slows down to 0.71 of its step, and what slows down more has a limit.
    if (earlier > 4 * gap.error && later > 0.65 * earlier) return true;
  }
  return false;
}

}  // namespace relc::builtins
