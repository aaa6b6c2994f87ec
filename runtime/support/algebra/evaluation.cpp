#include "runtime/support/algebra/evaluation.h"

#include <algorithm>
#include <cmath>

#include "runtime/support/algebra/elementary.h"
#include "runtime/support/algebra/flint_library.h"

namespace relc::algebra {
namespace {

class Ball {
 public:
  Ball() { RELC_FLINT(acb_init)(value_); }
  explicit Ball(const mpz_class& whole) : Ball() {
    RELC_FLINT(acb_set_fmpz)(value_, FlintInteger(whole).get());
  }
  Ball(Ball&& other) noexcept : Ball() { std::swap(*value_, *other.value_); }
  Ball& operator=(Ball&&) = delete;
  ~Ball() { RELC_FLINT(acb_clear)(value_); }

  operator acb_ptr() { return value_; }
  operator acb_srcptr() const { return value_; }
  const arb_struct* real() const { return &value_->real; }
  const arb_struct* imaginary() const { return &value_->imag; }
  bool is_finite() const { return RELC_FLINT(acb_is_finite)(value_) != 0; }
  bool may_be_zero() const { return RELC_FLINT(acb_contains_zero)(value_) != 0; }
  bool is_within(long power_of_two) const {
    return RELC_FLINT(mag_cmp_2exp_si)(&real()->rad, power_of_two) < 0;
  }
  double middle() const { return RELC_FLINT(arf_get_d)(&real()->mid, ARF_RND_NEAR); }

 private:
  acb_t value_;
};

using SymbolValues = std::function<Fraction(const Atom&)>;

class BallEvaluator {
 public:
  BallEvaluator(const SymbolValues& value_of, long bits) : value_of_(value_of), bits_(bits) {}

  Ball of(const Rational& x) {
    if (x.is_fraction()) return divided(Ball(x.fraction().get_num()), Ball(x.fraction().get_den()));
    return divided(of(x.quotient().numerator), of(x.quotient().denominator));
  }

 private:
  Ball divided(Ball above, const Ball& below) const {
    RELC_FLINT(acb_div)(above, above, below, bits_);
    return above;
  }

  Ball of(const Polynomial& x) {
    Ball sum;
    Ball factor;
    for (const Polynomial::Term& term : x.terms()) {
      Ball product(term.coefficient);
      for (const auto& [atom, power] : term.powers) {
        RELC_FLINT(acb_pow_ui)(factor, of(*atom), power, bits_);
        RELC_FLINT(acb_mul)(product, product, factor, bits_);
      }
      RELC_FLINT(acb_add)(sum, sum, product, bits_);
    }
    return sum;
  }

  const Ball& of(const Atom& atom) {
    if (const auto known = atoms_.find(atom.key); known != atoms_.end()) return known->second;
    using Kind = Atom::Kind;
    Ball x = of(atom.kind == Kind::Symbol ? value_of_(atom) : atom.arguments[0]);
    if (atom.kind == Kind::Sqrt) RELC_FLINT(acb_sqrt)(x, x, bits_);
    if (atom.kind == Kind::Power) RELC_FLINT(acb_pow)(x, x, of(atom.arguments[1]), bits_);
    if (atom.kind == Kind::Gamma) RELC_FLINT(acb_gamma)(x, x, bits_);
    if (atom.kind == Kind::Log) RELC_FLINT(acb_log)(x, x, bits_);
    if (atom.kind == Kind::Cos) RELC_FLINT(acb_cos)(x, x, bits_);
    if (atom.kind == Kind::Sin) RELC_FLINT(acb_sin)(x, x, bits_);
    if (atom.kind == Kind::Exp) RELC_FLINT(acb_exp)(x, x, bits_);
    return atoms_.emplace(atom.key, std::move(x)).first->second;
  }

