#include "runtime/solvers/non_markov/clock_ages.h"

#include <algorithm>

#include "runtime/model/flat/slice.h"
#include "runtime/solvers/non_markov/stretch.h"
#include "runtime/support/base/unsolvable.h"

namespace relc::non_markov {
namespace {

std::size_t place_among(const std::vector<int>& rising, int value) {
  return std::ranges::lower_bound(rising, value) - rising.begin();
}

}  // namespace

void throw_kept_age(const model::Event& event) {
  throw Unsolvable(event.span,
                   "no numerical method fits this question: `keeping` leaves a clock with an age "
                   "that depends on the whole history",
                   "minimal repair `after fixed(0)` can be solved, and so can `renew … keeping q` "
                   "by the calendar");
}

ClockAges::ClockAges(Jumps& jumps)
    : jumps_(jumps),
      model_(jumps.model()),
      units_(model::units_of_events(model_)),
      table_(model_, jumps.group_.variables, jumps.layout_, jumps.group_.events, {},
             jumps.exploration_.stop) {
  const statespace::Group& group = jumps.group_;
  for (const int event : group.events) {
    if (jumps.marked_->clock_of[event] < 0) continue;
    Clock& clock = clocks_.emplace_back(Clock{event, jumps.entry_of_clock(event)});
    const std::optional<int> component = model_.events[event].component;
    if (!component) continue;
    clock.component = place_among(group.variables, *component);
    clock.remembers = std::ranges::any_of(group.events, [&](int cause) {
      return model::keeping_of(model_, units_, cause, event) != nullptr &&
             std::ranges::count(model_.events[cause].assignments, *component,
                                &model::Assignment::variable) > 0;
    });
  }
}

std::size_t ClockAges::clock_of(int event) const {
  return std::ranges::find(clocks_, event, &Clock::event) - clocks_.begin();
}

bool ClockAges::is_at_home(const Clock& clock, const Branch& branch) const {
  const std::optional<model::StatePosition> source = model_.events[clock.event].source;
  return !clock.component || !source ||
         jumps_.layout_.get(branch.state.data(), *clock.component) == *source;
}

double ClockAges::share_of(const model::Keeping& keeping, const Branch& branch) const {
  model::State positions;
  jumps_.layout_.unpack(branch.state.data(), positions);
  model::Evaluator share(*model_.terms, {&keeping.share, 1}, jumps_.group_.variables);
  share.run(positions);
  if (std::isnan(share[0])) model_.raise(share.fault(0), jumps_.group_.variables, positions);
  return share[0];
}

void ClockAges::age(std::size_t clock, int event, const Branch& before, Branch& after) const {
  const Clock& own = clocks_[clock];
  const auto entry = [&](const Branch& branch, std::size_t which) {
    return jumps_.layout_.get(branch.state.data(), which);
  };
  double& factor = after.so_far.factors[clock];
  if (!is_at_home(own, after)) {
    factor = own.remembers ? factor : 0;
    return;
  }
  const bool moves = own.component && entry(before, *own.component) != entry(after, *own.component);
  const bool restarts =
      moves || event == own.event ||
      (!model_.events[event].renewed.empty() && model::renews(model_, units_, event, own.event));
  const model::Keeping* keeping =
      restarts ? model::keeping_of(model_, units_, event, own.event) : nullptr;
  if (keeping == nullptr) {
    if (restarts || (entry(before, own.mark) != 0 && entry(after, own.mark) == 0)) factor = 0;
    return;
  }
  const double share = share_of(*keeping, before);
  if ((keeping->is_of_last && share < 1) || (moves && !model_.events[own.event].source))
    throw_kept_age(model_.events[event]);
  factor *= share;
  after.so_far.is_kept = true;
}

bool ClockAges::is_enabled(int event, const Branch& branch) {
  table_.look_at(branch.state.data());
  return table_.is_enabled(place_among(jumps_.group_.events, event));
}

bool ClockAges::does_nothing(std::size_t firing) {
  const Firing& cause = jumps_.firings()[firing];
  const statespace::Word* from = jumps_.states_[cause.from];
  const Branch branch{{from, from + jumps_.layout_.words()}};
  return std::ranges::none_of(cause.events, [&](int event) { return is_enabled(event, branch); });
}

void ClockAges::fire(int event, const Branch& branch, std::vector<Branch>& next) {
  const std::size_t words = jumps_.layout_.words();
  statespace::WeightedStates states(words);
  table_.look_at(branch.state.data());
  table_.fire(place_among(jumps_.group_.events, event), branch.state.data(), branch.so_far.chance,
              states);
  for (std::size_t i = 0; i < states.size(); ++i) {
    if (states.weight(i) == 0) continue;
    Branch& after = next.emplace_back(Branch{{states[i], states[i] + words}, branch.so_far});
    after.so_far.chance = states.weight(i);
    for (std::size_t clock = 0; clock < clocks_.size(); ++clock) age(clock, event, branch, after);
  }
}

// As InstantEvents::settle, but branch by branch.
void ClockAges::settle(std::vector<Branch>& branches, int end) {
  // A loop that is left by chance would have branches without end.
  constexpr double kLeastChance = 1e-100;
  constexpr int kMostFirings = 100'000;
  const std::vector<int>& events = jumps_.group_.events;
  std::vector<Branch> open = std::move(branches);
  branches.clear();
  for (int firings = 0; !open.empty();) {
    Branch branch = std::move(open.back());
    open.pop_back();
    table_.look_at(branch.state.data());
    std::size_t first = 0;
    while (first < events.size() && events[first] < end &&
           !(table_.event(first).timing.kind == model::Timing::Kind::Instant &&
             table_.is_enabled(first)))
      ++first;
    if (first == events.size() || events[first] >= end) {
      branches.push_back(std::move(branch));
    } else if (++firings > kMostFirings || branch.so_far.chance < kLeastChance) {
      throw_too_many_histories();
    } else {
      fire(events[first], branch, open);
    }
  }
}

std::vector<AgedOutcome> ClockAges::outcomes(std::size_t firing) {
  const Firing cause = jumps_.firings()[firing];
  const statespace::Word* from = jumps_.states_[cause.from];
  std::vector<Branch> branches{
      {{from, from + jumps_.layout_.words()}, {.factors = std::vector(size(), 1.0)}}};
  for (const int event : cause.events) {
    settle(branches, event);
    std::vector<Branch> next;
    for (const Branch& branch : branches) {
      if (is_enabled(event, branch))
        fire(event, branch, next);
      else
        next.push_back(branch);
    }
    branches = std::move(next);
  }
  settle(branches, std::numeric_limits<int>::max());
  std::vector<AgedOutcome> outcomes;
  for (Branch& branch : branches) {
    AgedOutcome& outcome = branch.so_far;
    outcome.to = jumps_.index_of(branch.state.data());
    outcome.is_kept = outcome.is_kept && !jumps_.is_stopped(outcome.to);
    for (std::size_t clock = 0; clock < clocks_.size(); ++clock) {
      const bool is_idle = jumps_.layout_.get(branch.state.data(), clocks_[clock].mark) == 0;
      const bool is_held = clocks_[clock].remembers && !is_at_home(clocks_[clock], branch);
      if (jumps_.is_stopped(outcome.to) || (is_idle && !is_held)) outcome.factors[clock] = 0;
    }
    outcomes.push_back(std::move(outcome));
  }
  return outcomes;
}

}  // namespace relc::non_markov
