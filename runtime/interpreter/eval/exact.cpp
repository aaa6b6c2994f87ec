#include "runtime/interpreter/eval/exact.h"

#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "runtime/interpreter/eval/annotations.h"
#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/model/distributions/law.h"
#include "runtime/support/algebra/elementary.h"
#include "runtime/support/algebra/evaluation.h"
#include "runtime/support/base/numbers.h"

namespace relc::eval {
namespace {

using model::ExactNumber;
using model::ExactPtr;

// Code that changes a copy's value or error need not know of its exact side.
bool is_up_to_date(const Number& number) {
  return number.exact && number.exact->nearest == number.value &&
         (number.error == 0 || !number.exact->fraction);
}

// It may have rounded to a whole number, which must not pass for exact.
Number rounded_by(Number number, double share) {
  if (number.error == 0) number.error = share * std::abs(number.value) + 1e-320;
  return number;
}

}  // namespace

ExactPtr exact_of(const Number& number) {
  if (is_up_to_date(number)) return number.exact;
  return std::make_shared<const ExactNumber>(
      ExactNumber{.nearest = number.value,
                  .fraction = fraction_of(number),
                  .error = number.error + std::abs(number.residual)});
}

Number with_exact(Number plain, ExactPtr exact) {
  if (const auto& fraction = exact->fraction) {
    const Fraction rest = *fraction - exact->nearest;
    return {exact->nearest, rest.get_d(), 0, plain.dimension, false, std::move(exact)};
  }
  plain.exact = exact->has_params || exact->keeps_form ? std::move(exact) : nullptr;
  return plain;
}

Number number_of(const Rational& form) {
  if (form.is_fraction())
    return with_fraction({0, 0, kInfinity}, form.fraction(), ClosedForms::are_wanted());
  const std::optional<algebra::Approximation> value = algebra::value_at(form);
  if (!value) throw Inexact();
  ExactNumber exact{.nearest = value->value, .form = form, .keeps_form = true};
  for (const std::string& name : algebra::symbols_in(form)) {
    exact.has_params = true;
    exact.operands.push_back(
        std::make_shared<ExactNumber>(ExactNumber{.param = name, .has_params = true}));
  }
  return with_exact(rounded_by({value->value}, kRoundoff),
                    std::make_shared<ExactNumber>(std::move(exact)));
}

bool stand_for_the_same(const Number& a, const Number& b) {
  const auto reads_params = [](const Number& x) { return x.exact && x.exact->has_params; };
  return a.exact == b.exact || (!reads_params(a) && !reads_params(b)) ||
         exact_of(a)->is_same(*exact_of(b));
}

// By its shortest decimal, or else by its continued fraction.
std::optional<Fraction> evident_fraction(const Number& number) {
  constexpr double kCloseness = 1e-28;
  constexpr double kLargestProduct = 1e18;
  if (auto own = fraction_of(number)) return own;
  if (!std::isfinite(number.value) || number.error > kCloseness * std::abs(number.value))
    return std::nullopt;
  const Fraction size = abs(Fraction(number.value) + Fraction(number.residual));
  const auto is_close = [&](const Fraction& x) { return abs(x - size) <= kCloseness * size; };
  const int sign = number.value < 0 ? -1 : 1;
  const Fraction decimal = parse_fraction(fmt::format("{}", std::abs(number.value))).value_or(0);
  if (is_close(decimal)) return Fraction(sign * decimal);
  std::pair<mpz_class, mpz_class> above{0, 1};
  std::pair<mpz_class, mpz_class> below{1, 0};
  for (Fraction rest = size; above.second * below.second < kLargestProduct; rest = 1 / rest) {
    const mpz_class whole = rest.get_num() / rest.get_den();
    above = {mpz_class(above.second), mpz_class(whole * above.second + above.first)};
    below = {mpz_class(below.second), mpz_class(whole * below.second + below.first)};
    const Fraction convergent(above.second, below.second);
    if (is_close(convergent) && above.second * below.second < kLargestProduct)
      return Fraction(sign * convergent);
    if ((rest -= whole) == 0) break;
  }
  return std::nullopt;
}

std::optional<Fraction> fraction_of(const Number& number) {
  if (is_up_to_date(number)) return number.exact->fraction;
  if (number.error != 0 || number.residual != 0) return std::nullopt;
  return model::exact_number(number.value).fraction;
}

Number with_fraction(Number approximation, const Fraction& fraction, bool keeps_form) {
  auto exact = std::make_shared<ExactNumber>(model::exact_number(approximation.value, fraction));
  exact->keeps_form = keeps_form;
  return with_exact(rounded_by(std::move(approximation), kRoundoff), std::move(exact));
}

Number exact_if_possible(Number result, model::Op op,
                         std::initializer_list<const Number*> operands) {
  if (std::isinf(result.value)) return result;
  std::vector<ExactPtr> read;
  bool are_rational = true;
  for (const Number* operand : operands)
    are_rational &= read.emplace_back(exact_of(*operand))->fraction.has_value();
  // The operations of one operand come with it twice.
  if (op >= model::Op::Not) read.resize(1);
  ExactPtr exact = model::exact_operation(op, std::move(read),
                                          {result.value, result.error + std::abs(result.residual)});
  return with_exact(are_rational ? rounded_by(result, 1e-32) : result, std::move(exact));
}

Value with_each_number(const Value& value, const std::string& name, const NumberChange& change) {
  if (value.kind() == Kind::Number) return change(name, value.number());
  if (!value.is_collection() || verdict_truth(value) != nullptr) return value;
  const auto* map = value.as<Map>();
  List items;
  for (const Value& item : items_of(value)) {
    const Value key = map != nullptr ? map->keys()[items.size()] : Value::exact(items.size());
    items.push_back(with_each_number(item, name.empty() ? name : subscripted(name, key), change));
  }
  if (map == nullptr) return with_legend(items, legend_of(value));
  Map changed = map->with_values(std::move(items));
  changed.role = map->role;
  return changed;
}

std::vector<Number> numbers_in(const Value& value) {
  std::vector<Number> all;
  with_each_number(value, "",
                   [&](const std::string&, const Number& x) { return all.emplace_back(x); });
  return all;
}

Value as_param(const Value& value, const std::string& name) {
  return with_each_number(value, name, [](const std::string& own, const Number& number) {
    const ExactPtr definition = exact_of(number);
    ExactNumber param{.nearest = definition->nearest,
                      .fraction = definition->fraction,
                      .param = own,
                      .error = definition->error,
                      .has_params = true,
                      .keeps_form = true};
    if (definition->has_params) param.operands = {definition};
    const Number traced = with_exact(number, std::make_shared<ExactNumber>(std::move(param)));
    return is_written_in_decimals(number) ? as_written_in_decimals(traced) : traced;
  });
}

model::TermId constant_term(model::TermPool& pool, double value, const Number& number) {
  return pool.constant(value, pool.keeps_exact ? exact_of(number) : nullptr);
}

Number number_of(const model::TermPool& pool, model::TermId constant, Dimension dimension) {
  Number plain{pool[constant].value, 0, 0, dimension};
  if (!pool.keeps_exact || std::isinf(plain.value)) return plain;
  return with_exact(rounded_by(plain, kRoundoff), pool.exact(constant));
}

Value with_source(LawSource source) {
  const distributions::Law* law = source.law.get();
  return std::shared_ptr<const distributions::Law>(law, std::move(source));
}

const LawSource* source_of(const Value& law) {
  return std::get_deleter<LawSource>(law.shared<distributions::Law>());
}

std::vector<ExactPtr> exact_numbers_in(const Value& value) {
  if (value.kind() == Kind::Number) return {exact_of(value.number())};
  if (const LawSource* source = source_of(value)) return source->inputs;
  if (const auto* term = value.as<Symbolic>()) return inputs_of(*term->pool, term->term);
  std::vector<ExactPtr> all;
  const auto* choice = value.as<Choice>();
  const auto* open = value.as<OpenCollection>();
  if (!value.is_collection() && choice == nullptr && open == nullptr) return all;
  for (const Value& item : choice != nullptr ? choice->alternatives
                           : open != nullptr ? open->items
                                             : items_of(value)) {
    for (ExactPtr& number : exact_numbers_in(item)) all.push_back(std::move(number));
  }
  return all;
}

Number promoted(const Number& number) {
  const auto fraction = number.exact ? std::nullopt : fraction_of(number);
  return fraction ? with_fraction(number, *fraction) : number;
}

std::optional<Fraction> parse_fraction(std::string_view digits) {
  if (digits == "inf") return std::nullopt;
  const std::size_t e = std::min(digits.find_first_of("eE"), digits.size());
  std::string mantissa(digits.substr(0, e));
  if (mantissa.find_first_of("123456789") == std::string::npos) return Fraction(0);
  long exponent = e < digits.size() ? std::stol(std::string(digits.substr(e + 1))) : 0;
  if (const std::size_t point = mantissa.find('.'); point != std::string::npos) {
    mantissa.erase(point, 1);
    exponent -= static_cast<long>(mantissa.size() - point);
  }
  mpz_class scale;
  mpz_ui_pow_ui(scale.get_mpz_t(), 10, std::abs(exponent));
  const Fraction whole(mpz_class(mantissa, 10));
  return exponent < 0 ? Fraction(whole / scale) : Fraction(whole * scale);
}

}  // namespace relc::eval
