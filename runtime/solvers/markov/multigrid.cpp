#include "runtime/solvers/markov/multigrid.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/support/base/numbers.h"

namespace relc::markov {
namespace {

constexpr std::size_t kFewMoves = 10'000;
constexpr std::size_t kBytesPerMove = 12;
constexpr std::size_t kLastLevelSize = 200;
// Aggregates are stiffer than the states that they stand for, so their answers fall short.
constexpr double kOvercorrection = 1.3;
constexpr int kFlowSweeps = 2;

double work_of(const Chain& chain, std::size_t states) {
  return static_cast<double>(chain.row_start[states] + states);
}

void spread(const Jumps& jumps, std::size_t state, double amount, double* residual) {
  const Chain& chain = jumps.chain;
  const double time = amount * jumps.hold_of(state);
  const std::size_t end = chain.row_start[state + 1];
  chain.weight.visit([&](const auto weight) {
    for (std::size_t move = chain.row_start[state]; move < end; ++move)
      residual[chain.target[move]] += time * weight[move];
  });
}

double mean_after_jump(const Jumps& jumps, std::size_t state, const Vector& values) {
  const Chain& chain = jumps.chain;
  double total = 0;
  chain.weight.visit([&](const auto weight) {
    for (std::size_t move = chain.row_start[state]; move < chain.row_start[state + 1]; ++move)
      total += weight[move] * values[chain.target[move]];
  });
  return total * jumps.hold_of(state);
}

// What has overflowed is no help.
Vector zero_unless_finite(Vector values) {
  if (!std::ranges::all_of(values, [](double x) { return std::isfinite(x); }))
    std::ranges::fill(values, 0);
  return values;
}

}  // namespace

bool Multigrid::suits(std::size_t moves) {
  return moves > kFewMoves && static_cast<double>(kBytesPerMove * moves) <= kMostBytesForSpeed;
}

Multigrid::Multigrid(const Jumps& fine, Vector visits, bool is_closed, const Limits& limits,
                     WorkMeter& meter)
    : fine_(fine), meter_(meter) {
  constexpr double kSweepsPerAggregation = 8;
  limits.check_memory(kBytesPerMove * fine.chain.target.size(), "multigrid");
  for (std::size_t size = visits.size();; size = visits.size()) {
    const Jumps jumps = jumps_at(steps_.size());
    meter.add(kSweepsPerAggregation * work_of(jumps.chain, size));
    visits = std::move(steps_.emplace_back(aggregate_states(jumps, std::move(visits))).visits);
    if (visits.size() <= kLastLevelSize) break;
    if (4 * visits.size() > 3 * size) return;
  }
  if (visits.empty()) return;
  const Aggregation& last = steps_.back();
  Vector leak = last.leak;
  if (is_closed) leak[std::ranges::max_element(visits) - visits.begin()] += 1;
  plan_ = plan_elimination(last.chain, Ordering::FarthestFirst, kInfinity, limits);
  list_neighbours(last.chain, plan_.value());
  last_.emplace(last.chain, std::span<const double>(last.chain.weight.plain()),
                std::span<const double>(leak), plan_.value(), limits);
}

// Two, where they cost less than one on the level above.
int Multigrid::cycles_at(std::size_t level) const {
  const Aggregation& step = steps_[level - 1];
  return 2 * work_of(step.chain, step.chain.size()) <
                 work_of(jumps_at(level - 1).chain, step.of_state.size())
             ? 2
             : 1;
}

void Multigrid::correct_flow(Vector& amount, Vector& residual) {
  correct_flow_at(0, amount, residual);
}

void Multigrid::correct_flow_at(std::size_t level, Vector& amount, Vector& residual) {
  const Aggregation& step = steps_[level];
  Vector sums(step.chain.size());
  for (std::size_t i = 0; i < step.of_state.size(); ++i) {
    if (step.of_state[i] != kNoState) sums[step.of_state[i]] += residual[i];
  }
  const Vector solved = zero_unless_finite(solve_flow(level + 1, std::move(sums)));
  const Jumps jumps = jumps_at(level);
  for (std::size_t i = 0; i < step.of_state.size(); ++i) {
    if (step.of_state[i] == kNoState) continue;
    const double change = kOvercorrection * step.share[i] * solved[step.of_state[i]];
    amount[i] += change;
    residual[i] -= change;
    spread(jumps, i, change, residual.data());
  }
  meter_.add(work_of(jumps.chain, step.of_state.size()));
}

Vector Multigrid::solve_flow(std::size_t level, Vector residual) {
  if (level == steps_.size() && last_) return last_->sojourn(residual);
  const Jumps jumps = jumps_at(level);
  Vector amount(residual.size());
  for (int cycle = cycles_at(level); cycle > 0; --cycle) {
    if (level < steps_.size()) correct_flow_at(level, amount, residual);
    for (int sweep = 0; sweep < kFlowSweeps; ++sweep) {
      for (std::size_t i = 0; i < amount.size(); ++i) {
        amount[i] += residual[i];
        spread(jumps, i, std::exchange(residual[i], 0), residual.data());
      }
      meter_.add(work_of(jumps.chain, amount.size()));
    }
  }
  return amount;
}

void Multigrid::correct_jumps(Vector& g, int sweeps) {
  correct_cost_at(0, {}, g, sweeps);
}

void Multigrid::correct_cost_at(std::size_t level, const Vector& cost, Vector& total, int sweeps) {
  const Aggregation& step = steps_[level];
  const Jumps jumps = jumps_at(level);
  Vector means(step.chain.size());
  for (std::size_t i = 0; i < step.of_state.size(); ++i) {
    if (step.of_state[i] == kNoState) continue;
    const double missing =
        (cost.empty() ? 1 : cost[i]) + mean_after_jump(jumps, i, total) - total[i];
    means[step.of_state[i]] += step.share[i] * missing;
  }
  meter_.add(work_of(jumps.chain, step.of_state.size()));
  const Vector solved = zero_unless_finite(solve_cost(level + 1, means, sweeps));
  for (std::size_t i = 0; i < step.of_state.size(); ++i) {
    if (step.of_state[i] != kNoState) total[i] += solved[step.of_state[i]];
  }
}

// The sweeps go each way in turn, since a chain may drift either way.
Vector Multigrid::solve_cost(std::size_t level, const Vector& cost, int sweeps) {
  if (level == steps_.size() && last_) return last_->total_cost(cost);
  const Jumps jumps = jumps_at(level);
  Vector total(cost.size());
  for (int cycle = cycles_at(level); cycle > 0; --cycle) {
    if (level < steps_.size()) correct_cost_at(level, cost, total, sweeps);
    for (int sweep = 0; sweep < sweeps; ++sweep) {
      for (std::size_t place = 0; place < total.size(); ++place) {
        const std::size_t i = sweep % 2 == 0 ? place : total.size() - 1 - place;
        total[i] = cost[i] + mean_after_jump(jumps, i, total);
      }
      meter_.add(work_of(jumps.chain, total.size()));
    }
  }
  return total;
}

}  // namespace relc::markov
