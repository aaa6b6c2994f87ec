#include "runtime/analysis/importance/derived_models.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "runtime/analysis/importance/coherence.h"
#include "runtime/model/flat/rewriting.h"
#include "runtime/solvers/decision_diagrams/level_function.h"

namespace relc::importance {
namespace {

using model::Op;
using Replacements = std::unordered_map<TermId, TermId>;

// For each state, the best of those that idle steps join it to.
std::vector<StatePosition> leaders_of(const model::Order& order, const std::vector<Step>& idle) {
  std::vector<StatePosition> leaders(order.size());
  std::iota(leaders.begin(), leaders.end(), 0);
  const auto leader_of = [&](StatePosition state) {
    while (leaders[state] != state) state = leaders[state] = leaders[leaders[state]];
    return state;
  };
  for (const Step& step : idle) {
    const StatePosition a = leader_of(step.worse);
    const StatePosition b = leader_of(step.better);
    if (order.height(a) <= order.height(b)) {
      leaders[a] = b;
    } else {
      leaders[b] = a;
    }
  }
  for (StatePosition state = 0; state < order.size(); ++state) leaders[state] = leader_of(state);
  return leaders;
}

// Gives the variable its merged states. Returns the old position that each new one stands for.
std::vector<StatePosition> merge_states(model::Variable& variable, const std::vector<Step>& idle) {
  const model::OrderPtr old = variable.order;
  const std::vector<StatePosition> leaders = leaders_of(*old, idle);
  std::vector<StatePosition> kept;
  for (StatePosition state = 0; state < old->size(); ++state) {
    if (leaders[state] == state) kept.push_back(state);
  }
  const auto merged = [&](StatePosition state) {
    return static_cast<int>(std::ranges::lower_bound(kept, leaders[state]) - kept.begin());
  };
  if (old->is_named()) {
    std::vector<std::string> names;
    std::vector<std::pair<int, int>> worse_better;
    const decision_diagrams::PartOrder order(old, false);
    for (StatePosition state = 0; state < old->size(); ++state) {
      if (leaders[state] == state) names.push_back(old->names()[state]);
      for (const StatePosition better : order.covers(state)) {
        if (merged(state) != merged(better))
          worse_better.emplace_back(merged(state), merged(better));
      }
    }
    variable.order = model::Order::named("", std::move(names), worse_better);
  } else {
    variable.order =
        model::Order::integers(old->low(), old->low() + std::ssize(kept) - 1, old->is_worsening());
  }
  std::map<StatePosition, double> initial;
  for (const auto& [state, chance] : variable.initial) initial[merged(state)] += chance;
  variable.initial.assign(initial.begin(), initial.end());
  for (auto& start : variable.initial_terms) start.first = merged(start.first);
  return kept;
}

void replace_in_measures(model::FlatModel& model, const Replacements& replacements) {
  model::TermPlaces places;
  places.add(model.cost, model.level, model.utility);
  for (model::Unit& unit : model.units) {
    places.add(unit.level, unit.own_cost);
    unit.level_is_height = false;
  }
  places.substitute(*model.terms, replacements);
}

void require_plain_level(const Study& study) {
  if (study.level() == study.model().required_level()) return;
  throw Error(fmt::format("this needs a level that is a function of the parts' states, but that of "
                          "`{}` depends on its past",
                          study.model().name),
              "`recovers` does that");
}

}  // namespace

model::FlatModel dual(Study& study) {
  require_plain_level(study);
  const double greatest = study.levels().back();
  if (std::isinf(greatest)) {
    throw Error(fmt::format("`{}` has no dual, as its level can be infinite", study.model().name));
  }
  model::TermPool& pool = study.terms();
  Replacements reflections;
  for (int part = 0; part < study.part_count(); ++part) {
    require_chain(study, part);
    const std::vector<StatePosition> rising = decision_diagrams::rising_states(study.order(part));
    std::vector<StatePosition> images(rising.size());
    for (std::size_t i = 0; i < rising.size(); ++i)
      images[rising[i]] = rising[rising.size() - 1 - i];
    reflections[study.model().variables[part].term] = mapped_state(study, part, images);
  }
  const TermId old_level = study.level();
  const TermId reflected = model::substitute(pool, {&old_level, 1}, reflections)[0];
  const TermId negative = pool.make(Op::Product, {pool.constant(-1), reflected});
  const TermId level =
      pool[reflected].range.is_truth() && greatest == 1
          ? pool.make(Op::Not, {reflected})
          : pool.make(Op::RoundLevel, {pool.make(Op::Sum, {pool.constant(greatest), negative})});

  model::FlatModel result = study.model();
  result.name = fmt::format("dual({})", result.name);
  result.level = level;
  if (result.utility)
    result.utility = model::substitute(pool, {&*result.utility, 1}, {{old_level, level}})[0];
  if (!result.units.empty()) result.units[0].level = level;
  return result;
}

model::FlatModel merge_irrelevant(Study& study) {
  require_plain_level(study);
  std::vector<TermId> terms = study.level_slices();
  for (const TermId slice : terms) study.require_monotone(*study.function(slice));
  if (!decision_diagrams::LevelFunction::of(study.terms(), study.utility(), study.level()))
    terms.push_back(study.utility());
  for (const model::Unit& unit : study.model().units) {
    if (!study.terms().is_constant(unit.own_cost)) terms.push_back(unit.own_cost);
  }
  const std::vector<std::vector<Step>> idle = idle_steps(study, terms);

  model::FlatModel result = study.model();
  result.name = fmt::format("merge_irrelevant({})", result.name);
  const statespace::Groups& groups = study.analysis().groups();
  Replacements old_positions;
  for (int part = 0; part < std::ssize(idle); ++part) {
    if (idle[part].empty()) continue;
    model::Variable& variable = result.variables[part];
    if (!groups[groups.group_of(part)].events.empty() || !result.actions.empty()) {
      throw Error(fmt::format("the states {} and {} of `{}` cannot be merged: the structure does "
                              "not tell them apart, but what happens next may",
                              variable.order->state_name(idle[part][0].worse),
                              variable.order->state_name(idle[part][0].better), variable.name),
                  "only the states of static parts can be merged");
    }
    old_positions[variable.term] = mapped_state(study, part, merge_states(variable, idle[part]));
  }
  if (!old_positions.empty()) replace_in_measures(result, old_positions);
  return result;
}

}  // namespace relc::importance
