#include "runtime/solvers/markov/adjoint.h"

#include <algorithm>
#include <array>

#include "runtime/solvers/markov/direct_solver.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::markov {
namespace {

// Three costs that are solved for together: gains, losses and one more.
using Costs = std::array<double, 3>;
struct CostsToCome {
  std::vector<Costs> by_state;
  double error = 0;  // relative, in each entry
};

// The classes are solved one by one, from the last. A large one that is soon left then takes no
// part in the many sweeps of a slow one.
class CostIteration {
 public:
  CostIteration(const Chain& chain, const std::vector<bool>& inside, const Limits& limits)
      : chain_(chain),
        inside_(inside),
        meter_(limits),
        classes_(find_classes(chain, Vector(chain.size(), 1))),
        errors_(classes_.count()),
        step_(chain.size()),
        found_{step_} {
    for (std::size_t c = 0; c < classes_.count(); ++c)
      iterated_classes_ += classes_.members(c).size() > 1 ? 1 : 0;
  }

  std::optional<CostsToCome> solve(const std::vector<Costs>& source) {
    for (std::size_t c = classes_.count(); c-- > 0;) {
      const double inherited = begin_class(c, source);
      const std::optional<double> error = members_.size() > 1 ? iterate() : solve_at_once();
      if (!error) return std::nullopt;
      errors_[c] = inherited + *error;
      found_.error = std::max(found_.error, errors_[c]);
      for (const Member& member : members_) step_[member.state] = {};
    }
    return std::move(found_);
  }

 private:
  struct Member {
    StateIndex state;
    double hold;
    Costs before;  // the increment before the last or, at first, the source
  };

  // What comes after the class joins its source. Gives the error of that.
  double begin_class(std::size_t c, const std::vector<Costs>& source) {
    double error = 0;
    members_.clear();
    for (const StateIndex i : classes_.members(c)) {
      if (!inside_[i]) continue;
      Costs own = source[i];
      for (std::size_t move = chain_.row_start[i]; move < chain_.row_start[i + 1]; ++move) {
        const StateIndex j = chain_.target[move];
        if (classes_.of_state[j] == c) continue;
        error = std::max(error, errors_[classes_.of_state[j]]);
        for (std::size_t k = 0; k < own.size(); ++k)
          own[k] += chain_.weight[move] * found_.by_state[j][k];
      }
      members_.push_back({i, 1 / chain_.exit_weight(i), own});
    }
    return error;
  }

  // Adds the next increment to the costs.
  void sweep_both_ways(bool is_first) {
    chain_.weight.visit([&](const auto weight) {
      const auto update = [&](const Member& member) {
        const StateIndex i = member.state;
        Costs total = is_first ? member.before : Costs{};
        for (std::size_t move = chain_.row_start[i]; move < chain_.row_start[i + 1]; ++move) {
          for (std::size_t k = 0; k < total.size(); ++k)
            total[k] += weight[move] * step_[chain_.target[move]][k];
        }
        for (std::size_t k = 0; k < total.size(); ++k) step_[i][k] = total[k] * member.hold;
      };
      std::for_each(members_.rbegin(), members_.rend(), update);
      for (const Member& member : members_) {
        update(member);
        for (std::size_t k = 0; k < Costs().size(); ++k)
          found_.by_state[member.state][k] += step_[member.state][k];
      }
    });
    meter_.add(20 * static_cast<double>(members_.size()));
  }

  double solve_at_once() {
    sweep_both_ways(true);
    return members_.empty() ? 0 : 4 * kRoundoff;
  }

  // Symmetric Gauss-Seidel, on the increments. If one is between ρ and σ times the one before in
  // every entry, so are all later ones, and the rest lies between two geometric series.
  std::optional<double> iterate() {
    constexpr int kMostSweeps = 300;
    sweep_both_ways(true);
    for (int sweeps = 3; sweeps <= kMostSweeps; sweeps += 2) {
      sweep_both_ways(false);
      for (Member& member : members_) member.before = step_[member.state];
      sweep_both_ways(false);
      if (const auto error = finish_by_series()) return *error + 8 * kRoundoff * (sweeps + 8);
    }
    return std::nullopt;
  }

  std::optional<double> finish_by_series() {
    const double aim = std::max(1e-12 / iterated_classes_, 1e-14);
    Costs least{1, 1, 1};
    Costs most{};
    Costs share{};
    for (const auto& [i, hold, before] : members_) {
      for (std::size_t k = 0; k < share.size(); ++k) {
        if (step_[i][k] == 0 && before[k] == 0) continue;
        const double ratio = step_[i][k] / before[k];
        least[k] = std::min(least[k], ratio);
        most[k] = std::max(most[k], ratio);
        share[k] = std::max(share[k], step_[i][k] / found_.by_state[i][k]);
      }
    }
    const auto rest = [](double ratio) { return ratio < 1 ? ratio / (1 - ratio) : kInfinity; };
    double error = 0;
    for (std::size_t k = 0; k < share.size(); ++k) {
      least[k] = std::min(least[k], most[k]);
      error = std::max(error, most[k] < 1 ? share[k] * (rest(most[k]) - rest(least[k])) : 1);
    }
    if (error > aim) return std::nullopt;
    for (const Member& member : members_) {
      for (std::size_t k = 0; k < share.size(); ++k)
        found_.by_state[member.state][k] += step_[member.state][k] * rest(least[k]);
    }
    return error + 8 * kRoundoff * rest(std::ranges::max(most));
  }

  const Chain& chain_;
  const std::vector<bool>& inside_;
  WorkMeter meter_;
  Classes classes_;
  double iterated_classes_ = 0;
  Vector errors_;  // by class
  std::vector<Member> members_;
  std::vector<Costs> step_;  // 0 outside the class in hand
  CostsToCome found_;
};

// Until the chain first leaves the states that are `inside`.
CostsToCome costs_to_come(const Chain& chain, const std::vector<bool>& inside,
                          const std::vector<Costs>& source, const Limits& limits) {
  constexpr std::size_t kFewStates = 300;
  if (chain.size() > kFewStates && chain.target.size() > 3 * chain.size()) {
    if (auto found = CostIteration(chain, inside, limits).solve(source)) return std::move(*found);
  }
  const Vector weights = chain.weight.plain();
  const DirectSolver<double> solver(chain, weights, limits);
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
  const Vector visits =
      mapped<double>(states, [&](StateIndex i) { return times[i] * chain.exit_weight(i); });
  return states[std::ranges::max_element(visits) - visits.begin()];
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
