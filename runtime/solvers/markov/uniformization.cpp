// Large chains through time. Stepping controls the absolute error, and a relative one is wanted, so
// a first pass supposes that no watched sum is tiny. If one is, the pass is made again, with the
// loss that this sum allows.

#include <fmt/core.h>

#include <algorithm>

#include "runtime/solvers/markov/steady_state.h"
#include "runtime/solvers/markov/stepper.h"
#include "runtime/support/base/numbers.h"

namespace relc::markov {
namespace {

// A lasting drift: the diagonal of the jump matrix is rounded the same way in every step.
constexpr double kErrorPerStep = 2 * kRoundoff;
constexpr double kLeastMass = kLeastResult * kScale;

struct WorkAllowed {
  double most;
  double trial;
};

class Pass {
 public:
  Pass(const Evolution& problem, const Classes& classes, SteadyStateDetector& search,
       double allowed_loss, bool is_first, WorkMeter& meter)
      : problem_(problem),
        classes_(classes),
        search_(search),
        allowed_loss_(allowed_loss),
        is_first_(is_first),
        meter_(meter),
        stepper_(problem, allowed_loss, meter),
        erlangization_(problem, classes, meter) {
    for (const auto weights : problem.request.watched) {
      double& greatest = greatest_weight_.emplace_back();
      for (const StateIndex i : classes.states) greatest = std::max(greatest, weights[i]);
    }
  }

  // False if it would take too long.
  bool run(const WorkAllowed& allowed) {
    for (const double time : problem_.times) {
      while (!steady_ && now_ < time) {
        if (!move_toward(time, allowed)) return false;
      }
      record(time);
    }
    return true;
  }

  // The least watched sum, as a mass, of those that any loss could have touched.
  double least_mass() const { return least_mass_; }
  double error_from_loss() const { return error_from_loss_; }

  Evolved take_result() {
    Method method{problem_.chain.discrete ? "stepping" : "uniformization", problem_.chain.size(), 0,
                  ErrorKind::Bound};
    if (erlangization_error_ > 0)
      method.include({"Erlangization with Richardson extrapolation", 0, 0, ErrorKind::Estimate});
    if (steady_) method.include(steady_->method);
    method.error = error_;
    return {std::move(results_), std::move(method)};
  }

 private:
  // Stretches grow with the time so far, so that their Poisson tails stay a small part of the work.
  void step_toward(double time) {
    const double length =
        is_closing_in_ ? std::clamp(0.6 * time_to_steady_state_, now_ / 16, 2 * now_) : now_ / 2;
    const double stretch = std::clamp(std::floor(length * problem_.uniformization_rate),
                                      is_closing_in_ ? 1024.0 : 512.0, 1e6);
    const bool arrives = (time - now_) * problem_.uniformization_rate <= 1.5 * stretch;
    const double stop = arrives ? time : now_ + stretch / problem_.uniformization_rate;
    const double work_before = meter_.done();
    const double steps_before = stepper_.steps();
    stepper_.advance(stop - now_);
    now_ = stop;
    work_per_step_ = (meter_.done() - work_before) / std::max(stepper_.steps() - steps_before, 1.0);
  }

  // False if no Erlang step is cheaper than the steps that it would save.
  bool erlang_step_toward(double time) {
    constexpr double kFewestSteps = 8000;
    if (problem_.chain.discrete || now_ * problem_.uniformization_rate < kFewestSteps ||
        now_ < next_erlang_step_)
      return false;
    double length = std::min(std::ldexp(1, std::ilogb(now_)), 2 * last_erlang_step_);
    for (; std::min(length, time - now_) * problem_.uniformization_rate >= kFewestSteps / 2;
         length /= 2) {
      const double stop = std::min(now_ + length, time);
      const double taken = stop < time ? length : time - now_;
      const double saved = taken * problem_.uniformization_rate * work_per_step_;
      const double work_before = meter_.done();
      if (auto erlang_step =
              erlangization_.erlang_step(stepper_.position(), taken, allowed_loss_ / 200, saved)) {
        erlangization_error_ += erlang_step->error;
        stepper_.land(*erlang_step, taken);
        now_ = stop;
        last_erlang_step_ = length;
        return true;
      }
      if (meter_.done() == work_before || meter_.done() - work_before > saved / 4) break;
      length = std::min(length, std::ldexp(2, std::ilogb(taken)));
    }
    if ((time - now_) * problem_.uniformization_rate >= kFewestSteps / 2)
      next_erlang_step_ = 2 * now_;
    last_erlang_step_ = kInfinity;
    return false;
  }

  // False if going on would take too long.
  bool move_toward(double time, const WorkAllowed& allowed) {
    const double before = now_;
    problem_.request.limits.announce(fmt::format("following {} states: at time {:.3g} of {:.3g}",
                                                 problem_.chain.size(), now_,
                                                 problem_.times.back()));
    const bool stepped = !is_closing_in_ && erlang_step_toward(time);
    if (!stepped) step_toward(time);
    const double steps_left = (problem_.times.back() - now_) * problem_.uniformization_rate;
    const double work_left = steps_left * work_per_step_;
    if (steps_left > 200 && search_.can_check(problem_.times.back() - now_)) {
      detect_steady_state(time);
    } else if (steps_left > 1000 && now_ * problem_.uniformization_rate >= next_look_) {
      is_closing_in_ = false;
      next_look_ = 1.2 * now_ * problem_.uniformization_rate;
      const double band = std::max(problem_.request.tolerance / 16, rounding());
      steady_ = search_.find(stepper_.position(), band, allowed_loss_ / 2 + 2 * stepper_.lost(),
                             std::min(work_left, allowed.most));
    }
    if (steady_ || steps_left == 0) return true;
    return now_ > before &&
           (meter_.done() < allowed.trial ||
            meter_.done() + (stepped || is_closing_in_ ? 0 : work_left) <= allowed.most);
  }

