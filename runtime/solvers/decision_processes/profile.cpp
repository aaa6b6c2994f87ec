#include "runtime/solvers/decision_processes/profile.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "runtime/solvers/decision_processes/action_events.h"
#include "runtime/solvers/decision_processes/sojourns.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::decision_processes {
namespace {

using Pacing = model::Timing::Kind;

class Profiler {
 public:
  Profiler(const ControlledModel& controlled, const Limits& limits)
      : controlled_(controlled),
        order_(*controlled.model.variables[0].order),
        limits_(limits),
        stays_(controlled, 0, limits) {}

  Profile run() {
    limits_.check_list_length(static_cast<double>(order_.size()) *
                              static_cast<double>(controlled_.choices.size()));
    Profile profile{controlled_.model.time == model::Time::Discrete, controlled_.actions};
    profile.states.resize(order_.size());
    for (model::StatePosition position = 0; position < order_.size(); ++position) {
      limits_.check_time();
      state_.assign(controlled_.variables.size(), 0);
      state_[0] = position;
      profile.states[order_.height(position)] = of_state();
    }
    return profile;
  }

 private:
  double value(model::TermId term) {
    model::Evaluator& evaluator =
        evaluators_
            .try_emplace(term, *controlled_.model.terms, std::span(&term, 1), controlled_.variables)
            .first->second;
    evaluator.run(state_);
    if (std::isnan(evaluator[0])) {
      controlled_.model.raise(evaluator.fault(0), controlled_.variables, state_);
    }
    return evaluator[0];
  }

  double run(Choice choice, Row& row) {
    const Sojourn& stay = stays_.stay(stays_.layout().pack(state_).data(), choice);
    for (std::size_t i = 0; i < stay.next.size(); ++i) {
      if (stay.next.weight(i) == 0) continue;
      row[order_.height(stays_.layout().get(stay.next[i], 0))] += stay.next.weight(i);
    }
    if (controlled_.model.time != model::Time::Discrete) row.erase(order_.height(state_[0]));
    return stay.cost;
  }

  StateProfile of_state() {
    StateProfile state{order_.state_name(state_[0]), state_[0],
                       value(controlled_.choices[kWait].allowed) != 0};
    bool wears = state.may_wait;
    bool pays = state.may_wait;
    for (const model::Action& action : controlled_.actions) {
      const bool allowed = state.attempts.emplace_back(attempt_of(action)).allowed;
      wears |= allowed && action.continues_wear;
      pays |= allowed && action.continues_cost;
      if (allowed && action.timing && action.timing->kind == Pacing::Rate) {
        run(static_cast<Choice>(state.attempts.size()), state.attempts.back().moves);
      }
    }
    if (pays) state.occupancy = value(controlled_.model.cost);
    state.waiting_cost = wears ? run(kWait, state.moves) : state.occupancy;
    return state;
  }

  int target_of(const model::Action& action) {
    int target = order_.height(state_[0]);
    int outcomes = 0;
    for (const model::Assignment& assignment : action.assignments) {
      for (const model::Outcome& outcome : assignment.outcomes) {
        if (value(outcome.chance) == 0) continue;
        const int height =
            order_.height(static_cast<model::StatePosition>(value(outcome.position)));
        if (outcomes++ > 0 && height != target) return -1;
        target = height;
      }
    }
    return target;
  }

  Attempt attempt_of(const model::Action& action) {
    if (value(action.guard) == 0) return {};
    Attempt attempt{true, target_of(action), value(action.success)};
    const Pacing kind = action.timing ? action.timing->kind : Pacing::Prob;
    const model::Timing timing = action.timing.value_or(model::Timing{});
    const double rate = value(timing.intensity);
    attempt.pace *= rate;
    if (kind != Pacing::Instant) attempt.cost = value(action.cost_rate);
    if (kind == Pacing::After) {
      attempt.law = timing.law.laws[static_cast<std::size_t>(value(timing.law.selector))].get();
      attempt.lump = value(action.cost);
    } else {
      attempt.cost += rate * value(action.cost);
    }
    return attempt;
  }

  const ControlledModel& controlled_;
  const model::Order& order_;
  const Limits& limits_;
  Sojourns stays_;
  model::State state_;
  std::map<model::TermId, model::Evaluator> evaluators_;
};

struct TailExcess {
  int state;
  double heavy;
  double light;
};

// The first state at which the running total of one row passes that of another, before `end`.
template <class Entry, class Precedes>
std::optional<TailExcess> first_excess(Entry heavy, Entry heavy_end, Entry light, Entry light_end,
                                       int end, Precedes precedes) {
  TailExcess sums{0, 0, 0};
  for (; heavy != heavy_end && precedes(heavy->first, end); ++heavy) {
    sums.state = heavy->first;
    sums.heavy += heavy->second;
    for (; light != light_end && !precedes(sums.state, light->first); ++light) {
      sums.light += light->second;
    }
    if (exceeds(sums.heavy, sums.light)) return sums;
  }
  return std::nullopt;
}

std::vector<Row> waiting_rows(const Profile& profile) {
  return mapped<Row>(profile.states, [](const StateProfile& state) { return state.moves; });
}

}  // namespace

