#include "compiler/lower/expressions.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "compiler/syntax/literals.h"
#include "runtime/support/base/stack.h"

namespace relc::lower {
namespace {

constexpr double kSecondsPerFit = 1e9 * 3600;

ir::BinaryOp binary_operator(std::string_view sign) {
  using enum ir::BinaryOp;
  return sign == "+"    ? Add
         : sign == "-"  ? Subtract
         : sign == "*"  ? Multiply
         : sign == "^"  ? Power
         : sign == ".." ? Range
                        : Divide;
}

ir::CompareOp compare_operator(std::string_view sign) {
  using enum ir::CompareOp;
  return sign == "=="   ? Equal
         : sign == "!=" ? NotEqual
         : sign == "<"  ? Less
         : sign == "<=" ? LessEqual
         : sign == ">"  ? Greater
         : sign == ">=" ? GreaterEqual
                        : In;
}

std::string hint_after_number(const Node& quantity) {
  const std::string& word = quantity[0].text;
  const std::string_view meant = syntax::unit_meant_by(word);
  if (!meant.empty()) return fmt::format("write `{} {}`", quantity.text, meant);
  if (word.starts_with("month")) return fmt::format("write `{} yr / 12`", quantity.text);
  if (word == "e" || word == "E") return "write an exponent with no space in it, as in `1e-6`";
  return fmt::format(
      "a number may carry `s`, `min`, `h`, `d`, `wk`, `yr` or `FIT`; "
      "to multiply, write `{} * {}`",
      quantity.text, word);
}

}  // namespace

ir::ExprPtr ExpressionLowering::lower(const Node& expression) {
  const Node& e = expression;
  check_stack(e.span);
  switch (e.kind) {
    case Kind::Name:
      return std::make_unique<ir::Expr>(names_.resolve(e));
    case Kind::Number:
      return number(e);
    case Kind::Text:
      return make_expr(e.span, ir::TextLiteral{e.text});
    case Kind::Constant:
      if (e.text == "none") return make_expr(e.span, ir::NoneLiteral{});
      return make_expr(e.span, ir::TruthLiteral{e.text == "true"});
    case Kind::Unary:
      return make_expr(
          e.span, ir::Unary{e.text == "not" ? ir::UnaryOp::Not : ir::UnaryOp::Negate, lower(e[0])});
    case Kind::Binary:
      return binary(e);
    case Kind::Logical: {
      ir::Logical logical{e.text == "and"};
      for (const Node& operand : e.children) logical.operands.push_back(lower(operand));
      return make_expr(e.span, std::move(logical));
    }
    case Kind::Comparison:
      return make_expr(e.span, comparison(e));
    case Kind::Conditional:
      return make_expr(e.span, ir::Conditional{lower(e[0]), lower(e[1]), lower(e[2])});
    case Kind::Lambda:
      return make_expr(e.span, function({}, e[0], e[1]));
    case Kind::List:
    case Kind::Map:
    case Kind::Comprehension:
      return make_expr(e.span, collection(e));
    case Kind::Index:
      return make_expr(e.span, ir::Index{lower(e[0]), lower(e[1])});
    case Kind::Member:
      return make_expr(e.span, ir::Member{lower(e[0]), e[1].text, e[1].span});
    case Kind::Call:
      return make_expr(e.span, call(e));
    default:
      return nullptr;
  }
}

ir::ExprPtr ExpressionLowering::definition(const Node& statement) {
  const std::string& name = statement[0].text;
  if (statement.is(Kind::Native))
    return make_expr(statement.span, function(name, statement[1], {}));
  if (statement.is(Kind::Let) && statement[1].is_present()) {
    return make_expr(statement.span, function(name, statement[1], statement[2]));
  }
  names_.set_defining(&statement);
  ir::ExprPtr value = lower(statement.children.back());
  names_.set_defining(nullptr);
  return value;
}

ir::ExprPtr ExpressionLowering::number(const Node& quantity) {
  const std::string& digits = quantity.text;
  double value = 0;
  if (std::from_chars(digits.data(), digits.data() + digits.size(), value).ec != std::errc{}) {
    diagnostics_.error(quantity.span, fmt::format("the number {} is out of range", digits),
                       "a number is 0, `inf`, or between about 1e-308 and 1e308 in size");
  }
  const Node& unit = quantity[0];
  ir::ExprPtr plain = make_expr(quantity.span, ir::NumberLiteral{digits});
  if (!unit.is_present()) return plain;
  const bool is_fit = unit.text == "FIT";
  const std::optional<double> seconds = is_fit ? kSecondsPerFit : syntax::seconds_in(unit.text);
  if (!seconds) {
    diagnostics_.error(unit.span, fmt::format("`{}` is not a unit", unit.text),
                       hint_after_number(quantity));
    return plain;
  }
  return make_expr(quantity.span,
                   ir::Binary{is_fit ? ir::BinaryOp::Divide : ir::BinaryOp::Multiply,
                              std::move(plain), make_expr(unit.span, ir::Unit{*seconds})});
}

ir::ExprPtr ExpressionLowering::binary(const Node& operation) {
  ir::ExprPtr left = lower(operation[0]);
  ir::ExprPtr right =
      operation.text == "per" ? divisor_after_per(operation[1]) : lower(operation[1]);
  return make_expr(operation.span,
                   ir::Binary{binary_operator(operation.text), std::move(left), std::move(right)});
}

// `per yr`, or `per 1000 h`.
ir::ExprPtr ExpressionLowering::divisor_after_per(const Node& divisor) {
  const bool is_duration = divisor.is(Kind::Number) && divisor[0].is_present();
  if (is_duration || !(divisor.is(Kind::Name) || divisor.is(Kind::Number))) return lower(divisor);
  const std::optional<double> seconds = syntax::seconds_in(divisor.text);
  if (!seconds) {
    diagnostics_.error(divisor.span,
                       fmt::format("`per` needs a unit of time, not `{}`", divisor.text),
                       syntax::time_unit_hint(divisor.text));
  }
  return make_expr(divisor.span, ir::Unit{seconds.value_or(1)});
}

ir::Comparison ExpressionLowering::comparison(const Node& chain) {
  ir::Comparison lowered;
  for (const Node& link : chain.children) {
    if (link.is(Kind::Operator))
      lowered.ops.push_back(compare_operator(link.text));
    else
      lowered.operands.push_back(lower(link));
  }
  return lowered;
}

ir::Collection ExpressionLowering::collection(const Node& entries) {
  if (entries.is(Kind::Comprehension)) {
    const Names::Nest nest(names_);
    ir::Loop generators = loop(entries[1]);
    ir::Collection lowered = collection(entries[0]);
    lowered.loop = std::move(generators);
    return lowered;
  }
  ir::Collection lowered{entries.is(Kind::Map)};
  for (std::size_t i = 0; i < entries.children.size(); ++i) {
    (lowered.is_map && i % 2 == 0 ? lowered.keys : lowered.items).push_back(lower(entries[i]));
  }
  return lowered;
}

ir::Call ExpressionLowering::call(const Node& application) {
  const Node& callee = application[0];
  if (callee.is(Kind::Number) || callee.is(Kind::Binary)) {
    diagnostics_.error(callee.span, fmt::format("`{}` is not a function", callee.span.text()),
                       "to multiply, write `*` before the bracket");
  }
  return {callee.is(Kind::Name) ? std::make_unique<ir::Expr>(names_.resolve_callee(callee))
                                : lower(callee),
          arguments(application[1])};
}

std::vector<ir::Argument> ExpressionLowering::arguments(const Node& list) {
  std::vector<ir::Argument> lowered;
  std::vector<std::string_view> named;
  for (const Node& argument : list.children) {
    if (!argument.is(Kind::Labelled)) {
      if (!named.empty()) {
        diagnostics_.error(argument.span, "an argument without a name cannot follow a named one",
                           fmt::format("name it too, or move it before `{}`", named.front()));
      }
      lowered.push_back({{}, {}, lower(argument)});
      continue;
    }
    const Node& name = argument[0];
    if (std::ranges::count(named, name.text) > 0) {
      diagnostics_.error(name.span, fmt::format("`{}` is given twice", name.text));
    }
    named.push_back(name.text);
    lowered.push_back({name.text, name.span, lower(argument[1])});
  }
  return lowered;
}

ir::Function ExpressionLowering::function(const std::string& name, const Node& parameter_list,
                                          const Node& body) {
  const Names::Nest nest(names_);
  ir::Function lowered{name};
  lowered.parameters = parameters(parameter_list, lowered.scope);
  lowered.body = lower(body);
  return lowered;
}

// A default sees the parameters before its own, so `Pump(λ = λ)` takes the file's λ.
std::vector<ir::Parameter> ExpressionLowering::parameters(const Node& list, ir::Scope& scope) {
  names_.open_scope();
  std::vector<ir::Parameter> lowered;
  bool by_name_only = false;
  for (const Node& parameter : list.children) {
    const bool ends_positions = !parameter.text.empty();
    if (by_name_only && parameter.text == "...") {
      diagnostics_.error(parameter.span, "no arguments are left for this parameter",
                         "only one parameter may have `...`, and not after `*`");
    }
    if (const Node& name = parameter[0]; name.is_present()) {
      lowered.push_back({name.text, lower(parameter[1]), by_name_only, ends_positions});
      names_.declare(scope, ir::Binding::Kind::Argument, name.text, name.span);
    }
    by_name_only = by_name_only || ends_positions;
  }
  return lowered;
}

ir::Loop ExpressionLowering::loop(const Node& generators) {
  ir::Loop lowered;
  for (const Node& generator : generators.children) {
    ir::Generator& step = lowered.emplace_back();
    step.source = lower(generator[1]);
    names_.open_scope();
    step.pattern = pattern(
        generator[0].is_present() ? generator[0] : Node{Kind::Name, generator.span}, step.scope);
    step.filter = lower(generator[2]);
  }
  return lowered;
}

ir::Pattern ExpressionLowering::pattern(const Node& shape, ir::Scope& scope) {
  ir::Pattern lowered{shape.span};
  if (shape.is(Kind::Name)) {
    // `_` may stand for any number of elements that are not needed.
    const bool repeats_blank = shape.text == "_" && names_.find_innermost("_") != nullptr;
    const std::string name =
        repeats_blank ? fmt::format("_ {}", scope.bindings.size()) : shape.text;
    lowered.slot = names_.declare(scope, ir::Binding::Kind::Argument, name, shape.span);
  }
  for (const Node& element : shape.children) lowered.elements.push_back(pattern(element, scope));
  return lowered;
}

}  // namespace relc::lower
