#include "compiler/readers/openpsa/units.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <optional>
#include <set>

#include "runtime/interpreter/ir/failure_laws.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::openpsa {
namespace {

constexpr double kYear = 8760;
constexpr double kFit = 1e-9;

struct Quantity {
  int power = 0;  // of time
  Scale scale;
  // The size of the numbers without a unit that it has been multiplied by, as far as it is known.
  // They may be the author's own conversion.
  double factor = 1;
  const Element* source = nullptr;  // that states a unit other than hours

  bool is_in_hours() const { return scale == Scale{}; }
};

std::optional<Quantity> stated_unit(const Element& element) {
  const std::string* unit = element.find("unit");
  if (unit == nullptr) return std::nullopt;
  if (*unit == "hours") return Quantity{1};
  if (*unit == "hours-1") return Quantity{-1};
  if (*unit == "years") return Quantity{1, {.years = 1}, 1, &element};
  if (*unit == "years-1") return Quantity{-1, {.years = -1}, 1, &element};
  return *unit == "fit" ? std::optional(Quantity{-1, {.fit = 1}, 1, &element}) : std::nullopt;
}

// "`lambda` is in `fit`"
std::string unit_of(const Element& source) {
  const std::string* name = source.find("name");
  return fmt::format("{} is in `{}`", name != nullptr ? "`" + *name + "`" : "the mission time",
                     source.at("unit"));
}

[[noreturn]] void refuse_conversion(const Element& expression, const Element& source,
                                    std::string_view doubt) {
  throw Error(expression.span,
              fmt::format("the units do not say how to convert this `<{}>`: {}, and {}",
                          expression.tag, unit_of(source), doubt),
              "give each time and rate a parameter with its unit, or give them all in hours");
}

// Loosely, since a year may have 8766 hours.
bool is_conversion(double factor, const Scale& scale) {
  return std::abs(factor / (std::pow(kYear, scale.years) * std::pow(kFit, scale.fit)) - 1) < 0.005;
}

// It goes half the way in logarithms, like 1 / 365. A round share such as 0.002 is no calendar's.
bool may_be_conversion(double factor, const Scale& scale) {
  if (factor == 0) return false;
  const double digits = std::log10(factor);
  const double leading = factor / std::pow(10, std::floor(digits));
  const bool is_round = std::abs(leading - std::round(leading)) < 1e-9;
  return (scale.years != 0 && !is_round && digits / (scale.years * std::log10(kYear)) > 0.5) ||
         (scale.fit != 0 && digits / (scale.fit * std::log10(kFit)) > 0.5);
}

class ConversionPlanner {
 public:
  explicit ConversionPlanner(Diagnostics& diagnostics) : diagnostics_(diagnostics) {}

  // The yearly frequency of an initiating event often stands for its probability.
  void plan_probability(const Element& expression) {
    const Quantity given = of(expression);
    const bool is_share_of_frequency = given.scale == Scale{.years = -1} && given.factor < 1;
    if (given.power == 0 || given.is_in_hours() || (given.factor != 1 && !is_share_of_frequency)) {
      convert(expression, given, {});
    } else if (said_.insert("probability").second) {
      diagnostics_.add({Severity::Warning, expression.span,
                        fmt::format("{}, but this is a probability, so it is taken as written",
                                    unit_of(*given.source)),
                        "a rate becomes a probability in `<exponential>`"});
    }
  }

  // It keeps its unit.
  void plan_as_written(const Element& expression) { of(expression); }

 private:
  Quantity of(const Element& expression) {
    check_depth(expression);
    const std::string& tag = expression.tag;
    const std::vector<Element>& arguments = expression.children;
    if (tag == "float" || tag == "int")
      return {.factor = std::abs(std::strtod(expression.at("value").c_str(), nullptr))};
    if (tag == "system-mission-time") return stated_unit(expression).value_or(Quantity{1});
    if (tag == "parameter") return of_parameter(*expression.target);
    if (is_one_of(tag, {"mul", "div", "gamma-deviate"})) return of_product(expression);
    if (tag == "pow") return of_power(expression);
    if (const std::vector<int> powers = ir::powers_of_time(tag, arguments.size()); !powers.empty())
      return of_law(expression, powers);
    if (tag == "ceil" || tag == "floor") {
      const Quantity given = of(arguments[0]);
      if (given.power != 0) return given;
      convert(arguments[0], given, {});
      return {};
    }
    const bool is_comparison = is_one_of(tag, {"eq", "df", "lt", "gt", "leq", "geq"});
    const bool are_alike =
        is_comparison || is_one_of(tag, {"add", "sub", "neg", "abs", "min", "max", "mean", "mod",
                                         "uniform-deviate"});
    const bool is_mean_first =
        tag == "normal-deviate" || (tag == "lognormal-deviate" && arguments.size() == 3);
    std::vector<const Element*> terms;
    std::vector<const Element*> bounds;
    for (const Element& one : arguments) {
      const bool is_first = &one == &arguments.front();
      if (one.tag == "case") {
        convert(one.children[0], of(one.children[0]), {});
        terms.push_back(&one.children[1]);
      } else if (tag == "histogram") {
        bounds.push_back(is_first ? &one : &one.children[0]);
        if (!is_first) terms.push_back(&one.children[1]);
      } else if (are_alike || tag == "switch" || (is_first ? is_mean_first : tag == "ite")) {
        terms.push_back(&one);
      } else if (const Quantity given = of(one); !is_mean_first) {
        convert(one, given, {});
      }
    }
    in_common(expression, bounds);
    const Quantity common = in_common(expression, terms);
    return is_comparison ? Quantity{} : common;
  }

