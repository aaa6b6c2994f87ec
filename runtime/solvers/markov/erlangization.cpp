#include "runtime/solvers/markov/erlangization.h"

#include <algorithm>
#include <array>

#include "runtime/support/base/attempt.h"
#include "runtime/support/base/numbers.h"

namespace relc::markov {
namespace {

// Bulirsch's sequence: it grows slowly, yet magnifies rounding no more than some 200 times.
constexpr std::array kStages = {2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96};
constexpr std::size_t kKeptSolvers = kStages.size() + 2;

// Neville's scheme. `row` holds the extrapolations of each order so far.
void extend_row(std::vector<Vector>& row, Vector finest) {
  for (std::size_t order = 0; order < row.size(); ++order) {
    const double coarser = kStages[row.size() - order - 1];
    const double weight = coarser / (kStages[row.size()] - coarser);
    row[order].swap(finest);
    for (std::size_t i = 0; i < finest.size(); ++i) {
      finest[i] = row[order][i] + (row[order][i] - finest[i]) * weight;
    }
  }
  row.push_back(std::move(finest));
}

ErlangStep judge_erlang_step(const Vector& best, const Vector& earlier, std::size_t size,
                             double band) {
  ErlangStep erlang_step;
  for (std::size_t i = 0; i < best.size(); ++i) {
    const double change = std::abs(best[i] - earlier[i]);
    if (change < band * best[i]) {
      erlang_step.error = std::max(erlang_step.error, change / best[i]);
    } else {
      erlang_step.stray += change;
    }
    (i < size ? erlang_step.position : erlang_step.average).push_back(std::max(best[i], 0.0));
  }
  return erlang_step;
}

}  // namespace

Erlangization::Erlangization(const Evolution& problem, Classes classes, WorkMeter& meter)
    : problem_(problem), classes_(std::move(classes)), meter_(meter) {
  classes_.closed.assign(classes_.count(), false);
}

SojournSolver& Erlangization::solver_at(double rate) {
  const auto known =
      std::ranges::find_if(solvers_, [&](const auto& one) { return one.first == rate; });
  if (known != solvers_.end()) {
    solvers_.splice(solvers_.begin(), solvers_, known);
  } else {
    if (solvers_.size() == kKeptSolvers) solvers_.pop_back();
    const Request& whole = problem_.request;
    const Request direct{whole.limits,
                         whole.tolerance,
                         {},
                         Algorithm::Direct,
                         std::min(work_allowed_ / 8, whole.max_work / 200)};
    solvers_.emplace_front(rate,
                           std::make_unique<SojournSolver>(problem_.chain, classes_, direct, rate));
  }
  return *solvers_.front().second;
}

Vector Erlangization::after_stages(const Vector& position, double time, int stages) {
  const double rate = stages / time;
  SojournSolver& solver = solver_at(rate);
  const double work_before = solver.work_done();
  const std::size_t size = position.size();
  Vector result(problem_.accumulate ? 2 * size : size);
  WideVector masses(position.begin(), position.end());
  for (int stage = 0; stage < stages; ++stage) {
    problem_.request.limits.check_time();
    masses = solver.solve(std::move(masses)).value;
    const Wide factor = kScale / sum(masses);
    for (Wide& mass : masses) mass *= factor;
    for (std::size_t i = size; i < result.size(); ++i)
      result[i] += masses[i - size].to_double() / stages;
  }
  for (std::size_t i = 0; i < size; ++i) result[i] = masses[i].to_double();
  meter_.add(solver.work_done() - work_before);
  return result;
}

std::optional<ErlangStep> Erlangization::erlang_step(const Vector& position, double time,
                                                     double allowed_stray, double max_work) {
  const double band = std::max(problem_.request.tolerance / 100, 2e-12);
  if (max_work < least_work_) return std::nullopt;
  work_allowed_ = max_work;
  const double stop_at = meter_.done() + max_work;
  std::vector<Vector> row;
  const auto extrapolate = [&]() -> std::optional<ErlangStep> {
    for (const int stages : kStages) {
      if (meter_.done() > stop_at) break;
      const Vector earlier = row.empty() ? Vector() : row.back();
      extend_row(row, after_stages(position, time, stages));
      if (row.size() < 4) continue;
      ErlangStep erlang_step = judge_erlang_step(row.back(), earlier, position.size(), band);
      erlang_step.error += kRoundoff * (1000 + 50.0 * stages);
      if (erlang_step.stray <= allowed_stray) return erlang_step;
    }
    return std::nullopt;
  };
  if (auto found = attempt<TooMuchWork>(problem_.request.limits, extrapolate))
    return std::move(*found);
  solvers_.pop_front();
  least_work_ = 4 * max_work;
  return std::nullopt;
}

}  // namespace relc::markov
