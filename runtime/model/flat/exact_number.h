#pragma once

// What a double stands for, in a run that asks for it (RunOptions::keeps_exact_numbers). The
// interpreter's numbers and the constants of terms carry one.

#include <functional>
#include <optional>
#include <set>

#include "runtime/model/flat/term.h"
#include "runtime/support/algebra/rational.h"
#include "runtime/support/base/bounded.h"

namespace relc::distributions {
class Law;
}

namespace relc::model {

struct ExactNumber {
  double nearest = 0;
  // At the params' present values. None if it is not rational, or too long to be of use.
  std::optional<Fraction> fraction;

  // Under RunOptions::keeps_params, a number that comes from params is either one of them or `op`
  // of `operands`. A param that is defined by others has its definition as its one operand. Fault
  // stands for an unknown function, and Constant for a measure, which has `slopes` or a `form`.
  std::string param;
  Op op = Op::Constant;
  std::vector<ExactPtr> operands;
  std::vector<Bounded> slopes;           // by operand
  mutable std::optional<Rational> form;  // with the params as symbols, once it is known

  double error = 0;  // of `nearest`, where there is no fraction
  bool has_params = false;
  // It comes from a literal of such a run, so what is not rational keeps its `op` too.
  bool keeps_form = false;

  bool reads_params() const { return has_params; }
  bool is_same(const ExactNumber& other) const;
};

// What a law was made of, since it holds only doubles itself. It rides as the deleter of the law's
// pointer, so that the law stays the very same object to all other code.
struct LawSource {
  std::shared_ptr<const distributions::Law> law;
  std::vector<ExactPtr> inputs;
  // What is known of it in fractions or closed forms. Each may be empty, or throw Inexact.
  using Function = std::function<Rational(const Rational&)>;
  Function survival;
  Function transform;
  Function quantile;
  std::function<Rational(int k)> moment;

  void operator()(const distributions::Law* /*unowned*/) const {}
};

// `plain` is the number in doubles.
ExactNumber exact_number(double plain, std::optional<Fraction> fraction);
// A double on its own, which stands for itself only if it is whole.
ExactNumber exact_number(double plain);
ExactPtr exact_operation(Op op, std::vector<ExactPtr> operands, Bounded plain);
// A number that depends on these in a way that is not known.
ExactPtr unknown_function_of(std::span<const ExactPtr> inputs, double value);

// The result of an operation other than Select. `plain` is its result in doubles, which decides
// comparisons. Throws Inexact if it is not rational, unless closed forms are wanted and it has one.
Rational rational_result(Op op, std::span<const Rational> operands, double plain);

// What a double stands for that was made of `inputs` by code that knows only doubles, as a law's
// rate is of its arguments: the one input that it equals, or itself if it is whole and all inputs
// are too short to hide anything in its rounding.
ExactPtr traced_to(std::span<const ExactPtr> inputs, double value);

// Its fraction or, where closed forms are wanted, its form. Throws Inexact if it has none.
Rational rational_of(const ExactNumber& number);

// The params that these read, and those that define them.
std::set<std::string> params_in(std::span<const ExactPtr> numbers);
// The constants under a term that read params.
std::vector<ExactPtr> inputs_of(const TermPool& pool, TermId term);

}  // namespace relc::model
