#include "runtime/model/symmetry/local_states.h"
#include "runtime/support/base/sequences.h"

#include <algorithm>
#include <map>
#include <set>

namespace relc::symmetry {
namespace {

// Where the event might take the member. Nothing if that is anywhere among too many states.
std::optional<std::vector<model::State>> targets_of(Draft& draft, const model::Event& event,
                                                    const Member& member, const model::State& from,
                                                    std::size_t most) {
  TermPool& pool = draft.pool();
  std::unordered_map<TermId, TermId> fixed;
  for (std::size_t place = 0; place < member.size(); ++place)
    fixed[draft.model.variables[member[place]].term] = pool.constant(from[place]);
  const auto there = [&](TermId id) { return model::substitute(pool, {&id, 1}, fixed)[0]; };
  if (there(event.guard) == TermPool::kZero || there(event.timing.intensity) == TermPool::kZero)
    return std::vector<model::State>();

  std::vector<model::State> targets{from};
  for (const model::Assignment& assignment : event.assignments) {
    const std::size_t place = std::ranges::find(member, assignment.variable) - member.begin();
    if (place == member.size()) continue;
    const double last = draft.model.variables[assignment.variable].order->size() - 1;
    std::set<model::StatePosition> positions;
    for (const model::Outcome& outcome : assignment.outcomes) {
      const model::Range range = pool[there(outcome.position)].range;
      const double high = std::min(range.high, last);
      if (there(outcome.chance) == TermPool::kZero || range.low > high) continue;
      if (high - range.low > static_cast<double>(most)) return std::nullopt;
      for (auto to = static_cast<model::StatePosition>(std::max(range.low, 0.0)); to <= high; ++to)
        positions.insert(to);
    }
    if (targets.size() * positions.size() > most) return std::nullopt;
    std::vector<model::State> spread;
    for (model::State& target : targets) {
      for (const model::StatePosition position : positions) {
        target[place] = position;
        spread.push_back(target);
      }
    }
    targets = std::move(spread);
  }
  return targets;
}

// Counting saves up to n! of the states, and costs a variable for each local state.
std::size_t most_local_states(std::size_t copies) {
  constexpr std::size_t kMost = 256;
  return copies == 2 ? 12 : copies == 3 ? 48 : kMost;
}

}  // namespace

model::State start_of(const Draft& draft, const Member& member) {
  return mapped<model::StatePosition>(
      member, [&](int variable) { return draft.model.variables[variable].initial[0].first; });
}

std::optional<std::vector<model::State>> local_states(Draft& draft,
                                                      const std::vector<Member>& members,
                                                      const Copies& copies,
                                                      const std::vector<int>& copy_class) {
  const Member& first = members[copy_class[0]];
  std::map<model::State, int> known;
  for (const int member : copy_class) ++known[start_of(draft, members[member])];
  std::vector<model::State> states;
  states.reserve(known.size());
  for (const auto& [state, count] : known) states.push_back(state);
  std::ranges::stable_sort(states, std::greater(),
                           [&](const model::State& state) { return known[state]; });

  std::vector<std::size_t> events;
  for (std::size_t index = 0; index < draft.model.events.size(); ++index) {
    const auto is_own = [&](const model::Assignment& assignment) {
      return copies.member_of_variable[assignment.variable] == copy_class[0];
    };
    if (std::ranges::any_of(draft.model.events[index].assignments, is_own)) events.push_back(index);
  }
  const std::size_t most = most_local_states(copy_class.size());
  for (std::size_t from = 0; from < states.size(); ++from) {
    for (const std::size_t index : events) {
      model::Event event = draft.model.events[index];
      // A joint event may fire for the sake of the others.
      if (copies.member_of_event[index] == kNobody)
        event.guard = event.timing.intensity = TermPool::kOne;
      const auto targets = targets_of(draft, event, first, states[from], most);
      if (!targets || states.size() > most) return std::nullopt;
      for (const model::State& target : *targets) {
        if (known.try_emplace(target, 0).second) states.push_back(target);
      }
    }
  }
  return states;
}

}  // namespace relc::symmetry
