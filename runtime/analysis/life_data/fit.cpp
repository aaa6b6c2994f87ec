#include "runtime/analysis/life_data/fit.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "runtime/support/base/diagnostic.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"

namespace relc::life_data {
namespace {

numerics::Problem problem_of(const Fit& fit, double drop, const Limits& limits) {
  numerics::Problem problem;
  problem.values = [&](const Point& u) {
    const Noisy log = fit.log_likelihood(u, limits);
    return numerics::Values{{-log.value, log.error}};
  };
  problem.scale = [&, drop](const Point& u) { return fit.scale(u, drop, limits); };
  for (const Parameter& parameter : fit.family.parameters) {
    problem.low.push_back(-parameter.reach);
    problem.high.push_back(parameter.reach);
  }
  return problem;
}

// Leaves the best point that it has found in `fit.best.at`.
bool find_maximum(Fit& fit, bool is_near, const Limits& limits) {
  constexpr int kMostRounds = 5;
  Point& u = fit.best.at;
  for (int round = 0; round < kMostRounds; ++round) {
    // Rounding grows with the data, so differences need steps of many standard errors.
    const double drop = round < 2 ? std::max(1.0, fit.likelihood.failures() / 100) : 1;
    const numerics::Problem problem = problem_of(fit, drop, limits);
    if (round > 0 || !is_near)
      u = numerics::by_simplex(problem, u, round % 2 == 0 ? Point(u.size(), 1) : problem.scale(u));
    auto found = numerics::by_newton(problem, u);
    if (!found) continue;
    for (std::size_t i = 0; i < u.size(); ++i) {
      if (!(found->radius[i] < 1e-3 * std::sqrt(found->inverse[i][i]))) return false;
    }
    fit.best = std::move(*found);
    return true;
  }
  return false;
}

// Whether it has gone far, or has gained on its way and loses nothing by going on.
bool runs_away(const Fit& fit, std::size_t parameter, const Limits& limits) {
  Point u = fit.best.at;
  const double own = u[parameter];
  if (std::abs(own) > fit.family.parameters[parameter].reach / 8) return true;
  const auto at = [&](double place) {
    u[parameter] = place;
    return fit.log_likelihood(u, limits);
  };
  const Noisy here = at(own);
  const Noisy further = at(2 * own);
  return at(0).value < here.value - 1e-3 && further.value + further.error >= here.value;
}

[[noreturn]] void throw_no_maximum(const Fit& fit, const Observations& data, const Limits& limits) {
  const auto at_zero = std::ranges::find_if(
      data, [](const Observation& one) { return one.failed && one.time == 0 && one.count > 0; });
  if (at_zero != data.end()) {
    throw Error(fmt::format("the failure in row {} is at the time 0, so the likelihood of `{}` has "
                            "no maximum",
                            at_zero - data.begin() + 1, fit.family.name),
                "give it a time by which it had happened, and `after = 0`");
  }
  std::vector<std::string> runaways;
  std::vector<std::string> places;
  for (std::size_t i = 0; i < fit.best.at.size(); ++i) {
    const Parameter& parameter = fit.family.parameters[i];
    const double u = fit.best.at[i];
    places.push_back(fmt::format("`{}` = {:.4g}", parameter.name, parameter.value(u)));
    if (runs_away(fit, i, limits))
      runaways.push_back(fmt::format("`{}` {}", parameter.name, u > 0 ? "grows" : "falls"));
  }
  if (!runaways.empty()) {
    throw Error(fmt::format("the likelihood of `{}` has no maximum: it goes on rising as {}",
                            fit.family.name, join(runaways, " and ")),
                "these data cannot decide every parameter; fix one, as in `scale => weibull(2, "
                "scale)`");
  }
  throw Error(fmt::format("the likelihood of `{}` has no single smooth maximum: it is flat, or has "
                          "an edge, near {}",
                          fit.family.name, join(places, " and ")),
              "fix a parameter, or try another `start`");
}

void require_possible_start(const Fit& fit, const Observations& data, const Limits& limits) {
  if (std::isfinite(fit.log_likelihood(fit.best.at, limits).value)) return;
  const distributions::LawPtr law = fit.family.law_at(fit.best.at);
  const auto impossible = std::ranges::find_if(data, [&](const Observation& one) {
    return std::isinf(Likelihood({one}).of(*law, limits).value);
  });
  if (impossible == data.end() || impossible->time == 0) throw_no_maximum(fit, data, limits);
  throw Error(fmt::format("row {} has no likelihood under {}, from which the fit starts",
                          impossible - data.begin() + 1, law->description()),
              "give a `start` under which every row can happen");
}

}  // namespace

double Parameter::value(double u) const {
  if (kind == Kind::Positive) return start * std::exp(u);
  return kind == Kind::Location ? start + unit * u : unit * std::sinh(std::asinh(start / unit) + u);
}

double Parameter::slope(double u) const {
  if (kind == Kind::Positive) return value(u);
  return kind == Kind::Location ? unit : std::hypot(unit, value(u));
}

// The start is the exponential law that fits, or is like it.
std::optional<Parameter> usual_parameter(const std::string& name, const Observations& data) {
  using enum Parameter::Kind;
  double exposure = 0;
  double failures = 0;
  for (const Observation& one : data) {
    exposure += one.count * (std::midpoint(one.time, one.after.value_or(one.time)) - one.entry);
    failures += one.failed ? one.count : 0;
  }
  const double life = exposure > 0 ? exposure / failures : 1;
  if (name == "shape" || name == "sigma") return Parameter{name, Positive, 1, 1, 20};
  if (name == "scale" || name == "rate")
    return Parameter{name, Positive, name == "rate" ? 1 / life : life, 1, 500};
  if (name == "mu") return Parameter{name, Location, std::log(life), 1, 500};
  if (name == "mean") return Parameter{name, Any, life, life / 16, 30};
  if (name == "sd") return Parameter{name, Positive, life, 1, 30};
  return std::nullopt;
}

distributions::LawPtr Family::law_at(const Point& u) const {
  Point values(u.size());
  for (std::size_t i = 0; i < u.size(); ++i) values[i] = parameters[i].value(u[i]);
  return law(values);
}

Noisy Fit::log_likelihood(const Point& u, const Limits& limits) const {
  const distributions::LawPtr law = family.law_at(u);
  return law ? likelihood.of(*law, limits) : Noisy{-kInfinity};
}

double Fit::doubt(const Point& u, const Limits& limits) const {
  const distributions::LawPtr law = finer ? family.law_at(u) : nullptr;
  return law ? std::abs(finer->of(*law, limits).value - likelihood.of(*law, limits).value) : 0;
}

Point Fit::scale(const Point& u, double drop, const Limits& limits) const {
  const long double middle = log_likelihood(u, limits).value;
  Point steps(u.size(), 1);
  for (std::size_t i = 0; i < u.size() && std::isfinite(middle); ++i) {
    for (steps[i] = family.parameters[i].reach / 32; steps[i] > 1e-12;) {
      Point axis(u.size());
      axis[i] = steps[i];
      const auto bend = static_cast<double>(
          std::abs(log_likelihood(numerics::moved(u, axis, 1), limits).value +
                   log_likelihood(numerics::moved(u, axis, -1), limits).value - 2 * middle) /
          drop);
      if (bend <= 2) break;
      steps[i] *= std::max(1 / std::sqrt(bend), 0.125);
    }
  }
  return steps;
}

Noisy Fit::estimate(std::size_t parameter) const {
  const Parameter& own = family.parameters[parameter];
  const double u = best.at[parameter];
  return {own.value(u),
          own.slope(u) * best.radius[parameter] + 4 * kRoundoff * std::abs(own.value(u))};
}

Noisy Fit::standard_error(std::size_t parameter) const {
  const double value = family.parameters[parameter].slope(best.at[parameter]) *
                       std::sqrt(best.inverse[parameter][parameter]);
  return {value, value * (best.inverse_error + 4 * std::ranges::max(best.radius))};
}

Fit fit(Family family, const Observations& data, const Limits& limits) {
  const Likelihood whole(data);
  const Point start(family.parameters.size());
  Fit found{std::move(family), whole, {}, {start}};
  bool has_maximum = false;
  for (std::size_t panels = 12;; panels *= 4) {
    found.likelihood = whole.condensed(panels);
    found.finer.reset();
    if (found.likelihood.size() < whole.size()) found.finer = whole.condensed(2 * panels + 1);
    if (panels == 12) require_possible_start(found, data, limits);
    has_maximum = find_maximum(found, has_maximum, limits);
    const Noisy there = found.log_likelihood(found.best.at, limits);
    if (!(found.doubt(found.best.at, limits) <= there.error)) {
      if (!has_maximum) found.best.at = start;
      continue;
    }
    if (!has_maximum) throw_no_maximum(found, data, limits);
    return found;
  }
}

}  // namespace relc::life_data
