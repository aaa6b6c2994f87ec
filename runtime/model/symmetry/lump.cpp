#include "runtime/model/symmetry/lump.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "runtime/model/flat/slice.h"
#include "runtime/model/symmetry/counting.h"
#include "runtime/model/symmetry/families.h"
#include "runtime/model/symmetry/representatives.h"

namespace relc::symmetry {
namespace {

// A pool of crews, by its first member.
using Crews = std::set<int>;

// The pools in `shared` are taken to share their time, whatever their discipline.
std::optional<Draft> first_draft(const model::FlatModel& original, const Question& question,
                                 const Crews& shared) {
  Draft draft{original, question.term};
  model::FlatModel& model = draft.model;
  model.terms = std::make_shared<TermPool>(*original.terms);
  for (std::size_t index = 0; index < model.events.size(); ++index) {
    model::Event& event = model.events[index];
    if (event.turn && !shared.contains(event.turn->first_member)) event.turn.reset();
    if (event.turn) event.timing.intensity = event.turn->intensity_if_shared;
    event.cost = question.amounts.empty() ? TermPool::kZero : question.amounts[index];
  }
  const model::Slice slice = model::slice_for(model, {&question.term, 1}, model.event_costs());
  for (int variable = 0; variable < std::ssize(model.variables); ++variable)
    draft.standings.push_back(
        {std::ranges::binary_search(slice.variables, variable), 0, {variable}});

  std::vector<model::Event> events;
  for (const int index : slice.events) {
    model::Event& event = events.emplace_back(model.events[index]);
    if (event.timing.kind == Trigger::After) return std::nullopt;
    event.guard = model::full_guard(model, event);
    event.component = event.source = std::nullopt;
    event.renewed.clear();
    event.kept.clear();
    std::erase_if(event.assignments, [&](const model::Assignment& assignment) {
      return !draft.standings[assignment.variable].is_in_use;
    });
  }
  model.events = std::move(events);
  return draft;
}

Lumped finished(Draft draft, bool has_amounts) {
  model::FlatModel lumped{draft.model.name, draft.model.span, draft.model.terms, draft.model.time};
  lumped.input_error = draft.model.input_error;
  lumped.units = {{"", draft.model.name, draft.model.span}};
  std::vector<int> new_index(draft.standings.size());
  std::unordered_map<TermId, TermId> renamed;
  for (std::size_t old = 0; old < new_index.size(); ++old) {
    if (!draft.standings[old].is_in_use) continue;
    new_index[old] = static_cast<int>(lumped.variables.size());
    lumped.units[0].variables.push_back(new_index[old]);
    model::Variable& variable = lumped.variables.emplace_back(draft.model.variables[old]);
    const model::Range range = draft.pool()[variable.term].range;
    const TermId term = draft.pool().variable(new_index[old], range);
    renamed[std::exchange(variable.term, term)] = term;
    variable.role = model::Variable::Role::Plain;
    variable.serves.reset();
  }
  draft.substitute(std::move(renamed));
  for (model::Event& event : draft.model.events) {
    for (model::Assignment& assignment : event.assignments)
      assignment.variable = new_index[assignment.variable];
  }
  lumped.events = std::move(draft.model.events);
  Question question{draft.term, has_amounts ? lumped.event_costs() : std::vector<TermId>()};
  return {std::move(lumped), std::move(question)};
}

// The discipline is of no account only if all of a pool's members are copies, and wait in one
// state.
bool may_be_shared(const std::vector<int>& members, const std::vector<Counted>& counted,
                   const Draft& draft) {
  const auto holds_one = [&](const Counted& copies) {
    return std::ranges::binary_search(copies.origins, members.front());
  };
  const auto first = std::ranges::find_if(counted, holds_one);
  if (first == counted.end()) return !draft.standings[members.front()].is_in_use;
  return first->waiting_states == 1 && std::ranges::includes(first->origins, members);
}

// Whether a chain is still so large that a wider search for symmetry pays, and not so large that
// none would do.
bool has_large_chain(const Draft& draft) {
  constexpr double kFewStates = 1e5;
  constexpr std::size_t kMostVariables = 400;
  std::map<int, double> states;
  for (std::size_t variable = 0; variable < draft.standings.size(); ++variable) {
    if (!draft.standings[variable].is_in_use) continue;
    states.try_emplace(draft.standings[variable].chain, 1).first->second *=
        std::max(draft.model.variables[variable].order->size(), 1);
  }
  return draft.standings.size() <= kMostVariables &&
         std::ranges::any_of(states, [](const auto& chain) { return chain.second > kFewStates; });
}

template <class Visit>
void for_each_kind(const Draft& draft, const std::vector<Family>& families, const Limits& limits,
                   const Visit& visit) {
  for (const Family& family : families) {
    for (const std::vector<Member>& members : members_of(draft, family)) {
      limits.check_time();
      visit(members);
    }
  }
}

}  // namespace

std::optional<Lumped> lump(const model::FlatModel& model, const Question& question,
                           const model::State& start, const std::vector<int>& chain_of,
                           const Limits& limits) {
  const std::vector<Family> families =
      model.time == model::Time::Continuous ? families_of(model) : std::vector<Family>();
  if (families.empty()) return std::nullopt;
  std::map<int, std::set<int>> pools;
  Crews shared;
  for (const model::Event& event : model.events) {
    if (!event.turn || !event.component || event.turn->intensity != event.timing.intensity)
      continue;
    std::set<int>& members = pools[event.turn->first_member];
    members.insert(*event.component);
    if (std::ssize(members) == event.turn->member_count) shared.insert(event.turn->first_member);
  }
  while (true) {
    std::optional<Draft> draft = first_draft(model, question, shared);
    if (!draft) return std::nullopt;
    for (std::size_t variable = 0; variable < chain_of.size(); ++variable) {
      draft->standings[variable].chain = chain_of[variable];
      if (variable >= start.size()) continue;
      draft->model.variables[variable].initial = {{start[variable], 1.0}};
      draft->model.variables[variable].initial_terms.clear();
    }
    std::vector<Counted> counted;
    const auto count = [&](const std::vector<Member>& members) {
      for (Counted& copies : count_copies(*draft, members, find_copies(*draft, members)))
        counted.push_back(std::move(copies));
    };
    for_each_kind(*draft, families, limits, count);
    std::vector<Family> subtrees;
    if (has_large_chain(*draft)) subtrees = subtrees_of(model, question.term);
    for_each_kind(*draft, subtrees, limits, count);
    const auto matters = [&](int pool) {
      return !may_be_shared({pools[pool].begin(), pools[pool].end()}, counted, *draft);
    };
    if (std::erase_if(shared, matters) > 0) continue;
    bool is_sorted = false;
    const auto sort = [&](const std::vector<Member>& members) {
      is_sorted |= sort_copies(*draft, members, find_copies(*draft, members, Instants::ReadShared));
    };
    if (has_large_chain(*draft)) {
      for_each_kind(*draft, families, limits, sort);
      for_each_kind(*draft, subtrees, limits, sort);
    }
    if (counted.empty() && !is_sorted) return std::nullopt;
    return finished(std::move(*draft), !question.amounts.empty());
  }
}

}  // namespace relc::symmetry
