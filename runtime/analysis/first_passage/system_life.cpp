#include "runtime/analysis/first_passage/system_life.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/analysis/first_passage/failure_flow.h"
#include "runtime/analysis/first_passage/far_tail.h"
#include "runtime/analysis/first_passage/general_life.h"
#include "runtime/analysis/measures/expectation.h"
#include "runtime/analysis/measures/first_failure.h"
#include "runtime/analysis/measures/run.h"
#include "runtime/analysis/measures/thresholds.h"
#include "runtime/analysis/measures/time_integral.h"
#include "runtime/solvers/phase_type/quantile.h"
#include "runtime/support/base/numbers.h"

namespace relc::first_passage {
namespace {

class SystemLife final : public distributions::Law {
 public:
  SystemLife(std::shared_ptr<Analysis> analysis, measures::FirstFailure plan, Question question,
             std::string description)
      : analysis_(std::move(analysis)),
        plan_(std::move(plan)),
        question_(std::move(question)),
        description_(std::move(description)),
        failed_(analysis_->terms().make(model::Op::Not, {plan_.survived})) {}

  std::string description() const override { return description_; }
  bool is_time() const override { return true; }

  Solved<double> cdf(double t) const override { return t < 0 ? exactly(0) : chance(failed_, t); }
  Solved<double> survival(double t) const override {
    return t < 0 ? exactly(1) : chance(plan_.survived, t);
  }

  Solved<double> density(double t) const override {
    if (t < 0 || t == kInfinity) return exactly(0);
    if (t == 0 && cdf(0).value > 0) {
      throw Error(fmt::format("{} has no density at 0, because it may be exactly 0", description_),
                  "`cdf` at 0 gives that chance");
    }
    auto found = densities({t});
    return {found.value[0].value(), std::move(found.method)};
  }

  Solved<double> moment(double k) const override {
    if (k < 0) {
      throw Error(fmt::format("a moment of {} must have an order of at least 0, but this is {}",
                              description_, format_number(k)));
    }
    if (k == 0) return exactly(1);
    if (survival(kInfinity).value > 0) return exactly(kInfinity);
    return mean_of([k](double t) { return std::pow(t, k); });
  }

  Solved<double> variance() const override {
    Solved<double> mean = moment(1);
    if (mean.value == kInfinity) return mean;
    // An error in the centre changes this only by its square.
    return mean_of([&](double t) { return (t - mean.value) * (t - mean.value); });
  }

  Solved<double> laplace(double s) const override {
    if (s < 0) {
      throw Error(fmt::format("the transform of {} needs an `s` of at least 0, but this is {}",
                              description_, format_number(s)));
    }
    if (s == kInfinity) return cdf(0);
    return mean_of([s](double t) { return std::exp(-s * t); }, s);
  }

  Solved<distributions::LogTail> log_tail(Curve which, double t) const override {
    if (which == Curve::Survival && survival(t).value < distributions::kFarTail) {
      if (auto far = far_survival(*analysis_, plan_, t, question_.tolerance)) return *far;
    }
    return Law::log_tail(which, t);
  }
  double parameter_error() const override { return analysis_->model().input_error; }

  Solved<double> quantile(distributions::Chance p) const override {
    const bool is_early = p.value <= 0.5;
    if (is_early ? p.value <= cdf(0).value : p.complement >= survival(0).value) return exactly(0);
    const Solved<double> end = is_early ? cdf(kInfinity) : survival(kInfinity);
    if (is_early ? p.value >= end.value * (1 - end.method.error)
                 : p.complement <= end.value * (1 + end.method.error))
      return exactly(kInfinity);
    const auto tail_at = [&](double t, bool early) {
      analysis_->limits().check_time();
      const Solved<double> tail = early ? cdf(t) : survival(t);
      return Solved<phase_type::TailAndDensity>{{tail.value, density(t).value}, tail.method};
    };
    return phase_type::find_quantile(tail_at, p, 1 / scales().fastest_rate);
  }

  Solved<std::map<double, double>> early_terms(int count) const override {
    return time_until(*analysis_, failed_, question_, description_)->early_terms(count);
  }

 private:
  static Solved<double> exactly(double value) {
    return {value, {"closed form", 0, 0, ErrorKind::Bound}};
  }

  measures::TimeScales scales() const {
    return measures::time_scales_of(plan_.parts.processes, analysis_->limits());
  }

