#include "runtime/model/symmetry/representatives.h"

#include <optional>

namespace relc::symmetry {
namespace {

// The member's state as one number. Nothing if that has more digits than a comparison reads.
std::optional<TermId> rank_of(Draft& draft, const Member& member) {
  constexpr double kMostStates = 1e9;
  TermPool& pool = draft.pool();
  std::vector<TermId> digits;
  double radix = 1;
  for (const int index : member) {
    const model::Variable& variable = draft.model.variables[index];
    if (!variable.order->is_finite()) return std::nullopt;
    digits.push_back(pool.make(Op::Product, {pool.constant(radix), variable.term}));
    radix *= variable.order->size();
  }
  return radix <= kMostStates ? std::optional(pool.make(Op::Sum, std::move(digits))) : std::nullopt;
}

// A chain with instant events is searched much more slowly, so the first of them must gain more.
std::size_t fewest_copies(const Draft& draft, const Copies& copies, int member) {
  for (std::size_t index = 0; index < copies.member_of_event.size(); ++index) {
    if (copies.member_of_event[index] == member &&
        draft.model.events[index].timing.kind == Trigger::Instant)
      return 2;
  }
  return 5;
}

}  // namespace

bool sort_copies(Draft& draft, const std::vector<Member>& members, const Copies& copies) {
  const std::size_t event_count = draft.model.events.size();
  const std::vector<model::Variable>& variables = draft.model.variables;
  for (const std::vector<int>& alike : copies.classes) {
    if (alike.size() < fewest_copies(draft, copies, alike[0])) continue;
    for (std::size_t i = 1; i < alike.size(); ++i) {
      const Member& left = members[alike[i - 1]];
      const Member& right = members[alike[i]];
      const std::optional<TermId> left_rank = rank_of(draft, left);
      const std::optional<TermId> right_rank = rank_of(draft, right);
      if (!left_rank || !right_rank) break;
      model::Event& exchange = draft.model.events.emplace_back();
      exchange.span = variables[left[0]].span;
      exchange.timing.kind = Trigger::Instant;
      exchange.guard = draft.pool().make(Op::Less, {*right_rank, *left_rank});
      for (std::size_t place = 0; place < left.size(); ++place) {
        exchange.assignments.push_back({left[place], {{variables[right[place]].term}}});
        exchange.assignments.push_back({right[place], {{variables[left[place]].term}}});
      }
    }
  }
  return draft.model.events.size() > event_count;
}

}  // namespace relc::symmetry
