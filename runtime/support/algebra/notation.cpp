#include "runtime/support/algebra/notation.h"

#include <algorithm>
#include <array>

#include "runtime/support/algebra/elementary.h"
#include "runtime/support/algebra/evaluation.h"
#include "runtime/support/base/sequences.h"

namespace relc::algebra {
namespace {

using Shape = Notation::Kind;

// Beyond this, factors would take long to find, and nobody would read them.
constexpr std::size_t kMostTermsArranged = 400;

std::size_t length_of(const Notation& notation) {
  const std::string text = typeset(notation, Script::Text);
  return std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; });
}

void keep_shorter(Notation& best, Notation other) {
  if (length_of(other) < length_of(best)) best = std::move(other);
}

Notation whole(const mpz_class& value) {
  return {Shape::Whole, value.get_str()};
}

Notation with_sign(bool is_negative, Notation size) {
  if (!is_negative) return size;
  if (size.kind == Shape::Negative) return std::move(size.parts[0]);
  return {Shape::Negative, "", {std::move(size)}};
}

Notation joined(Shape kind, std::vector<Notation> parts) {
  if (parts.empty()) return whole(kind == Shape::Sum ? 0 : 1);
  return parts.size() == 1 ? std::move(parts[0]) : Notation{kind, "", std::move(parts)};
}

// It opens with a positive term, if it has one.
Notation sum_notation(std::vector<Notation> terms) {
  const auto first = std::ranges::find_if(
      terms, [](const Notation& term) { return term.kind != Shape::Negative; });
  if (first != terms.end()) std::rotate(terms.begin(), first, first + 1);
  return joined(Shape::Sum, std::move(terms));
}

Notation raised(Notation base, long power) {
  return power == 1 ? std::move(base) : Notation{Shape::Power, "", {std::move(base), whole(power)}};
}

// Times stand last among the symbols, as in λt.
auto rank_of(const Atom& atom) {
  return std::tuple(atom.kind, is_one_of(atom.key, {"t", "τ", "T", "s"}),
                    std::string_view(atom.key));
}

Notation atom_notation(const Atom& atom) {
  constexpr std::array kFunctions{"", "sqrt", "", "gamma_function", "log", "cos", "sin", "exp"};
  if (atom.kind == Atom::Kind::Symbol) return {Shape::Name, atom.key};
  return {atom.kind == Atom::Kind::Power ? Shape::Power : Shape::Call,
          kFunctions.at(static_cast<std::size_t>(atom.kind)),
          mapped<Notation>(atom.arguments, notation_of)};
}

// A constant, symbols, sums and functions, in that order, with all exponentials as one.
class ProductWriter {
 public:
  mpz_class constant = 1;
  Rational exponent;
  std::vector<Notation> sums;

  void add(const AtomPtr& atom, long power) {
    if (atom->kind == Atom::Kind::Exp) {
      exponent += atom->arguments[0] * static_cast<double>(power);
    } else {
      atoms_.emplace_back(atom, power);
    }
  }

  // Without its sign.
  Notation size() {
    std::ranges::sort(atoms_, {}, [](const auto& entry) { return rank_of(*entry.first); });
    std::vector<Notation> parts;
    if (abs(constant) != 1) parts.push_back(whole(abs(constant)));
    for (const bool are_symbols : {true, false}) {
      for (const auto& [atom, power] : atoms_) {
        if ((atom->kind == Atom::Kind::Symbol) == are_symbols)
          parts.push_back(raised(atom_notation(*atom), power));
      }
      if (!are_symbols) break;
      // (λ + μ)t, but λ(λ + μ).
      const bool ends_in_time = !atoms_.empty() && std::get<1>(rank_of(*atoms_.front().first));
      const auto place = ends_in_time ? parts.begin() + (abs(constant) != 1 ? 1 : 0) : parts.end();
      parts.insert(place, sums.begin(), sums.end());
    }
    if (exponent != 0) parts.push_back({Shape::Call, "exp", {notation_of(exponent)}});
    return joined(Shape::Product, std::move(parts));
  }

 private:
  std::vector<std::pair<AtomPtr, long>> atoms_;
};

// Terms with functions come last. The others go by rising degree, and then by falling powers of
// their first symbols.
bool term_comes_before(const Polynomial::Term& a, const Polynomial::Term& b) {
  const auto last_kind = [](const Polynomial::Term& term) {
    return term.powers.empty() ? Atom::Kind::Symbol : term.powers.back().first->kind;
  };
  if (last_kind(a) != last_kind(b)) return last_kind(a) < last_kind(b);
  const auto degree = [](const Polynomial::Term& term) {
    long sum = 0;
    for (const auto& entry : term.powers) sum += entry.second;
    return sum;
  };
  if (degree(a) != degree(b)) return degree(a) < degree(b);
  for (std::size_t i = 0; i < std::min(a.powers.size(), b.powers.size()); ++i) {
    const auto& [first, first_power] = a.powers[i];
    const auto& [second, second_power] = b.powers[i];
    if (first->key != second->key) return rank_of(*first) < rank_of(*second);
    if (first_power != second_power) return first_power > second_power;
  }
  return a.powers.size() > b.powers.size();
}

