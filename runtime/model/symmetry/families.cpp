#include "runtime/model/symmetry/families.h"

#include <algorithm>
#include <map>

#include "runtime/model/flat/slice.h"

namespace relc::symmetry {
namespace {

constexpr int kNoHome = -1;

// By variable, the innermost unit that it is part of. A hidden one goes with those that decide
// when it changes.
std::vector<int> homes_of(const model::FlatModel& model) {
  std::vector<int> homes(model.variables.size(), kNoHome);
  for (int unit = 0; unit < std::ssize(model.units); ++unit) {
    for (const int variable : model.units[unit].variables) homes[variable] = unit;
  }
  const std::vector<int> declared = homes;
  const auto join = [&](int& home, int other) {
    if (home == kNoHome) home = other;
    while (other != kNoHome && home != other)
      (home > other ? home : other) = model.units[std::max(home, other)].parent;
  };
  for (const model::Event& event : model.events) {
    std::optional<std::vector<int>> read;
    for (const model::Assignment& assignment : event.assignments) {
      if (declared[assignment.variable] != kNoHome || model.variables[assignment.variable].serves)
        continue;
      if (!read) read = model::variables_of(*model.terms, {&event.guard, 1});
      for (const int variable : *read) join(homes[assignment.variable], declared[variable]);
    }
  }
  for (std::size_t variable = 0; variable < homes.size(); ++variable) {
    if (const auto served = model.variables[variable].serves) homes[variable] = declared[*served];
  }
  return homes;
}

// "[3]" of "train.pump[3]".
std::string subscript_of(const std::string& name) {
  return name.ends_with(']') ? name.substr(name.rfind('[')) : "";
}

}  // namespace

std::vector<Family> families_of(const model::FlatModel& model) {
  const std::vector<int> homes = homes_of(model);
  std::vector<std::vector<int>> held(model.units.size());
  for (int variable = 0; variable < std::ssize(homes); ++variable) {
    for (int unit = homes[variable]; unit > 0; unit = model.units[unit].parent)
      held[unit].push_back(variable);
  }
  // By parent, which comes before its parts.
  std::map<int, std::map<std::string, Family>, std::greater<>> kinds;
  std::map<int, std::map<std::string, std::vector<int>>> rows;
  const auto add = [&](int parent, const std::string& kind, const std::string& name,
                       const std::vector<int>& variables) {
    kinds[parent][kind].push_back(variables);
    std::vector<int>& row = rows[parent][subscript_of(name)];
    row.insert(row.end(), variables.begin(), variables.end());
  };
  for (std::size_t unit = 1; unit < model.units.size(); ++unit)
    add(model.units[unit].parent, model.units[unit].model_name, model.units[unit].name, held[unit]);
  for (int variable = 0; variable < std::ssize(homes); ++variable) {
    if (model.variables[variable].role == model::Variable::Role::Plain)
      add(homes[variable], "", model.variables[variable].name, {variable});
  }

  std::vector<Family> families;
  for (auto& [parent, by_kind] : kinds) {
    std::size_t parts = 0;
    for (auto& [kind, family] : by_kind) {
      parts += family.size();
      if (family.size() > 1) families.push_back(std::move(family));
    }
    rows[parent].erase("");
    if (rows[parent].size() < 2 || 2 * rows[parent].size() > parts) continue;
    Family& across = families.emplace_back();
    for (auto& [subscript, row] : rows[parent]) {
      std::ranges::sort(row);
      across.push_back(std::move(row));
    }
  }
  return families;
}

std::vector<Family> subtrees_of(const model::FlatModel& model, TermId term) {
  const TermPool& pool = *model.terms;
  std::vector<Family> families;
  for (const TermId gate : model::reachable_terms(pool, {&term, 1})) {
    if (!is_aggregating(pool[gate].op)) continue;
    Family inputs;
    std::vector<int> readers(model.variables.size());
    for (const TermId input : pool[gate].operands) {
      inputs.push_back(model::slice_for(model, {&input, 1}, {}).variables);
      for (const int variable : inputs.back()) ++readers[variable];
    }
    for (std::vector<int>& own : inputs)
      std::erase_if(own, [&](int variable) { return readers[variable] > 1; });
    std::erase_if(inputs, [](const std::vector<int>& own) { return own.size() < 2; });
    if (inputs.size() > 1) families.push_back(std::move(inputs));
  }
  return families;
}

std::vector<std::vector<Member>> members_of(const Draft& draft, const Family& family) {
  std::map<int, std::size_t> part_of;
  for (std::size_t part = 0; part < family.size(); ++part) {
    for (const int origin : family[part]) part_of[origin] = part;
  }
  std::vector<Member> members(family.size());
  for (int variable = 0; variable < std::ssize(draft.standings); ++variable) {
    const Draft::Standing& standing = draft.standings[variable];
    const auto part = part_of.find(standing.origins.front());
    if (standing.is_in_use && part != part_of.end() &&
        std::ranges::includes(family[part->second], standing.origins))
      members[part->second].push_back(variable);
  }
  std::map<std::vector<model::StatePosition>, std::vector<Member>> by_sizes;
  for (Member& member : members) {
    std::ranges::stable_sort(
        member, {}, [&](int variable) { return draft.standings[variable].origins.front(); });
    std::vector<model::StatePosition> sizes;
    for (const int variable : member)
      sizes.push_back(draft.model.variables[variable].order->size());
    if (!member.empty()) by_sizes[sizes].push_back(std::move(member));
  }
  std::vector<std::vector<Member>> alike;
  for (auto& [sizes, same] : by_sizes) {
    if (same.size() > 1) alike.push_back(std::move(same));
  }
  return alike;
}

}  // namespace relc::symmetry
