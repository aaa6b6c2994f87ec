// The ages that `keeping` carries over to a path's new clocks.

#include <algorithm>

#include "runtime/solvers/simulation/path.h"

namespace relc::simulation {

Path::Age Path::age_now(std::uint32_t place) const {
  const Clock& clock = clocks_[place];
  if (clock.phase == Clock::Phase::Idle) return {first_ages_[place], first_ages_[place]};
  const bool is_at_atom = clock.phase == Clock::Phase::Due && clock.is_sharp;
  return {first_ages_[place], is_at_atom ? clock.drawn : clock_age(place)};
}

Path::Age& Path::remembered(std::uint32_t place, double position) {
  const auto key = [](const Memory& memory) { return std::pair(memory.place, memory.position); };
  const auto found = std::ranges::lower_bound(memories_, std::pair(place, position), {}, key);
  if (found != memories_.end() && key(*found) == std::pair(place, position)) return found->age;
  return memories_.insert(found, {place, position, {}})->age;
}

// The rule's changes have been drawn, and are yet to be made.
void Path::keep_ages(const Rule& rule) {
  const auto event_of = [&](std::uint32_t place) -> const model::Event& {
    return *rules_->rules[rules_->clocks[place]].event;
  };
  const auto belongs_to = [&](std::uint32_t place, double position) {
    return event_of(place).source.value_or(position) == position;
  };
  kept_ages_.clear();
  for (const KeptClock& kept : rule.kept_clocks) {
    const std::optional<int> component = event_of(kept.place).component;
    const auto move = std::ranges::find_if(changes_, [&](const auto& change) {
      return rules_->variables[change.first] == component && state_[change.first] != change.second;
    });
    const bool moves = move != changes_.end();
    if (moves ? !belongs_to(kept.place, move->second)
              : std::ranges::count(rule.renewed_clocks, kept.place) == 0)
      continue;
    const Age age = moves ? remembered(kept.place, move->second) : age_now(kept.place);
    const double fixed = kept.is_of_last ? age.at_start : 0;
    const double share = value(kept.share);
    kept_ages_.emplace_back(kept.place, share == 1 ? age.now : fixed + share * (age.now - fixed));
  }
  for (const auto& [entry, position] : changes_) {
    if (state_[entry] == position) continue;
    for (const std::uint32_t place : rules_->clocks_of_entry[entry]) {
      if (belongs_to(place, state_[entry])) remembered(place, state_[entry]) = age_now(place);
    }
  }
}

}  // namespace relc::simulation
