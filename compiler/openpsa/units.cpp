#include "compiler/openpsa/units.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/base/wording.h"

namespace relc::openpsa {
namespace {

std::optional<Scale> scale_named(const std::string* unit) {
  if (unit == nullptr) return std::nullopt;
  if (*unit == "hours" || *unit == "hours-1") return Scale{};
  if (*unit == "years") return Scale{.years = 1};
  if (*unit == "years-1") return Scale{.years = -1};
  return *unit == "fit" ? std::optional(Scale{.fit = 1}) : std::nullopt;
}

void warn_of_conversion(const Element& element, std::string_view what, const std::string& unit,
                        Diagnostics& diagnostics) {
  diagnostics.add(
      {Severity::Warning, element.span,
       fmt::format("{} is in `{}`: it is converted to hours in a law of failure, and "
                   "taken as written elsewhere",
                   what, unit),
       "a law's values without a unit are in hours and per hour; other programs may ignore units"});
}

}  // namespace

Scale Scales::of(const Element& expression) {
  return stated(expression).value_or(Scale{});
}

std::optional<Scale> Scales::stated(const Element& expression) {
  check_depth(expression);
  const std::string& tag = expression.tag;
  const std::vector<Element>& arguments = expression.children;
  if (tag == "system-mission-time") return scale_named(expression.find("unit")).value_or(Scale{});
  if (tag == "parameter") {
    const Definition* parameter = expression.target;
    if (const auto known = known_.find(parameter); known != known_.end()) return known->second;
    const std::string* unit = parameter->element->find("unit");
    return known_[parameter] = unit != nullptr ? scale_named(unit) : stated(*parameter->body);
  }
  if (tag == "mul" || tag == "div" || tag == "gamma-deviate") return of_product(expression);
  if (tag == "pow" || tag == "sqrt") {
    if (const auto base = stated(arguments.front()); base && (base->years != 0 || base->fit != 0)) {
      throw Error(expression.span, fmt::format("a unit cannot be converted inside `{}`", tag),
                  "use `mul` and `div`, or give the parameter in hours");
    }
  }
  std::vector<const Element*> terms;
  if (tag == "ite") {
    terms = {&arguments[1], &arguments[2]};
  } else if (tag == "switch" || tag == "histogram") {
    for (const Element& one : arguments) {
      if (one.tag == "case" || one.tag == "bin") terms.push_back(&one.children[1]);
    }
    if (tag == "switch") terms.push_back(&arguments.back());
  } else if (tag == "lognormal-deviate" && arguments.size() == 3) {
    terms = {&arguments.front()};
  } else if (std::ranges::count(std::vector<std::string_view>{"add", "sub", "neg", "abs", "min",
                                                              "max", "mean", "mod", "ceil", "floor",
                                                              "uniform-deviate", "normal-deviate"},
                                tag) > 0) {
    for (const Element& one : arguments) terms.push_back(&one);
  }
  return in_common(expression, terms);
}

std::optional<Scale> Scales::of_product(const Element& expression) {
  constexpr int kHighestPower = 30;
  std::optional<Scale> product;
  for (const Element& argument : expression.children) {
    const auto scale = stated(argument);
    if (!scale) continue;
    const int sign = expression.tag == "div" && &argument != &expression.children.front() ? -1 : 1;
    const Scale before = product.value_or(Scale{});
    product = {before.years + sign * scale->years, before.fit + sign * scale->fit};
    if (std::abs(product->years) + std::abs(product->fit) > kHighestPower)
      throw Error(expression.span, "this has too high a power of a unit");
  }
  return product;
}

std::optional<Scale> Scales::in_common(const Element& whole,
                                       const std::vector<const Element*>& terms) {
  std::optional<Scale> common;
  for (const Element* term : terms) {
    const auto scale = stated(*term);
    if (scale && common && scale != common)
      throw Error(whole.span, "this mixes values in different units", "give them all in hours");
    if (scale) common = scale;
  }
  return common;
}

void check_unit(const Element& parameter, Diagnostics& diagnostics) {
  const std::string* unit = parameter.find("unit");
  if (unit == nullptr) return;
  const std::vector<std::string> units{"bool",  "int",     "float", "hours",  "hours-1",
                                       "years", "years-1", "fit",   "demands"};
  if (std::ranges::count(units, *unit) == 0) {
    throw Error(parameter.span, fmt::format("there is no unit `{}`", *unit),
                "the units are " + join(units, ", "));
  }
  if (scale_named(unit).value_or(Scale{}) == Scale{}) return;
  warn_of_conversion(parameter, fmt::format("`{}`", parameter.at("name")), *unit, diagnostics);
}

void check_expression_unit(const Element& expression, Diagnostics& diagnostics) {
  const std::string* unit = expression.find("unit");
  if (unit == nullptr || expression.tag == "parameter") return;
  if (expression.tag != "system-mission-time") {
    if (scale_named(unit) == Scale{}) return;
    throw Error(expression.span, fmt::format("`<{}>` takes no unit", expression.tag),
                "give the value in hours, or define a parameter with that unit");
  }
  if (*unit == "hours") return;
  if (*unit != "years")
    throw Error(expression.span,
                fmt::format("the mission time is in `hours` or `years`, not `{}`", *unit));
  warn_of_conversion(expression, "the mission time", *unit, diagnostics);
}

void check_same_unit(const Element& reference, const Element& parameter) {
  const std::string* used = reference.find("unit");
  const std::string* defined = parameter.find("unit");
  if (used == nullptr) return;
  if (defined != nullptr ? *used == *defined : scale_named(used).value_or(Scale{}) == Scale{})
    return;
  throw Error({Severity::Error,
               reference.span,
               fmt::format("`{}` is not defined in `{}`", reference.at("name"), *used),
               "",
               {{parameter.span, "it is defined here"}}});
}

}  // namespace relc::openpsa
