#pragma once

// A non-negative number with a double's precision and no limit to its range: m * 2^(512 e), where
// m is 0 or lies in [2^-256, 2^256). Each operation rounds once, as a double's does.

#include <cmath>
#include <cstdint>
#include <limits>
#include <numbers>

namespace relc::markov {

class Wide {
 public:
  Wide() = default;
  // `x` must be finite and not negative.
  Wide(double x) : Wide(x, 0) {
    if (m_ != 0 && (m_ < kLow || m_ >= kHigh)) *this = Wide(m_, e_);
  }

  // For an exponent above -1e15.
  static Wide exp(long double exponent) {
    const long double steps = std::round(exponent / kLogOfStep);
    return {static_cast<double>(std::exp(exponent - steps * kLogOfStep)),
            static_cast<std::int64_t>(steps)};
  }
  long double log() const { return std::log(static_cast<long double>(m_)) + kLogOfStep * e_; }

  // 0 below the least normal double, where digits would be lost; infinite above the greatest.
  double to_double() const {
    if (e_ == 0) return m_;
    if (e_ < -2) return 0;
    if (e_ > 2) return std::numeric_limits<double>::infinity();
    const double x = std::ldexp(m_, static_cast<int>(e_) * 512);
    return x < std::numeric_limits<double>::min() ? 0 : x;
  }

  friend Wide operator*(Wide a, Wide b) { return {a.m_ * b.m_, a.e_ + b.e_}; }
  friend Wide operator/(Wide a, Wide b) { return {a.m_ / b.m_, a.e_ - b.e_}; }
  friend Wide operator+(Wide a, Wide b) {
    if (a.e_ == b.e_) return {a.m_ + b.m_, a.e_};
    if (a.e_ == b.e_ + 1) return {a.m_ + b.m_ * kStepDown, a.e_};
    if (b.e_ == a.e_ + 1) return {b.m_ + a.m_ * kStepDown, b.e_};
    return a.e_ > b.e_ ? a : b;
  }
  Wide& operator+=(Wide b) { return *this = *this + b; }
  Wide& operator*=(Wide b) { return *this = *this * b; }
  Wide& operator/=(Wide b) { return *this = *this / b; }

  friend bool operator==(Wide a, Wide b) { return a.m_ == b.m_ && a.e_ == b.e_; }
  friend bool operator<(Wide a, Wide b) { return a.e_ != b.e_ ? a.e_ < b.e_ : a.m_ < b.m_; }

 private:
  static constexpr long double kLogOfStep = 512 * std::numbers::ln2_v<long double>;
  static constexpr double kLow = 0x1p-256;
  static constexpr double kHigh = 0x1p256;
  static constexpr double kStepUp = 0x1p512;
  static constexpr double kStepDown = 0x1p-512;
  static constexpr std::int64_t kExponentOfZero = std::numeric_limits<std::int64_t>::min() / 4;

  Wide(double m, std::int64_t e) : m_(m), e_(e) {
    if (m >= kHigh) {
      m_ *= kStepDown;
      ++e_;
    } else if (m < kLow) {
      m_ *= kStepUp;
      e_ = m == 0 ? kExponentOfZero : e - 1;
    }
  }

  double m_ = 0;
  std::int64_t e_ = kExponentOfZero;
};

}  // namespace relc::markov
