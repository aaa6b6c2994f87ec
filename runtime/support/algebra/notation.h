#pragma once

// A closed form as it is written down.

#include "runtime/support/algebra/rational.h"

namespace relc::algebra {

struct Notation {
  enum class Kind {
    Whole,  // or, in a working, any number in decimals
    Name,
    Sum,
    Negative,
    Product,
    Quotient,
    Power,
    Call,
    // No closed form has the rest.
    Words,
    Subscript,  // `text` is the index of the one part
    Apply,      // a function and its argument
    Integral,   // from 0; the parts are the end, the integrand and the variable
  };

  Kind kind = Kind::Whole;
  std::string text;  // the digits, the name, or the function's name in .rel
  std::vector<Notation> parts;
};

// The shortest of a few ways to write it: factored, expanded, or by its exponentials.
Notation notation_of(const Rational& x);

enum class Script {
  Text,    // (5λ + μ) / (6λ²)
  Source,  // (5 * λ + μ) / (6 * λ^2)
  Latex,
  MathMl,  // without the `math` element round it
};
std::string typeset(const Notation& notation, Script script);

// TeX's name for a Greek letter, or null.
const char* tex_of_greek(char32_t letter);

}  // namespace relc::algebra