  Solved<double> chance(TermId term, double t) const {
    const Horizon horizon = t == kInfinity ? Horizon{} : Horizon{Horizon::Kind::At, {t}};
    auto found =
        measures::mean_over(*analysis_, plan_.parts, term, horizon, question_.tolerance / 4);
    found.method.error += analysis_->model().input_error;
    return {std::min(found.value[0].value(), 1.0), std::move(found.method)};
  }

  Solved<std::vector<Mean>> densities(Vector times) const {
    if (!flow_) flow_.emplace(*analysis_, plan_.parts.processes, plan_.survived);
    auto found = flow_->at({Horizon::Kind::At, std::move(times)}, question_.tolerance / 4);
    found.method.error += analysis_->model().input_error;
    return found;
  }

  // The mean of g(T) over the finite times, by the trapezoid rule in log t. The integrand is
  // analytic and vanishes at both ends, so halving the step squares the error. `rate` is how fast g
  // changes.
  Solved<double> mean_of(const std::function<double(double)>& g, double rate = 0) const {
    constexpr double kDepth = 40;  // the integrand falls at least as fast as t
    const double low = -std::log(std::max(scales().fastest_rate, rate)) - kDepth;
    double high = low + kDepth;
    while (high < 700 && is_unsettled(std::exp(high))) ++high;
    Method method{.kind = ErrorKind::Bound};
    const auto sum_of_terms = [&](double first, double step) {
      Vector times;
      for (int k = 0; first + k * step <= high; ++k) times.push_back(std::exp(first + k * step));
      const auto found = densities(times);
      measures::include_alternative(method, found.method);
      double sum = 0;
      for (std::size_t k = 0; k < times.size(); ++k) {
        if (found.value[k].value() > 0) sum += g(times[k]) * (found.value[k].value() * times[k]);
      }
      return sum * step;
    };
    double total = sum_of_terms(low, 0.5);
    double change = 1;
    const double narrowest = scales().narrowest_peak(1);
    for (int halvings = 1; halvings <= 10; ++halvings) {
      const double step = std::ldexp(1, -halvings);
      if (change <= question_.tolerance / 4 && step <= 2 * narrowest) break;
      const double between = sum_of_terms(low + step / 2, step);
      change = between == total ? 0 : std::abs(between - total) / (between + total);
      total = (total + between) / 2;
    }
    if (!std::isfinite(total)) throw LimitError("this moment is beyond the range of the numbers");
    method.include({"quadrature", 0, change + 64 * kRoundoff});
    return {total + g(0) * cdf(0).value, std::move(method)};
  }

  // Whether a failure may still come after t.
  bool is_unsettled(double t) const {
    if (survival(t).value == 0) return false;
    return std::ranges::any_of(plan_.parts.processes, [&](const auto& process) {
      return process->unsettled_time(t, analysis_->limits()) > 0;
    });
  }

  std::shared_ptr<Analysis> analysis_;
  measures::FirstFailure plan_;
  Question question_;
  std::string description_;
  TermId failed_;
  mutable std::optional<FailureFlow> flow_;
};

bool is_better_apart(Analysis& analysis, const measures::Independent& parts) {
  const auto& processes = parts.processes;
  const auto is_truncated = [](const auto& one) { return one->truncated_space() != nullptr; };
  const auto moves = [](const auto& one) { return one->fastest_rate() > 0; };
  return std::ranges::any_of(processes, moves) && std::ranges::none_of(processes, is_truncated) &&
         analysis.small_process(parts.joint, measures::kThresholds.joint_states_for_law) == nullptr;
}

}  // namespace

distributions::LawPtr time_to_failure(const measures::Plan& plan,
                                      const std::shared_ptr<const void>& owner,
                                      const std::string& description) {
  return measures::run(plan, [&](const measures::Plan& own) {
    const std::shared_ptr<Analysis> analysis(own.owner ? own.owner : owner, &own.analysis);
    const Question& question = own.goal.question;
    distributions::LawPtr law;
    measures::for_each_leaf(own, [&](const measures::Leaf& leaf) {
      const measures::Step& step = leaf.step;
      if (step.kind == measures::Step::Kind::GeneralLaw) {
        law = general_life(analysis, step.term, question, description);
      } else if (step.kind == measures::Step::Kind::Law) {
        law = time_until(*analysis, step.whole.stop, question, description);
      } else if (auto parts = measures::explore_pieces(own, leaf);
                 is_better_apart(*analysis, parts)) {
        law = std::make_shared<SystemLife>(
            analysis, measures::FirstFailure{std::move(parts), step.term}, question, description);
      }
      return law != nullptr;
    });
    return law;
  });
}

}  // namespace relc::first_passage
