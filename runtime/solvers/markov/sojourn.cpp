#include "runtime/solvers/markov/sojourn.h"

#include <algorithm>

#include "runtime/support/base/numbers.h"

namespace relc::markov {

SojournSolver::SojournSolver(const Chain& chain, const Classes& classes, const Request& request,
                             double killing)
    : chain_(chain), classes_(classes), request_(request), killing_(killing) {
  double shares = 0;
  for (std::size_t c = 0; c < classes.count(); ++c) {
    shares += !classes.closed[c] && classes.members(c).size() > 1 ? 1 : 0;
  }
  request_.tolerance /= std::max(shares, 1.0);
}

// What time in each state of the class adds to each watched sum. None if the class feeds other
// transient states, because any of its entries may then matter.
std::vector<Vector> SojournSolver::weights_within(std::size_t c, const Watched& watched) const {
  std::vector<Vector> within;
  for (const auto weights : watched) {
    Vector& own = within.emplace_back();
    for (const StateIndex i : classes_.members(c)) {
      own.push_back(weights[i]);
      for (std::size_t move = chain_.row_start[i]; move < chain_.row_start[i + 1]; ++move) {
        const StateIndex j = chain_.target[move];
        if (classes_.of_state[j] == c) continue;
        if (classes_.is_transient(j)) return {};
        own.back() += chain_.weight[move] * weights[j];
      }
    }
  }
  return within;
}

// Turns the class's inflow into times, and gives the error that this adds.
double SojournSolver::solve_class(std::size_t c, WideVector& flow, const Watched& watched,
                                  Method& method) {
  const auto members = classes_.members(c);
  if (members.size() == 1) {
    const StateIndex i = members[0];
    const std::size_t moves = chain_.row_start[i + 1] - chain_.row_start[i];
    flow[i] /= killing_ + chain_.exit_weight(i);
    if (method.name.empty()) method.name = "state elimination";
    return kRoundoff * (moves > 1 ? 4 : 2);
  }
  auto found = solvers_.find(c);
  if (found == solvers_.end()) {
    found = solvers_.try_emplace(c, Block(chain_, classes_, c, killing_), request_).first;
  }
  ClassSolver& solver = found->second;
  WideVector inflow;
  inflow.reserve(members.size());
  for (const StateIndex i : members) inflow.push_back(flow[i]);
  const auto weights = solver.is_direct() ? std::vector<Vector>() : weights_within(c, watched);
  const auto times = solver.sojourn(inflow, Watched(weights.begin(), weights.end()));
  for (std::size_t k = 0; k < members.size(); ++k) flow[members[k]] = times.value[k];
  method.include(times.method);
  return times.method.error;
}

double SojournSolver::work_done() const {
  double work = solutions_ * static_cast<double>(2 * chain_.target.size() + 20 * chain_.size());
  for (const auto& [c, solver] : solvers_) work += solver.work_done();
  return work;
}

Solved<WideVector> SojournSolver::solve(WideVector flow, const Watched& watched) {
  ++solutions_;
  Method method;
  Vector inflow_error(classes_.count());
  double worst = 0;
  WorkMeter meter(request_.limits);
  for (std::size_t c = 0; c < classes_.count(); ++c) {
    const auto members = classes_.members(c);
    const auto is_empty = [&](StateIndex i) { return flow[i] == 0; };
    if (classes_.closed[c] || std::ranges::all_of(members, is_empty)) continue;
    const double error = inflow_error[c] + solve_class(c, flow, watched, method);
    worst = std::max(worst, error);
    for (const StateIndex i : members) {
      for (std::size_t move = chain_.row_start[i]; move < chain_.row_start[i + 1]; ++move) {
        const StateIndex j = chain_.target[move];
        const StateIndex later = classes_.of_state[j];
        if (later == c) continue;
        flow[j] += flow[i] * chain_.weight[move];
        inflow_error[later] = std::max(inflow_error[later], error);
      }
    }
    meter.add(50 * static_cast<double>(members.size()));
  }
  if (method.name.empty()) method.name = "state elimination";
  method.states = chain_.size();
  method.error = worst + 4 * kRoundoff;
  return {std::move(flow), std::move(method)};
}

Solved<Vector> total_sojourn(const Chain& chain, std::span<const double> initial,
                             const Request& request) {
  const Classes classes = find_classes(chain, initial);
  std::vector<Vector> weights;
  for (const auto given : request.watched) {
    Vector& own = weights.emplace_back(chain.size());
    for (StateIndex i = 0; i < own.size(); ++i) own[i] = classes.is_transient(i) ? given[i] : 0;
  }
  auto times = SojournSolver(chain, classes, request)
                   .solve({initial.begin(), initial.end()}, {weights.begin(), weights.end()});
  if (sum(times.value).to_double() == kInfinity) {
    throw LimitError("a mean time here is finite, but above 1e308, the greatest number");
  }
  Vector result = narrowed(times.value);
  for (StateIndex i = 0; i < chain.size(); ++i) {
    if (classes.is_recurrent(i)) result[i] = kInfinity;
  }
  return {std::move(result), std::move(times.method)};
}

}  // namespace relc::markov
