// The functions that take any law.

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "runtime/analysis/measures/independent.h"
#include "runtime/interpreter/builtins/break_points.h"
#include "runtime/interpreter/builtins/law_call.h"
#include "runtime/interpreter/builtins/underflow.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/model/distributions/traits.h"
#include "runtime/solvers/simulation/sampled_law.h"
#include "runtime/support/base/numbers.h"

namespace relc::builtins {
namespace {

using Curve = distributions::Law::Curve;

// The dimension of time to this power, where the law is known to be that of a continuous time.
eval::Dimension time_to_the(const distributions::Law& law, double power) {
  if (!law.is_time() || law.on_whole_periods()) return {};
  return eval::power_dimension(eval::kMeasuredDuration, power);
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
  const distributions::LawPtr law = law_argument(call, "law");
  return call.result(law->moment(1), time_to_the(*law, 1));
}

Value law_variance(const NativeCall& call) {
  const distributions::LawPtr law = law_argument(call, "law");
  return call.result(law->variance(), time_to_the(*law, 2));
}

Value law_cv(const NativeCall& call) {
  return call.result(law_argument(call, "law")->cv());
}

Value law_moment(const NativeCall& call) {
  const distributions::LawPtr law = law_argument(call, "law");
  return for_each_number(call, "k", [&](const Number& k) {
    if (std::isinf(k.value)) call.fail("k", "the order of a moment must be finite");
    const Number moment = call.result(law->moment(k.value), time_to_the(*law, k.value));
    return unless_underflowed(moment, moment.value == 0 && k.value > 0 && law->cdf(0).value == 0);
  });
}

Value law_quantile(const NativeCall& call) {
  const distributions::LawPtr law = law_argument(call, "law");
  return for_each_number(call, "p", [&](const Number& p) {
    if (p.value < 0 || p.value > 1) {
      call.fail(
          "p",
          fmt::format("a probability lies between 0 and 1, but this is {}", format_number(p.value)),
          p.value > 1 && p.value <= 100
              ? fmt::format("for a percentage, write {}", format_number(p.value / 100))
              : "");
    }
    const distributions::Chance chance(p.value, std::max(0.0, (Number{1} - p).value));
    return unless_underflowed(call.result(law->quantile(chance), time_to_the(*law, 1)), false);
  });
}

Value law_laplace(const NativeCall& call) {
  const distributions::LawPtr law = law_argument(call, "law");
  return for_each_number(call, "s", [&](const Number& s) {
    call.interpreter().at(call.span("s"),
                          [&] { eval::require_rate(s.dimension, "`s`", source_of(call, "s")); });
    const Number transform = call.result(law->laplace(s.value));
    return unless_underflowed(
        transform, transform.value == 0 && std::isfinite(s.value) && law->cdf(kInfinity).value > 0);
  });
}

// At a time next to a corner, where the distance between the two needs more than a double's digits.
std::optional<Solved<double>> near_corner(const distributions::Law& law, Curve which,
                                          const Number& t,
                                          std::span<const distributions::BreakPoint> points) {
  const distributions::BreakPoint* corner = nullptr;
  for (const distributions::BreakPoint& point : points) {
    const double reach =
        corner != nullptr ? std::abs(t.value - corner->at) : 1e-2 * std::abs(point.at);
    if (point.width == 0 && std::abs(t.value - point.at) < reach) corner = &point;
  }
  if (corner == nullptr) return std::nullopt;
  const double offset = (Number{t.value, t.residual} - Number{corner->at, corner->residual}).value;
  const double doubt = corner->error;
  if (std::abs(offset) <= std::max(doubt, t.error) || (t.value == corner->at && t.residual == 0))
    return std::nullopt;
  const std::array offsets{offset, offset - doubt, offset + doubt};
  const bool is_ratio = which == Curve::Hazard || which == Curve::ReversedHazard;
  auto [values, method] = law.curve_near(is_ratio ? Curve::Density : which, corner->at, offsets);
  if (is_ratio) {
    const auto tails =
        law.curve_near(which == Curve::Hazard ? Curve::Survival : Curve::Cdf, corner->at, offsets);
    if (std::ranges::min(tails.value) < distributions::kFarTail) return std::nullopt;
    for (std::size_t i = 0; i < values.size(); ++i) values[i] /= tails.value[i];
    method.include(tails.method);
  }
  if (values[0] > 0) method.error += std::abs(values[2] - values[1]) / values[0];
  return {{values[0], std::move(method)}};
}

template <Curve which>
Value law_curve(const NativeCall& call) {
  const distributions::LawPtr law = law_argument(call, "law");
  std::vector<Number> asked;
  for_each_number(call, "t", [&](const Number& t) {
    call.interpreter().at(
        call.span("t"), [&] { eval::require_duration(t.dimension, "`t`", source_of(call, "t")); });
    asked.push_back(t);
    return Value();
  });
  if (asked.empty()) return call["t"];
  std::vector<double> times;
  const std::vector<distributions::BreakPoint> points = law->break_points();
  std::vector<std::optional<Solved<double>>> special;
  for (const Number& t : asked) {
    note_break_points(call.interpreter(), t, points);
    if (!special.emplace_back(near_corner(*law, which, t, points))) times.push_back(t.value);
  }
  const auto solved = law->curve(which, times);
  if (!times.empty()) call.used(solved.method);
  const bool is_rate = which == Curve::Hazard || which == Curve::ReversedHazard;
  List values;
  for (std::size_t i = 0, ordinary = 0; i < asked.size(); ++i) {
    const double t = asked[i].value;
    Solved<double> own =
        special[i] ? *special[i] : Solved<double>{solved.value[ordinary++], solved.method};
    if (special[i]) call.used(own.method);
    if (own.method.kind == ErrorKind::Ci95) own.method = law->curve(which, {&t, 1}).method;
    const bool has_underflowed =
        own.method.kind != ErrorKind::Ci95 && own.value < measures::kSmallestAccurate &&
        (own.value > 0 || (std::isfinite(t) && law->may_be_positive(which, t)));
    values.emplace_back(has_underflowed ? underflowed(own.method.kind != ErrorKind::Bound)
                                        : eval::measured(own.value, own.method,
                                                         time_to_the(*law, is_rate ? -1 : 0)));
  }
  return call["t"].is_collection() ? eval::with_items(call["t"], std::move(values)) : values[0];
}

Value law_early_terms(const NativeCall& call) {
  constexpr std::int64_t kMostTerms = 1000;
  const distributions::LawPtr law = law_argument(call, "law");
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

distributions::LawPtr law_argument(const NativeCall& call, std::string_view parameter) {
  const Value& given = call[parameter];
  if (auto law = given.shared<distributions::Law>())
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
