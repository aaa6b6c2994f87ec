#pragma once

#include <cstdint>
#include <string_view>

namespace relc::eval {

// Whether a quantity is a duration (power 1), a rate (-1) or neither. A bare number may be either,
// so a product with one is only assumed to have the dimension of the other factor.
struct Dimension {
  enum class Basis : std::uint8_t {
    Written,   // from units alone
    Measured,  // a measure's result. Users who write no units must not be held to it in products.
    Assumed,   // checked, but not printed
  };
  std::int8_t power = 0;
  Basis basis = Basis::Written;
};

inline constexpr Dimension kMeasuredDuration{1, Dimension::Basis::Measured};
inline constexpr Dimension kMeasuredRate{-1, Dimension::Basis::Measured};

Dimension product_dimension(Dimension a, Dimension b);
Dimension power_dimension(Dimension base, double exponent);
// Of a sum or a comparison, which `verb` names. Throws for a duration with a rate.
Dimension common_dimension(Dimension a, Dimension b, std::string_view verb);

// These throw where `what`, written as `source`, has the opposite dimension.
void require_rate(Dimension dimension, std::string_view what, std::string_view source);
void require_duration(Dimension dimension, std::string_view what, std::string_view source);

}  // namespace relc::eval