  // Under a steady state each sum goes one way, so it is least at one end of the times still to
  // come.
  double least_watched_from(const SteadyState& steady, double time) const {
    return std::min(least_watched(steady.position_after(problem_.accumulate ? 0 : time - now_)),
                    least_watched(steady.position_after(problem_.times.back() - now_)));
  }

  // If too much turns out to have strayed, there is another pass.
  void detect_steady_state(double time) {
    if (now_ * problem_.uniformization_rate < next_look_) return;
    next_look_ = 1.05 * now_ * problem_.uniformization_rate;
    SteadyState steady = search_.check(stepper_.position(), problem_.times.back() - now_);
    const double by_sums =
        is_first_ ? problem_.request.tolerance / 8 * least_watched_from(steady, time) : 0;
    const double shortfall = std::log(steady.stray / std::max(by_sums, allowed_loss_ / 2));
    const double gain_per_time = (earlier_shortfall_ - shortfall) / (now_ - earlier_look_);
    is_closing_in_ = shortfall < gain_per_time * 8 * now_;
    time_to_steady_state_ = is_closing_in_ && shortfall > 0 ? shortfall / gain_per_time : 0;
    earlier_shortfall_ = shortfall;
    earlier_look_ = now_;
    if (shortfall <= 0 &&
        steady.error_after(problem_.times.back() - now_) < problem_.request.tolerance)
      steady_ = std::move(steady);
  }

  double rounding() const { return kErrorPerStep * (stepper_.steps() + 16) + erlangization_error_; }

  double least_watched(const Vector& masses) const {
    double least = kScale;
    if (problem_.request.watched.empty()) {
      for (const StateIndex i : classes_.states) least = std::min(least, masses[i]);
    }
    for (std::size_t w = 0; w < greatest_weight_.size(); ++w) {
      if (greatest_weight_[w] == 0) continue;
      least = std::min(least, dot(problem_.request.watched[w], masses) / greatest_weight_[w]);
    }
    return least;
  }

  // The distribution at `time`, or its average up to then.
  Vector masses_at(double time) const {
    if (!problem_.accumulate) {
      return steady_ ? steady_->position_after(time - now_) : stepper_.position();
    }
    if (time == 0) return stepper_.position();
    Vector masses =
        steady_ ? steady_->spent_during(time - now_, time) : Vector(stepper_.spent().size());
    for (std::size_t i = 0; i < masses.size(); ++i) {
      masses[i] += stepper_.spent()[i] * (problem_.times.back() / time);
    }
    return masses;
  }

  void record(double time) {
    Vector masses = masses_at(time);
    const double lost = stepper_.lost() + (steady_ ? steady_->stray : 0);
    double from_loss = 0;
    if (lost > 0) {
      const double least = least_watched(masses);
      least_mass_ = std::min(least_mass_, least);
      from_loss = lost / std::max(least, kLeastMass);
    }
    error_from_loss_ = std::max(error_from_loss_, from_loss);
    const double from_steady_state = steady_ ? steady_->error_after(time - now_) : 0;
    error_ = std::max(error_, from_loss + from_steady_state + rounding());
    for (double& x : masses) {
      x = problem_.accumulate ? (Wide(x) * time / kScale).to_double() : unscaled(x);
    }
    results_.push_back(std::move(masses));
  }

  const Evolution& problem_;
  const Classes& classes_;
  SteadyStateDetector& search_;
  double allowed_loss_;
  bool is_first_;
  WorkMeter& meter_;
  Stepper stepper_;
  Erlangization erlangization_;
  Vector greatest_weight_;

  double now_ = 0;
  double work_per_step_ = 0;
  double next_look_ = 256;
  double earlier_look_ = 0;
  double earlier_shortfall_ = 0;
  bool is_closing_in_ = false;  // on a steady state, so that an Erlang step would be wasted
  double time_to_steady_state_ = 0;
  double next_erlang_step_ = 0;
  double last_erlang_step_ = kInfinity;
  double erlangization_error_ = 0;
  std::optional<SteadyState> steady_;
  std::vector<Vector> results_;
  double least_mass_ = kScale;
  double error_from_loss_ = 0;
  double error_ = 0;
};

}  // namespace

std::optional<Evolved> evolve_by_uniformization(const Evolution& problem, double max_work,
                                                double trial_work) {
  constexpr int kMostPasses = 8;
  const Classes classes = find_classes(problem.chain, problem.initial);
  SteadyStateDetector search(problem, classes);
  WorkMeter meter(problem.request.limits);
  const double aim = std::max(problem.request.tolerance / 4, kRoundoff);
  double allowed_loss = aim * problem.least_sum * kScale;
  for (int passes = 1;; ++passes) {
    Pass pass(problem, classes, search, allowed_loss, passes == 1, meter);
    if (!pass.run({max_work, trial_work})) return std::nullopt;
    if (pass.error_from_loss() <= aim || passes == kMostPasses) return pass.take_result();
    // A sum that came out as 0 says nothing of its size, so the exponent is doubled.
    const double guess =
        pass.least_mass() > 0 ? pass.least_mass() / 100 : allowed_loss * (allowed_loss / kScale);
    allowed_loss = std::min(allowed_loss / 100, aim * std::max(guess, kLeastMass));
  }
}

}  // namespace relc::markov
