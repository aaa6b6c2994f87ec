#include "runtime/solvers/statespace/groups.h"

#include <algorithm>

#include "runtime/support/base/disjoint_sets.h"
#include "runtime/support/base/sequences.h"

namespace relc::statespace {

Groups::Groups(const model::FlatModel& model) : group_of_(model.variables.size(), -1) {
  const model::TermPool& pool = *model.terms;
  DisjointSets sets(model.variables.size());
  const auto link = [&](int& anchor, int variable) {
    if (variable < 0) return;
    if (anchor < 0) anchor = variable;
    sets.join(anchor, variable);
  };

  std::vector<model::TermId> roots;
  for (const model::Event& event : model.events) {
    for (const model::TermId term : model::terms_of(event)) roots.push_back(term);
  }
  std::vector<int> term_anchor(pool.size(), -1);
  for (const model::TermId id : model::reachable_terms(pool, roots)) {
    if (pool[id].op == model::Op::Variable) term_anchor[id] = pool[id].detail;
    for (const model::TermId operand : pool[id].operands)
      link(term_anchor[id], term_anchor[operand]);
  }
  std::vector<int> event_anchor;
  for (const model::Event& event : model.events) {
    int& anchor = event_anchor.emplace_back(event.component.value_or(-1));
    for (const model::TermId term : model::terms_of(event)) link(anchor, term_anchor[term]);
    for (const model::Assignment& assignment : event.assignments) link(anchor, assignment.variable);
    for (const int variable : event.renewed) link(anchor, variable);
  }

  std::vector<int> group_of_leader(model.variables.size(), -1);
  for (std::size_t variable = 0; variable < model.variables.size(); ++variable) {
    int& group = group_of_leader[sets.leader(variable)];
    if (group < 0) {
      group = static_cast<int>(groups_.size());
      groups_.emplace_back();
    }
    group_of_[variable] = group;
    groups_[group].variables.push_back(static_cast<int>(variable));
  }
  if (std::count(event_anchor.begin(), event_anchor.end(), -1) > 0) groups_.emplace_back();
  for (std::size_t event = 0; event < event_anchor.size(); ++event) {
    Group& group =
        event_anchor[event] < 0 ? groups_.back() : groups_[group_of_[event_anchor[event]]];
    group.events.push_back(static_cast<int>(event));
  }
}

std::vector<int> Groups::holding(std::span<const int> variables) const {
  auto groups = mapped<int>(variables, [&](int variable) { return group_of_[variable]; });
  sort_unique(groups);
  return groups;
}

std::vector<int> Groups::all() const {
  return first_numbers<int>(size());
}

Group Groups::joined(std::span<const int> groups) const {
  Group whole;
  for (const int index : groups) {
    const Group& group = groups_[index];
    whole.variables.insert(whole.variables.end(), group.variables.begin(), group.variables.end());
    whole.events.insert(whole.events.end(), group.events.begin(), group.events.end());
  }
  std::sort(whole.variables.begin(), whole.variables.end());
  std::sort(whole.events.begin(), whole.events.end());
  return whole;
}

}  // namespace relc::statespace
