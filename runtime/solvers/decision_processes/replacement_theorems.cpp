// Each proof shows that the least cost falls as the state rises, while that of replacing is the
// same in every state. Wood's conditions on the rates are taken in their weakest form, that the
// chain is stochastically monotone, which is all that the proofs use.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "runtime/solvers/decision_processes/theorems.h"
#include "runtime/support/base/numbers.h"

namespace relc::decision_processes {
namespace {

Check first_breach(std::initializer_list<std::function<Check()>> checks) {
  for (const auto& check : checks) {
    if (Check breach = check()) return breach;
  }
  return {};
}

// Of the actions that lead to the best state from every other, the cheapest.
std::optional<std::size_t> find_replacement(const Profile& profile) {
  std::optional<std::size_t> found;
  const std::vector<Attempt>& at_failure = profile.states[0].attempts;
  for (std::size_t action = 0; action < profile.actions.size(); ++action) {
    const auto renews = [&](const StateProfile& state) {
      const Attempt& attempt = state.attempts[action];
      return attempt.allowed ? attempt.target == profile.best() : &state == &profile.states.back();
    };
    if (!std::all_of(profile.states.begin(), profile.states.end(), renews)) continue;
    if (!found || at_failure[action].cost < at_failure[*found].cost) found = action;
  }
  return found;
}

Breach no_replacement(const Profile& profile) {
  return {fmt::format("no action leads to the best state, {}, from every other state",
                      profile.name(profile.best()))};
}

class ReplacementCheck {
 public:
  ReplacementCheck(const Profile& profile, std::size_t action)
      : profile_(profile), index_(action), action_(profile.actions[action]) {
    last_ = at(profile.best()).allowed ? profile.best() : profile.best() - 1;
  }

  Check run(Replacement theorem) const {
    using enum Replacement;
    const bool charged = theorem == Kolesar || theorem == Charged || theorem == WhileRunning;
    return first_breach({
        [&] { return is_of_kind(theorem); },
        [&] { return profile_.waits_until_failure(); },
        [&] { return has_one_pace(); },
        [&] {
          return theorem == Derman || theorem == Kolesar || is_instant() ? never_fails() : Check();
        },
        [&] { return theorem == Derman ? runs_free() : profile_.costs_fall(); },
        [&] { return has_one_cost(charged && !is_instant(), true); },
        [&] { return profile_.moves_keep_order(theorem == WhileRunning ? 0 : 1); },
        [&] { return profile_.can_fail(); },
        [&] { return theorem == Charged ? outpaces_wear() : Check(); },
        [&] { return others_are_no_better(); },
        [&] { return best_state_is_cheapest(); },
    });
  }

  Check has_one_pace() const {
    for (int i = 0; i <= last_; ++i) {
      const bool same_law =
          at(i).law == at(0).law ||
          (at(i).law != nullptr && at(i).law->description() == at(0).law->description());
      if (at(i).pace == 0)
        return breach(fmt::format("never succeeds in state {}", profile_.name(i)), {i});
      if (same_law && !differ(at(i).pace, at(0).pace)) continue;
      return breach(fmt::format("is not as quick or as sure in state {} as in state {}",
                                profile_.name(i), profile_.name(0)),
                    {0, i});
    }
    return {};
  }

  // `charged`: beyond the cost of running. `penalty`: it may cost more in the worst state.
  Check has_one_cost(bool charged, bool penalty) const {
    const auto paid = [&](int i) {
      const StateProfile& state = profile_.states[i];
      const double of_wear = action_.continues_wear ? state.waiting_cost - state.occupancy : 0;
      return at(i).cost + of_wear + (action_.continues_cost && !is_instant() ? state.occupancy : 0);
    };
    const auto price = [&](int i) {
      return paid(i) - (charged ? profile_.states[i].waiting_cost : 0);
    };
    const int first = penalty ? std::min(1, last_) : 0;
    for (int i = first; i <= last_; ++i) {
      const double scale = std::max(std::abs(paid(i)), std::abs(paid(first)));
      if (differ(price(i), price(first), scale) || differ(at(i).lump, at(first).lump)) {
        return uneven_cost(charged, first, i);
      }
      if (exceeds(0, price(i), scale) || at(i).lump < 0) return breach("has a negative cost", {i});
    }
    if (!exceeds(paid(first), paid(0)) && !exceeds(at(first).lump, at(0).lump)) return {};
    return breach(fmt::format("costs less in the worst state, {}, than in state {}",
                              profile_.name(0), profile_.name(first)),
                  {0, first});
  }

  Check never_fails() const {
    if (!differ(at(0).pace, 1)) return {};
    return breach(
        fmt::format("succeeds only with chance {}{}", format_number(at(0).pace),
                    action_.continues_cost ? ", and the cost of running goes on meanwhile" : ""),
        {0});
  }

 private:
  const Attempt& at(int state) const { return profile_.states[state].attempts[index_]; }
  bool is_instant() const { return profile_.is_instant(index_); }
  Breach breach(const std::string& predicate, std::vector<int> states = {}) const {
    return {fmt::format("`{}` {}", action_.name, predicate), std::move(states)};
  }

