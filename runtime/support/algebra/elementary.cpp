#include "runtime/support/algebra/elementary.h"

#include <algorithm>
#include <span>

#include "runtime/support/base/stack.h"

namespace relc::algebra {
namespace {

using AtomKind = Atom::Kind;
using Replacement = std::function<std::optional<Rational>(const Atom&)>;

std::string key_of(const Rational& x) {
  if (x.is_fraction()) return x.fraction().get_str();
  std::string key;
  const Quotient quotient = x.quotient();
  for (const Polynomial& side : {quotient.numerator, quotient.denominator}) {
    for (const Polynomial::Term& term : side.terms()) {
      key += '+' + term.coefficient.get_str();
      for (const auto& [atom, power] : term.powers)
        key += '*' + atom->key + '^' + std::to_string(power);
    }
    key += '/';
  }
  return key;
}

Rational atom_of(AtomKind kind, const std::vector<Rational>& arguments) {
  std::string key = "(" + std::to_string(static_cast<int>(kind));
  for (const Rational& argument : arguments) key += ',' + key_of(argument);
  return as_rational(Polynomial(std::make_shared<const Atom>(Atom{kind, key + ')', arguments})));
}

Rational imaginary_unit() {
  return atom_of(AtomKind::Sqrt, {-1});
}

Rational whole_power(Rational base, const mpz_class& exponent) {
  constexpr long kHighestPower = 100'000;
  if (abs(exponent) > kHighestPower) throw Inexact("a power in it is too high");
  Rational result = 1;
  for (long left = std::abs(exponent.get_si()); left != 0; left /= 2) {
    if (left % 2 == 1) result *= base;
    if (left > 1) base *= base;
  }
  return exponent < 0 ? 1 / result : result;
}

// Only the squares of small numbers are looked for.
Rational square_root(const Fraction& x) {
  constexpr unsigned long kLargestTried = 1000;
  mpz_class inside = x.get_num() * x.get_den();
  mpz_class outside = 1;
  for (unsigned long k = 2; k <= kLargestTried && inside != 0; ++k) {
    for (; mpz_divisible_ui_p(inside.get_mpz_t(), k * k) != 0; inside /= k * k) outside *= k;
  }
  const Rational scale = Rational(Fraction(outside)) / Fraction(x.get_den());
  if (mpz_perfect_square_p(inside.get_mpz_t()) != 0) return scale * Fraction(sqrt(inside));
  return scale * atom_of(AtomKind::Sqrt, {Fraction(inside)});
}

// By Horner's rule in each atom that changes.
Rational with_atoms(const Polynomial& x, std::span<const std::pair<AtomPtr, Rational>> changes) {
  if (changes.empty() || x.constant()) return as_rational(x);
  check_stack();
  const std::vector<Polynomial> coefficients = x.coefficients_in(*changes[0].first);
  Rational sum;
  for (std::size_t k = coefficients.size(); k-- > 0;)
    sum = sum * changes[0].second + with_atoms(coefficients[k], changes.subspan(1));
  return sum;
}

// With the atoms for which `replacement` has a value replaced, also inside other atoms.
Rational rebuilt(const Rational& x, const Replacement& replacement) {
  std::vector<std::pair<AtomPtr, Rational>> changes;
  for (const AtomPtr& atom : atoms_of(x)) {
    std::optional<Rational> value = replacement(*atom);
    std::vector<Rational> arguments = atom->arguments;
    for (Rational& argument : arguments)
      argument = value ? argument : rebuilt(argument, replacement);
    if (arguments != atom->arguments) value = function_of(atom->kind, arguments);
    if (value) changes.emplace_back(atom, std::move(*value));
  }
  if (changes.empty()) return x;
  const Quotient quotient = x.quotient();
  return with_atoms(quotient.numerator, changes) / with_atoms(quotient.denominator, changes);
}

Rational derivative_of_atom(const AtomPtr& atom, const std::string& name) {
  if (atom->kind == AtomKind::Symbol) return atom->key == name ? 1 : 0;
  const Rational own = as_rational(Polynomial(atom));
  if (!depends_on(own, name)) return 0;
  const Rational& x = atom->arguments[0];
  const Rational inner = derivative(x, name);
  switch (atom->kind) {
    case AtomKind::Exp:
      return own * inner;
    case AtomKind::Log:
      return inner / x;
    case AtomKind::Sqrt:
      return own * inner / (2 * x);
    case AtomKind::Power:
      return own * (atom->arguments[1] * inner / x +
                    derivative(atom->arguments[1], name) * function_of(AtomKind::Log, {x}));
    case AtomKind::Cos:
      return -1 * function_of(AtomKind::Sin, {x}) * inner;
    case AtomKind::Sin:
      return function_of(AtomKind::Cos, {x}) * inner;
    default:
      throw Inexact("the gamma function has no elementary derivative");
  }
}

// The a and b of a + b s, for a square root s.
std::pair<Rational, Rational> split_by_root(const Polynomial& x, const Atom& root) {
  const std::vector<Polynomial> coefficients = x.coefficients_in(root);
  std::pair<Rational, Rational> parts;
  for (std::size_t k = coefficients.size(); k-- > 0;) {
    Rational& part = k % 2 == 0 ? parts.first : parts.second;
    part = part * root.arguments[0] + as_rational(coefficients[k]);
  }
  return parts;
}

std::vector<ExponentialTerm> exponential_terms_of(const Polynomial& x) {
  std::map<std::string, ExponentialTerm> by_exponent;
  const std::function<void(const Polynomial&, const Rational&)> add = [&](const Polynomial& part,
                                                                          const Rational& sum) {
    const std::vector<AtomPtr> atoms = part.atoms();
    const auto next = std::ranges::find(atoms, AtomKind::Exp, &Atom::kind);
    if (next == atoms.end()) {
      by_exponent.try_emplace(key_of(sum), ExponentialTerm{0, sum}).first->second.coefficient +=
          as_rational(part);
      return;
    }
    const std::vector<Polynomial> coefficients = part.coefficients_in(**next);
    for (std::size_t k = 0; k < coefficients.size(); ++k) {
      if (coefficients[k].size() > 0)
        add(coefficients[k], sum + static_cast<double>(k) * (*next)->arguments[0]);
    }
  };
  add(x, 0);
  std::vector<ExponentialTerm> terms;
  for (auto& [key, term] : by_exponent) {
    term.coefficient = reduced(term.coefficient);
    if (term.coefficient != 0) terms.push_back(std::move(term));
  }
  return terms;
}

Rational sum_of_terms(const std::vector<ExponentialTerm>& terms) {
  Rational sum;
  for (const ExponentialTerm& term : terms) sum += term.coefficient * exp(term.exponent);
  return sum;
}

}  // namespace

Rational symbol(const std::string& name, const Fraction& sample) {
  return as_rational(
      Polynomial(std::make_shared<const Atom>(Atom{AtomKind::Symbol, name, {}, sample})));
}

Rational exp(const Rational& x) {
  if (x == 0) return 1;
  const AtomPtr atom = as_atom(x);
  if (atom && atom->kind == AtomKind::Log) return atom->arguments[0];
  return atom_of(AtomKind::Exp, {reduced(x)});
}

Rational power(const Rational& base, const Rational& exponent) {
  const mpz_class below = exponent.is_fraction() ? exponent.fraction().get_den() : 0;
  if (below == 1) return whole_power(base, exponent.fraction().get_num());
  if (base == 1 || (base == 0 && 0 < exponent)) return base;
  const AtomPtr atom = as_atom(base);
  if (atom && atom->kind == AtomKind::Exp) return exp(atom->arguments[0] * exponent);
  if (atom && atom->kind == AtomKind::Power)
    return power(atom->arguments[0], atom->arguments[1] * exponent);
  if (below == 2 && (base.is_fraction() || abs(exponent.fraction()) < 1)) {
    return whole_power(
        base.is_fraction() ? square_root(base.fraction()) : atom_of(AtomKind::Sqrt, {base}),
        exponent.fraction().get_num());
  }
  return atom_of(AtomKind::Power, {base, exponent});
}

Rational function_of(AtomKind kind, const std::vector<Rational>& arguments) {
  constexpr int kLargestFactorial = 1000;
  const Rational& x = arguments[0];
  if (kind == AtomKind::Exp) return exp(x);
  if (kind == AtomKind::Sqrt) return power(x, 0.5);
  if (kind == AtomKind::Power) return power(x, arguments[1]);
  const AtomPtr atom = as_atom(x);
  if (kind == AtomKind::Log && atom && atom->kind == AtomKind::Exp) return atom->arguments[0];
  if ((kind == AtomKind::Log && x == 1) || (kind == AtomKind::Sin && x == 0)) return 0;
  if (kind == AtomKind::Cos && x == 0) return 1;
  if (kind == AtomKind::Gamma && x.is_fraction() && x.fraction().get_den() == 1 && 0 < x &&
      x < kLargestFactorial)
    return Fraction(factorial(mpz_class(x.fraction().get_num() - 1)));
  return atom_of(kind, arguments);
}

Rational radical(const Polynomial& square) {
  Rational outside = 1;
  Rational inside = 1;
  const std::vector<Polynomial::Factor> factors = square.factors(true);
  for (std::size_t i = 1; i < factors.size(); ++i) {
    outside *= whole_power(as_rational(factors[i].base), factors[i].power / 2);
    if (factors[i].power % 2 == 1) inside *= as_rational(factors[i].base);
  }
  const Fraction constant = as_rational(factors[0].base).fraction();
  const Rational root = square_root(abs(constant));
  const std::vector<AtomPtr> left = atoms_of(root);
  outside *= left.empty() ? root : root / as_rational(Polynomial(left[0]));
  inside *= (left.empty() ? 1 : left[0]->arguments[0]) * sgn(constant);
  if (inside < 0) return outside * imaginary_unit() * power(-1 * inside, 0.5);
  return outside * power(inside, 0.5);
}

std::vector<AtomPtr> atoms_of(const Rational& x) {
  if (x.is_fraction()) return {};
  std::vector<AtomPtr> all;
  std::ranges::set_union(x.quotient().numerator.atoms(), x.quotient().denominator.atoms(),
                         std::back_inserter(all), {}, &Atom::key, &Atom::key);
  return all;
}

AtomPtr as_atom(const Rational& x) {
  const std::vector<AtomPtr> atoms = atoms_of(x);
  return atoms.size() == 1 && x == as_rational(Polynomial(atoms[0])) ? atoms[0] : nullptr;
}

std::set<std::string> symbols_in(const Rational& x) {
  std::set<std::string> names;
  for (const AtomPtr& atom : atoms_of(x)) {
    if (atom->kind == AtomKind::Symbol) names.insert(atom->key);
    for (const Rational& argument : atom->arguments) names.merge(symbols_in(argument));
  }
  return names;
}

bool depends_on(const Rational& x, const std::string& name) {
  const auto in_argument = [&](const Rational& argument) { return depends_on(argument, name); };
  return std::ranges::any_of(atoms_of(x), [&](const AtomPtr& atom) {
    return atom->key == name || std::ranges::any_of(atom->arguments, in_argument);
  });
}

Rational substituted(const Rational& x, const std::map<std::string, Rational>& values) {
  return rebuilt(x, [&](const Atom& atom) {
    const auto found = values.find(atom.key);
    return found != values.end() ? std::optional(found->second) : std::nullopt;
  });
}

Rational derivative(const Rational& x, const std::string& name) {
  if (x.is_fraction()) return 0;
  const Quotient quotient = x.quotient();
  Rational above;
  Rational below;
  for (const AtomPtr& atom : atoms_of(x)) {
    const Rational inner = derivative_of_atom(atom, name);
    if (inner == 0) continue;
    above += inner * as_rational(quotient.numerator.derivative(*atom));
    below += inner * as_rational(quotient.denominator.derivative(*atom));
  }
  return (above - x * below) / as_rational(quotient.denominator);
}

Rational reduced(const Rational& x) {
  Rational result = x;
  for (const AtomPtr& atom : atoms_of(x)) {
    if (atom->kind != AtomKind::Sqrt) continue;
    const Rational root = as_rational(Polynomial(atom));
    const Rational& square = atom->arguments[0];
    const Quotient quotient = result.quotient();
    const auto [a, b] = split_by_root(quotient.numerator, *atom);
    const auto [c, d] = split_by_root(quotient.denominator, *atom);
    if (d == 0 ||
        std::ranges::count(quotient.denominator.atoms(), AtomKind::Exp, &Atom::kind) > 0) {
      result = (a + b * root) / (c + d * root);
    } else {
      result = (a * c - b * d * square + (b * c - a * d) * root) / (c * c - d * d * square);
    }
  }
  return result;
}

std::optional<std::vector<ExponentialTerm>> exponential_terms(const Rational& x) {
  const Quotient quotient = x.quotient();
  const std::vector<ExponentialTerm> below = exponential_terms_of(quotient.denominator);
  if (below.size() != 1) return std::nullopt;
  std::vector<ExponentialTerm> terms = exponential_terms_of(quotient.numerator);
  for (ExponentialTerm& term : terms)
    term = {reduced(term.coefficient / below[0].coefficient), term.exponent - below[0].exponent};
  return terms;
}

Rational collected(const Rational& x) {
  if (std::ranges::count(atoms_of(x), AtomKind::Exp, &Atom::kind) == 0) return reduced(x);
  if (const auto terms = exponential_terms(x)) return sum_of_terms(*terms);
  return sum_of_terms(exponential_terms_of(x.quotient().numerator)) /
         sum_of_terms(exponential_terms_of(x.quotient().denominator));
}

Rational in_real_form(const Rational& x) {
  if (x.is_fraction()) return x;
  const Rational i = imaginary_unit();
  const AtomPtr unit = as_atom(i);
  if (!depends_on(x, unit->key)) return reduced(x);
  return reduced(rebuilt(collected(x), [&](const Atom& atom) -> std::optional<Rational> {
    if (atom.kind != AtomKind::Exp) return std::nullopt;
    const Quotient exponent = atom.arguments[0].quotient();
    const auto [real, imaginary] = split_by_root(exponent.numerator, *unit);
    const Rational below = as_rational(exponent.denominator);
    const Rational sign = imaginary / below < 0 ? -1 : 1;
    const Rational angle = sign * imaginary / below;
    return exp(real / below) *
           (function_of(AtomKind::Cos, {angle}) + sign * i * function_of(AtomKind::Sin, {angle}));
  }));
}

}  // namespace relc::algebra
