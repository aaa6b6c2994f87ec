#pragma once

#include <gmpxx.h>

#include "runtime/support/base/rational.h"

namespace relc {

using Fraction = mpq_class;

struct Rational {
  Fraction value;
  double nearest = 0;
};

// Null for a fraction too long to be of use, or beyond the range of a double.
RationalPtr make_rational(const Fraction& value);

}  // namespace relc
