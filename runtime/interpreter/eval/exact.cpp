#include "runtime/interpreter/eval/exact.h"

#include <algorithm>
#include <vector>

#include "runtime/interpreter/eval/convert.h"
#include "runtime/model/distributions/law.h"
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

ExactPtr exact_of(const Number& number) {
  if (is_up_to_date(number)) return number.exact;
  return std::make_shared<const ExactNumber>(ExactNumber{number.value, fraction_of(number)});
}

Number with_exact(Number number, ExactPtr exact) {
  if (const auto& fraction = exact->fraction) {
    const Fraction rest = *fraction - exact->nearest;
    return {exact->nearest, rest.get_d(), 0, number.dimension, false, std::move(exact)};
  }
  number.exact = exact->reads_params() ? std::move(exact) : nullptr;
  return number;
}

// It may have rounded to a whole number, which must not pass for exact.
Number rounded_by(Number number, double share) {
  if (number.error == 0) number.error = share * std::abs(number.value) + 1e-320;
  return number;
}

}  // namespace

std::optional<Fraction> fraction_of(const Number& number) {
  if (is_up_to_date(number)) return number.exact->fraction;
  if (number.error != 0 || number.residual != 0) return std::nullopt;
  return model::exact_number(number.value).fraction;
}

Number with_fraction(Number approximation, const Fraction& fraction) {
  auto exact = std::make_shared<ExactNumber>(model::exact_number(approximation.value, fraction));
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
  ExactPtr exact = model::exact_operation(op, std::move(read), result.value);
  return with_exact(are_rational ? rounded_by(result, 1e-32) : result, std::move(exact));
}

Value as_param(const Value& value, const std::string& name) {
  if (value.is_collection() && verdict_truth(value) == nullptr) {
    List items;
    for (const Value& item : items_of(value))
      items.push_back(as_param(item, name + "[" + std::to_string(items.size()) + "]"));
    return with_items(value, std::move(items));
  }
  if (value.kind() != Kind::Number) return value;
  const ExactPtr definition = exact_of(value.number());
  ExactNumber param{definition->nearest, definition->fraction, name};
  if (definition->reads_params()) param.operands = {definition};
  return with_exact(value.number(), std::make_shared<ExactNumber>(std::move(param)));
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
  std::vector<ExactPtr> all;
  if (!value.is_collection()) return all;
  for (const Value& item : items_of(value)) {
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
