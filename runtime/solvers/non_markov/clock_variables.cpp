#include "runtime/solvers/non_markov/clock_variables.h"

#include <algorithm>

#include "runtime/model/distributions/traits.h"
#include "runtime/model/flat/slice.h"

namespace relc::non_markov {
namespace {

using model::Event;
using model::Op;
using model::TermId;
using model::TermPool;
using Trigger = model::Timing::Kind;

constexpr std::size_t kMostPhases = 256;

bool runs_by(const Event& event, Trigger kind) {
  return event.timing.kind == kind && event.guard != TermPool::kZero;
}

class ClockWriter {
 public:
  ClockWriter(const model::FlatModel& original, std::size_t clock_count)
      : original_(original), model_(original), pool_(*original.terms), shift_(clock_count) {
    model_.events.insert(model_.events.begin(), clock_count, Event{});
    owner_ = model::units_of_events(original);
    for (model::Unit& unit : model_.units) {
      for (int& event : unit.events) event += shift_;
    }
    for (int event = 0; event < std::ssize(original.events); ++event) {
      if (!original.events[event].renewed.empty()) renewing_.push_back(event);
    }
  }

  model::FlatModel take() { return std::move(model_); }
  Event& own_event(int index) { return model_.events[index + shift_]; }
  TermId term_of(int variable) const { return model_.variables[variable].term; }

  // The clock is the first of the variables that this returns. It goes up to `last`.
  statespace::Group add_clock(int index, int last, std::vector<model::Outcome> starts) {
    const Event& event = original_.events[index];
    statespace::Group added{{add_variable(last, index)}, {next_stop_}};
    const TermId is_idle = pool_.make(Op::Equal, {term_of(added.variables[0]), TermPool::kZero});
    const TermId is_running = pool_.make(Op::Not, {is_idle});
    std::vector<model::Assignment> start{{added.variables[0], std::move(starts)}};
    const TermId enabled = model::full_guard(original_, event);
    TermId is_stale = TermPool::kZero;
    if (event.component && !event.source) {
      const TermId state = term_of(*event.component);
      const int entered = add_variable(model_.variables[*event.component].order->size() - 1, index);
      added.variables.push_back(entered);
      start.push_back({entered, {{state}}});
      is_stale = pool_.make(Op::Not, {pool_.make(Op::Equal, {state, term_of(entered)})});
    }
    const TermId is_over = pool_.make(Op::Or, {is_stale, pool_.make(Op::Not, {enabled})});
    Event stop = hidden_event(event, pool_.make(Op::And, {is_running, is_over}), Trigger::Instant);
    make_idle(stop, added);
    model_.events[next_stop_++] = std::move(stop);

    added.events.push_back(static_cast<int>(model_.events.size()));
    model_.events.push_back(
        hidden_event(event, pool_.make(Op::And, {is_idle, enabled}), Trigger::Instant));
    model_.events.back().assignments = std::move(start);

    own_event(index).guard = is_running;
    make_idle(own_event(index), added);
    for (const int other : renewing_) {
      if (other != index && model::renews(original_, owner_, other, index))
        make_idle(own_event(other), added);
    }
    return added;
  }

  void add_phases(int index, const std::vector<distributions::Phases>& choices) {
    const Event& event = original_.events[index];
    std::vector<distributions::Phases::Phase> all(1);
    std::vector<std::size_t> law_of(1);
    std::vector<model::Outcome> starts;
    for (std::size_t choice = 0; choice < choices.size(); ++choice) {
      const std::size_t first = all.size();
      const bool has_one_start = std::ranges::count_if(choices[choice].list, [](const auto& phase) {
                                   return phase.initial > 0;
                                 }) == 1;
      for (distributions::Phases::Phase phase : choices[choice].list) {
        if (phase.initial > 0) {
          const TermId chance = has_one_start
                                    ? TermPool::kOne
                                    : event.timing.law.constant(pool_, choice, phase.initial);
          starts.push_back({pool_.constant(all.size()),
                            pool_.make(Op::Product, {is_chosen(event, choice), chance})});
        }
        for (auto& move : phase.moves) move.first += first;
        all.push_back(std::move(phase));
        law_of.push_back(choice);
      }
    }
    const int clock = add_clock(index, std::ssize(all) - 1, std::move(starts)).variables[0];
    const auto by_phase = [&](const auto& value, bool is_rate = false) {
      std::vector<TermId> table{term_of(clock)};
      for (std::size_t i = 0; i < all.size(); ++i) {
        const auto own = static_cast<double>(value(all[i]));
        table.push_back(is_rate ? event.timing.law.constant(pool_, law_of[i], own)
                                : pool_.constant(own));
      }
      return pool_.make(Op::Select, std::move(table));
    };
    const auto at_rate = [&](const auto& rate) {
      return model::Timing{.intensity =
                               pool_.make(Op::Product, {event.timing.speed, by_phase(rate, true)})};
    };
    own_event(index).timing = at_rate([](const auto& phase) { return phase.finishing; });
    const auto moves_of = [](const auto& phase) { return phase.moves.size(); };
    for (std::size_t k = 0; k < std::ranges::max(all, {}, moves_of).moves.size(); ++k) {
      const auto move = [k](const auto& phase) {
        return k < phase.moves.size() ? phase.moves[k] : std::pair<std::size_t, double>();
      };
      Event advance = hidden_event(event, own_event(index).guard, Trigger::Rate);
      advance.timing = at_rate([&](const auto& phase) { return move(phase).second; });
      advance.assignments = {
          {clock, {{by_phase([&](const auto& phase) { return move(phase).first; })}}}};
      model_.events.push_back(std::move(advance));
    }
  }