Notation expanded(const Polynomial& x) {
  std::vector<Polynomial::Term> terms = x.terms();
  for (Polynomial::Term& term : terms)
    std::ranges::sort(term.powers, {}, [](const auto& entry) { return rank_of(*entry.first); });
  std::ranges::sort(terms, term_comes_before);
  return sum_notation(mapped<Notation>(terms, [](const Polynomial::Term& term) {
    ProductWriter product{};
    product.constant = term.coefficient;
    for (const auto& [atom, power] : term.powers) product.add(atom, power);
    return with_sign(term.coefficient < 0, product.size());
  }));
}

// Each sum is turned so that it is positive at the sample values: 1 - c, and not c - 1.
ProductWriter factored(const Polynomial& x, bool fully) {
  ProductWriter product{};
  for (const auto& [base, power] : x.factors(fully)) {
    if (const auto constant = base.constant()) {
      product.constant *= *constant;
    } else if (base.size() == 1) {
      product.add(base.atoms().front(), power);
    } else {
      const bool is_turned = sign_at_samples(as_rational(base)) < 0;
      if (is_turned && power % 2 == 1) product.constant = -product.constant;
      product.sums.push_back(raised(expanded(is_turned ? -base : base), power));
    }
  }
  std::ranges::sort(product.sums, {}, [](const Notation& sum) {
    return std::pair(length_of(sum), typeset(sum, Script::Text));
  });
  return product;
}

// Factored, unless that is much longer, as it is for 1 - p^6.
ProductWriter side_of_fraction(const Polynomial& x) {
  ProductWriter plain = factored(x, false);
  if (x.size() > kMostTermsArranged || x.size() == 1) return plain;
  ProductWriter full = factored(x, true);
  return 4 * length_of(full.size()) <= 5 * length_of(plain.size()) + 12 ? full : plain;
}

Notation one_fraction(const Rational& x) {
  ProductWriter above = side_of_fraction(x.quotient().numerator);
  ProductWriter below = side_of_fraction(x.quotient().denominator);
  above.exponent -= std::exchange(below.exponent, 0);
  const bool is_negative = sgn(above.constant) * sgn(below.constant) < 0;
  Notation divisor = below.size();
  if (divisor.text == "1") return with_sign(is_negative, above.size());
  return with_sign(is_negative, {Shape::Quotient, "", {above.size(), std::move(divisor)}});
}

// (a + b √D) / (c D) may be shorter as (a / √D + b) / (c √D).
Notation fraction_notation(const Rational& x) {
  Notation best = one_fraction(x);
  const Quotient quotient = x.quotient();
  for (const AtomPtr& atom : quotient.numerator.atoms()) {
    const std::vector<Polynomial> parts = quotient.numerator.coefficients_in(*atom);
    if (atom->kind != Atom::Kind::Sqrt || parts.size() != 2) continue;
    const Rational by_root =
        as_rational(parts[1]) * atom->arguments[0] / as_rational(Polynomial(atom));
    keep_shorter(
        best, one_fraction((as_rational(parts[0]) + by_root) / as_rational(quotient.denominator)));
  }
  return best;
}

// The slowest decay comes first.
Notation by_exponentials(const std::vector<ExponentialTerm>& terms) {
  std::multimap<double, Notation> sorted;
  for (const ExponentialTerm& term : terms) {
    sorted.emplace(-value_at(term.exponent).value_or(Approximation{}).value,
                   fraction_notation(term.coefficient * exp(term.exponent)));
  }
  std::vector<Notation> parts;
  for (auto& entry : sorted) {
    Notation& part = entry.second;
    const std::vector<Notation> own = part.kind == Shape::Sum ? part.parts : std::vector{part};
    parts.insert(parts.end(), own.begin(), own.end());
  }
  return sum_notation(std::move(parts));
}

}  // namespace

Notation notation_of(const Rational& x) {
  constexpr std::size_t kMostExponentialsOverOneLine = 8;
  if (x.is_fraction()) {
    const Fraction size = abs(x.fraction());
    Notation above = whole(size.get_num());
    if (size.get_den() != 1) above = {Shape::Quotient, "", {above, whole(size.get_den())}};
    return with_sign(x < 0, std::move(above));
  }
  const Quotient quotient = x.quotient();
  const bool is_small =
      quotient.numerator.size() + quotient.denominator.size() <= kMostTermsArranged;
  const bool has_exponentials = std::ranges::count(atoms_of(x), Atom::Kind::Exp, &Atom::kind) > 0;
  const auto terms = has_exponentials ? exponential_terms(x) : std::nullopt;
  Notation best = terms              ? by_exponentials(*terms)
                  : has_exponentials ? fraction_notation(collected(x))
                                     : fraction_notation(x);
  if (!is_small) return best;
  if (terms && terms->size() <= kMostExponentialsOverOneLine)
    keep_shorter(best, fraction_notation(collected(x)));
  if (has_exponentials) keep_shorter(best, fraction_notation(x));
  if (quotient.numerator.size() > 2)
    keep_shorter(best, sum_notation({whole(1), with_sign(true, fraction_notation(1 - x))}));
  return best;
}

}  // namespace relc::algebra
