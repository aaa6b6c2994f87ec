#include "runtime/model/flat/exact_values.h"

#include <algorithm>
#include <vector>

#include "runtime/support/base/numbers.h"

namespace relc::model {
namespace {

constexpr long kLargestExactExponent = 20'000;

bool stands_for_itself(double value) {
  return is_whole(value) && std::abs(value) <= 0x1p53;
}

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

// The operand that an order statistic picked.
std::optional<Fraction> picked_operand(std::span<const Fraction> operands, double plain) {
  for (const Fraction& operand : operands) {
    if (compare_levels(operand.get_d(), plain) == 0) return operand;
  }
  return plain == 0 ? std::optional(Fraction(0)) : std::nullopt;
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

void ExactValues::note(double value, RationalPtr exact) {
  if (std::isinf(value)) return;
  if (stands_for_itself(value)) {
    spoilt_ |= !exact || exact->value != value;
    return;
  }
  const auto [entry, is_new] = known_.emplace(value, exact);
  if (!is_new && !(entry->second && exact && entry->second->value == exact->value))
    entry->second = nullptr;
}

void ExactValues::note_result(Op op, std::span<const double> operands, double result) {
  const bool only_picks =
      op == Op::Select || op == Op::Min || op == Op::Max || op == Op::KthLargest;
  const bool is_truth = op == Op::Less || op == Op::LessEqual || op == Op::Equal;
  if (only_picks || is_truth) return;
  std::vector<Fraction> fractions;
  for (const double operand : operands) {
    if (const auto fraction = find(operand)) fractions.push_back(*fraction);
  }
  const auto exact =
      fractions.size() == operands.size() ? exact_result(op, fractions, result) : std::nullopt;
  note(result, exact ? make_rational(*exact) : nullptr);
}

std::optional<Fraction> ExactValues::find(double value) const {
  if (spoilt_) return std::nullopt;
  if (stands_for_itself(value)) return Fraction(value);
  const auto entry = known_.find(value);
  if (entry == known_.end() || !entry->second) return std::nullopt;
  return entry->second->value;
}

}  // namespace relc::model
