#pragma once

// Terms in other types of number, beside their doubles. The doubles decide each comparison and
// branch, so a model has the same structure in every type.

#include "runtime/model/flat/dual.h"
#include "runtime/model/flat/evaluator.h"
#include "runtime/model/flat/exact_number.h"

namespace relc::model {

template <class Number>
class ExactEvaluator;

template <>
class ExactEvaluator<Rational> : public Evaluator {
 public:
  using Evaluator::Evaluator;

  void run(std::span<const StatePosition> state);
  // Of roots[root]. Throws Inexact if it has no fraction or closed form.
  Rational number(std::size_t root) const { return number_in(root_registers_[root]); }

 private:
  const Rational& number_in(std::uint32_t place) const;
  Rational compute(std::uint32_t place) const;

  mutable std::vector<std::optional<Rational>> numbers_;  // by register, as they are needed
};

template <>
class ExactEvaluator<Dual> : public Evaluator {
 public:
  ExactEvaluator(const TermPool& pool, std::span<const TermId> roots,
                 std::span<const int> variables);

  // Throws Inexact at a corner, and at a 0 that would not stay 0.
  Dual number(std::size_t root) const;

 private:
  void add_slopes(std::uint32_t place, double scale, Dual& sum) const;
  void add_picked(std::uint32_t place, double scale, Dual& sum) const;

  std::vector<char> moves_;  // by register: whether params can change it, other than by a jump
  std::vector<std::vector<std::uint32_t>> read_;  // the registers of the operands of those
};

}  // namespace relc::model
