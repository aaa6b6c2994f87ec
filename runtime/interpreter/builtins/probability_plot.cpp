// `probability_plot`. It gives a record of plain data, which each output format draws.

#include "runtime/analysis/life_data/nonparametric.h"
#include "runtime/interpreter/builtins/design_space.h"
#include "runtime/interpreter/builtins/life_data.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/sequences.h"

namespace relc::builtins {
namespace {

// That of the law, and not of the function that made it.
std::string family_name(const life_data::Fit& fit) {
  const std::string description = fit.family.law_at(fit.best.at)->description();
  return description.substr(0, description.find('('));
}

Value plot_row(const std::string& series, const Number& time, const Number& failed,
               const Value& lower = {}, const Value& upper = {}) {
  return eval::record(
      {{"series", series}, {"time", time}, {"failed", failed}, {"lower", lower}, {"upper", upper}});
}

Value curve_row(const std::string& name, const life_data::Fit& fit, const Number& t, double level,
                const Limits& limits) {
  const life_data::OfLaws failed = [&](const std::vector<distributions::LawPtr>& laws, bool) {
    return attempt<Error>(limits, [&] {
      const Solved<double> cdf = laws[0]->cdf(t.value);
      return numerics::Noisy{cdf.value, cdf.value * cdf.method.error};
    });
  };
  const Solved<double> estimate = fit.family.law_at(fit.best.at)->cdf(t.value);
  const auto [lower, upper] = life_data::likelihood_ratio_interval({&fit}, failed, level, limits);
  return plot_row(name, t, {estimate.value, 0, 1e-7 * estimate.value}, number_of(lower.value),
                  number_of(upper.value));
}

Value probability_plot(const NativeCall& call) {
  constexpr std::size_t kMostPoints = 400;
  constexpr int kStepsOfCurve = 12;
  const Limits& limits = call.interpreter().limits();
  const LifeData data = data_argument(call);
  const bool has_intervals =
      std::ranges::any_of(data.rows, [](const auto& one) { return one.after.has_value(); });
  if (has_intervals &&
      std::ranges::any_of(data.rows, [](const auto& one) { return one.entry > 0; }))
    call.fail("data",
              "a probability plot cannot place the points of data with both `after` and `entry`");
  std::vector<const life_data::Fit*> fits;
  for (const Value& given : call.list("fits")) {
    for (const Value& one : given.kind() == eval::Kind::List ? eval::items_of(given) : List{given})
      fits.push_back(&fit_in(call, "fits", one));
  }
  std::string paper = fits.empty() ? "" : family_name(*fits[0]);
  if (!is_one_of(paper, {"exponential", "lognormal", "normal", "loglogistic"})) paper = "weibull";

  auto points = life_data::plotting_positions(data.rows, limits);
  std::erase_if(points, [](const life_data::PlottedPoint& point) { return point.time == 0; });
  if (points.empty())
    call.fail("data", "these data place no point on a probability plot",
              "that takes a failure after the time 0");
  List rows;
  // The ends are what is looked at, so it is the middle that is thinned.
  const std::size_t thinning = points.size() > kMostPoints ? 16 : kMostPoints;
  for (std::size_t i = 0; i < points.size();
       i += 1 + std::min(i, points.size() - 1 - i) / thinning) {
    const double share = points[i].failed;
    rows.push_back(plot_row("data", {points[i].time, 0, 0, data.dimension},
                            {share, 0, share * (has_intervals ? 1e-3 : 1e-13)}));
  }
  const double first = points.front().time / 1.25;
  const double last = points.back().time * 1.25;
  std::vector<std::string> names;
  for (const life_data::Fit* fit : fits) {
    names.push_back(family_name(*fit));
    const auto same = std::ranges::count(names, names.back());
    const std::string name = names.back() + (same > 1 ? " " + std::to_string(same) : "");
    for (int step = 0; step <= kStepsOfCurve; ++step) {
      const double share = static_cast<double>(step) / kStepsOfCurve;
      const double t = is_one_of(paper, {"exponential", "normal"})
                           ? std::lerp(first, last, share)
                           : first * std::pow(last / first, share);
      rows.push_back(
          curve_row(name, *fit, {t, 0, 0, data.dimension}, confidence_level(call), limits));
    }
  }
  return eval::record({{"paper", paper}, {"level", call["level"]}, {"points", std::move(rows)}},
                      "probability_plot");
}

}  // namespace

void bind_probability_plot(eval::NativeTable& table) {
  table["probability_plot"] = {probability_plot};
}

}  // namespace relc::builtins
