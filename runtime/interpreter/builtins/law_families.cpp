// The functions that make laws.

#include <fmt/core.h>

#include "runtime/interpreter/builtins/binding.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/interpreter/instantiate/instantiate.h"
#include "runtime/model/distributions/families.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"

namespace relc::builtins {
namespace {

// Reads the parameters of a law in turn, and gathers its description.
class LawParameters {
 public:
  enum class Unit { None, Duration, Rate };

  explicit LawParameters(const NativeCall& call) : call_(call) {
    origin_.limits = call.interpreter().limits();
  }

  double any(std::string_view name, Unit unit) {
    const Number given = call_.number(name);
    if (unit == Unit::Duration) call_.duration(name);
    if (unit == Unit::Rate) call_.rate(name);
    const bool has_unit = given.dimension.power != 0;
    if (unit == Unit::None && has_unit &&
        given.dimension.basis == eval::Dimension::Basis::Written) {
      call_.fail(name,
                 fmt::format("`{}` of `{}` is a pure number, but this is a {}", name, call_.name(),
                             given.dimension.power > 0 ? "duration" : "rate"),
                 hint_for(name));
    }
    origin_.is_time |=
        unit != Unit::None && has_unit && given.dimension.basis != eval::Dimension::Basis::Assumed;
    note_error(given);
    origin_.parameters.push_back({given.value, given.residual, given.error});
    spelt_.push_back(format_number(to_sure_digits(given)));
    return call_.interpreter().note_input(given);
  }

  void note_error(const Number& given) {
    if (given.value != 0 && std::isfinite(given.value))
      origin_.doubt = std::max(origin_.doubt, given.error / std::abs(given.value));
  }

  double finite(std::string_view name, Unit unit) {
    const double value = any(name, unit);
    require(std::isfinite(value), name, "must be finite");
    return value;
  }

  double positive(std::string_view name, Unit unit) {
    const double value = finite(name, unit);
    require(value > 0, name, "must be above 0");
    require(value > 1e-280 && value < 1e280, name, "must lie between 1e-280 and 1e280");
    return value;
  }

  // Of the parameter last read.
  void require(bool holds, std::string_view name, std::string_view rule) const {
    if (holds) return;
    call_.fail(
        name,
        fmt::format("`{}` of `{}` {}, but this is {}", name, call_.name(), rule, spelt_.back()),
        hint_for(name));
  }

  distributions::LawPtr law(std::string_view name, const Value& value) {
    distributions::LawPtr given = value.shared<distributions::Law>();
    if (!given) {
      call_.fail(name, fmt::format("expected a law, but this is {}", eval::describe(value)),
                 value.is_numeric() ? "a time that is always the same is `fixed(...)`" : "");
    }
    origin_.is_time |= given->is_time();
    origin_.doubt = std::max(origin_.doubt, given->parameter_error());
    spelt_.push_back(given->description());
    return given;
  }

  distributions::Origin origin() const {
    constexpr std::size_t kLongest = 160;
    distributions::Origin made = origin_;
    const std::string arguments = join(spelt_, ", ");
    made.description =
        fmt::format("{}({})", call_.name(), arguments.size() > kLongest ? "..." : arguments);
    return made;
  }

 private:
  static double to_sure_digits(const Number& x) {
    if (x.simulated || !(x.error > 1e-13 * std::abs(x.value) && x.error < std::abs(x.value)))
      return x.value;
    const double unit = std::pow(10, std::ceil(std::log10(2 * x.error)));
    return unit < std::abs(x.value) ? std::round(x.value / unit) * unit : x.value;
  }

  std::string hint_for(std::string_view name) const {
    if (name == "mu") return "it is the logarithm of the median, as in `log(500 h)`";
    if (name == "sigma") return "it is the standard deviation of the logarithm";
    if (name == "shape") return fmt::format("the shape comes first in `{}`", call_.name());
    if (name == "sd" || (name == "b" && call_.name() == "uniform"))
      return "a time that is always the same is `fixed(...)`";
    return "";
  }