  TermId is_chosen(const Event& event, std::size_t choice) {
    return pool_.make(Op::Equal, {event.timing.law.selector, pool_.constant(choice)});
  }

 private:
  int add_variable(int last, int event) {
    std::optional<int> serves = original_.events[event].component;
    if (!serves && owner_[event] > 0 && !original_.units[owner_[event]].variables.empty())
      serves = original_.units[owner_[event]].variables.front();
    const auto index = static_cast<int>(model_.variables.size());
    model_.variables.push_back({"clock",
                                model::Variable::Role::Hidden,
                                model::Order::clock(last),
                                pool_.variable(index, {0, static_cast<double>(last)}),
                                {{0, 1.0}},
                                nullptr,
                                original_.events[event].span,
                                serves});
    return index;
  }

  static Event hidden_event(const Event& served, TermId guard, Trigger kind) {
    return {.span = served.span, .guard = guard, .timing = {.kind = kind}};
  }

  static void make_idle(Event& event, const statespace::Group& clock) {
    for (const int variable : clock.variables)
      event.assignments.push_back({variable, {{TermPool::kZero}}});
  }

  const model::FlatModel& original_;
  model::FlatModel model_;
  TermPool& pool_;
  int shift_;
  int next_stop_ = 0;
  std::vector<int> owner_;  // by original event: its unit
  std::vector<int> renewing_;
};

// For each of the event's laws; empty unless they all have phases.
std::vector<distributions::Phases> phases_of(const Event& event) {
  std::vector<distributions::Phases> choices;
  for (const distributions::LawPtr& law : event.timing.law.laws) {
    std::optional<distributions::Phases> phases = law->phases(kMostPhases);
    if (!phases) return {};
    choices.push_back(std::move(*phases));
  }
  return choices;
}

}  // namespace

bool has_event(const model::FlatModel& model, const statespace::Group& group, Trigger kind) {
  return std::ranges::any_of(group.events,
                             [&](int event) { return runs_by(model.events[event], kind); });
}

std::optional<model::FlatModel> expand_phases(const model::FlatModel& model) {
  const auto is_general = [](const Event& event) { return runs_by(event, Trigger::After); };
  // A policy decides after each jump, and the end of a phase must not pass for one.
  if (!model.actions.empty() || std::ranges::none_of(model.events, is_general)) return std::nullopt;
  const statespace::Groups groups(model);
  // A phase does not tell the age.
  const std::vector<bool> remembers = model::clocks_with_memory(model);
  std::vector<std::pair<int, std::vector<distributions::Phases>>> expanded;
  for (const int index : groups.all()) {
    const std::size_t known = expanded.size();
    bool stays_general = false;
    bool has_only_transitions = groups[index].variables.size() == 1;
    for (const int event : groups[index].events) {
      has_only_transitions &= model.events[event].component.has_value();
      if (!is_general(model.events[event])) continue;
      std::vector<distributions::Phases> choices;
      if (!remembers[event]) choices = phases_of(model.events[event]);
      stays_general |= choices.empty();
      if (!choices.empty()) expanded.emplace_back(event, std::move(choices));
    }
    // A lone component is semi-Markov as it stands, and phases would only add states to it.
    if (stays_general && has_only_transitions) expanded.resize(known);
  }
  if (expanded.empty()) return std::nullopt;
  ClockWriter writer(model, expanded.size());
  for (const auto& [event, choices] : expanded) writer.add_phases(event, choices);
  return writer.take();
}

MarkedModel mark_clocks(const model::FlatModel& model) {
  const auto count = std::ranges::count_if(
      model.events, [](const Event& event) { return runs_by(event, Trigger::After); });
  ClockWriter writer(model, count);
  MarkedModel marked{{},
                     std::vector<int>(count + model.events.size(), -1),
                     static_cast<int>(count),
                     std::vector<statespace::Group>(model.events.size())};
  for (int index = 0; index < std::ssize(model.events); ++index) {
    const Event& event = model.events[index];
    if (!runs_by(event, Trigger::After)) continue;
    std::vector<model::Outcome> starts;
    for (std::size_t choice = 0; choice < event.timing.law.laws.size(); ++choice)
      starts.push_back({model.terms->constant(1 + 2 * choice), writer.is_chosen(event, choice)});
    const int last = 2 * std::ssize(starts);
    marked.added[index] = writer.add_clock(index, last, std::move(starts));
    marked.clock_of[count + index] = marked.added[index].variables[0];
    writer.own_event(index).timing.intensity = event.timing.speed;
  }
  marked.model = writer.take();
  marked.clock_of.resize(marked.model.events.size(), -1);
  return marked;
}

statespace::Group MarkedModel::with_clocks(const statespace::Group& original) const {
  statespace::Group group{original.variables, {}};
  for (const int event : original.events) {
    group.events.push_back(first_own_event + event);
    for (const int hidden : added[event].events) group.events.push_back(hidden);
    for (const int variable : added[event].variables) group.variables.push_back(variable);
  }
  std::ranges::sort(group.variables);
  std::ranges::sort(group.events);
  return group;
}

}  // namespace relc::non_markov
