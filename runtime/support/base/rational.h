#pragma once

#include <memory>

namespace relc {

// Defined in fraction.h, which only the code that computes with one needs.
struct Rational;
using RationalPtr = std::shared_ptr<const Rational>;

}  // namespace relc
