#include "runtime/support/algebra/calculus.h"

#include <fmt/core.h>

namespace relc::algebra {
namespace {

[[noreturn]] void throw_no_integral() {
  throw Inexact("it needs an integral over time that has no closed form",
                "the chance at a time has one, as in `formula(t => reliability(S, t))`");
}

// By the power of t, from 0.
std::vector<Rational> coefficients_of(const Rational& polynomial, const Atom& t) {
  const Quotient quotient = polynomial.quotient();
  std::vector<Rational> coefficients;
  for (const Polynomial& above : quotient.numerator.coefficients_in(t)) {
    coefficients.push_back(as_rational(above) / as_rational(quotient.denominator));
    if (depends_on(coefficients.back(), t.key)) throw_no_integral();
  }
  return coefficients;
}

// For a base whose atoms are positive, so that the power of a product is that of its factors.
Rational power_of_positive(const Rational& base, const Rational& exponent) {
  const Quotient quotient = base.quotient();
  Rational result = 1;
  for (const int side : {1, -1}) {
    const Polynomial& own = side > 0 ? quotient.numerator : quotient.denominator;
    for (const Polynomial::Factor& factor : own.factors(false))
      result *=
          power(as_rational(factor.base), exponent * static_cast<double>(side * factor.power));
  }
  return result;
}

// The integral of t^m exp(-c t^k) over all time is Γ((m + 1) / k) / (k c^((m + 1) / k)).
Rational gamma_integral(const ExponentialTerm& term, const Rational& t) {
  const AtomPtr time = as_atom(t);
  const Rational k = reduced(t * derivative_by(term.exponent, t) / term.exponent);
  if (depends_on(k, time->key)) throw_no_integral();
  const Rational c = -1 * at(term.exponent, t, 1);
  Rational sum;
  double order = 1;
  for (const Rational& coefficient : coefficients_of(term.coefficient, *time)) {
    sum += coefficient / order * function_of(Atom::Kind::Gamma, {1 + order / k}) *
           power_of_positive(c, -order / k);
    ++order;
  }
  return sum;
}

Rational antiderivative(const ExponentialTerm& term, const Rational& slope, const Rational& t) {
  const std::vector<Rational> coefficients = coefficients_of(term.coefficient, *as_atom(t));
  Rational sum;
  if (slope == 0) {
    for (std::size_t k = coefficients.size(); k-- > 0;)
      sum = (sum + coefficients[k] / static_cast<double>(k + 1)) * t;
  } else {
    const Rational inverse = reduced(1 / slope);
    for (Rational part = reduced(term.coefficient * inverse); part != 0;
         part = reduced(-1 * derivative_by(part, t) * inverse))
      sum += part;
  }
  return sum * exp(term.exponent);
}

// The inverse transform of 1 / (s - pole)^(order + 1).
Rational mode_of(const Rational& pole, long order, const Rational& t, bool is_discrete) {
  if (is_discrete && pole == -1) {
    throw Inexact("its first periods follow no formula in the time",
                  "give the time as a number, or ask for `mttf` or the long run");
  }
  Rational mode = is_discrete ? power(1 + pole, t) / power(1 + pole, static_cast<double>(order))
                              : exp(pole * t);
  for (double k = 0; k < static_cast<double>(order); ++k)
    mode *= (is_discrete ? t - k : t) / (k + 1);
  return mode;
}

}  // namespace

Rational bound_variable() {
  thread_local std::size_t count = 0;
  return symbol(fmt::format(" {}", ++count), Fraction(37, 101));
}

Rational at(const Rational& x, const Rational& variable, const Rational& value) {
  return substituted(x, {{as_atom(variable)->key, value}});
}

Rational derivative_by(const Rational& x, const Rational& variable) {
  return derivative(x, as_atom(variable)->key);
}

Rational integral(const Rational& x, const Rational& t, const std::optional<Rational>& end) {
  const Rational below = as_rational(x.quotient().denominator);
  const Rational divisor = depends_on(below, as_atom(t)->key) ? 1 : below;
  const auto terms = exponential_terms(x * divisor);
  if (!terms) throw_no_integral();
  Rational sum;
  for (const ExponentialTerm& term : *terms) {
    const Rational slope = derivative_by(term.exponent, t);
    const bool is_linear = !depends_on(slope, as_atom(t)->key);
    if (end ? !is_linear : slope == 0) throw_no_integral();
    if (!is_linear) {
      sum += gamma_integral(term, t);
      continue;
    }
    const Rational primitive = antiderivative(term, slope, t);
    sum += (end ? at(primitive, t, *end) : 0) - at(primitive, t, 0);
  }
  return reduced(sum / divisor);
}

Rational inverse_transform(const Rational& x, const Rational& s, const Rational& t,
                           bool is_discrete) {
  if (x == 0) return 0;
  Rational sum;
  for (const Polynomial::Factor& factor : x.quotient().denominator.factors(true)) {
    const std::vector<Polynomial> by_power = factor.base.coefficients_in(*as_atom(s));
    if (by_power.size() == 1) continue;
    if (by_power.size() > 3) {
      throw Inexact(
          fmt::format("the polynomial of its rates has a factor of degree {}", by_power.size() - 1),
          "`mttf`, the long run and `laplace(time_to_failure(S), s)` have formulas");
    }
    const Rational leading = as_rational(by_power.back());
    std::vector<Rational> poles{-1 * as_rational(by_power[by_power.size() - 2]) / leading};
    if (by_power.size() == 3) {
      const Rational root =
          radical(by_power[1] * by_power[1] + Polynomial(-4) * by_power[2] * by_power[0]) / leading;
      poles = {(poles[0] + root) / 2, (poles[0] - root) / 2};
    }
    const auto multiplicity = static_cast<double>(factor.power);
    const Rational rest = x * power(as_rational(factor.base) / leading, multiplicity);
    for (std::size_t i = 0; i < poles.size(); ++i) {
      Rational regular = poles.size() == 1 ? rest : rest / power(s - poles[1 - i], multiplicity);
      for (long k = 0; k < factor.power; ++k) {
        if (k > 0) regular = derivative_by(regular, s) / static_cast<double>(k);
        sum += reduced(at(regular, s, poles[i])) *
               mode_of(poles[i], factor.power - 1 - k, t, is_discrete);
      }
    }
  }
  return sum;
}

}  // namespace relc::algebra
