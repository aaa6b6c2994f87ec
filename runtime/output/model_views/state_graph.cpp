#include "runtime/output/model_views/state_graph.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "runtime/model/flat/evaluator.h"
#include "runtime/solvers/statespace/state_space.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"

namespace relc::model_views {
namespace {

using model::State;
using Timing = model::Timing::Kind;
using Chances = std::vector<std::pair<State, double>>;

// Where an unbounded count is cut off.
constexpr model::StatePosition kLastDrawnCount = 5;

// Four digits, unless that would pass a rounded number off as a short one.
std::string weight_text(double weight) {
  const std::string whole = format_number(weight);
  return whole.size() <= 8 ? whole : fmt::format("{:#.4g}", weight);
}

class StateGraph {
 public:
  StateGraph(const model::FlatModel& model, const statespace::Group& group, const Limits& limits)
      : model_(model), group_(group), limits_(limits) {
    limits_.max_states = kMostDrawnStates;
  }

  // Throws a LimitError if there are too many states.
  graphics::Panel build(model::TermId works) {
    const auto is_markov = [&](int event) {
      const Timing kind = model_.events[event].timing.kind;
      return kind != Timing::After && kind != Timing::Calendar;
    };
    const bool has_chain = std::ranges::all_of(group_.events, is_markov);
    if (has_chain) add_chain({});
    if (!has_chain) add_starts();
    const model::Variable& first = model_.variables[group_.variables[0]];
    // A component shows all its states, also those that it cannot reach.
    if (model_.units.size() == 1 && first.role == model::Variable::Role::Component &&
        model_.variables.size() == 1 && first.order->is_finite()) {
      for (int position = 0; position < first.order->size(); ++position) node({position});
    }
    for (std::size_t from = 0; from < states_.size(); ++from) {
      if (is_cut_off(states_[from])) continue;
      if (has_chain && !is_chained_[from]) add_chain(State(states_[from]));
      if (!has_chain) add_events(from);
      add_actions(from);
    }
    return finished(works);
  }

 private:
  std::size_t node(const State& state) {
    const auto [place, is_new] = nodes_.try_emplace(state, states_.size());
    if (!is_new) return place->second;
    limits_.check_states(nodes_.size());
    states_.push_back(state);
    is_chained_.push_back(false);
    panel_.nodes.emplace_back();
    return place->second;
  }

  void add_edge(std::size_t from, const State& to, std::string label, std::string kind = {}) {
    const std::size_t target = node(to);
    panel_.edges.push_back({from, target, std::move(label), std::move(kind)});
  }

  bool is_cut_off(const State& state) const {
    for (std::size_t i = 0; i < state.size(); ++i) {
      if (!model_.variables[group_.variables[i]].order->is_finite() && state[i] >= kLastDrawnCount)
        return true;
    }
    return false;
  }

  double value_in(const State& state, model::TermId term) const {
    const std::vector<int> read = model::variables_of(*model_.terms, {&term, 1});
    if (!std::ranges::includes(group_.variables, read)) return std::nan("");
    model::Evaluator evaluator(*model_.terms, {&term, 1}, group_.variables);
    evaluator.run(state);
    return evaluator[0];
  }

  // The chain from `start`, or from the model's own start if that is empty.
  void add_chain(const State& start) {
    statespace::Exploration exploration{.group = group_, .ceiling = kLastDrawnCount};
    if (!start.empty()) {
      State visible(model_.visible_count());
      for (std::size_t i = 0; i < start.size(); ++i) {
        if (group_.variables[i] < std::ssize(visible)) visible[group_.variables[i]] = start[i];
      }
      exploration.start.emplace_back(visible, 1);
    }
    const statespace::StateSpace space(model_, exploration, limits_);
    const markov::Chain& chain = space.chain();
    for (std::size_t state = 0; state < space.size(); ++state) {
      const std::size_t from = node(space.positions(state));
      if (start.empty() && space.initial()[state] > 0) panel_.nodes[from].name = "initial";
      if (is_chained_[from]) continue;
      is_chained_[from] = true;
      for (std::size_t move = chain.row_start[state]; move < chain.row_start[state + 1]; ++move)
        add_edge(from, space.positions(chain.target[move]), weight_text(chain.weight[move]));
      if (chain.discrete && chain.stay[state] > 0 && !is_cut_off(states_[from]))
        add_edge(from, space.positions(state), weight_text(chain.stay[state]));
    }
  }

  void add_starts() {
    std::vector<State> starts{{}};
    for (const int variable : group_.variables) {
      std::vector<State> longer;
      for (const State& start : starts) {
        for (const auto& entry : model_.variables[variable].initial)
          longer.emplace_back(start).push_back(entry.first);
        if (model_.variables[variable].initial.empty()) longer.emplace_back(start).push_back(0);
      }
      limits_.check_states(longer.size());
      starts = std::move(longer);
    }
    for (const State& start : starts) {
      const std::size_t index = node(start);
      panel_.nodes[index].name = "initial";
    }
  }