bool exceeds(double a, double b, double scale) {
  return a - b > 1e-13 * std::max({std::abs(a), std::abs(b), scale});
}

std::vector<bool> leads_to(const std::vector<Row>& rows, int goal) {
  std::vector<std::vector<int>> sources(rows.size());
  for (int state = 0; state < std::ssize(rows); ++state) {
    for (const auto& [target, weight] : rows[state]) sources[target].push_back(state);
  }
  std::vector<bool> leads(rows.size());
  for (std::vector<int> open{goal}; !open.empty();) {
    const int state = open.back();
    open.pop_back();
    if (leads[state]) continue;
    leads[state] = true;
    open.insert(open.end(), sources[state].begin(), sources[state].end());
  }
  return leads;
}

bool Profile::is_instant(std::size_t action) const {
  return takes_no_time(actions[action]);
}

Check Profile::waits_until_failure() const {
  if (states[0].may_wait) {
    return Breach{
        fmt::format("it may wait in its worst state, {}, where it should have to act", name(0)),
        {0}};
  }
  for (int i = 1; i <= best(); ++i) {
    if (!states[i].may_wait)
      return Breach{fmt::format("it may not wait in state {}", name(i)), {i}};
  }
  return {};
}

Check Profile::costs_fall() const {
  for (int i = 1; i < best(); ++i) {
    if (!exceeds(states[i + 1].waiting_cost, states[i].waiting_cost)) continue;
    return Breach{
        fmt::format("running costs {} in state {}, more than the {} of the worse state {}",
                    format_number(states[i + 1].waiting_cost), name(i + 1),
                    format_number(states[i].waiting_cost), name(i)),
        {i, i + 1}};
  }
  return {};
}

Check Profile::tails_keep_order(const std::vector<Row>& rows, int from) const {
  const char* noun = discrete ? "chance" : "rate";
  for (int i = from; i < best(); ++i) {
    const Row& worse = rows[i];
    const Row& better = rows[i + 1];
    if (const auto excess = first_excess(better.begin(), better.end(), worse.begin(), worse.end(),
                                         discrete ? best() : i, std::less())) {
      return Breach{fmt::format("the {} of going to state {} or below is {} from state {}, more "
                                "than the {} from the worse state {}",
                                noun, name(excess->state), format_number(excess->heavy),
                                name(i + 1), format_number(excess->light), name(i)),
                    {i, i + 1}};
    }
    if (const auto excess = first_excess(worse.rbegin(), worse.rend(), better.rbegin(),
                                         better.rend(), discrete ? 0 : i + 1, std::greater())) {
      return Breach{fmt::format("the {} of going to state {} or above is {} from state {}, more "
                                "than the {} from the better state {}",
                                noun, name(excess->state), format_number(excess->heavy), name(i),
                                format_number(excess->light), name(i + 1)),
                    {i, i + 1}};
    }
  }
  return {};
}

Check Profile::moves_keep_order(int from) const {
  return tails_keep_order(waiting_rows(*this), from);
}

Check Profile::can_fail() const {
  const std::vector<bool> leads = leads_to(waiting_rows(*this), 0);
  const auto safe = static_cast<int>(std::find(leads.begin(), leads.end(), false) - leads.begin());
  if (safe > best()) return {};
  return Breach{
      fmt::format("left alone in state {}, it never reaches state {}", name(safe), name(0)),
      {safe}};
}

Check check_shape(const ControlledModel& controlled) {
  const model::FlatModel& model = controlled.model;
  if (model.visible_count() != 1) return Breach{"it is not a single component"};
  const model::Order& order = *model.variables[0].order;
  if (!order.is_finite() || order.size() < 2 || !order.is_chain()) {
    return Breach{"its states are not one finite chain from worst to best"};
  }
  if (controlled.actions.empty()) return Breach{"it has no action"};
  for (const int event : controlled.choices[kWait].events) {
    const Pacing kind = model.events[event].timing.kind;
    if (kind == Pacing::Rate || kind == Pacing::Prob) continue;
    return Breach{kind == Pacing::After ? "its wear is not Markov: a stay is not exponential"
                                        : "it has an instant or calendar event, or `recovers`"};
  }
  return {};
}

Profile profile_of(const ControlledModel& controlled, const Limits& limits) {
  return Profiler(controlled, limits).run();
}

}  // namespace relc::decision_processes
