#include "runtime/output/graphics/axis.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "runtime/output/graphics/drawing.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/numerics/bisection.h"

namespace relc::graphics {
namespace {

// Beyond these, a tick just outside the values would overflow or underflow.
constexpr double kLargestOnAxis = 1e307;
constexpr double kSmallestOnAxis = 1e-307;

std::string tick_label(double value, bool is_scientific) {
  if (value == 0) return "0";
  std::string text = fmt::format("{:.13e}", value);
  const std::size_t e = text.find('e');
  const int exponent = std::stoi(text.substr(e + 1));
  text.erase(text.find_last_not_of('0', e - 1) + 1);
  const int decimals = static_cast<int>(text.size() - text.find('.')) - 1;
  if (!is_scientific || exponent == 0)
    return fmt::format("{:.{}f}", value, std::max(0, decimals - exponent));
  if (decimals == 0) text.pop_back();
  return fmt::format("{}e{}", text, exponent);
}

double round_step(double at_least) {
  const double power = std::pow(10, std::floor(std::log10(at_least)));
  for (const double factor : {1, 2, 5}) {
    if (factor * power >= at_least * (1 - 1e-9)) return factor * power;
  }
  return 10 * power;
}

Axis linear_axis(double low, double high) {
  const double size = std::max(std::abs(low), std::abs(high));
  // Values that differ only by rounding are a flat line, not a range to magnify.
  if (high - low <= std::max(1e-12 * size, kSmallestOnAxis)) {
    const double pad = size < 100 * kSmallestOnAxis ? 1 : size / 10;
    low -= low == 0 ? 0 : pad;
    high += pad;
  }
  const double step = round_step((high - low) / 6);
  const double first = std::floor(low / step + 1e-9);
  const int gaps = static_cast<int>(std::ceil(high / step - 1e-9) - first);
  Axis axis{first * step, (first + gaps) * step};
  const double largest = std::max(std::abs(axis.low), std::abs(axis.high));
  for (int i = 0; i <= gaps; ++i) {
    const double value = (first + i) * step;
    axis.ticks.push_back({value, tick_label(value, largest >= 1e6 || largest < 1e-3)});
  }
  return axis;
}

Axis log_axis(double low, double high) {
  if (high < 5 * low) {
    // Less than a decade has too few powers of ten.
    Axis axis = linear_axis(low, high);
    std::erase_if(axis.ticks, [](const Tick& tick) { return tick.value <= 0; });
    axis.low = std::min(low, axis.ticks.front().value);
    axis.is_log = true;
    return axis;
  }
  const int first = static_cast<int>(std::floor(std::log10(low) + 1e-9));
  const int last = static_cast<int>(std::ceil(std::log10(high) - 1e-9));
  const int stride = (last - first + 7) / 8;
  Axis axis{std::pow(10, first), std::pow(10, last), true};
  for (int power = last; power >= first; power -= stride) {
    for (const double factor : {5, 2, 1}) {
      if (factor != 1 && (last - first > 2 || power == last)) continue;
      const double value = factor * std::pow(10, power);
      axis.ticks.push_back({value, tick_label(value, first < -3 || last > 5)});
    }
  }
  std::ranges::reverse(axis.ticks);
  return axis;
}

}  // namespace

double Axis::fraction(double value) const {
  if (warp != nullptr) return (warp(value) - warp(low)) / (warp(high) - warp(low));
  if (!is_log) return (value - low) / (high - low);
  return (std::log(value) - std::log(low)) / (std::log(high) - std::log(low));
}

bool fits_axis(double value, bool is_log) {
  return std::abs(value) <= kLargestOnAxis && (!is_log || value >= kSmallestOnAxis);
}

Axis axis_for(const std::vector<double>& values, bool is_log) {
  const auto [low, high] = std::ranges::minmax(values);
  return is_log ? log_axis(low, high) : linear_axis(low, high);
}

Axis axis_between(double low, double high, std::vector<double> values, bool is_log) {
  const bool has_low = fits_axis(low, is_log);
  const bool has_high = fits_axis(high, is_log);
  std::erase_if(values, [&](double x) { return (has_low && x < low) || (has_high && x > high); });
  if (has_low) values.push_back(low);
  if (has_high) values.push_back(high);
  Axis axis = axis_for(values, is_log);
  if (has_low && low < axis.high) axis.low = low;
  if (has_high && high > axis.low) axis.high = high;
  if (!has_low && !has_high) return axis;
  std::erase_if(axis.ticks, [&](const Tick& tick) {
    return std::abs(axis.fraction(tick.value) - 0.5) > 0.5 + 1e-9;
  });
  if (axis.ticks.size() < 2)
    axis.ticks = {{axis.low, format_number(axis.low)}, {axis.high, format_number(axis.high)}};
  return axis;
}

Axis probability_axis(const std::vector<double>& shares, const std::string& family) {
  Axis axis;
  axis.warp = [](double p) { return std::log(-std::log1p(-p)); };
  if (family == "exponential") axis.warp = [](double p) { return -std::log1p(-p); };
  if (family == "loglogistic") axis.warp = [](double p) { return std::log(p / (1 - p)); };
  if (family == "normal" || family == "lognormal") {
    axis.warp = [](double p) {
      return numerics::bisect(-40.0, 40.0, [p](double z) { return std::erfc(-z) >= 2 * p; }).first;
    };
  }
  std::vector<double> marks{0.02, 0.05, 0.2, 0.3, 0.5, 0.7, 0.8, 0.95};
  for (int power = 1; power <= 15; ++power)
    marks.insert(marks.end(), {std::pow(10, -power), 1 - std::pow(10, -power)});
  std::ranges::sort(marks);
  // One mark beyond the points on each side leaves room for the bands.
  const auto [least, most] = std::ranges::minmax(shares);
  const auto first = std::lower_bound(marks.begin() + 1, marks.end() - 1, 0.7 * least) - 1;
  const auto last =
      std::upper_bound(first + 1, marks.end() - 1, std::min(1.5 * most, 1 - 0.7 * (1 - most)));
  axis.low = *first;
  axis.high = *last;
  for (const double mark : std::span(first, last + 1)) {
    if (axis.ticks.empty() || axis.fraction(mark) - axis.fraction(axis.ticks.back().value) > 0.08)
      axis.ticks.push_back({mark, tick_label(100 * mark, mark < 1e-5) + "%"});
  }
  return axis;
}

Axis category_axis(const std::vector<std::string>& names) {
  Axis axis{-0.5, static_cast<double>(names.size()) - 0.5};
  for (const std::string& name : names)
    axis.ticks.push_back({static_cast<double>(axis.ticks.size()), clipped(name, 16)});
  return axis;
}

}  // namespace relc::graphics
