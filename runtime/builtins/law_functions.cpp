// The functions that take any law.

#include <fmt/core.h>

#include "runtime/base/numbers.h"
#include "runtime/builtins/law_call.h"
#include "runtime/builtins/underflow.h"
#include "runtime/eval/describe.h"
#include "runtime/laws/traits.h"
#include "runtime/measures/independent.h"
#include "runtime/simulation/sampled_law.h"

namespace relc::builtins {
namespace {

using Curve = laws::Law::Curve;

// The dimension of time to this power, where the law is known to be that of a continuous time.
eval::Dimension time_to_the(const laws::Law& law, double power) {
  if (!law.is_time() || law.on_whole_periods() || std::abs(power) != 1) return {};
  return power > 0 ? eval::kMeasuredDuration : eval::kMeasuredRate;
}

// `answer` for a number, or for each of a list or map of them.
Value for_each_number(const NativeCall& call, std::string_view parameter,
                      const std::function<Value(const Number&)>& answer) {
  const auto of_one = [&](const Value& value) {
    return answer(call.interpreter().at(
        call.span(parameter), [&] { return eval::to_number(call.interpreter(), value); }));
  };
  const Value& given = call[parameter];
  if (!given.is_collection()) return of_one(given);
  List answers;
  for (const Value& item : eval::items_of(given)) answers.push_back(of_one(item));
  return eval::with_items(given, std::move(answers));
}

std::string_view source_of(const NativeCall& call, std::string_view parameter) {
  const Span& place = call.span(parameter);
  return place.is_users() && !call[parameter].is_collection() ? place.text() : "";
}

// A result too small for a double is 0 with a bound, unless it may truly be 0.
Number unless_underflowed(Number result, bool is_positive) {
  if (std::abs(result.value) >= measures::kSmallestAccurate || (result.value == 0 && !is_positive))
    return result;
  return {0, 0, measures::kSmallestAccurate + result.error, result.dimension};
}

Value law_mean(const NativeCall& call) {
  const laws::LawPtr law = law_argument(call, "law");
  return call.result(law->moment(1), time_to_the(*law, 1));
}

Value law_variance(const NativeCall& call) {
  return call.result(law_argument(call, "law")->variance());
}

Value law_cv(const NativeCall& call) {
  return call.result(law_argument(call, "law")->cv());
}

Value law_moment(const NativeCall& call) {
  const laws::LawPtr law = law_argument(call, "law");
  return for_each_number(call, "k", [&](const Number& k) {
    if (std::isinf(k.value)) call.fail("k", "the order of a moment must be finite");
    const Number moment = call.result(law->moment(k.value), time_to_the(*law, k.value));
    return unless_underflowed(moment, moment.value == 0 && k.value > 0 && law->cdf(0).value == 0);
  });
}

Value law_quantile(const NativeCall& call) {
  const laws::LawPtr law = law_argument(call, "law");
  return for_each_number(call, "p", [&](const Number& p) {
    if (p.value < 0 || p.value > 1) {
      call.fail(
          "p",
          fmt::format("a probability lies between 0 and 1, but this is {}", format_number(p.value)),
          p.value > 1 && p.value <= 100
              ? fmt::format("for a percentage, write {}", format_number(p.value / 100))
              : "");
    }
    Number quantile = call.result(law->quantile(p.value), time_to_the(*law, 1));
    // Near 1, a double holds few digits of the tail 1 - p. The next double shows what they are
    // worth.
    const double next = std::nextafter(p.value, 0.0);
    const double lost = std::abs(p.residual) + p.error;
    if (p.value > 0.9999 && p.value < 1 && lost > 0 && std::isfinite(quantile.value)) {
      const double slope = (quantile.value - law->quantile(next).value) / (p.value - next);
      quantile.error += std::abs(slope) * lost;
    }
    return unless_underflowed(quantile, false);
  });
}

Value law_laplace(const NativeCall& call) {
  const laws::LawPtr law = law_argument(call, "law");
  return for_each_number(call, "s", [&](const Number& s) {
    call.interpreter().at(call.span("s"),
                          [&] { eval::require_rate(s.dimension, "`s`", source_of(call, "s")); });
    const Number transform = call.result(law->laplace(s.value));
    return unless_underflowed(
        transform, transform.value == 0 && std::isfinite(s.value) && law->cdf(kInfinity).value > 0);
  });
}

// Within the law's range a tail is nowhere 0. A density may be, but the bound holds there too.
bool has_underflowed(const laws::Law& law, Curve which, double t, double value) {
  if (value >= measures::kSmallestAccurate) return false;
  if (value > 0 || !std::isfinite(t)) return value > 0;
  if (which == Curve::Survival) return t < law.quantile(1).value;
  if (law.on_whole_periods()) return false;
  const laws::Shape shape = law.shape();
  return shape.has_density && t > shape.low && (which == Curve::Cdf || t < shape.high);
}

template <Curve which>
Value law_curve(const NativeCall& call) {
  const laws::LawPtr law = law_argument(call, "law");
  std::vector<double> times;
  for_each_number(call, "t", [&](const Number& t) {
    call.interpreter().at(
        call.span("t"), [&] { eval::require_duration(t.dimension, "`t`", source_of(call, "t")); });
    times.push_back(t.value);
    return Value();
  });
  if (times.empty()) return call["t"];
  const auto solved = law->curve(which, times);
  call.used(solved.method);
  const bool is_rate = which == Curve::Hazard || which == Curve::ReversedHazard;
  List values;
  for (std::size_t i = 0; i < times.size(); ++i) {
    const double value = solved.value[i];
    if (solved.method.kind == ErrorKind::Ci95) {
      const auto own = law->curve(which, {&times[i], 1});
      values.emplace_back(eval::measured(value, own.method, time_to_the(*law, is_rate ? -1 : 0)));
    } else if (has_underflowed(*law, which, times[i], value)) {
      values.emplace_back(underflowed(solved.method.kind != ErrorKind::Bound));
    } else {
      values.emplace_back(
          eval::measured(value, solved.method, time_to_the(*law, is_rate ? -1 : 0)));
    }
  }
  return call["t"].is_collection() ? eval::with_items(call["t"], std::move(values)) : values[0];
}

Value law_early_terms(const NativeCall& call) {
  constexpr std::int64_t kMostTerms = 1000;
  const laws::LawPtr law = law_argument(call, "law");
  const std::int64_t count = call.integer("n");
  if (count < 1 || count > kMostTerms) {
    call.fail("n", fmt::format("the number of terms lies between 1 and {}, but this is {}",
                               kMostTerms, count));
  }
  const auto solved = law->early_terms(static_cast<int>(count));
  call.used(solved.method);
  eval::Map terms;
  for (const auto& [power, coefficient] : solved.value) {
    terms.add(Value::exact(power), eval::measured(coefficient, solved.method));
  }
  return terms;
}

}  // namespace

laws::LawPtr law_argument(const NativeCall& call, std::string_view parameter) {
  const Value& given = call[parameter];
  if (auto law = given.shared<laws::Law>())
    return call.has("tolerance") ? simulation::with_tolerance(std::move(law), call.tolerance())
                                 : law;
  std::string hint;
  if (given.kind() == eval::Kind::Model) {
    hint = fmt::format("the law of its life is `time_to_failure({})`", eval::spell(given));
  } else if (given.is_collection() && call.name() == "mean") {
    hint = "the average of a list `xs` is `sum(xs) / len(xs)`";
  }
  call.fail(parameter, fmt::format("expected a law, but this is {}", eval::describe(given)), hint);
}

void bind_law_functions(eval::NativeTable& table) {
  table["mean"] = {law_mean};
  table["variance"] = {law_variance};
  table["cv"] = {law_cv};
  table["moment"] = {law_moment};
  table["quantile"] = {law_quantile};
  table["laplace"] = {law_laplace};
  table["cdf"] = {law_curve<Curve::Cdf>};
  table["survival"] = {law_curve<Curve::Survival>};
  table["density"] = {law_curve<Curve::Density>};
  table["hazard"] = {law_curve<Curve::Hazard>};
  table["reversed_hazard"] = {law_curve<Curve::ReversedHazard>};
  table["early_terms"] = {law_early_terms};
}

}  // namespace relc::builtins
