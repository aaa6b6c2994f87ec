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

  // 0 at `low` and 1 at `high`.
  double fraction(double value) const;
};

bool fits_axis(double value, bool is_log);

// Covers the values, which all fit, with ticks at 1, 2 or 5 times a power of ten. Each label has
// the digits that tell it from its neighbours.
Axis axis_for(const std::vector<double>& values, bool is_log);

// Name i stands at i.
Axis category_axis(const std::vector<std::string>& names);

}  // namespace relc::graphics
