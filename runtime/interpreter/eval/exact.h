#pragma once

// The exact side of a Number, in a run that keeps it.

#include "runtime/interpreter/eval/value.h"
#include "runtime/model/flat/exact_number.h"

namespace relc::eval {

// Its own fraction or, for a whole number without error, that number.
std::optional<Fraction> fraction_of(const Number& number);

// `approximation` with that fraction as its value, unless the fraction is too long.
Number with_fraction(Number approximation, const Fraction& fraction, bool keeps_form = false);
// The short fraction that it equals to 28 digits, as 0.1 or 1 / 3 do in a run that keeps none.
std::optional<Fraction> evident_fraction(const Number& number);

model::ExactPtr exact_of(const Number& number);
// `plain` as a number that stands for `exact`.
Number with_exact(Number plain, model::ExactPtr exact);
// A fraction, or a closed form with its value at the samples of its symbols.
Number number_of(const Rational& form);
// Whether they read the same params in the same way.
bool stand_for_the_same(const Number& a, const Number& b);

// `result` with its fraction, if all operands have one, and its expression, if one reads params.
Number exact_if_possible(Number result, model::Op op,
                         std::initializer_list<const Number*> operands);

// The number with its fraction spelt out, so that operations on it are exact.
Number promoted(const Number& number);

// The value with `change` of each number in it, which is named as in `name[0]`.
using NumberChange = std::function<Value(const std::string& name, const Number&)>;
Value with_each_number(const Value& value, const std::string& name, const NumberChange& change);
std::vector<Number> numbers_in(const Value& value);
// A param's value, as that param.
Value as_param(const Value& value, const std::string& name);

// A number as a constant with this value, and back.
model::TermId constant_term(model::TermPool& pool, double value, const Number& number);
Number number_of(const model::TermPool& pool, model::TermId constant, Dimension dimension = {});

using model::LawSource;
Value with_source(LawSource source);
// Null if it has none.
const LawSource* source_of(const Value& law);

// The numbers in a value, and those that its laws were made of. Of a term, those that read params.
std::vector<model::ExactPtr> exact_numbers_in(const Value& value);

// A literal's digits, or nothing for "inf".
std::optional<Fraction> parse_fraction(std::string_view digits);

}  // namespace relc::eval
