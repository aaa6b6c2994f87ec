#include "runtime/solvers/markov/adjoint.h"

#include <algorithm>
#include <array>

#include "runtime/solvers/markov/direct_solver.h"
#include "runtime/support/base/numbers.h"

namespace relc::markov {
namespace {

// Three costs that are solved for together: gains, losses and one more.
using Costs = std::array<double, 3>;
struct CostsToCome {
  std::vector<Costs> by_state;
  double error = 0;  // relative, in each entry
};

double exit_weight(const Chain& chain, std::size_t state) {
  return sum(
      std::span(chain.weight)
          .subspan(chain.row_start[state], chain.row_start[state + 1] - chain.row_start[state]));
}

void sweep_both_ways(const Chain& chain, const Vector& holding, const std::vector<Costs>* source,
                     std::vector<Costs>& x) {
  const auto update = [&](std::size_t i) {
    if (holding[i] == 0) return;
    Costs total = source != nullptr ? (*source)[i] : Costs{};
    for (std::size_t move = chain.row_start[i]; move < chain.row_start[i + 1]; ++move) {
      for (std::size_t k = 0; k < total.size(); ++k)
        total[k] += chain.weight[move] * x[chain.target[move]][k];
    }
    for (std::size_t k = 0; k < total.size(); ++k) x[i][k] = total[k] * holding[i];
  };
  for (std::size_t i = x.size(); i-- > 0;) update(i);
  for (std::size_t i = 0; i < x.size(); ++i) update(i);
}

// Symmetric Gauss-Seidel, on the increments. If one is between ρ and σ times the one before in
// every entry, so are all later ones, and the rest lies between two geometric series.
std::optional<CostsToCome> iterated_costs(const Chain& chain, const std::vector<bool>& inside,
                                          const std::vector<Costs>& source, const Limits& limits) {
  constexpr int kMostSweeps = 300;
  constexpr double kAim = 1e-12;
  Vector holding(chain.size());
  for (std::size_t i = 0; i < holding.size(); ++i)
    holding[i] = inside[i] ? 1 / exit_weight(chain, i) : 0;
  std::vector<Costs> step(chain.size());
  sweep_both_ways(chain, holding, &source, step);
  CostsToCome found{step};
  for (int sweep = 1; sweep <= kMostSweeps; ++sweep) {
    limits.check_time();
    const std::vector<Costs> before = step;
    sweep_both_ways(chain, holding, nullptr, step);
    Costs least{1, 1, 1};
    Costs most{};
    Costs share{};
    for (std::size_t i = 0; i < step.size(); ++i) {
      for (std::size_t k = 0; k < share.size(); ++k) {
        if (step[i][k] == 0 && before[i][k] == 0) continue;
        least[k] = std::min(least[k], step[i][k] / before[i][k]);
        most[k] = std::max(most[k], step[i][k] / before[i][k]);
        share[k] = std::max(share[k], step[i][k] / (found.by_state[i][k] += step[i][k]));
      }
    }
    const auto rest = [](double ratio) { return ratio < 1 ? ratio / (1 - ratio) : kInfinity; };
    found.error = 0;
    for (std::size_t k = 0; k < share.size(); ++k) {
      least[k] = std::min(least[k], most[k]);
      found.error =
          std::max(found.error, most[k] < 1 ? share[k] * (rest(most[k]) - rest(least[k])) : 1);
    }
    if (found.error > kAim) continue;
    for (std::size_t i = 0; i < step.size(); ++i) {
      for (std::size_t k = 0; k < share.size(); ++k)
        found.by_state[i][k] += step[i][k] * rest(least[k]);
    }
    found.error += 8 * kRoundoff * (sweep + 8 + rest(std::ranges::max(most)));
    return found;
  }
  return std::nullopt;
}

// Until the chain first leaves the states that are `inside`.
CostsToCome costs_to_come(const Chain& chain, const std::vector<bool>& inside,
                          const std::vector<Costs>& source, const Limits& limits) {
  constexpr std::size_t kFewStates = 300;
  if (chain.size() > kFewStates && chain.target.size() > 3 * chain.size()) {
    if (auto found = iterated_costs(chain, inside, source, limits)) return std::move(*found);
  }
  const DirectSolver<double> solver(chain, chain.weight, limits);
  CostsToCome found{source, kRoundoff * (8 + 4 * std::sqrt(chain.size()))};
  for (std::size_t k = 0; k < Costs().size(); ++k) {
    Vector own(chain.size());
    for (std::size_t i = 0; i < own.size(); ++i) own[i] = source[i][k];
    if (std::ranges::max(own) > 0) own = solver.total_cost(std::move(own), inside, 0);
    for (std::size_t i = 0; i < own.size(); ++i) found.by_state[i][k] = own[i];
  }
  return found;
}

Costs split_by_sign(double reward, double third) {
  return {std::max(reward, 0.0), std::max(-reward, 0.0), third};
}

// Gains less losses less `price` times the third cost.
Bounded net_of(const Costs& costs, double error, Bounded price) {
  return Bounded{costs[0] - costs[1], error * (costs[0] + costs[1])} -
         price * Bounded{costs[2], error * costs[2]};
}

StateIndex most_visited(const Chain& chain, const Vector& times,
                        std::span<const StateIndex> states) {
  return std::ranges::max(states, {},
                          [&](StateIndex i) { return times[i] * exit_weight(chain, i); });
}

void weigh_moves(const Chain& chain, StateIndex from, Bounded time,
                 const std::vector<Bounded>& potentials, Adjoint& adjoint) {
  for (std::size_t move = chain.row_start[from]; move < chain.row_start[from + 1]; ++move)
    adjoint.by_weight[move] = time * (potentials[chain.target[move]] - potentials[from]);
}

Bounded entry_of(const Solved<Vector>& solved, std::size_t i) {
  return {solved.value[i], solved.value[i] * solved.method.error};
}

}  // namespace

Adjoint total_adjoint(const Chain& chain, Solved<Vector> times, const Reward& reward,
                      const Limits& limits) {
  std::vector<StateIndex> transient;
  std::vector<bool> inside(chain.size());
  for (StateIndex i = 0; i < chain.size(); ++i) {
    inside[i] = std::isfinite(times.value[i]);
    if (inside[i]) transient.push_back(i);
    if (!inside[i] && reward.by_state[i] != 0) throw Inexact();
    if (!inside[i]) times.value[i] = 0;
  }
  Adjoint adjoint{std::move(times), std::vector<Bounded>(chain.target.size()),
                  std::vector<Bounded>(chain.size())};
  if (transient.empty()) return adjoint;
  // The third cost is the chance of leaving for good before the next visit.
  std::vector<Costs> source(chain.size());
  for (const StateIndex i : transient) {
    source[i] = split_by_sign(reward.by_state[i], 0);
    for (std::size_t move = chain.row_start[i]; move < chain.row_start[i + 1]; ++move)
      source[i][2] += inside[chain.target[move]] ? 0 : chain.weight[move];
  }
  const StateIndex home = most_visited(chain, adjoint.by_reward.value, transient);
  inside[home] = false;
  CostsToCome costs = costs_to_come(chain, inside, source, limits);
  costs.by_state[home] = {};
  costs.error += reward.error;
  Costs cycle = source[home];
  for (std::size_t move = chain.row_start[home]; move < chain.row_start[home + 1]; ++move) {
    for (std::size_t k = 0; k < cycle.size(); ++k)
      cycle[k] += chain.weight[move] * costs.by_state[chain.target[move]][k];
  }
  const Bounded from_home =
      net_of(cycle, costs.error, {}) / Bounded{cycle[2], costs.error * cycle[2]};
  for (StateIndex i = 0; i < chain.size(); ++i) {
    adjoint.by_start[i] = inside[i] || i == home ? net_of(costs.by_state[i], costs.error, from_home)
                                                 : Bounded{} - from_home;
  }
  for (const StateIndex i : transient)
    weigh_moves(chain, i, entry_of(adjoint.by_reward, i), adjoint.by_start, adjoint);
  return adjoint;
}

Adjoint long_run_adjoint(const Chain& chain, std::span<const double> initial, Solved<Vector> shares,
                         const Reward& reward, const Request& request) {
  const Classes classes = find_classes(chain, initial);
  Adjoint adjoint{std::move(shares), std::vector<Bounded>(chain.target.size()),
                  std::vector<Bounded>(chain.size())};
  const Vector& share = adjoint.by_reward.value;
  const double error = adjoint.by_reward.method.error + reward.error;
  // In each closed class, rewards count from that of its most visited state. The third cost is
  // time.
  std::vector<bool> inside(chain.size());
  std::vector<Costs> source(chain.size());
  std::vector<Bounded> excess(classes.count());
  std::vector<double> base(classes.count());
  std::vector<double> mass(classes.count());
  for (std::size_t c = 0; c < classes.count(); ++c) {
    if (!classes.closed[c]) continue;
    const StateIndex home = most_visited(chain, share, classes.members(c));
    base[c] = reward.by_state[home];
    for (const StateIndex i : classes.members(c)) {
      inside[i] = i != home;
      const double own = reward.by_state[i] - base[c];
      source[i] = split_by_sign(own, inside[i] ? 1 : 0);
      excess[c] = {excess[c].value + share[i] * own,
                   excess[c].error + error * share[i] * std::abs(own)};
      mass[c] += share[i];
    }
    if (mass[c] == 0) throw Inexact();
    excess[c] = excess[c] / Bounded{mass[c], 4 * kRoundoff * std::sqrt(chain.size()) * mass[c]};
  }
  const CostsToCome costs = costs_to_come(chain, inside, source, request.limits);
  std::vector<Bounded> potentials(chain.size());
  for (StateIndex i = 0; i < chain.size(); ++i) {
    if (inside[i])
      potentials[i] =
          net_of(costs.by_state[i], costs.error + reward.error, excess[classes.of_state[i]]);
  }
  for (StateIndex i = 0; i < chain.size(); ++i) {
    if (classes.is_recurrent(i))
      weigh_moves(chain, i, entry_of(adjoint.by_reward, i), potentials, adjoint);
  }
  if (std::ranges::count(classes.closed, true) == 1) return adjoint;

  // Before that, a state's potential is the mean over the classes in which it may end.
  const std::size_t likeliest = std::ranges::max_element(mass) - mass.begin();
  for (StateIndex i = 0; i < chain.size(); ++i) {
    inside[i] = classes.is_transient(i);
    if (const StateIndex c = classes.of_state[i]; !inside[i] && c != likeliest)
      adjoint.by_start[i] =
          Bounded::rounded(base[c] - base[likeliest]) + excess[c] - excess[likeliest];
  }
  for (StateIndex i = 0; i < chain.size(); ++i) {
    source[i] = {};
    for (std::size_t move = chain.row_start[i]; inside[i] && move < chain.row_start[i + 1];
         ++move) {
      const Bounded end = adjoint.by_start[chain.target[move]];
      const Costs more = split_by_sign(end.value, end.error);
      for (std::size_t k = 0; k < more.size(); ++k) source[i][k] += chain.weight[move] * more[k];
    }
  }
  const CostsToCome ends = costs_to_come(chain, inside, source, request.limits);
  for (StateIndex i = 0; i < chain.size(); ++i) {
    if (inside[i])
      adjoint.by_start[i] =
          net_of(ends.by_state[i], ends.error, {}) + Bounded{0, ends.by_state[i][2]};
  }
  const Solved<Vector> times = total_sojourn(chain, initial, request);
  for (StateIndex i = 0; i < chain.size(); ++i) {
    if (inside[i]) weigh_moves(chain, i, entry_of(times, i), adjoint.by_start, adjoint);
  }
  return adjoint;
}

}  // namespace relc::markov
