#include "runtime/solvers/non_markov/jumps.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/model/distributions/traits.h"
#include "runtime/solvers/non_markov/clock_ages.h"
#include "runtime/solvers/non_markov/vanishing_states.h"
#include "runtime/support/base/unsolvable.h"

namespace relc::non_markov {

using statespace::EventTable;
using statespace::WeightedStates;
using statespace::Word;
using Cause = model::Timing::Kind;

namespace {

// The events of the clocks that may run out at the same instant as this one, which may be -1.
std::vector<int> tied_with(const std::vector<Running>& running, int clock) {
  std::vector<int> tied;
  if (clock < 0 || running.size() == 1) return tied;
  const std::vector<densities::Atom> own = running[clock].law->shape().atoms;
  for (int other = clock + 1; other < std::ssize(running) && !own.empty(); ++other) {
    const auto meets_own = [&](const densities::Atom& atom) {
      return std::ranges::any_of(own, [&](const densities::Atom& one) {
        return densities::snapped_gap(one.at / running[clock].speed,
                                      atom.at / running[other].speed) == 0;
      });
    };
    if (std::ranges::any_of(running[other].law->shape().atoms, meets_own))
      tied.push_back(running[other].event);
  }
  return tied;
}

}  // namespace

class Jumps::Mover {
 public:
  Mover(const Jumps& jumps, std::span<const model::TermId> amounts)
      : jumps_(jumps),
        amounts_(amounts),
        timed_(table_of(events_of(Cause::Rate, Cause::After))),
        instants_(table_of(events_of(Cause::Instant, Cause::Instant)), jumps.layout_.words(),
                  jumps.limits_) {
    for (const int event : events_of(Cause::Calendar, Cause::Calendar))
      calendar_.push_back(table_of({event}));
  }

  EventTable& timed() { return timed_; }

  // These two give the states at rest, and return the amount that the events bring.
  double start(WeightedStates& states) {
    states = statespace::starting_states(jumps_.model(), jumps_.group_, jumps_.exploration_.start,
                                         jumps_.layout_, jumps_.limits_);
    // The state before an event at time 0 does not count.
    std::vector<int> due = events_of(Cause::Calendar, Cause::Calendar);
    std::erase_if(due, [&](int event) { return jumps_.model().events[event].timing.first > 0; });
    const double amount = fire_in_turn(due, states);
    return amount + instants_.settle(states);
  }

  double fire(const std::vector<int>& events, const Word* state, WeightedStates& states) {
    states.truncate(0);
    double amount = 0;
    if (jumps_.model().events[events[0]].timing.kind == Cause::Calendar) {
      states.add(state, 1);
      amount = fire_in_turn(events, states);
    } else {
      timed_.look_at(state);
      std::size_t place = 0;
      while (timed_.model_index(place) != events[0]) ++place;
      amount = timed_.amount(place);
      timed_.fire(place, state, 1, states);
    }
    amount += instants_.settle(states);
    states.merge();
    return amount;
  }

 private:
  std::vector<int> events_of(Cause one, Cause other) const {
    std::vector<int> events = jumps_.group_.events;
    std::erase_if(events, [&](int index) {
      const model::Event& event = jumps_.model().events[index];
      return event.guard == model::TermPool::kZero ||
             (event.timing.kind != one && event.timing.kind != other);
    });
    return events;
  }

  EventTable table_of(std::vector<int> events) const {
    return {jumps_.model(), jumps_.group_.variables, jumps_.layout_, std::move(events),
            amounts_,       jumps_.exploration_.stop};
  }

  // Calendar events, each after the instant events that are declared before it.
  double fire_in_turn(const std::vector<int>& events, WeightedStates& states) {
    double amount = 0;
    for (const int event : events) {
      amount += instants_.settle(states, event);
      amount += fire_if_enabled(event, states);
    }
    return amount;
  }

  double fire_if_enabled(int event, WeightedStates& states) {
    EventTable& table = *std::ranges::find_if(
        calendar_, [&](const EventTable& one) { return one.model_index(0) == event; });
    WeightedStates next(jumps_.layout_.words());
    double amount = 0;
    for (std::size_t i = 0; i < states.size(); ++i) {
      table.look_at(states[i]);
      if (table.candidates().empty() || !table.is_enabled(0)) {
        next.add(states[i], states.weight(i));
        continue;
      }
      amount += states.weight(i) * table.amount(0);
      table.fire(0, states[i], states.weight(i), next);
    }
    next.merge();
    states = std::move(next);
    return amount;
  }