  const NativeCall& call_;
  distributions::Origin origin_;
  std::vector<std::string> spelt_;
};

using Unit = LawParameters::Unit;

Value exponential_law(const NativeCall& call) {
  LawParameters given(call);
  const double rate = given.positive("rate", Unit::Rate);
  return distributions::gamma(1, rate, given.origin());
}

Value weibull_law(const NativeCall& call) {
  LawParameters given(call);
  const double shape = given.positive("shape", Unit::None);
  const double scale = given.positive("scale", Unit::Duration);
  return distributions::weibull(shape, scale, given.origin());
}

Value lognormal_law(const NativeCall& call) {
  LawParameters given(call);
  const double mu = given.finite("mu", Unit::None);
  given.require(std::abs(mu) < 600, "mu", "must lie between -600 and 600");
  const double sigma = given.positive("sigma", Unit::None);
  return distributions::lognormal(mu, sigma, given.origin());
}

Value gamma_law(const NativeCall& call) {
  LawParameters given(call);
  const double shape = given.positive("shape", Unit::None);
  const double rate = given.positive("rate", Unit::Rate);
  return distributions::gamma(shape, rate, given.origin());
}

Value erlang_law(const NativeCall& call) {
  LawParameters given(call);
  const double k = given.positive("k", Unit::None);
  if (!is_whole(k)) {
    call.fail("k",
              fmt::format("`k` of `erlang` is a whole number, but this is {}", format_number(k)),
              "`gamma` takes any shape");
  }
  const double rate = given.positive("rate", Unit::Rate);
  return distributions::gamma(k, rate, given.origin());
}

// These also describe uncertain rates, so they take either unit.
Unit unit_of(const NativeCall& call, std::string_view first, std::string_view second) {
  const int power = call.number(first).dimension.power;
  return (power != 0 ? power : call.number(second).dimension.power) < 0 ? Unit::Rate
                                                                        : Unit::Duration;
}

distributions::Origin origin_in(const LawParameters& given, Unit unit) {
  distributions::Origin origin = given.origin();
  origin.is_time &= unit == Unit::Duration;
  return origin;
}

Value normal_law(const NativeCall& call) {
  LawParameters given(call);
  const Unit unit = unit_of(call, "mean", "sd");
  const double mean = given.finite("mean", unit);
  const double sd = given.positive("sd", unit);
  return distributions::normal(mean, sd, origin_in(given, unit));
}

Value uniform_law(const NativeCall& call) {
  LawParameters given(call);
  const Unit unit = unit_of(call, "a", "b");
  const double a = given.finite("a", unit);
  const double b = given.finite("b", unit);
  given.require(b > a, "b", fmt::format("must be above `a`, which is {}", format_number(a)));
  return distributions::uniform(a, b, origin_in(given, unit));
}

Value triangular_law(const NativeCall& call) {
  LawParameters given(call);
  const Unit unit = unit_of(call, "low", "high");
  const double low = given.finite("low", unit);
  const double mode = given.finite("mode", unit);
  given.require(mode >= low, "mode", fmt::format("must be at least {}", format_number(low)));
  const double high = given.finite("high", unit);
  given.require(high >= mode && high > low, "high", "must be above `low`, and at least `mode`");
  return distributions::triangular(low, mode, high, origin_in(given, unit));
}

Value loglogistic_law(const NativeCall& call) {
  LawParameters given(call);
  const double shape = given.positive("shape", Unit::None);
  const double scale = given.positive("scale", Unit::Duration);
  return distributions::loglogistic(shape, scale, given.origin());
}

Value truncated_law(const NativeCall& call) {
  LawParameters given(call);
  const distributions::LawPtr law = given.law("law", call["law"]);
  given.require(!law->on_whole_periods(), "law", "cannot count whole periods");
  const Unit unit = law->is_time() ? Unit::Duration : unit_of(call, "a", "b");
  const double a = given.any("a", unit);
  const double b = given.any("b", unit);
  given.require(b > a, "b", fmt::format("must be above `a`, which is {}", format_number(a)));
  return distributions::truncated(law, a, b, origin_in(given, unit));
}

Value beta_law(const NativeCall& call) {
  LawParameters given(call);
  const double a = given.positive("a", Unit::None);
  const double b = given.positive("b", Unit::None);
  return distributions::beta(a, b, given.origin());
}

Value fixed_law(const NativeCall& call) {
  LawParameters given(call);
  const double x = given.any("x", Unit::Duration);
  given.require(x > -kInfinity, "x", "must be a number or `inf`");
  return distributions::fixed(x, given.origin());
}

Value convolved_law(const NativeCall& call) {
  LawParameters given(call);
  std::vector<distributions::LawPtr> parts;
  for (const Value& argument : call.list("laws")) {
    for (const Value& one : argument.is_collection() ? eval::items_of(argument) : List{argument})
      parts.push_back(given.law("laws", one));
  }
  if (parts.empty()) call.fail("laws", "`convolve` needs at least one law");
  return distributions::convolve(std::move(parts), given.origin());
}

Value mixed_law(const NativeCall& call) {
  LawParameters given(call);
  const List& offered = call.list("laws");
  if (offered.size() != call.list("weights").size()) {
    call.fail("weights", fmt::format("there are {}, but {}", counted(offered.size(), "law"),
                                     counted(call.list("weights").size(), "weight")));
  }
  const std::vector<double> chances = call.interpreter().at(call.span("weights"), [&] {
    return instantiate::checked_chances(call.interpreter(), call.list("weights"));
  });
  for (const Value& weight : call.list("weights")) given.note_error(weight.number());
  std::vector<distributions::LawPtr> parts;
  std::vector<double> weights;
  for (std::size_t i = 0; i < offered.size(); ++i) {
    const distributions::LawPtr law = given.law("laws", offered[i]);
    if (chances[i] == 0) continue;
    if (!parts.empty() && parts.front()->on_whole_periods() != law->on_whole_periods())
      call.fail("laws", "a mixture cannot hold laws of both discrete and continuous time");
    parts.push_back(law);
    weights.push_back(chances[i]);
  }
  return distributions::mixture(std::move(parts), std::move(weights), given.origin());
}

}  // namespace

void bind_law_families(eval::NativeTable& table) {
  table["exponential"] = {exponential_law};
  table["weibull"] = {weibull_law};
  table["lognormal"] = {lognormal_law};
  table["gamma"] = {gamma_law};
  table["erlang"] = {erlang_law};
  table["normal"] = {normal_law};
  table["uniform"] = {uniform_law};
  table["triangular"] = {triangular_law};
  table["loglogistic"] = {loglogistic_law};
  table["truncated"] = {truncated_law};
  table["beta"] = {beta_law};
  table["fixed"] = {fixed_law};
  table["convolve"] = {convolved_law};
  table["mixture"] = {mixed_law};
}

}  // namespace relc::builtins
