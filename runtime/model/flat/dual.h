#pragma once

// A weight with its derivatives by the constants of a model's terms, for forward differentiation.
// Comparisons go by the value alone.

// GCC 12 takes the move of a small_vector for a read past its end.
#pragma GCC diagnostic push
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wstringop-overread"
#endif
#include <boost/container/small_vector.hpp>
#pragma GCC diagnostic pop

#include "runtime/model/flat/term.h"

namespace relc::model {

// NOLINTNEXTLINE(bugprone-exception-escape): a small_vector allocates nothing when it is moved
struct Dual {
  struct Slope {
    TermId constant;
    double value;
  };

  Dual(double own = 0) : value(own) {}

  // Adds `scale` times the slopes of `other`.
  void add_slopes(const Dual& other, double scale) {
    for (const Slope& more : other.slopes) {
      auto known = slopes.begin();
      while (known != slopes.end() && known->constant != more.constant) ++known;
      if (known == slopes.end()) {
        slopes.push_back({more.constant, scale * more.value});
      } else {
        known->value += scale * more.value;
      }
    }
  }

  Dual& operator+=(const Dual& other) {
    add_slopes(other, 1);
    value += other.value;
    return *this;
  }
  Dual& operator*=(const Dual& other) {
    for (Slope& slope : slopes) slope.value *= other.value;
    if (value != 0) add_slopes(other, value);
    value *= other.value;
    return *this;
  }
  friend Dual operator+(Dual a, const Dual& b) { return std::move(a += b); }
  friend Dual operator-(Dual a, const Dual& b) { return std::move(a += b * -1); }
  friend Dual operator*(Dual a, const Dual& b) { return std::move(a *= b); }
  friend Dual operator/(const Dual& a, const Dual& b) {
    Dual ratio = a.value / b.value;
    ratio.add_slopes(a, 1 / b.value);
    ratio.add_slopes(b, -ratio.value / b.value);
    return ratio;
  }
  friend bool operator==(const Dual& a, const Dual& b) { return a.value == b.value; }
  friend bool operator<(const Dual& a, const Dual& b) { return a.value < b.value; }

  double value;
  boost::container::small_vector<Slope, 2> slopes;
};

}  // namespace relc::model