  const SymbolValues& value_of_;
  long bits_;
  std::map<std::string, Ball> atoms_;
};

// Nothing if no precision in this range settles it. NaN if it is not real.
std::optional<Approximation> settled(const Rational& x, const SymbolValues& value_of, long bits,
                                     long most_bits) {
  constexpr long kBitsWanted = 112;
  constexpr long kBelowAllDoubles = -1100;
  for (; bits <= most_bits; bits *= 4) {
    Ball ball = BallEvaluator(value_of, bits).of(x);
    if (!ball.is_finite()) continue;
    if (ball.may_be_zero() && ball.is_within(kBelowAllDoubles)) return Approximation{};
    if (RELC_FLINT(acb_rel_accuracy_bits)(ball) < kBitsWanted) continue;
    if (RELC_FLINT(arb_contains_zero)(ball.imaginary()) == 0) return Approximation{std::nan("")};
    const double value = ball.middle();
    if (std::isinf(value)) return Approximation{value};
    RELC_FLINT(acb_sub)(ball, ball, BallEvaluator(value_of, bits).of(value), bits);
    return Approximation{value, ball.middle()};
  }
  return std::nullopt;
}

// From 1/4 to 5/4, and unrelated for different names and draws.
Fraction scattered(const std::string& name, int draw) {
  constexpr unsigned long kPrime = 1'000'003;
  unsigned long state = 7919 * (draw + 1UL);
  for (const char byte : name + "..")
    state = (state * state + static_cast<unsigned char>(byte)) % kPrime;
  return Fraction(state) / kPrime + Fraction(1, 4);
}

}  // namespace

std::optional<Approximation> value_at(const Rational& x, const Point& point) {
  const auto given = [&](const Atom& atom) {
    const auto found = point.find(atom.key);
    return found == point.end() ? atom.sample : found->second;
  };
  std::optional<Approximation> found;
  if (std::ranges::all_of(point, [](const auto& entry) { return entry.second.has_value(); }))
    found = settled(
        x, [&](const Atom& atom) { return given(atom).value_or(0); }, 192, 12'288);
  if (found) return std::isnan(found->value) ? std::nullopt : found;

  // It has a limit if two paths, followed to far below the least double, lead to the same value.
  const auto along = [&](int path) {
    const auto nearby = [&](const Atom& atom) -> Fraction {
      const Fraction step = scattered(atom.key, path) >> 1200;
      const std::optional<Fraction> own = given(atom);
      return !own ? Fraction(1 / step) : *own == 0 ? step : Fraction(*own * (1 - step));
    };
    return settled(x, nearby, 6144, 98'304).value_or(Approximation{std::nan("")});
  };
  const Approximation first = along(0);
  const Approximation second = along(1);
  if (first.value == second.value && std::isfinite(first.value)) return first;
  if (std::abs(first.value) + std::abs(second.value) < 1e-150) return Approximation{};
  return std::nullopt;
}

int sign_at_samples(const Rational& x) {
  const double value = value_at(x).value_or(Approximation{}).value;
  return value > 0 ? 1 : value < 0 ? -1 : 0;
}

bool are_equal_functions(const Rational& a, const Rational& b) {
  constexpr long kBits = 2048;
  constexpr long kBitsAgreed = 500;
  if (a == b) return true;
  const auto is_rational_function = [](const Rational& x) {
    return std::ranges::all_of(
        atoms_of(x), [](const AtomPtr& atom) { return atom->kind == Atom::Kind::Symbol; });
  };
  if (is_rational_function(a) && is_rational_function(b)) return false;
  // The terms that are alike go first, or a difference far smaller than they are would be missed.
  const Rational difference = a - b;
  for (int draw = 0; draw < 3; ++draw) {
    const SymbolValues values = [&](const Atom& atom) { return scattered(atom.key, draw); };
    const Ball gap = BallEvaluator(values, kBits).of(difference);
    if (!gap.is_finite() || !gap.may_be_zero() || !gap.is_within(-kBitsAgreed)) return false;
  }
  return true;
}

}  // namespace relc::algebra