  Quantity of_parameter(const Definition& parameter) {
    const std::optional<Quantity> declared = stated_unit(*parameter.element);
    const auto [known, is_new] = known_.emplace(&parameter, declared.value_or(Quantity{}));
    if (!is_new) return known->second;
    const Quantity given = of(*parameter.body);
    if (!declared) return known_[&parameter] = given;
    convert(*parameter.body, given, *declared);
    return *declared;
  }

  Quantity of_product(const Element& expression) {
    Quantity product;
    std::vector<double> factors;
    for (const Element& argument : expression.children) {
      const Quantity one = of(argument);
      const int sign = expression.tag == "div" && &argument != &expression.children[0] ? -1 : 1;
      multiply(product, one, sign, expression);
      factors.push_back(std::pow(one.factor, sign));
    }
    for (const double factor : factors) {
      Scale& scale = product.scale;
      const int years = std::clamp(scale.years, -1, 1);
      const int fit = std::clamp(scale.fit, -1, 1);
      if (years != 0 && is_conversion(factor, {.years = years})) {
        scale.years -= years;
      } else if (fit != 0 && is_conversion(factor, {.fit = fit})) {
        scale.fit -= fit;
      } else {
        product.factor *= factor;
      }
    }
    return product;
  }

  static void multiply(Quantity& product, const Quantity& one, int times, const Element& place) {
    constexpr int kHighestPower = 30;
    product.power += times * one.power;
    product.scale.years += times * one.scale.years;
    product.scale.fit += times * one.scale.fit;
    if (!one.is_in_hours()) product.source = one.source;
    if (std::abs(product.scale.years) + std::abs(product.scale.fit) > kHighestPower)
      throw Error(place.span, "this has too high a power of a unit");
    product.power = std::clamp(product.power, -kHighestPower, kHighestPower);
  }

  Quantity of_power(const Element& expression) {
    const Element& exponent = expression.children[1];
    const Quantity base = of(expression.children[0]);
    convert(exponent, of(exponent), {});
    const std::string* written = exponent.find("value");
    const double times = written != nullptr ? std::strtod(written->c_str(), nullptr) : 0;
    if (times == 0 || times != std::round(times) || std::abs(times) > 99) {
      convert(expression.children[0], base, {});
      return {};
    }
    Quantity power{.factor = std::pow(base.factor, times)};
    multiply(power, base, static_cast<int>(times), expression);
    return power;
  }

  Quantity of_law(const Element& law, const std::vector<int>& powers) {
    auto given =
        mapped<Quantity>(law.children, [&](const Element& argument) { return of(argument); });
    const auto foreign = std::ranges::find_if_not(given, &Quantity::is_in_hours);
    const auto may_have_left_hours = [](const Quantity& one) {
      return one.is_in_hours() && may_be_conversion(one.factor, {.years = -one.power});
    };
    if (foreign != given.end() && std::ranges::any_of(given, may_have_left_hours))
      refuse_conversion(law, *foreign->source,
                        "another argument seems to be converted to that by hand");
    // A law that is all in years has the same value in a program that ignores units.
    bool is_all_in_years = true;
    for (std::size_t i = 0; i < powers.size(); ++i)
      is_all_in_years &= given[i].factor == 0 || given[i].scale == Scale{.years = powers[i]};
    for (std::size_t i = 0; i < powers.size(); ++i)
      convert(law.children[i], given[i], {powers[i]}, !is_all_in_years);
    return {};
  }