  const Jumps& jumps_;
  std::span<const model::TermId> amounts_;
  EventTable timed_;
  statespace::InstantEvents<double> instants_;
  std::vector<EventTable> calendar_;
};

Jumps::Jumps(std::shared_ptr<const MarkedModel> marked, statespace::Exploration exploration,
             const Limits& limits, Starts starts)
    : marked_(std::move(marked)),
      exploration_(std::move(exploration)),
      group_(marked_->with_clocks(exploration_.group)),
      limits_(limits),
      starts_(starts),
      layout_(model(), group_.variables),
      states_(layout_.words()),
      stop_(*model().terms, {&exploration_.stop, 1}, group_.variables),
      mover_(std::make_unique<Mover>(*this, std::span<const model::TermId>())) {
  WeightedStates first(layout_.words());
  mover_->start(first);
  for (std::size_t i = 0; i < first.size(); ++i) {
    const StateIndex state = index_of(first[i]);
    initial_.resize(size());
    initial_[state] += first.weight(i);
  }
}

Jumps::~Jumps() = default;

std::vector<double> Jumps::initial() const {
  std::vector<double> chances = initial_;
  chances.resize(size());
  return chances;
}

model::State Jumps::positions(StateIndex state) const {
  model::State unpacked;
  layout_.unpack(states_[state], unpacked);
  unpacked.resize(exploration_.group.variables.size());
  return unpacked;
}

std::string Jumps::where(StateIndex state) const {
  if (exploration_.group.variables.empty()) return "";
  return fmt::format(" (where {})",
                     model().describe(exploration_.group.variables, positions(state)));
}

bool Jumps::stops(const Word* state) {
  model::State unpacked;
  layout_.unpack(state, unpacked);
  stop_.run(unpacked);
  if (std::isnan(stop_[0])) model().raise(stop_.fault(0), group_.variables, unpacked);
  return stop_[0] != 0;
}

// The state between two clocks that run out together does not count. These are `tied` with the one
// that has just run out.
void Jumps::refuse_vanishing_stop(const Word* state, const std::vector<int>& tied) {
  constexpr std::size_t kMostStates = 2000;
  if (tied.empty() || !stops(state)) return;
  statespace::StateStore passed(layout_.words());
  passed.add(state);
  WeightedStates next(layout_.words());
  for (std::size_t from = 0; from < passed.size(); ++from) {
    EventTable& table = mover_->timed();
    table.look_at(passed[from]);
    std::vector<int> due;
    for (const std::uint32_t i : table.candidates()) {
      const int event = table.model_index(i);
      if (marked_->clock_of[event] < 0 || !table.is_enabled(i) || table.intensity(i) == 0) continue;
      const model::StatePosition mark = table.positions()[entry_of_clock(event)];
      if (mark % 2 == 0 && std::ranges::count(tied, event) > 0) due.push_back(event);
    }
    for (const int event : due) {
      mover_->fire({event}, passed[from], next);
      for (std::size_t i = 0; i < next.size(); ++i) {
        if (next.weight(i) == 0 || passed.find(next[i])) continue;
        if (!stops(next[i]) || passed.size() == kMostStates)
          throw_vanishing_states(model().events[event]);
        passed.add(next[i]);
      }
    }
  }
}

StateIndex Jumps::index_of(const Word* state) {
  if (const auto known = states_.find(state)) return *known;
  const bool stopped = stops(state);
  if (stopped && sink_) return *sink_;
  model::State unpacked;
  layout_.unpack(state, unpacked);
  for (std::size_t entry = 0; entry < unpacked.size(); ++entry) {
    const model::Variable& variable = model().variables[group_.variables[entry]];
    if (variable.order->is_finite() || unpacked[entry] <= exploration_.ceiling) continue;
    throw Unsolvable(variable.span,
                     fmt::format("`{}` has no last state, which cannot be solved together with a "
                                 "calendar or a law other than the exponential",
                                 variable.name),
                     "give its states an upper end");
  }
  limits_.check_states(size() + 1);
  known_.push_back({.stopped = stopped});
  const StateIndex index = states_.add(state);
  if (stopped && exploration_.merge_stopped) sink_ = index;
  return index;
}

std::size_t Jumps::entry_of_clock(int event) const {
  return std::ranges::lower_bound(group_.variables, marked_->clock_of[event]) -
         group_.variables.begin();
}

std::size_t Jumps::add_firing(Firing firing, const std::vector<Running>& running) {
  std::vector<Word> aged(states_[firing.from], states_[firing.from] + layout_.words());
  for (const Running& clock : running) {
    const std::size_t entry = entry_of_clock(clock.event);
    layout_.set(aged.data(), entry, layout_.get(aged.data(), entry) + 1);
  }
  WeightedStates next(layout_.words());
  mover_->fire(firing.events, aged.data(), next);
  const std::vector<int> tied = tied_with(running, firing.clock);
  for (std::size_t i = 0; i < next.size(); ++i) {
    if (next.weight(i) == 0) continue;
    refuse_vanishing_stop(next[i], tied);
    std::uint64_t kept = 0;
    for (std::size_t clock = 0; clock < running.size(); ++clock) {
      const std::size_t entry = entry_of_clock(running[clock].event);
      const model::StatePosition mark = layout_.get(next[i], entry);
      if (mark == 0 || mark % 2 == 1) continue;
      kept |= std::uint64_t{1} << clock;
      layout_.set(next[i], entry, mark - 1);
    }
    firing.outcomes.push_back({index_of(next[i]), next.weight(i), kept});
  }
  firings_.push_back(std::move(firing));
  if (firings_.size() % 4096 == 0) {
    limits_.check_time();
    limits_.check_memory(firings_.size() * sizeof(Firing), "the state space");
  }
  return firings_.size() - 1;
}

namespace {

// Whether another clock always runs out before this one.
bool never_wins(const std::vector<Running>& running, std::size_t clock) {
  if (running.size() == 1) return false;
  const distributions::Shape own = running[clock].law->shape();
  const double earliest = std::max(0.0, own.low) / running[clock].speed;
  const bool may_tie = own.low <= 0 || (!own.atoms.empty() && own.atoms[0].at == own.low);
  for (std::size_t other = 0; other < running.size(); ++other) {
    if (other == clock) continue;
    const distributions::Shape rival = running[other].law->shape();
    const double lead = densities::snapped_gap(earliest, rival.high / running[other].speed);
    if (lead > 0 || (lead == 0 && (other < clock || !may_tie))) return true;
  }
  return false;
}

}  // namespace

void Jumps::explore(StateIndex state) {
  constexpr std::size_t kMostClocks = 63;
  if (known_[state].is_explored || known_[state].stopped) return;
  EventTable& table = mover_->timed();
  table.look_at(states_[state]);
  std::vector<Running> running;
  std::vector<Firing> found;
  for (const std::uint32_t i : table.candidates()) {
    const double intensity = table.is_enabled(i) ? table.intensity(i) : 0;
    const int event = table.model_index(i);
    if (intensity == 0) continue;
    if (marked_->clock_of[event] < 0) {
      found.push_back({state, {event}, intensity});
    } else {
      const int choice = (table.positions()[entry_of_clock(event)] - 1) / 2;
      running.push_back({event, table.event(i).timing.law.laws[choice].get(), intensity});
    }
  }
  if (running.size() > kMostClocks) {
    throw Unsolvable(model().events[running[0].event].span,
                     fmt::format("{} clocks with laws other than the exponential run at once here, "
                                 "in parts that cannot be solved one by one",
                                 running.size()));
  }
  std::ranges::sort(running, {}, &Running::event);
  for (int clock = 0; clock < std::ssize(running); ++clock) {
    if (starts_ == Starts::Apart || !never_wins(running, clock))
      found.push_back({state, {running[clock].event}, 0, clock});
  }
  std::vector<std::size_t> places;
  places.reserve(found.size());
  for (Firing& firing : found) places.push_back(add_firing(std::move(firing), running));
  known_[state] = {false, true, std::move(running), std::move(places)};
}

std::vector<std::size_t> Jumps::timed_firings(StateIndex state) {
  explore(state);
  return known_[state].firings;
}

const std::vector<Running>& Jumps::running(StateIndex state) {
  explore(state);
  return known_[state].running;
}

std::size_t Jumps::add_calendar_firing(StateIndex state, const std::vector<int>& events) {
  return add_firing({state, events}, {});
}

ClockAges& Jumps::ages() {
  if (!ages_) ages_ = std::make_unique<ClockAges>(*this);
  return *ages_;
}

bool Jumps::keeps_ages(std::size_t firing) {
  const auto says_keeping = [&](int event) { return !model().events[event].kept.empty(); };
  return std::ranges::any_of(group_.events, says_keeping) &&
         std::ranges::any_of(ages().outcomes(firing), &AgedOutcome::is_kept);
}

statespace::Tally Jumps::tally(std::span<const model::TermId> amounts) const {
  std::vector<model::TermId> shifted(model().events.size(), model::TermPool::kZero);
  std::ranges::copy(amounts, shifted.begin() + marked_->first_own_event);
  Mover mover(*this, shifted);
  WeightedStates states(layout_.words());
  statespace::Tally tally{{}, mover.start(states)};
  for (const Firing& firing : firings_)
    tally.per_time.push_back(mover.fire(firing.events, states_[firing.from], states));
  return tally;
}

}  // namespace relc::non_markov