  Check is_of_kind(Replacement theorem) const {
    using enum Replacement;
    if (profile_.discrete != (theorem == Derman || theorem == Kolesar || theorem == MayFail)) {
      return Breach{profile_.discrete ? "it is for continuous time" : "it is for discrete time"};
    }
    const bool wears = (action_.continues_wear || !action_.continuing.empty()) && !is_instant();
    if (wears != (theorem == WhileRunning)) {
      return breach(wears ? "lets the wear go on" : "does not let the wear go on");
    }
    const bool needs_rate = theorem == Charged || theorem == WhileRunning;
    if (needs_rate && (is_instant() || at(0).law != nullptr)) return breach("has no `rate`");
    return {};
  }

  Check runs_free() const {
    for (int i = 1; i <= profile_.best(); ++i) {
      if (profile_.states[i].waiting_cost == 0) continue;
      return Breach{fmt::format("running has a cost in state {}", profile_.name(i)), {i}};
    }
    return {};
  }

  Breach uneven_cost(bool charged, int one, int other) const {
    if (charged != action_.continues_cost && !is_instant()) {
      return {fmt::format("the cost of running {} while `{}` runs",
                          charged ? "is not paid" : "goes on", action_.name),
              {one, other}};
    }
    return breach(fmt::format("does not cost the same in states {} and {}", profile_.name(one),
                              profile_.name(other)),
                  {one, other});
  }

  // So that the chain uniformized at the rate of replacement is still monotone.
  Check outpaces_wear() const {
    double rising_below = 0;
    for (int i = 1; i <= profile_.best(); ++i) {
      double falling = 0;
      double rising = 0;
      for (const auto& [target, rate] : profile_.states[i].moves)
        (target < i ? falling : rising) += rate;
      const double needed = falling + std::max(rising, rising_below);
      if (exceeds(needed, at(0).pace)) {
        return breach(
            fmt::format("succeeds at rate {}, below the rate {} of the moves at state {}",
                        format_number(at(0).pace), format_number(needed), profile_.name(i)),
            {i});
      }
      rising_below = rising;
    }
    return {};
  }

  // Theorem 7.1: for the same price, the best state is the one to return to.
  Check others_are_no_better() const {
    for (std::size_t other = 0; other < profile_.actions.size(); ++other) {
      const model::Action& rival = profile_.actions[other];
      const bool same_kind = rival.continues_cost == action_.continues_cost &&
                             rival.continues_wear == action_.continues_wear &&
                             rival.continuing == action_.continuing &&
                             profile_.is_instant(other) == is_instant();
      for (int i = 0; other != index_ && i <= profile_.best(); ++i) {
        const Attempt& attempt = profile_.states[i].attempts[other];
        if (!attempt.allowed) continue;
        if (same_kind && last_ == profile_.best() && attempt.law == at(i).law &&
            !differ(attempt.pace, at(i).pace) && !exceeds(at(i).cost, attempt.cost) &&
            !exceeds(at(i).lump, attempt.lump)) {
          continue;
        }
        return Breach{fmt::format("in state {} there is also `{}`, which may be better than `{}`",
                                  profile_.name(i), rival.name, action_.name),
                      {i}};
      }
    }
    return {};
  }

  // The proofs allow replacement in the best state too. That matters only if waiting can lead
  // there.
  Check best_state_is_cheapest() const {
    if (last_ == profile_.best() || action_.continues_wear || is_instant()) return {};
    for (int i = 1; i < profile_.best(); ++i) {
      if (!profile_.states[i].moves.contains(profile_.best())) continue;
      return breach(
          fmt::format("is not allowed in the best state, to which state {} can rise by itself",
                      profile_.name(i)),
          {i, profile_.best()});
    }
    return {};
  }

  const Profile& profile_;
  std::size_t index_;
  const model::Action& action_;
  int last_;  // the best state in which it is allowed
};

}  // namespace

Check check_replacement(const Profile& profile, Replacement theorem) {
  const auto action = find_replacement(profile);
  return action ? ReplacementCheck(profile, *action).run(theorem) : no_replacement(profile);
}

Replacement theorem_meant_for(const Profile& profile) {
  const std::size_t index = find_replacement(profile).value_or(0);
  const model::Action& action = profile.actions[index];
  const bool charged = action.continues_cost && !profile.is_instant(index);
  if (profile.discrete) return charged ? Replacement::Kolesar : Replacement::MayFail;
  if (action.continues_wear) return Replacement::WhileRunning;
  return charged ? Replacement::Charged : Replacement::Stopped;
}

Check check_repair_or_replace(const Profile& profile) {
  const auto action = find_replacement(profile);
  if (!action) return no_replacement(profile);
  const ReplacementCheck replacement(profile, *action);
  return first_breach({
      [&] { return profile.waits_until_failure(); },
      [&] { return check_repairs(profile, *action); },
      [&] { return replacement.has_one_pace(); },
      [&] { return replacement.has_one_cost(profile.actions[*action].continues_cost, false); },
      [&] { return profile.costs_fall(); },
      [&]() -> Check {
        if (!profile.actions[*action].continues_cost ||
            !exceeds(profile.states[1].occupancy, profile.states[0].occupancy)) {
          return {};
        }
        return Breach{fmt::format("running costs less in the worst state, {}, than in state {}",
                                  profile.name(0), profile.name(1)),
                      {0, 1}};
      },
      [&] { return profile.moves_keep_order(1); },
      [&] { return profile.can_fail(); },
  });
}

}  // namespace relc::decision_processes
