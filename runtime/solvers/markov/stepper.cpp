#include "runtime/solvers/markov/stepper.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/solvers/markov/graph.h"

namespace relc::markov {
namespace {

constexpr int kStepsBeforeMatrix = 8;

// Poisson chances from `first` on, in proportion, with kScale at the mode.
struct PoissonWindow {
  std::size_t first = 0;
  Vector weights;
  double left_out = 0;  // a bound on the two tails, the last weight included

  PoissonWindow(double mean, double tail) {
    first = static_cast<std::size_t>(mean);
    weights = {kScale};
    // Each tail lies below the geometric series with the ratio at its edge.
    for (; first > 0; --first) {
      const double ratio = static_cast<double>(first) / mean;
      if (weights.back() * ratio < tail * (1 - ratio)) {
        left_out = weights.back() * ratio / (1 - ratio);
        break;
      }
      weights.push_back(weights.back() * ratio);
    }
    std::ranges::reverse(weights);
    for (;;) {
      const double ratio = mean / static_cast<double>(first + weights.size());
      if (weights.back() <= tail * (1 - ratio)) {
        left_out += weights.back() / (1 - ratio);
        return;
      }
      weights.push_back(weights.back() * ratio);
    }
  }
};

}  // namespace

Stepper::Stepper(const Evolution& problem, double allowed_loss, WorkMeter& meter)
    : problem_(problem),
      meter_(meter),
      stay_(problem.chain.size()),
      reach_end_(reach_ends(problem.chain)),
      position_(problem.chain.size()),
      next_(problem.chain.size()),
      spent_(problem.accumulate ? problem.chain.size() : 0) {
  for (std::size_t i = 0; i < stay_.size(); ++i) {
    stay_[i] = problem.stay(i);
    position_[i] = problem.initial[i] * kScale;
    if (position_[i] > 0) end_ = i + 1;
  }
  // Only the states at the edge of the mass lose any, and long runs are expected to settle.
  const double steps = std::min(problem.uniformization_rate * problem.times.back(), 1e6) + 100;
  const double edge = std::min(static_cast<double>(stay_.size()), 3000.0);
  negligible_ = allowed_loss / (4 * steps * edge);
  tail_ = allowed_loss / (8 * (static_cast<double>(problem.times.size()) + 100));
}

void Stepper::jump() {
  const Chain& chain = problem_.chain;
  const std::size_t bytes = 16 * chain.target.size();
  if (!matrix_ && full_steps_ == kStepsBeforeMatrix &&
      static_cast<double>(bytes) < kMostBytesForSpeed) {
    if (bytes > (1 << 22)) problem_.request.limits.check_memory(bytes, "uniformization");
    matrix_.emplace(problem_);
  }
  // Now and then the other way is tried, which sees how many states are all but empty.
  const bool gathers = matrix_ && full_steps_ > 0 && std::fmod(steps_, 256) != 0;
  gathers ? gather() : scatter();
  ++steps_;
}

void Stepper::gather() {
  const std::size_t written = matrix_.value().multiply(position_, reach_end_[end_ - 1], next_);
  if (written < next_end_) std::fill(&next_[written], next_.data() + next_end_, 0);
  meter_.add(static_cast<double>(matrix_.value().work_up_to(written)) / 3);
  position_.swap(next_);
  next_end_ = std::exchange(end_, written);
  for (; end_ > 1 && position_[end_ - 1] <= negligible_; --end_)
    lost_ += std::exchange(position_[end_ - 1], 0);
}

void Stepper::scatter() {
  constexpr std::size_t kWorthGathering = 2000;
  std::fill_n(next_.begin(), std::exchange(next_end_, 0), 0);
  const std::size_t* row_start = problem_.chain.row_start.data();
  const StateIndex* target = problem_.chain.target.data();
  const double* weight = problem_.chain.weight.data();
  double* next = next_.data();
  const double per_jump = 1 / problem_.uniformization_rate;
  const double negligible = negligible_;
  double dropped = 0;
  std::size_t last = 0;
  std::size_t moves = 0;
  for (std::size_t i = 0; i < end_; ++i) {
    const double mass = position_[i];
    position_[i] = 0;
    if (mass <= negligible) {
      dropped += mass;
      continue;
    }
    next[i] += mass * stay_[i];
    const double time = mass * per_jump;
    for (std::size_t move = row_start[i]; move < row_start[i + 1]; ++move) {
      next[target[move]] += time * weight[move];
    }
    moves += row_start[i + 1] - row_start[i];
    last = i;
  }
  meter_.add(static_cast<double>(moves + end_ + 8));
  position_.swap(next_);
  end_ = reach_end_[last];
  lost_ += dropped;
  const bool is_full = moves > kWorthGathering && 3 * moves > row_start[end_] &&
                       16 * moves > problem_.chain.target.size() / (1 + steps_ / 64);
  full_steps_ = is_full ? std::min(full_steps_ + 1, kStepsBeforeMatrix) : 0;
}

void Stepper::add_position(double factor, Vector& total) {
  for (std::size_t i = 0; i < end_; ++i) total[i] += factor * position_[i];
  meter_.add(static_cast<double>(end_) / 2);
}

void Stepper::advance_by_poisson(double mean) {
  const PoissonWindow window(mean, tail_);
  const std::size_t count = window.weights.size();
  const double total = sum(window.weights);
  Vector beyond(count);  // the weight of more jumps than each
  for (std::size_t k = count - 1; k-- > 0;) beyond[k] = beyond[k + 1] + window.weights[k + 1];

  Vector result(position_.size());
  Vector stays(spent_.size());
  std::size_t end = end_;
  for (std::size_t k = 0; k < window.first + count; ++k) {
    if (k > 0) jump();
    end = std::max(end, end_);
    const bool inside = k >= window.first;
    if (inside) add_position(window.weights[k - window.first], result);
    if (problem_.accumulate)
      add_position((inside ? beyond[k - window.first] : total) / mean, stays);
  }
  for (std::size_t i = 0; i < end; ++i) position_[i] = result[i] / total;
  const double share = mean / problem_.uniformization_rate / problem_.times.back();
  for (std::size_t i = 0; i < std::min(end, spent_.size()); ++i) {
    spent_[i] += stays[i] / total * share;
  }
  end_ = end;
  lost_ += 2 * window.left_out * (kScale / total);
}

void Stepper::land(ErlangStep erlang_step, double time) {
  position_ = std::move(erlang_step.position);
  end_ = position_.size();
  for (std::size_t i = 0; i < spent_.size(); ++i) {
    spent_[i] += erlang_step.average[i] * (time / problem_.times.back());
  }
  lost_ += erlang_step.stray;
}

void Stepper::advance(double time) {
  if (!problem_.chain.discrete) {
    if (problem_.uniformization_rate * time > 0)
      advance_by_poisson(problem_.uniformization_rate * time);
    return;
  }
  for (auto periods = static_cast<std::size_t>(time); periods > 0; --periods) {
    if (problem_.accumulate) add_position(1 / problem_.times.back(), spent_);
    jump();
  }
}

}  // namespace relc::markov