  std::optional<std::size_t> entry_of(int variable) const {
    const auto place = std::ranges::lower_bound(group_.variables, variable);
    if (place == group_.variables.end() || *place != variable) return std::nullopt;
    return place - group_.variables.begin();
  }

  Chances outcomes(const State& state, const std::vector<model::Assignment>& assignments) const {
    Chances all{{state, 1}};
    for (const model::Assignment& assignment : assignments) {
      const auto entry = entry_of(assignment.variable);
      if (!entry) return {};
      Chances next;
      for (const model::Outcome& outcome : assignment.outcomes) {
        const double chance = value_in(state, outcome.chance);
        const double position = value_in(state, outcome.position);
        if (!(chance > 0) || std::isnan(position)) continue;
        for (const auto& [before, weight] : all)
          next.emplace_back(before, weight * chance).first[*entry] = static_cast<int>(position);
      }
      limits_.check_states(next.size());
      all = std::move(next);
    }
    return all;
  }

  // Empty where the clock does not run.
  std::string timing_text(const State& state, const model::Timing& timing) const {
    if (timing.kind == Timing::Instant) return "at once";
    if (timing.kind == Timing::Calendar)
      return timing.period > 0 ? "every " + format_number(timing.period)
                               : "at " + format_number(timing.first);
    const double pace =
        value_in(state, timing.kind == Timing::After ? timing.speed : timing.intensity);
    if (!(pace > 0)) return "";
    if (timing.kind != Timing::After) return weight_text(pace);
    const double law = value_in(state, timing.law.selector);
    if (std::isnan(law)) return "";
    return timing.law.laws.at(static_cast<std::size_t>(law))->description() +
           (pace == 1 ? "" : " at speed " + weight_text(pace));
  }

  void add_rule(std::size_t from, const std::vector<model::Assignment>& assignments,
                const std::string& text, const std::string& kind) {
    const State state = states_[from];
    const Chances all = outcomes(state, assignments);
    for (const auto& [to, chance] : all) {
      if (to != state)
        add_edge(from, to,
                 all.size() > 1 ? fmt::format("{}, chance {}", text, weight_text(chance)) : text,
                 kind);
    }
  }

  // The first instant event that is due leaves no time for any other.
  void add_events(std::size_t from) {
    std::vector<const model::Event*> due;
    for (const int index : group_.events) {
      const model::Event& event = model_.events[index];
      if (event.source && states_[from][*entry_of(*event.component)] != *event.source) continue;
      if (!(value_in(states_[from], event.guard) > 0)) continue;
      if (event.timing.kind == Timing::Instant) due.clear();
      due.push_back(&event);
      if (event.timing.kind == Timing::Instant) break;
    }
    for (const model::Event* event : due) {
      std::string text = timing_text(states_[from], event->timing);
      if (text.empty()) continue;
      if (event->component && !event->kept.empty()) {
        text += " keeping " + weight_text(value_in(states_[from], event->kept[0].share)) +
                (event->kept[0].is_of_last ? " of last" : "");
      }
      add_rule(from, event->assignments, text, "");
    }
  }

  void add_actions(std::size_t from) {
    for (const model::Action& action : model_.actions) {
      if (value_in(states_[from], action.guard) > 0)
        add_rule(from, action.assignments, action.name, "action");
    }
  }

  // States that differ only in what the solver remembers get primes.
  graphics::Panel finished(model::TermId works) {
    std::vector<std::string> parts;
    for (const int variable : group_.variables) {
      if (model_.variables[variable].role != model::Variable::Role::Hidden)
        parts.push_back(model_.variables[variable].name);
    }
    if (parts.size() > 1 || model_.visible_count() > 1) panel_.title = join(parts, ", ");
    std::map<std::string, int> uses;
    for (const auto& [state, index] : nodes_) {
      std::vector<std::string> names;
      for (std::size_t i = 0; i < parts.size(); ++i)
        names.push_back(model_.variables[group_.variables[i]].order->state_name(state[i]));
      graphics::Node& drawn = panel_.nodes[index];
      drawn.label = join(names, ", ");
      for (int primes = uses[drawn.label]++; primes > 0; --primes) drawn.label += "′";
      drawn.kind = is_cut_off(state) ? "more" : value_in(state, works) == 0 ? "failed" : "state";
      if (is_cut_off(state)) drawn.label += " …";
    }
    return std::move(panel_);
  }

  const model::FlatModel& model_;
  const statespace::Group& group_;
  Limits limits_;
  std::map<State, std::size_t> nodes_;
  std::vector<State> states_;
  std::vector<bool> is_chained_;  // whether its moves in the chain have been added
  graphics::Panel panel_{"states"};
};

}  // namespace

std::optional<graphics::Panel> state_panel(const model::FlatModel& model,
                                           const statespace::Group& group, model::TermId works,
                                           const Limits& limits) {
  const auto is_continuous = [&](int variable) {
    return model.variables[variable].order->kind() == model::Order::Kind::Continuous;
  };
  if (group.variables.empty() || std::ranges::any_of(group.variables, is_continuous))
    return std::nullopt;
  return attempt<LimitError>(limits, [&] { return StateGraph(model, group, limits).build(works); });
}

}  // namespace relc::model_views
