#include "runtime/output/graphics/axis.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "runtime/output/graphics/drawing.h"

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

Axis category_axis(const std::vector<std::string>& names) {
  Axis axis{-0.5, static_cast<double>(names.size()) - 0.5};
  for (const std::string& name : names)
    axis.ticks.push_back({static_cast<double>(axis.ticks.size()), clipped(name, 16)});
  return axis;
}

}  // namespace relc::graphics
