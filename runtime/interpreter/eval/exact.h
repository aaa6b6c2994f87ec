#pragma once

// The rational side of a Number, under --exact.

#include <optional>

#include "runtime/interpreter/eval/number.h"
#include "runtime/support/base/fraction.h"

namespace relc::eval {

// Its own fraction or, for a whole number without error, that number.
std::optional<Fraction> fraction_of(const Number& number);

// `approximation` with that fraction as its value, unless the fraction is too long.
Number with_fraction(Number approximation, const Fraction& fraction);

// `result` made exact, where one of the operands carries a fraction and all have one.
Number exact_if_possible(Number result, model::Op op,
                         std::initializer_list<const Number*> operands);

// The number with its fraction spelt out, so that operations on it are exact.
Number promoted(const Number& number);

// A literal's digits, or nothing for "inf".
std::optional<Fraction> parse_fraction(std::string_view digits);

}  // namespace relc::eval
