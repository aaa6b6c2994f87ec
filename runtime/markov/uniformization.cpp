// Large chains through time. Stepping controls the absolute error, and a relative one is wanted, so
// a first pass supposes that no watched sum is tiny. If one is, the pass is made again, with the
// loss that this sum allows.

#include <algorithm>

#include "runtime/base/numbers.h"
#include "runtime/markov/ending.h"
#include "runtime/markov/stepper.h"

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
  Pass(const Evolution& problem, const Classes& classes, EndingSearch& search, double allowed_loss,
       WorkMeter& meter)
      : problem_(problem),
        classes_(classes),
        search_(search),
        allowed_loss_(allowed_loss),
        meter_(meter),
        stepper_(problem, allowed_loss, meter) {
    for (const auto weights : problem.request.watched) {
      double& greatest = greatest_weight_.emplace_back();
      for (const StateIndex i : classes.states) greatest = std::max(greatest, weights[i]);
    }
  }

  // False if it would take too long.
  bool run(const WorkAllowed& allowed) {
    for (const double time : problem_.times) {
      while (!ending_ && now_ < time) {
        if (!step_toward(time, allowed)) return false;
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
    if (ending_) method.include(ending_->method);
    method.error = error_;
    return {std::move(results_), std::move(method)};
  }

 private:
  // Stretches grow with the time so far, so that their Poisson tails stay a small part of the work.
  bool step_toward(double time, const WorkAllowed& allowed) {
    const double stretch = std::clamp(std::floor(now_ * problem_.pace / 2), 512.0, 1e6);
    const double stop = time * problem_.pace <= now_ * problem_.pace + 1.5 * stretch
                            ? time
                            : now_ + stretch / problem_.pace;
    const double work_before = meter_.done();
    const double steps_before = stepper_.steps();
    stepper_.advance(stop - now_);
    now_ = stop;
    const double steps_left = (problem_.times.back() - now_) * problem_.pace;
    const double work_left =
        steps_left * (meter_.done() - work_before) / std::max(stepper_.steps() - steps_before, 1.0);
    if (steps_left > 1000 && stepper_.steps() >= next_look_) {
      next_look_ = 1.2 * stepper_.steps();
      const double band = std::max(problem_.request.tolerance / 16, rounding());
      ending_ = search_.find(stepper_.position(), band, allowed_loss_ / 2 + 2 * stepper_.lost(),
                             std::min(work_left, allowed.most));
    }
    return ending_ || steps_left == 0 || meter_.done() < allowed.trial ||
           meter_.done() + work_left <= allowed.most;
  }

  double rounding() const { return kErrorPerStep * (stepper_.steps() + 16); }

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
      return ending_ ? ending_->position_after(time - now_) : stepper_.position();
    }
    if (time == 0) return stepper_.position();
    Vector masses =
        ending_ ? ending_->spent_during(time - now_, time) : Vector(stepper_.spent().size());
    for (std::size_t i = 0; i < masses.size(); ++i) {
      masses[i] += stepper_.spent()[i] * (problem_.times.back() / time);
    }
    return masses;
  }

  void record(double time) {
    Vector masses = masses_at(time);
    const double lost = stepper_.lost() + (ending_ ? ending_->stray : 0);
    double from_loss = 0;
    if (lost > 0) {
      const double least = least_watched(masses);
      least_mass_ = std::min(least_mass_, least);
      from_loss = lost / std::max(least, kLeastMass);
    }
    error_from_loss_ = std::max(error_from_loss_, from_loss);
    const double from_ending = ending_ ? ending_->error_after(time - now_) : 0;
    error_ = std::max(error_, from_loss + from_ending + rounding());
    for (double& x : masses) {
      x = problem_.accumulate ? (Wide(x) * time / kScale).to_double() : unscaled(x);
    }
    results_.push_back(std::move(masses));
  }

  const Evolution& problem_;
  const Classes& classes_;
  EndingSearch& search_;
  double allowed_loss_;
  WorkMeter& meter_;
  Stepper stepper_;
  Vector greatest_weight_;

  double now_ = 0;
  double next_look_ = 256;
  std::optional<Ending> ending_;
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
  EndingSearch search(problem, classes);
  WorkMeter meter(problem.request.limits);
  const double aim = std::max(problem.request.tolerance / 4, kRoundoff);
  double allowed_loss = aim * 1e-7 * kScale;
  for (int passes = 1;; ++passes) {
    Pass pass(problem, classes, search, allowed_loss, meter);
    if (!pass.run({max_work, trial_work})) return std::nullopt;
    if (pass.error_from_loss() <= aim || passes == kMostPasses) return pass.take_result();
    // A sum that came out as 0 says nothing of its size, so the exponent is doubled.
    const double guess =
        pass.least_mass() > 0 ? pass.least_mass() / 100 : allowed_loss * (allowed_loss / kScale);
    allowed_loss = std::min(allowed_loss / 100, aim * std::max(guess, kLeastMass));
  }
}

}  // namespace relc::markov
