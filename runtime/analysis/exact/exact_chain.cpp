#include "runtime/analysis/exact/exact_chain.h"

#include <algorithm>

namespace relc::exact {
namespace {

using model::State;
using Trigger = model::Timing::Kind;

constexpr std::size_t kMostExactStates = 20'000;

std::vector<model::TermId> terms_read(const model::FlatModel& model, const statespace::Group& group,
                                      const std::vector<model::TermId>& amounts) {
  std::vector<model::TermId> terms;
  for (const int event : group.events) {
    for (const model::TermId term : model::terms_of(model.events[event])) terms.push_back(term);
    if (!amounts.empty()) terms.push_back(amounts[event]);
  }
  return terms;
}

// The greatest chance may have rounded to 1, so it is taken from the others.
Fractions fractions_of(const model::FlatModel& model, const std::vector<double>& chances) {
  Fractions fractions;
  Fraction rest = 1;
  for (const double chance : chances) rest -= fractions.emplace_back(fraction_in(model, chance));
  const auto rounded = std::find(chances.begin(), chances.end(), 1.0);
  if (rest != 0 && rounded == chances.end()) throw Inexact();
  if (rest != 0) fractions[rounded - chances.begin()] += rest;
  return fractions;
}

}  // namespace

ExactStepper::ExactStepper(const model::FlatModel& model, statespace::Group group,
                           std::vector<model::TermId> amounts)
    : model_(model),
      group_(std::move(group)),
      amounts_(std::move(amounts)),
      terms_(model, terms_read(model, group_, amounts_), group_.variables) {
  for (const int event : group_.events) {
    const Trigger kind = model.events[event].timing.kind;
    if (kind == Trigger::After || kind == Trigger::Calendar) throw Inexact();
    if (kind == Trigger::Instant) instants_.push_back(event);
  }
}

std::size_t ExactStepper::entry_of(int variable) const {
  return std::lower_bound(group_.variables.begin(), group_.variables.end(), variable) -
         group_.variables.begin();
}

bool ExactStepper::is_enabled(int event, const State& state) const {
  const model::Event& rule = model_.events[event];
  if (rule.source && rule.component && state[entry_of(*rule.component)] != *rule.source)
    return false;
  return terms_.plain(rule.guard) != 0;
}

void ExactStepper::fire(int event, const State& state, const Fraction& weight, Spread& out,
                        Fraction& amount) {
  if (weight == 0) return;
  if (!amounts_.empty()) amount += weight * terms_[amounts_[event]];
  Spread branches{{state, weight}};
  for (const model::Assignment& assignment : model_.events[event].assignments) {
    Spread next;
    Fraction total = 0;
    for (const model::Outcome& outcome : assignment.outcomes) {
      const Fraction& chance = terms_[outcome.chance];
      total += chance;
      for (auto branch = branches.begin(); chance != 0 && branch != branches.end(); ++branch) {
        State changed = branch->first;
        changed[entry_of(assignment.variable)] =
            static_cast<model::StatePosition>(terms_.plain(outcome.position));
        next[changed] += branch->second * chance;
      }
    }
    if (total != 1 || next.size() > kMostExactStates) throw Inexact();
    branches = std::move(next);
  }
  for (const auto& [reached, share] : branches) out[reached] += share;
}

Spread ExactStepper::settle(const Spread& states, Fraction& amount, int end) {
  if (instants_.empty()) return states;
  StateNumbers numbers;
  Fractions initial;
  for (const auto& [state, weight] : states) {
    numbers(state);
    initial.push_back(weight);
  }
  Moves moves;
  Fractions amounts;
  std::vector<bool> passing;
  while (moves.size() < numbers.states().size()) {
    const State state = numbers.states()[moves.size()];
    terms_.look_at(state);
    const auto event = std::find_if(instants_.begin(), instants_.end(),
                                    [&](int one) { return one < end && is_enabled(one, state); });
    passing.push_back(event != instants_.end());
    Spread next;
    Fraction& brought = amounts.emplace_back();
    if (passing.back()) fire(*event, state, 1, next, brought);
    next.erase(state);
    auto& row = moves.emplace_back();
    for (const auto& [reached, chance] : next) row[numbers(reached)] = chance;
  }
  initial.resize(moves.size());
  const Fractions visits = passage(moves, passing, initial);
  amount += dot(visits, amounts);
  Spread settled;
  for (std::size_t i = 0; i < moves.size(); ++i) {
    if (!passing[i]) settled[numbers.states()[i]] = visits[i];
  }
  return settled;
}

Spread ExactStepper::step_components(const State& state, Fraction& amount) {
  std::map<int, std::vector<int>> by_component;
  for (const int event : group_.events) {
    const auto component = model_.events[event].component;
    if (component && is_enabled(event, state)) by_component[*component].push_back(event);
  }
  Spread reached{{state, 1}};
  for (const auto& entry : by_component) {
    Spread next;
    Fraction staying = 1;
    for (const int event : entry.second) {
      const Fraction chance = terms_[model_.events[event].timing.intensity];
      staying -= chance;
      for (const auto& [partial, weight] : reached)
        fire(event, partial, weight * chance, next, amount);
    }
    if (staying < 0 || next.size() > kMostExactStates) throw Inexact();
    for (const auto& [partial, weight] : reached) {
      if (staying > 0) next[partial] += weight * staying;
    }
    reached = std::move(next);
  }
  return reached;
}

Spread ExactStepper::try_event(int event, const Spread& states, Fraction& amount) {
  Spread next;
  for (const auto& [state, weight] : states) {
    terms_.look_at(state);
    const Fraction chance =
        is_enabled(event, state) ? terms_[model_.events[event].timing.intensity] : Fraction(0);
    fire(event, state, weight * chance, next, amount);
    if (chance != 1) next[state] += weight * (1 - chance);
  }
  return next;
}

Spread ExactStepper::step(const State& state, Fraction& amount) {
  terms_.look_at(state);
  Spread reached;
  if (model_.time == model::Time::Discrete) reached = step_components(state, amount);
  for (const int event : group_.events) {
    const model::Event& rule = model_.events[event];
    if (rule.timing.kind == Trigger::Rate && is_enabled(event, state)) {
      fire(event, state, terms_[rule.timing.intensity], reached, amount);
    } else if (rule.timing.kind == Trigger::Prob && !rule.component) {
      reached = try_event(event, settle(reached, amount, event), amount);
    }
  }
  return settle(reached, amount);
}

std::size_t StateNumbers::operator()(const State& state) {
  const auto [entry, is_new] = numbers_.emplace(state, states_.size());
  if (is_new) states_.push_back(state);
  if (states_.size() > kMostExactStates) throw Inexact();
  return entry->second;
}

Spread starting_spread(const model::FlatModel& model, std::span<const int> variables,
                       const statespace::Start& start) {
  Spread spread;
  if (!start.empty()) {
    std::vector<double> chances;
    for (const auto& entry : start) chances.push_back(entry.second);
    const Fractions fractions = fractions_of(model, chances);
    for (std::size_t i = 0; i < start.size(); ++i) {
      State own;
      for (const int variable : variables)
        own.push_back(variable < std::ssize(start[i].first) ? start[i].first[variable] : 0);
      spread[own] += fractions[i];
    }
    return spread;
  }
  spread[{}] = 1;
  for (const int variable : variables) {
    const auto& initial = model.variables[variable].initial;
    if (initial.empty() || spread.size() > kMostExactStates) throw Inexact();
    std::vector<double> chances;
    chances.reserve(initial.size());
    for (const auto& entry : initial) chances.push_back(entry.second);
    const Fractions fractions = fractions_of(model, chances);
    Spread longer;
    for (const auto& [partial, weight] : spread) {
      for (std::size_t i = 0; i < initial.size(); ++i) {
        State state = partial;
        state.push_back(initial[i].first);
        longer[state] += weight * fractions[i];
      }
    }
    spread = std::move(longer);
  }
  return spread;
}

ExactChain::ExactChain(const model::FlatModel& model, const statespace::Exploration& exploration,
                       std::vector<model::TermId> amounts)
    : variables(exploration.group.variables) {
  ExactStepper stepper(model, exploration.group, std::move(amounts));
  ExactTerms stop(model, {&exploration.stop, 1}, variables);
  StateNumbers numbers;
  for (const auto& [state, weight] :
       stepper.settle(starting_spread(model, variables, exploration.start), amount_at_start)) {
    numbers(state);
    initial.push_back(weight);
  }
  Effort effort;
  while (moves.size() < numbers.states().size()) {
    const State state = numbers.states()[moves.size()];
    stop.look_at(state);
    Fraction& brought = amount_per_time.emplace_back();
    Spread next = stop.plain(exploration.stop) != 0 ? Spread() : stepper.step(state, brought);
    next.erase(state);
    auto& row = moves.emplace_back();
    for (const auto& [reached, weight] : next) effort.count(row[numbers(reached)] = weight);
  }
  states = numbers.states();
  initial.resize(states.size());
}

Fractions ExactChain::values_of(const model::FlatModel& model, model::TermId term) const {
  ExactTerms terms(model, {&term, 1}, variables);
  Fractions values;
  for (const State& state : states) {
    terms.look_at(state);
    values.push_back(terms[term]);
  }
  return values;
}

}  // namespace relc::exact
