#include "runtime/solvers/markov/stepper.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace relc::markov {
namespace {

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
      reach_(problem.chain),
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

void Stepper::jump(std::span<const RunningSum> sums) {
  const bool chooses = ++steps_ >= next_choice_;
  if (gathers_ && !chooses) return gather(sums);
  const std::size_t work = scatter();
  add_position(sums);
  if (chooses) choose_way(work);
}

// The matrix passes over windows of states that are all but empty, and scattering over each such
// state. So either may be the quicker, and now and then they are compared.
void Stepper::choose_way(std::size_t scatter_work) {
  constexpr std::size_t kWorthGathering = 2000;
  constexpr double kStepsPerMatrix = 4;
  const Chain& chain = problem_.chain;
  const auto full_step = static_cast<double>(chain.target.size() + chain.size());
  if (scatter_work > kWorthGathering && work_scattered_ > kStepsPerMatrix * full_step &&
      !std::exchange(has_tried_matrix_, true)) {
    matrix_ = JumpMatrix::of(chain, problem_.uniformization_rate, stay_,
                             JumpMatrix::Direction::Forward, problem_.request.limits);
  }
  if (!matrix_) return;
  show_position_to_matrix();
  gathers_ = 2 * matrix_->work() < 3 * scatter_work;
  next_choice_ = steps_ + (gathers_ ? 1024 : 64);
}

void Stepper::show_position_to_matrix() {
  if (!matrix_) return;
  std::fill_n(next_.data(), std::exchange(next_end_, 0), 0);
  matrix_->look_at(position_);
}

void Stepper::gather(std::span<const RunningSum> sums) {
  meter_.add(static_cast<double>(matrix_->work()) / 2 + 8);
  lost_ += matrix_->multiply(position_, next_, negligible_, sums);
  std::swap(position_, next_);
  next_end_ = std::exchange(end_, matrix_->end());
}

std::size_t Stepper::scatter() {
  std::fill_n(next_.data(), std::exchange(next_end_, 0), 0);
  const MoveIndex* row_start = problem_.chain.row_start.data();
  const StateIndex* target = problem_.chain.target.data();
  double* position = position_.data();
  double* next = next_.data();
  const double per_jump = 1 / problem_.uniformization_rate;
  const double negligible = negligible_;
  std::size_t last = 0;
  std::size_t work = end_ + 8;
  lost_ += problem_.chain.weight.visit([&](const auto weight) {
    double dropped = 0;
    for (std::size_t i = 0; i < end_; ++i) {
      const double mass = std::exchange(position[i], 0);
      if (mass <= negligible) {
        dropped += mass;
        continue;
      }
      next[i] += mass * stay_[i];
      const double time = mass * per_jump;
      for (std::size_t move = row_start[i]; move < row_start[i + 1]; ++move)
        next[target[move]] += time * weight[move];
      work += row_start[i + 1] - row_start[i];
      last = i;
    }
    return dropped;
  });
  meter_.add(static_cast<double>(work));
  work_scattered_ += static_cast<double>(work);
  std::swap(position_, next_);
  end_ = reach_.end_from(last);
  return work;
}

void Stepper::add_position(std::span<const RunningSum> sums) {
  for (const auto [factor, total] : sums) {
    for (std::size_t i = 0; i < end_; ++i) total[i] += factor * position_[i];
    meter_.add(static_cast<double>(end_) / 2);
  }
}

void Stepper::advance_by_poisson(double mean) {
  const PoissonWindow window(mean, tail_);
  const std::size_t count = window.weights.size();
  const double total = sum(window.weights);
  Vector beyond(count);  // the weight of more jumps than each
  for (std::size_t k = count - 1; k-- > 0;) beyond[k] = beyond[k + 1] + window.weights[k + 1];

  Vector result(stay_.size());
  Vector stays(spent_.size());
  std::vector<RunningSum> sums;
  std::size_t end = end_;
  for (std::size_t k = 0; k < window.first + count; ++k) {
    const bool inside = k >= window.first;
    sums.clear();
    if (inside) sums.push_back({window.weights[k - window.first], result.data()});
    if (problem_.accumulate)
      sums.push_back({(inside ? beyond[k - window.first] : total) / mean, stays.data()});
    k == 0 ? add_position(sums) : jump(sums);
    end = std::max(end, end_);
  }
  for (std::size_t i = 0; i < end; ++i) position_[i] = result[i] / total;
  const double share = mean / problem_.uniformization_rate / problem_.times.back();
  for (std::size_t i = 0; i < std::min(end, spent_.size()); ++i) {
    spent_[i] += stays[i] / total * share;
  }
  end_ = end;
  lost_ += 2 * window.left_out * (kScale / total);
}

void Stepper::land(const ErlangStep& erlang_step, double time) {
  std::ranges::copy(erlang_step.position, position_.data());
  end_ = stay_.size();
  for (std::size_t i = 0; i < spent_.size(); ++i) {
    spent_[i] += erlang_step.average[i] * (time / problem_.times.back());
  }
  lost_ += erlang_step.stray;
}

void Stepper::advance(double time) {
  show_position_to_matrix();
  if (!problem_.chain.discrete) {
    if (problem_.uniformization_rate * time > 0)
      advance_by_poisson(problem_.uniformization_rate * time);
    return;
  }
  for (auto periods = static_cast<std::size_t>(time); periods > 0; --periods) {
    const RunningSum stays{1 / problem_.times.back(), spent_.data()};
    if (problem_.accumulate) add_position({&stays, 1});
    jump({});
  }
}

}  // namespace relc::markov
