#pragma once

// The places on the time axis at which a measure is not smooth, or could be overlooked.

#include <algorithm>
#include <cmath>
#include <vector>

namespace relc::densities {

// Times that agree to this share are one time, so that 0.1 + 0.2 falls on 0.3.
inline constexpr double kSameTime = 2e-13;

inline double snapped_gap(double a, double b) {
  return std::abs(a - b) <= kSameTime * std::min(std::abs(a), std::abs(b)) ? 0 : a - b;
}

// The time base + offset. It can come as close to `base` as a singular density there requires.
struct Point {
  double base = 0;
  double offset = 0;

  double time() const { return base + offset; }
  double minus(const Point& other) const {
    return snapped_gap(base, other.base) + (offset - other.offset);
  }
};

struct Atom {
  double at = 0;
  double mass = 0;
};

// A place where the density is not smooth.
struct Anchor {
  double at = 0;
  double order = 1;     // the mass that is not smooth grows as the distance to this power
  bool starts = false;  // the density vanishes just before it
  bool ends = false;    // or just after it
};

// A place where there is mass.
struct Bump {
  double at = 0;
  double width = 0;
};

// Each sorts its list, and merges the entries that fall together.
void tidy(std::vector<Atom>& atoms);
void tidy(std::vector<Anchor>& anchors);
void tidy(std::vector<Bump>& bumps);

}  // namespace relc::densities
