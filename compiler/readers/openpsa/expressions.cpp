#include "compiler/readers/openpsa/expressions.h"

#include <algorithm>
#include <cstdlib>
#include <map>

#include "runtime/interpreter/ir/failure_laws.h"
#include "runtime/support/files/numerals.h"

namespace relc::openpsa {
namespace {

constexpr const char* kHoursInYear = "8760";

ir::ExprPtr literal(const Writer& write, const Element& element) {
  const auto numeral = files::read_numeral(element.at("value"), '.').value_or(files::Numeral{});
  ir::ExprPtr size = write.number(numeral.digits);
  return numeral.is_negative ? write.make(ir::Unary{ir::UnaryOp::Negate, std::move(size)})
                             : std::move(size);
}

ir::ExprPtr scaled(const Writer& write, ir::ExprPtr value, Form form, const char* factor,
                   int power) {
  for (int i = 0; i < std::abs(power); ++i) {
    value = write.operation(power > 0 ? "mul" : "div",
                            list_of(std::move(value), write.number(factor)), form);
  }
  return value;
}

}  // namespace

ExpressionLowering::Timing ExpressionLowering::timing_of(const Element& expression) {
  check_depth(expression);
  const std::string& tag = expression.tag;
  if (tag == "system-mission-time") return Timing::Moves;
  if (const Definition* parameter = expression.target) {
    if (const auto known = timings_.find(parameter); known != timings_.end()) return known->second;
    const bool is_set = overrides_ != nullptr && overrides_->contains(parameter);
    const Timing timing = timing_of(is_set ? *overrides_->at(parameter) : *parameter->body);
    return timings_[parameter] = timing;
  }
  const bool is_law = !ir::powers_of_time(tag, expression.children.size()).empty();
  Timing timing = is_law ? Timing::HasLaw : Timing::None;
  for (const Element& argument : expression.children)
    timing = std::max(timing, timing_of(argument));
  return timing;
}

ir::ExprPtr ExpressionLowering::lower(const Element& expression, Form form) {
  check_depth(expression);
  if (form == Form::Formula && timing_of(expression) != Timing::Moves) form = Form::Value;
  const Writer write{reach_, expression.span};
  ir::ExprPtr value = as_written(expression, form);
  value = scaled(write, std::move(value), form, kHoursInYear, expression.conversion.years);
  return scaled(write, std::move(value), form, "1e-9", expression.conversion.fit);
}

ir::ExprPtr ExpressionLowering::as_written(const Element& expression, Form form) {
  static const std::map<std::string_view, ir::CompareOp> comparisons{
      {"eq", ir::CompareOp::Equal},      {"df", ir::CompareOp::NotEqual},
      {"lt", ir::CompareOp::Less},       {"gt", ir::CompareOp::Greater},
      {"leq", ir::CompareOp::LessEqual}, {"geq", ir::CompareOp::GreaterEqual}};
  const Writer write{reach_, expression.span};
  const std::string& tag = expression.tag;
  if (tag == "float" || tag == "int") return literal(write, expression);
  if (tag == "bool") return write.make(ir::TruthLiteral{truth_in(expression)});
  if (tag == "parameter") return lookup_(expression, form);
  if (tag == "system-mission-time") {
    const std::string* unit = expression.find("unit");
    return scaled(write,
                  form == Form::Value ? lookup_(expression, form) : write.operation(tag, {}, form),
                  form, kHoursInYear, unit != nullptr && *unit == "years" ? -1 : 0);
  }
  if (tag == "ite" || tag == "switch") return choice(expression, form);
  Arguments arguments;
  for (const Element& argument : expression.children) {
    if (argument.tag == "bin") {
      for (const Element& half : argument.children) arguments.push_back(lower(half, form));
    } else {
      arguments.push_back(lower(argument, form));
    }
  }
  if (form == Form::Formula) return write.operation(tag, std::move(arguments), form);
  if (tag == "not") return write.negation(std::move(arguments[0]));
  if (tag == "and" || tag == "or")
    return write.make(ir::Logical{tag == "and", std::move(arguments)});
  if (const auto found = comparisons.find(tag); found != comparisons.end())
    return write.make(ir::Comparison{std::move(arguments), {found->second}});
  return write.operation(tag, std::move(arguments));
}

ir::ExprPtr ExpressionLowering::choice(const Element& expression, Form form) {
  const Writer write{reach_, expression.span};
  const std::vector<Element>& pieces = expression.children;
  ir::ExprPtr result = lower(pieces.back(), form);
  for (std::size_t i = expression.tag == "ite" ? 1 : pieces.size() - 1; i-- > 0;) {
    const std::vector<Element>& pair = expression.tag == "ite" ? pieces : pieces[i].children;
    Arguments x = list_of(lower(pair[0], form), lower(pair[1], form), std::move(result));
    result = form == Form::Formula && timing_of(pair[0]) == Timing::Moves
                 ? write.operation("ite", std::move(x), form)
                 : write.make(ir::Conditional{std::move(x[0]), std::move(x[1]), std::move(x[2])});
  }
  return result;
}

}  // namespace relc::openpsa
