#include "runtime/analysis/importance/equivalence.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"

namespace relc::importance {
namespace {

using model::Op;

// For each part of the second model, its part in the first. They have as many.
std::vector<int> partners(const Study& first, const Study& second) {
  std::vector<int> by_position(first.part_count());
  std::iota(by_position.begin(), by_position.end(), 0);
  std::unordered_map<std::string, int> places;
  for (const int part : by_position) places[first.model().variables[part].name] = part;
  std::vector<int> by_name;
  for (const int part : by_position) {
    const auto place = places.find(second.model().variables[part].name);
    if (place == places.end()) return by_position;
    by_name.push_back(place->second);
  }
  return by_name;
}

// For each state of `from`, its counterpart in `to`; none if the orders are not alike.
std::optional<std::vector<StatePosition>> counterparts(const model::Order& from,
                                                       const model::Order& to) {
  if (from.size() != to.size() || from.is_chain() != to.is_chain()) return std::nullopt;
  const std::vector<StatePosition> rising = decision_diagrams::rising_states(to);
  std::vector<StatePosition> images;
  for (StatePosition state = 0; state < from.size(); ++state) {
    const auto image = from.is_chain() ? rising[from.height(state)] : to.find(from.names()[state]);
    if (!image) return std::nullopt;
    images.push_back(*image);
  }
  for (StatePosition a = 0; !from.is_chain() && a < from.size(); ++a) {
    for (StatePosition b = 0; b < from.size(); ++b) {
      if (from.at_most(a, b) != to.at_most(images[a], images[b])) return std::nullopt;
    }
  }
  return images;
}

// The two pools may be one.
TermId copied(const model::TermPool& source, TermId root, model::TermPool& target,
              const std::vector<TermId>& variables) {
  std::unordered_map<TermId, TermId> copies;
  for (const TermId id : model::reachable_terms(source, {&root, 1})) {
    model::Term term = source[id];
    for (TermId& operand : term.operands) operand = copies[operand];
    TermId& copy = copies[id];
    if (term.op == Op::Constant) {
      copy = target.constant(term.value);
    } else if (term.op == Op::Variable) {
      copy = variables[term.detail];
    } else if (term.op == Op::Fault) {
      copy = target.fault(source.describe_fault(id, {}), term.operands);
    } else if (term.op == Op::KthLargest) {
      copy = target.kth_largest(term.detail, term.operands);
    } else if (term.op == Op::Connected) {
      copy = target.connected(source.network(term), term.operands);
    } else {
      copy = target.make(term.op, term.operands);
    }
  }
  return copies[root];
}

std::optional<model::State> state_of_disagreement(Study& first, Study& second, TermId other) {
  model::TermPool& pool = first.terms();
  const TermId own = first.level();
  const auto where_unequal = [&](TermId a, TermId b) -> std::optional<model::State> {
    if (a == b) return std::nullopt;
    return decision_diagrams::state_where(
        first.model(), pool.make(Op::Not, {pool.make(Op::Equal, {a, b})}), first.limits());
  };
  if (!first.has_few_levels() || !second.has_few_levels()) return where_unequal(own, other);
  std::vector<double> levels;
  std::ranges::set_union(first.levels(), second.levels(), std::back_inserter(levels));
  for (const double level : levels) {
    const auto reaches = [&](TermId term) {
      return pool.make(Op::LessEqual, {pool.constant(level), term});
    };
    if (level == levels.front()) continue;
    if (auto state = where_unequal(reaches(own), reaches(other))) return state;
  }
  return std::nullopt;
}

}  // namespace

std::optional<Difference> difference(Study& first, Study& second) {
  const std::string& name = first.model().name;
  const std::string& other_name = second.model().name;
  first.levels();  // these refuse a structure that faults, or whose states are not finite
  second.levels();
  if (first.part_count() != second.part_count()) {
    return Difference{fmt::format("the first model has {}, and the second has {}",
                                  counted(first.part_count(), "part"), second.part_count())};
  }
  const std::vector<int> parts = partners(first, second);
  std::vector<std::vector<StatePosition>> images;
  std::vector<TermId> variables;
  for (int part = 0; part < std::ssize(parts); ++part) {
    const model::Variable& own = first.model().variables[parts[part]];
    auto found = counterparts(*own.order, second.order(part));
    if (!found) {
      return Difference{fmt::format("`{}` of `{}` has the states {}, and `{}` of `{}` has {}",
                                    own.name, name, own.order->description(),
                                    second.model().variables[part].name, other_name,
                                    second.order(part).description())};
    }
    variables.push_back(mapped_state(first, parts[part], *found));
    images.push_back(std::move(*found));
  }
  const auto state = state_of_disagreement(
      first, second, copied(second.terms(), second.level(), first.terms(), variables));
  if (!state) return std::nullopt;
  model::State other_state;
  for (std::size_t part = 0; part < parts.size(); ++part)
    other_state.push_back(images[part][(*state)[parts[part]]]);
  return Difference{
      fmt::format("where {}, the first model has level {} and the second has level {}",
                  first.describe(*state), format_number(first.level_at(*state)),
                  format_number(second.level_at(other_state))),
      state};
}

}  // namespace relc::importance
