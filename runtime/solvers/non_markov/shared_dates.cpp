#include "runtime/solvers/non_markov/shared_dates.h"

#include <algorithm>
#include <map>
#include <utility>

#include "runtime/model/flat/slice.h"
#include "runtime/solvers/non_markov/clock_variables.h"

namespace relc::non_markov {
namespace {

// A `when` would tie the parts, and the clock of a whole subsystem is renewed through all of them.
bool may_be_split(const model::FlatModel& model, std::span<const int> units, int index) {
  const model::Event& event = model.events[index];
  if (event.timing.kind != model::Timing::Kind::Calendar || event.guard != model::TermPool::kOne)
    return false;
  for (int other = 0; other < std::ssize(model.events) && !event.renewed.empty(); ++other) {
    const model::Event& timed = model.events[other];
    if (timed.timing.kind == model::Timing::Kind::After && !timed.component &&
        model::renews(model, units, index, other))
      return false;
  }
  return true;
}

// One event for each thing that it does.
std::vector<model::Event> single_effects(const model::Event& event) {
  const model::Event bare{.span = event.span, .timing = event.timing};
  std::vector<model::Event> effects;
  for (const model::Assignment& assignment : event.assignments)
    effects.emplace_back(bare).assignments = {assignment};
  for (const int variable : event.renewed) {
    model::Event& effect = effects.emplace_back(bare);
    effect.renewed = {variable};
    for (const model::Keeping& keeping : event.kept) {
      if (keeping.variable == variable) effect.kept.push_back(keeping);
    }
  }
  effects.emplace_back(bare).cost = event.cost;
  return effects;
}

void add_effect(model::Event& event, const model::Event& effect) {
  event.assignments.insert(event.assignments.end(), effect.assignments.begin(),
                           effect.assignments.end());
  event.renewed.insert(event.renewed.end(), effect.renewed.begin(), effect.renewed.end());
  event.kept.insert(event.kept.end(), effect.kept.begin(), effect.kept.end());
  if (effect.cost != model::TermPool::kZero) event.cost = effect.cost;
}

// Event i becomes replacements[i].
model::FlatModel with_events(model::FlatModel model,
                             const std::vector<std::vector<model::Event>>& replacements) {
  std::vector<int> first;
  model.events.clear();
  for (const std::vector<model::Event>& events : replacements) {
    first.push_back(static_cast<int>(model.events.size()));
    model.events.insert(model.events.end(), events.begin(), events.end());
  }
  for (model::Unit& unit : model.units) {
    for (const int event : std::exchange(unit.events, {})) {
      for (int i = 0; i < std::ssize(replacements[event]); ++i)
        unit.events.push_back(first[event] + i);
    }
  }
  return model;
}

}  // namespace

model::FlatModel split_shared_dates(model::FlatModel model) {
  using enum model::Timing::Kind;
  const auto has = [&](model::Timing::Kind kind) {
    return std::ranges::any_of(
        model.events, [kind](const model::Event& event) { return event.timing.kind == kind; });
  };
  if (!model.actions.empty() || !has(After) || !has(Calendar)) return model;
  const std::vector<int> units = model::units_of_events(model);
  std::vector<std::vector<model::Event>> effects;
  effects.reserve(model.events.size());
  for (int index = 0; index < std::ssize(model.events); ++index) {
    effects.push_back(may_be_split(model, units, index) ? single_effects(model.events[index])
                                                        : std::vector{model.events[index]});
  }
  const model::FlatModel apart = with_events(model, effects);
  const statespace::Groups groups(apart);
  std::vector<int> group_of(apart.events.size());
  std::vector<bool> is_general;
  for (const int group : groups.all()) {
    for (const int event : groups[group].events) group_of[event] = group;
    is_general.push_back(has_event(apart, groups[group], After));
  }
  auto group = group_of.begin();
  for (std::size_t index = 0; index < effects.size(); ++index) {
    std::map<int, model::Event> by_group;
    bool is_worth_it = false;
    for (const model::Event& effect : effects[index]) {
      // A constant cost has no group of its own.
      const int own =
          groups[*group].variables.empty() && !by_group.empty() ? by_group.begin()->first : *group;
      ++group;
      is_worth_it = is_worth_it || is_general[own];
      if (const auto [known, is_new] = by_group.try_emplace(own, effect); !is_new)
        add_effect(known->second, effect);
    }
    effects[index] = {model.events[index]};
    if (!is_worth_it || by_group.size() == 1) continue;
    effects[index].clear();
    for (auto& entry : by_group) effects[index].push_back(std::move(entry.second));
    effects[index][0].name = model.events[index].name;
  }
  return with_events(std::move(model), effects);
}

}  // namespace relc::non_markov
