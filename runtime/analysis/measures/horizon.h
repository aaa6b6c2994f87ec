#pragma once

#include <cmath>
#include <vector>

namespace relc::measures {

// The moments, or spans of time, that a question is about. It has one answer for each.
struct Horizon {
  enum class Kind {
    LongRun,
    At,
    UpTo,  // a total over [0, t]; the last t may be infinite
  };
  Kind kind = Kind::LongRun;
  std::vector<double> times;  // rising

  std::size_t size() const { return kind == Kind::LongRun ? 1 : times.size(); }
  Horizon only(std::size_t entry) const {
    return kind == Kind::LongRun ? *this : Horizon{kind, {times[entry]}};
  }
  bool is_endless() const {
    return kind == Kind::UpTo && !times.empty() && std::isinf(times.back());
  }
};

// An expected value, as gains less losses. A method's relative error holds for each of the two,
// so a mean that is 0 by symmetry is not taken for an inaccurate one.
struct Mean {
  double gains = 0;
  double losses = 0;

  double value() const { return gains - losses; }
  double magnitude() const { return gains + losses; }
  // `weight` times `amount`, where 0 times infinity is 0.
  void add(double weight, double amount) {
    if (weight != 0 && amount != 0)
      (weight * amount > 0 ? gains : losses) += std::abs(weight * amount);
  }
  void add(double weight, const Mean& other) {
    add(weight, other.gains);
    add(-weight, other.losses);
  }
};

}  // namespace relc::measures
