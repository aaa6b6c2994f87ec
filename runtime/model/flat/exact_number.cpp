#include "runtime/model/flat/exact_number.h"

#include <algorithm>
#include <unordered_set>
#include <vector>

#include "runtime/support/algebra/elementary.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/stack.h"
#include "runtime/support/base/wording.h"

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

// Nothing if it is not rational.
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

// A symbol against 0 is a matter of its sign, which does not change.
Rational picked_form(std::span<const Rational> operands, double plain) {
  const auto other = std::ranges::find_if(operands, [](const Rational& x) { return x != 0; });
  if (std::ranges::all_of(operands, [&](const Rational& x) { return x == 0 || x == *other; }))
    return plain == 0 ? 0 : *other;
  std::set<std::string> symbols;
  for (const Rational& x : operands) symbols.merge(algebra::symbols_in(x));
  throw Inexact("which of two numbers is the greater depends on " +
                    quoted_list({symbols.begin(), symbols.end()}),
                "name only the other params, so that these keep their values");
}

Rational closed_form(Op op, std::span<const Rational> operands, double plain) {
  using Kind = algebra::Atom::Kind;
  const Rational& a = operands.front();
  const Rational& b = operands.back();
  switch (op) {
    case Op::Sum:
      return std::accumulate(operands.begin(), operands.end(), Rational(0));
    case Op::Product:
      return std::accumulate(operands.begin(), operands.end(), Rational(1), std::multiplies());
    case Op::Min:
    case Op::Max:
    case Op::KthLargest:
      return picked_form(operands, plain);
    case Op::Divide:
      return a / b;
    case Op::Power:
      return algebra::power(a, b);
    case Op::RoundLevel:
      return a;
    case Op::Sqrt:
      return algebra::function_of(Kind::Sqrt, {a});
    case Op::Exp:
      return algebra::exp(a);
    case Op::Log:
      return algebra::function_of(Kind::Log, {a});
    case Op::Gamma:
      return algebra::function_of(Kind::Gamma, {a});
    default:
      throw Inexact();
  }
}

}  // namespace

Rational rational_result(Op op, std::span<const Rational> operands, double plain) {
  if (std::ranges::all_of(operands, &Rational::is_fraction)) {
    const auto fractions = mapped<Fraction>(operands, std::mem_fn(&Rational::fraction));
    if (const auto result = exact_result(op, fractions, plain)) return *result;
  }
  if (!ClosedForms::are_wanted()) throw Inexact();
  return closed_form(op, operands, plain);
}

bool ExactNumber::is_same(const ExactNumber& other) const {
  const auto alike = [](const ExactPtr& a, const ExactPtr& b) { return a == b || a->is_same(*b); };
  const bool is_measure = op == Op::Constant && param.empty() && (form || !operands.empty());
  if (is_measure && this != &other) return false;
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

ExactPtr exact_operation(Op op, std::vector<ExactPtr> operands, Bounded plain) {
  std::vector<Fraction> fractions;
  for (const ExactPtr& operand : operands) {
    if (const auto& fraction = operand->fraction) fractions.push_back(*fraction);
  }
  ExactNumber result = exact_number(plain.value, fractions.size() < operands.size()
                                                     ? std::nullopt
                                                     : exact_result(op, fractions, plain.value));
  result.error = plain.error;
  result.has_params = std::ranges::any_of(operands, &ExactNumber::has_params);
  result.keeps_form = std::ranges::any_of(operands, &ExactNumber::keeps_form);
  if (result.has_params || (result.keeps_form && !result.fraction)) {
    result.op = op;
    result.operands = std::move(operands);
  }
  return std::make_shared<const ExactNumber>(std::move(result));
}

ExactPtr unknown_function_of(std::span<const ExactPtr> inputs, double value) {
  ExactNumber unknown{.nearest = value, .op = Op::Fault};
  std::ranges::copy_if(inputs, std::back_inserter(unknown.operands), &ExactNumber::has_params);
  unknown.has_params = !unknown.operands.empty();
  return std::make_shared<const ExactNumber>(std::move(unknown));
}

ExactPtr traced_to(std::span<const ExactPtr> inputs, double value) {
  constexpr std::size_t kFewBits = 24;
  ExactPtr found;
  bool are_short = !inputs.empty();
  for (const ExactPtr& input : inputs) {
    const auto& fraction = input->fraction;
    are_short &= fraction && bits_of(*fraction) <= kFewBits && !input->has_params;
    if (input->nearest != value) continue;
    if (found && !found->is_same(*input)) return unknown_function_of(inputs, value);
    found = input;
  }
  if (found) return found;
  return are_short ? std::make_shared<ExactNumber>(exact_number(value))
                   : unknown_function_of(inputs, value);
}

Rational rational_of(const ExactNumber& number) {
  const bool wants_form = ClosedForms::are_wanted();
  if (number.fraction && !(wants_form && number.has_params)) return *number.fraction;
  if (!wants_form) throw Inexact();
  if (number.form) return *number.form;
  if (!number.param.empty())
    return number.form.emplace(algebra::symbol(number.param, number.nearest));
  if (number.op == Op::Constant || number.op == Op::Fault) {
    throw Inexact("it reads the number " + format_number(number.nearest) +
                      ", which is known only by its digits",
                  "make that number a param, and name it as a symbol");
  }
  check_stack();
  const auto form_of = [](const ExactPtr& operand) { return rational_of(*operand); };
  return number.form.emplace(
      rational_result(number.op, mapped<Rational>(number.operands, form_of), number.nearest));
}

std::set<std::string> params_in(std::span<const ExactPtr> numbers) {
  std::set<std::string> names;
  std::unordered_set<const ExactNumber*> seen;
  for (std::vector<ExactPtr> open(numbers.begin(), numbers.end()); !open.empty();) {
    const ExactPtr next = std::move(open.back());
    open.pop_back();
    if (!next->has_params || !seen.insert(next.get()).second) continue;
    if (!next->param.empty()) names.insert(next->param);
    open.insert(open.end(), next->operands.begin(), next->operands.end());
  }
  return names;
}

std::vector<ExactPtr> inputs_of(const TermPool& pool, TermId term) {
  std::vector<ExactPtr> inputs;
  for (const TermId id : reachable_terms(pool, {&term, 1})) {
    if (pool.is_constant(id) && pool[id].detail > 0 && pool.exact(id)->has_params)
      inputs.push_back(pool.exact(id));
  }
  return inputs;
}

}  // namespace relc::model
