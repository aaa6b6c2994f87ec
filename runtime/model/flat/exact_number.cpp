#include "runtime/model/flat/exact_number.h"

#include <algorithm>
#include <vector>

#include "runtime/support/base/numbers.h"

namespace relc::model {
namespace {

constexpr long kLargestExactExponent = 20'000;

Fraction floor_of(const Fraction& x) {
  mpz_class whole;
  mpz_fdiv_q(whole.get_mpz_t(), x.get_num_mpz_t(), x.get_den_mpz_t());
  return whole;
}

bool is_small_whole(const Fraction& x) {
  return x.get_den() == 1 && abs(x.get_num()) <= kLargestExactExponent;
}

// base^(p/q) is rational only if the q-th roots of its numerator and denominator are whole.
std::optional<Fraction> exact_power(const Fraction& base, const Fraction& exponent) {
  if (!is_small_whole(exponent.get_num()) || !is_small_whole(exponent.get_den()))
    return std::nullopt;
  if (base < 0 && exponent.get_den() != 1) return std::nullopt;
  const unsigned long times = std::abs(exponent.get_num().get_si());
  Fraction result = base;
  for (mpz_ptr part : {result.get_num_mpz_t(), result.get_den_mpz_t()}) {
    if (mpz_root(part, part, exponent.get_den().get_ui()) == 0) return std::nullopt;
    if (mpz_sizeinbase(part, 2) * times > 1'000'000) return std::nullopt;
    mpz_pow_ui(part, part, times);
  }
  return exponent < 0 ? Fraction(1 / result) : result;
}

std::optional<Fraction> exact_factorial(const Fraction& x) {
  if (!is_small_whole(x) || x < 0) return std::nullopt;
  return Fraction(factorial(x.get_num()));
}

std::optional<Fraction> exact_binomial(const Fraction& n, const Fraction& k) {
  if (n.get_den() != 1 || !is_small_whole(k)) return std::nullopt;
  mpz_class ways;
  if (k >= 0) mpz_bin_ui(ways.get_mpz_t(), n.get_num_mpz_t(), k.get_num().get_ui());
  return Fraction(ways);
}

// The operand that an order statistic picked, unless the doubles cannot tell which it was.
std::optional<Fraction> picked_operand(std::span<const Fraction> operands, double plain) {
  std::optional<Fraction> picked;
  for (const Fraction& operand : operands) {
    if (compare_levels(operand.get_d(), plain) != 0) continue;
    if (picked && *picked != operand) return std::nullopt;
    picked = operand;
  }
  return !picked && plain == 0 ? Fraction(0) : picked;
}

std::size_t bits_of(const Fraction& x) {
  return mpz_sizeinbase(x.get_num_mpz_t(), 2) + mpz_sizeinbase(x.get_den_mpz_t(), 2);
}

}  // namespace

std::optional<Fraction> exact_result(Op op, std::span<const Fraction> operands, double plain) {
  const Fraction& a = operands.front();
  const Fraction& b = operands.back();
  Fraction total = op == Op::Product ? 1 : 0;
  switch (op) {
    case Op::Sum:
      for (const Fraction& operand : operands) total += operand;
      return total;
    case Op::Product:
      for (const Fraction& operand : operands) total *= operand;
      return total;
    case Op::Min:
      return *std::min_element(operands.begin(), operands.end());
    case Op::Max:
      return *std::max_element(operands.begin(), operands.end());
    case Op::KthLargest:
    case Op::Connected:
      return picked_operand(operands, plain);
    case Op::Divide:
    case Op::Mod:
      if (b == 0) return std::nullopt;
      return op == Op::Divide ? Fraction(a / b) : Fraction(a - b * floor_of(a / b));
    case Op::Power:
      return a == 0 && b < 0 ? std::nullopt : exact_power(a, b);
    case Op::Sqrt:
      return exact_power(a, Fraction(1, 2));
    case Op::Choose:
      return exact_binomial(a, b);
    case Op::Factorial:
    case Op::Gamma:
      return exact_factorial(op == Op::Gamma ? Fraction(a - 1) : a);
    case Op::RoundLevel:
      return a;
    case Op::Abs:
      return Fraction(abs(a));
    case Op::Floor:
      return floor_of(a);
    case Op::Ceil:
      return Fraction(-floor_of(-a));
    case Op::Round:
      return Fraction(sgn(a) * floor_of(abs(a) + Fraction(1, 2)));
    case Op::Exp:
    case Op::Log:
      return a == (op == Op::Log ? 1 : 0) ? std::optional(Fraction(plain)) : std::nullopt;
    default:
      return Fraction(plain);
  }
}

bool ExactNumber::is_same(const ExactNumber& other) const {
  const auto alike = [](const ExactPtr& a, const ExactPtr& b) { return a == b || a->is_same(*b); };
  return nearest == other.nearest && fraction == other.fraction && param == other.param &&
         op == other.op && std::ranges::equal(operands, other.operands, alike);
}

ExactNumber exact_number(double plain, std::optional<Fraction> fraction) {
  constexpr std::size_t kMostBits = 100'000;
  if (!fraction || bits_of(*fraction) > kMostBits) return {plain};
  const double truncated = fraction->get_d();
  if (!(std::abs(truncated) < 1e308)) return {plain};
  const Fraction rest = *fraction - truncated;
  return {truncated + rest.get_d(), std::move(fraction)};
}

ExactNumber exact_number(double plain) {
  if (!is_whole(plain) || std::abs(plain) > 0x1p53) return {plain};
  return {plain, Fraction(plain)};
}

ExactPtr exact_operation(Op op, std::vector<ExactPtr> operands, double plain) {
  std::vector<Fraction> fractions;
  bool reads_params = false;
  for (const ExactPtr& operand : operands) {
    if (const auto& fraction = operand->fraction) fractions.push_back(*fraction);
    reads_params |= operand->reads_params();
  }
  ExactNumber result =
      exact_number(plain, fractions.size() < operands.size() ? std::nullopt
                                                             : exact_result(op, fractions, plain));
  if (reads_params) {
    result.op = op;
    result.operands = std::move(operands);
  }
  return std::make_shared<const ExactNumber>(std::move(result));
}

ExactPtr traced_to(std::span<const ExactPtr> inputs, double value) {
  constexpr std::size_t kFewBits = 24;
  ExactPtr found;
  bool are_short = !inputs.empty();
  for (const ExactPtr& input : inputs) {
    const auto& fraction = input->fraction;
    are_short &= fraction && bits_of(*fraction) <= kFewBits;
    if (input->nearest != value) continue;
    if (found && !found->is_same(*input)) return std::make_shared<ExactNumber>(ExactNumber{value});
    found = input;
  }
  if (found) return found;
  return std::make_shared<ExactNumber>(are_short ? exact_number(value) : ExactNumber{value});
}

Rational rational_of(const ExactNumber& number) {
  if (!number.fraction) throw Inexact();
  return *number.fraction;
}

}  // namespace relc::model
