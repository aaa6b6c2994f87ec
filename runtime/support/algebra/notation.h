#pragma once

// A closed form as it is written down.

#include "runtime/support/algebra/rational.h"

namespace relc::algebra {

struct Notation {
  enum class Kind { Whole, Name, Sum, Negative, Product, Quotient, Power, Call };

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
