#include "runtime/analysis/first_passage/general_life.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/analysis/first_passage/failure_flow.h"
#include "runtime/analysis/first_passage/far_tail.h"
#include "runtime/analysis/measures/continuous_parts.h"
#include "runtime/analysis/measures/expectation.h"
#include "runtime/analysis/measures/timed_process.h"
#include "runtime/model/distributions/general_law.h"
#include "runtime/model/distributions/traits.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/unsolvable.h"
#include "runtime/support/numerics/bisection.h"

namespace relc::first_passage {
namespace {

// One of the states that the model may start in.
struct LifeFrom {
  double chance = 1;
  measures::FirstFailure plan;
  std::shared_ptr<FailureFlow> flow;  // made when first needed
};

class GeneralLife final : public distributions::GeneralLaw {
 public:
  GeneralLife(std::shared_ptr<Analysis> analysis, TermId works, Question question,
              std::vector<LifeFrom> starts, std::string description)
      : GeneralLaw(
            {std::move(description), true, analysis->model().input_error, analysis->limits()}),
        analysis_(std::move(analysis)),
        works_(works),
        question_(std::move(question)),
        starts_(std::move(starts)) {
    question_.tolerance = std::min(question_.tolerance, 1e-11);
    for (const LifeFrom& start : starts_)
      processes_.insert(processes_.end(), start.plan.parts.processes.begin(),
                        start.plan.parts.processes.end());
  }

  // The processes take times that differ by rounding for the same, so a small offset is widened.
  Solved<Vector> curve_near(Curve which, double base,
                            std::span<const double> offsets) const override {
    Vector times;
    for (const double offset : offsets) {
      const double least = offset == 0 || std::isinf(base) ? 0 : 2 * densities::kSameTime * base;
      times.push_back(base + (std::abs(offset) < least ? std::copysign(least, offset) : offset));
    }
    return at_times(which, times);
  }
  Solved<Vector> curve(Curve which, std::span<const double> times) const override {
    return which == Curve::Cdf || which == Curve::Survival ? at_times(which, times)
                                                           : Law::curve(which, times);
  }
  Solved<double> density(double t) const override {
    const Solved<double> found = point(Curve::Density, t);
    return std::isinf(found.value) || t == 0 ? GeneralLaw::density(t) : found;
  }

  Solved<distributions::LogTail> log_tail(Curve which, double t) const override {
    if (which == Curve::Survival && starts_.size() == 1 &&
        survival(t).value < distributions::kFarTail) {
      if (auto far = far_survival(*analysis_, starts_[0].plan, t, question_.tolerance)) return *far;
    }
    return Law::log_tail(which, t);
  }
  // The processes know which of their states are possible.
  bool may_be_positive(Curve which, double t) const override {
    if (t < 0) return false;
    if (which == Curve::Cdf || which == Curve::Survival)
      return solve(which, {Horizon::Kind::At, {t}}).value[0].gains > 0;
    return may_be_positive(Curve::Cdf, t) && may_be_positive(Curve::Survival, t) &&
           std::min(cdf(t).value, survival(t).value) < distributions::kFarTail;
  }
  // Its curves take a time as a double, however near to one of these it is.
  std::vector<distributions::BreakPoint> break_points() const override {
    std::vector<distributions::BreakPoint> points = analysis_->model().break_points();
    for (distributions::BreakPoint& point : points)
      point.error += is_whole(point.at) && point.residual == 0 ? 0 : 2 * kRoundoff * point.at;
    return points;
  }

  Solved<double> moment(double k) const override {
    constexpr double kMostByFormula = 20;
    if (k < 0) {
      throw Error(fmt::format("a moment of {} must have an order of at least 0, but this is {}",
                              description(), format_number(k)));
    }
    if (k == 0) return {1, {"closed form", 0, 0, ErrorKind::Bound}};
    const auto mean = first_failure(*analysis_, works_, measures::Side::Survival,
                                    {Horizon::Kind::UpTo, {kInfinity}}, question_);
    if (k == 1 || std::isinf(mean.value[0].gains)) return {mean.value[0].gains, mean.method};
    const non_markov::TransientSolution* solution =
        processes_.size() == 1 ? processes_[0]->solution() : nullptr;
    if (solution != nullptr && is_whole(k) && k <= kMostByFormula &&
        solution->jumps().exploration().stop != model::TermPool::kZero) {
      if (auto moments = solution->stopping_moments(static_cast<int>(k)))
        return {moments->value.back(), moments->method};
    }
    return integral(
        Curve::Survival, [k](double t) { return k * std::pow(t, k - 1); },
        [&](double t) { return std::pow(16 * t, k) * survival(t).value; });
  }

