#include "compiler/openpsa/expressions.h"

#include <cstdlib>
#include <map>

#include "runtime/text/numerals.h"

namespace relc::openpsa {
namespace {

constexpr const char* kHoursInYear = "8760";

ir::ExprPtr literal(const Writer& write, const Element& element) {
  const auto numeral = text::read_numeral(element.at("value"), '.').value_or(text::Numeral{});
  ir::ExprPtr size = write.number(numeral.digits);
  return numeral.is_negative ? write.make(ir::Unary{ir::UnaryOp::Negate, std::move(size)})
                             : std::move(size);
}

ir::ExprPtr scaled(const Writer& write, ir::ExprPtr value, const char* factor, int power) {
  for (int i = 0; i < std::abs(power); ++i) {
    value = write.binary(power > 0 ? ir::BinaryOp::Multiply : ir::BinaryOp::Divide,
                         std::move(value), write.number(factor));
  }
  return value;
}

// Whether this argument of this element is a rate or a time.
bool takes_hours(const Element& law, std::size_t position) {
  if (law.tag == "GLM") return position != 0;
  if (law.tag == "Weibull") return position != 1;
  if (law.tag == "periodic-test") return position < 5 || position == 6 || position == 10;
  return law.tag == "exponential";
}

}  // namespace

ir::ExprPtr ExpressionLowering::lower(const Element& expression) {
  static const std::map<std::string_view, ir::CompareOp> comparisons{
      {"eq", ir::CompareOp::Equal},      {"df", ir::CompareOp::NotEqual},
      {"lt", ir::CompareOp::Less},       {"gt", ir::CompareOp::Greater},
      {"leq", ir::CompareOp::LessEqual}, {"geq", ir::CompareOp::GreaterEqual}};
  check_depth(expression);
  const Writer write{reach_, expression.span};
  const std::string& tag = expression.tag;
  if (tag == "float" || tag == "int") return literal(write, expression);
  if (tag == "bool") return write.make(ir::TruthLiteral{truth_in(expression)});
  if (tag == "parameter") return lookup_(expression);
  if (tag == "system-mission-time")
    return scaled(write, lookup_(expression), kHoursInYear, -scales_.of(expression).years);
  if (tag == "ite" || tag == "switch") return choice(expression);
  Arguments arguments = arguments_of(expression);
  if (tag == "not") return write.negation(std::move(arguments[0]));
  if (tag == "and" || tag == "or")
    return write.make(ir::Logical{tag == "and", std::move(arguments)});
  if (const auto found = comparisons.find(tag); found != comparisons.end())
    return write.make(ir::Comparison{std::move(arguments), {found->second}});
  return write.operation(tag, std::move(arguments));
}

ir::ExprPtr ExpressionLowering::choice(const Element& expression) {
  const std::vector<Element>& pieces = expression.children;
  ir::ExprPtr result = lower(pieces.back());
  for (std::size_t i = expression.tag == "ite" ? 1 : pieces.size() - 1; i-- > 0;) {
    const std::vector<Element>& pair = expression.tag == "ite" ? pieces : pieces[i].children;
    result = Writer{reach_, expression.span}.make(
        ir::Conditional{lower(pair[0]), lower(pair[1]), std::move(result)});
  }
  return result;
}

ir::ExprPtr ExpressionLowering::in_hours(const Element& argument) {
  const Writer write{reach_, argument.span};
  const Scale scale = scales_.of(argument);
  return scaled(write, scaled(write, lower(argument), kHoursInYear, scale.years), "1e-9",
                scale.fit);
}

Arguments ExpressionLowering::arguments_of(const Element& expression) {
  Arguments arguments;
  for (const Element& argument : expression.children) {
    if (argument.tag == "bin") {
      for (const Element& half : argument.children) arguments.push_back(lower(half));
    } else {
      arguments.push_back(takes_hours(expression, arguments.size()) ? in_hours(argument)
                                                                    : lower(argument));
    }
  }
  return arguments;
}

}  // namespace relc::openpsa
