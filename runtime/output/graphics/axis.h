#pragma once

#include <string>
#include <vector>

namespace relc::graphics {

struct Tick {
  double value = 0;
  std::string label;
};

struct Axis {
  double low = 0;
  double high = 1;
  bool is_log = false;
  std::vector<Tick> ticks;
  std::string label;
  double (*warp)(double) = nullptr;  // of probability paper

  // 0 at `low` and 1 at `high`.
  double fraction(double value) const;
};

bool fits_axis(double value, bool is_log);

// Covers the values, which all fit, with ticks at 1, 2 or 5 times a power of ten. Each label has
// the digits that tell it from its neighbours.
Axis axis_for(const std::vector<double>& values, bool is_log);

// The same between given ends, where those fit. An end that is NaN is found from the values.
Axis axis_between(double low, double high, std::vector<double> values, bool is_log);
// For shares strictly between 0 and 1. It makes the cdf of the family with this name a straight
// line.
Axis probability_axis(const std::vector<double>& shares, const std::string& family);
// Name i stands at i.
Axis category_axis(const std::vector<std::string>& names);

}  // namespace relc::graphics