  Solved<double> variance() const override {
    Solved<double> second = moment(2);
    if (std::isinf(second.value)) return second;
    const Solved<double> first = moment(1);
    const double spread = std::max(0.0, second.value - first.value * first.value);
    const double error = second.value * (second.method.error + 2 * first.method.error);
    if (!shape().has_density && shape().atoms.size() == 1) return {0, first.method};
    second.method.error = error / std::max(spread, error);
    return {spread, second.method};
  }

  Solved<double> laplace(double s) const override {
    if (s < 0) {
      throw Error(fmt::format("the transform of {} needs an `s` of at least 0, but this is {}",
                              description(), format_number(s)));
    }
    if (s == 0 || s == kInfinity) return cdf(s == 0 ? kInfinity : 0);
    return integral(
        Curve::Cdf, [s](double t) { return s * std::exp(-s * t); },
        [s](double t) { return std::exp(-s * t); }, s);
  }

  Solved<std::map<double, double>> early_terms(int) const override {
    throw Unsolvable(fmt::format(
        "the early terms of {} cannot be found: it has general laws or a calendar", description()));
  }

  distributions::Shape shape() const override {
    if (!shape_) shape_ = find_shape();
    return *shape_;
  }

 private:
  Solved<std::vector<Mean>> solve(Curve which, const Horizon& horizon) const {
    Solved<std::vector<Mean>> sum{std::vector<Mean>(horizon.size()), {.kind = ErrorKind::Bound}};
    for (LifeFrom& start : starts_) {
      const TermId survived = start.plan.survived;
      if (which == Curve::Density && !start.flow)
        start.flow =
            std::make_shared<FailureFlow>(*analysis_, start.plan.parts.processes, survived);
      const TermId asked =
          which == Curve::Cdf ? analysis_->terms().make(model::Op::Not, {survived}) : survived;
      measures::add_weighted(sum, start.chance,
                             which == Curve::Density
                                 ? start.flow->at(horizon, question_.tolerance)
                                 : measures::mean_over(*analysis_, start.plan.parts, asked, horizon,
                                                       question_.tolerance));
    }
    sum.method.error += origin().doubt;
    return sum;
  }

  Solved<Vector> at_times(Curve which, std::span<const double> times) const {
    Horizon horizon{Horizon::Kind::At, {times.begin(), times.end()}};
    std::erase_if(horizon.times, [](double t) { return t < 0 || t == kInfinity; });
    std::ranges::sort(horizon.times);
    Solved<std::vector<Mean>> found{{}, {"closed form", 0, 0, ErrorKind::Bound}};
    if (!horizon.times.empty()) found = solve(which, horizon);
    Vector values;
    for (const double t : times) {
      double value = which == Curve::Survival && t < 0 ? 1 : 0;
      if (t == kInfinity && which != Curve::Density) {
        const auto end =
            first_failure(*analysis_, works_,
                          which == Curve::Cdf ? measures::Side::Failure : measures::Side::Survival,
                          {}, question_);
        value = end.value[0].gains;
        measures::include_alternative(found.method, end.method);
      } else if (t >= 0 && t < kInfinity) {
        value =
            found.value[std::ranges::lower_bound(horizon.times, t) - horizon.times.begin()].gains;
      }
      values.push_back(value < measures::kSmallestAccurate ? 0
                       : which == Curve::Density           ? value
                                                           : std::min(value, 1.0));
    }
    return {std::move(values), std::move(found.method)};
  }

  measures::TimeScales scales() const {
    return measures::time_scales_of(processes_, analysis_->limits());
  }

