#pragma once

// The exact side of a Number, in a run that keeps it.

#include <any>

#include "runtime/interpreter/eval/value.h"
#include "runtime/model/flat/exact_number.h"

namespace relc::eval {

// Its own fraction or, for a whole number without error, that number.
std::optional<Fraction> fraction_of(const Number& number);

// `approximation` with that fraction as its value, unless the fraction is too long.
Number with_fraction(Number approximation, const Fraction& fraction);

// `result` with its fraction, if all operands have one, and its expression, if one reads params.
Number exact_if_possible(Number result, model::Op op,
                         std::initializer_list<const Number*> operands);

// The number with its fraction spelt out, so that operations on it are exact.
Number promoted(const Number& number);

// A param's value, as that param. The numbers in a list or a map are `name[0]`, `name[1]` and so
// on.
Value as_param(const Value& value, const std::string& name);

// A number as a constant with this value, and back.
model::TermId constant_term(model::TermPool& pool, double value, const Number& number);
Number number_of(const model::TermPool& pool, model::TermId constant, Dimension dimension = {});

// What a law was made of, since it holds only doubles itself. It rides as the deleter of the law's
// pointer, so that the law stays the very same object to all other code.
struct LawSource {
  std::shared_ptr<const distributions::Law> law;
  std::vector<model::ExactPtr> inputs;
  std::any passage;  // of a first passage: the question that it answers

  void operator()(const distributions::Law* /*unowned*/) const {}
};
Value with_source(LawSource source);
// Null if it has none.
const LawSource* source_of(const Value& law);

// The numbers in a value, and those that its laws were made of.
std::vector<model::ExactPtr> exact_numbers_in(const Value& value);

// A literal's digits, or nothing for "inf".
std::optional<Fraction> parse_fraction(std::string_view digits);

}  // namespace relc::eval