  // Of values that are added, compared or chosen from. They keep a unit that they share.
  Quantity in_common(const Element& whole, const std::vector<const Element*>& terms) {
    std::vector<std::pair<const Element*, Quantity>> given;
    Quantity lead;
    for (const Element* term : terms) {
      const Quantity one = of(*term);
      if (terms.size() == 1) return one;
      if (one.factor == 0) continue;
      given.emplace_back(term, one);
      if (lead.is_in_hours() && (!one.is_in_hours() || one.power != 0)) lead = one;
    }
    if (lead.is_in_hours()) return lead;
    const auto is_like_lead = [&](const auto& term) {
      const Quantity& one = term.second;
      return one.power == lead.power && one.scale == lead.scale &&
             (one.factor == lead.factor || !(may_be_conversion(one.factor, one.scale) ||
                                             may_be_conversion(lead.factor, one.scale)));
    };
    if (std::ranges::all_of(given, is_like_lead)) return lead;
    for (const auto& [term, one] : given) {
      if (lead.power != 0 && one.power != lead.power) {
        refuse_conversion(whole, *lead.source,
                          one.power == 0 ? "a number without a unit may be in that too, or in hours"
                                         : "another value has another dimension");
      }
    }
    for (const auto& [term, one] : given) convert(*term, one, {lead.power});
    return {lead.power};
  }

  // A value without a dimension takes the unit that is wanted.
  void convert(const Element& expression, const Quantity& given, Quantity wanted,
               bool warns = true) {
    if (given.power == 0) wanted = {};
    const Scale needed{given.scale.years - wanted.scale.years, given.scale.fit - wanted.scale.fit};
    if (needed == Scale{} || is_conversion(given.factor, needed)) return;
    const Element& source = *(given.is_in_hours() ? wanted : given).source;
    if (given.power != wanted.power)
      refuse_conversion(expression, source, "it has another dimension than is needed here");
    if (may_be_conversion(given.factor, needed))
      refuse_conversion(expression, source, "a number without a unit may have converted it");
    expression.conversion = needed;
    if (warns && said_.insert(source.at("unit")).second) {
      diagnostics_.add({Severity::Warning, expression.span,
                        fmt::format("{}: relc converts such values, here and elsewhere, but SCRAM "
                                    "does not",
                                    unit_of(source)),
                        "a law's values without a unit are in hours and per hour"});
    }
  }

  Diagnostics& diagnostics_;
  std::unordered_map<const Definition*, Quantity> known_;
  std::set<std::string> said_;
};

}  // namespace

void plan_conversions(const Definitions& definitions, Diagnostics& diagnostics) {
  ConversionPlanner planner(diagnostics);
  const auto plan = [&](const Element* probability) {
    reporting(diagnostics, [&] { planner.plan_probability(*probability); });
  };
  std::set<const CommonCause*> planned;
  for (const Definition& event : definitions.all) {
    if (event.kind != Definition::Kind::BasicEvent || !event.is_used) continue;
    if (event.group == nullptr) {
      plan(event.body);
    } else if (planned.insert(event.group).second) {
      plan(event.group->distribution);
      std::ranges::for_each(event.group->factors, plan);
    }
  }
}

void plan_conversions(const Studies& studies, Diagnostics& diagnostics) {
  ConversionPlanner planner(diagnostics);
  for (const Element& expression : studies.expressions)
    reporting(diagnostics, [&] { planner.plan_as_written(expression); });
}

void check_unit(const Element& parameter) {
  const std::string* unit = parameter.find("unit");
  const std::vector<std::string> units{"bool",  "int",     "float", "hours",  "hours-1",
                                       "years", "years-1", "fit",   "demands"};
  if (unit == nullptr || std::ranges::count(units, *unit) > 0) return;
  throw Error(parameter.span, fmt::format("there is no unit `{}`", *unit),
              "the units are " + join(units, ", "));
}

void check_expression_unit(const Element& expression) {
  const std::string* unit = expression.find("unit");
  if (unit == nullptr || expression.tag == "parameter") return;
  if (expression.tag != "system-mission-time") {
    if (unit->starts_with("hours") && stated_unit(expression)) return;
    throw Error(expression.span, fmt::format("`<{}>` takes no unit", expression.tag),
                "give the value in hours, or define a parameter with that unit");
  }
  if (*unit != "hours" && *unit != "years")
    throw Error(expression.span,
                fmt::format("the mission time is in `hours` or `years`, not `{}`", *unit));
}

void check_same_unit(const Element& reference, const Element& parameter) {
  const std::string* used = reference.find("unit");
  const std::string* defined = parameter.find("unit");
  if (used == nullptr) return;
  if (defined != nullptr ? *used == *defined
                         : stated_unit(reference).value_or(Quantity{}).is_in_hours())
    return;
  throw Error({Severity::Error,
               reference.span,
               fmt::format("`{}` is not defined in `{}`", reference.at("name"), *used),
               "",
               {{parameter.span, "it is defined here"}}});
}

}  // namespace relc::openpsa