  Solved<double> integral(Curve which, const std::function<double(double)>& weight,
                          std::function<double(double)> tail, double rate = 0) const {
    measures::TimeIntegrand integrand{.tail = std::move(tail), .scales = scales()};
    integrand.scales.fastest_rate += rate;
    integrand.at = [&](const Vector& times) {
      auto found = solve(which, {Horizon::Kind::At, times});
      for (std::size_t i = 0; i < times.size(); ++i)
        found.value[i] = {found.value[i].gains * weight(times[i])};
      return found;
    };
    const auto total = measures::integrate_in_time(integrand, std::span(&kInfinity, 1),
                                                   10 * question_.tolerance, origin().limits);
    return narrowed(total.value[0].gains, total.method);
  }

  // Within a thousandth.
  double time_of(double chance, double start) const {
    double high = start;
    while (high < 1e290 && cdf(high).value < chance) high *= 4;
    const auto is_reached = [&](double t) { return cdf(t).value >= chance; };
    return numerics::bisect(0.0, high, is_reached, 1e-3).second;
  }

  distributions::Shape find_shape() const {
    constexpr std::size_t kMostCorners = 2000;
    distributions::Shape shape{
        .high = kInfinity, .corners = {0}, .never = survival(kInfinity).value};
    const double at_once = cdf(0).value;
    double rest = cdf(kInfinity).value - at_once;
    if (at_once > 0) shape.atoms.push_back({0, at_once});
    shape.has_density = rest > 0;
    if (!shape.has_density) return shape;
    const double early = time_of(at_once + rest / 4, 1 / scales().fastest_rate);
    const double late = time_of(at_once + rest * 0.75, early);
    shape.bumps.push_back({(early + late) / 2, std::max(late - early, 1e-3 * late) / 2});
    for (const distributions::BreakPoint& point : break_points()) {
      if (point.width > 0 && point.width < point.at / 8)
        shape.bumps.push_back({point.at, point.width});
    }
    double end = late;
    while (end < 1e290 && survival(end).value > shape.never * (1 + 1e-9) + 1e-14) end *= 2;
    const auto next_corner = scales().next_corner;
    const double smooth = rest;
    for (double t = next_corner(0, 2 * end); t < 2 * end && shape.corners.size() < kMostCorners;
         t = next_corner(t, 2 * end)) {
      shape.corners.push_back(t);
      const Vector sides{t * (1 - 1e-12), t};
      const bool is_early = cdf(t).value < 0.5;
      const Vector tails = at_times(is_early ? Curve::Cdf : Curve::Survival, sides).value;
      const double jump = std::abs(tails[1] - tails[0]);
      if (jump > 1e-9 * std::max(tails[0], tails[1]) &&
          std::isinf(point(Curve::Density, t).value)) {
        shape.atoms.push_back({t, jump});
        rest -= jump;
      }
      if (is_early && tails[0] == 0) shape.low = t;
      if (!is_early && tails[1] == 0) shape.high = std::min(shape.high, t);
    }
    shape.has_density = rest > 1e-13 * smooth;
    return shape;
  }

  std::shared_ptr<Analysis> analysis_;
  TermId works_;
  Question question_;
  mutable std::vector<LifeFrom> starts_;
  std::vector<measures::ProcessPtr> processes_;
  mutable std::optional<distributions::Shape> shape_;
};

}  // namespace

distributions::LawPtr general_life(std::shared_ptr<Analysis> analysis, TermId works,
                                   const Question& question, std::string description) {
  const bool has_levels = measures::rests_on_levels(*analysis, works);
  if (has_levels) {
    const auto cells = measures::cells_for(*analysis, works);
    if (!cells) return nullptr;
    analysis = cells->analysis;
    works = cells->term;
  }
  std::vector<LifeFrom> starts;
  bool is_general = has_levels;
  measures::for_each_start(
      question, analysis->groups_of(works).size() <= 1,
      [&](const measures::Start& start, double chance) {
        starts.push_back({chance, measures::explore_until_failure(*analysis, works, start)});
        for (const measures::ProcessPtr& process : starts.back().plan.parts.processes) {
          if (process->solution() == nullptr) continue;
          is_general = true;
          // A law cannot turn to simulation later, so the longest question is tried now.
          if (process->solution()->may_refuse())
            static_cast<void>(process->total({analysis->limits()}));
        }
      });
  if (!is_general) return nullptr;
  return std::make_shared<GeneralLife>(std::move(analysis), works, question, std::move(starts),
                                       std::move(description));
}

}  // namespace relc::first_passage
