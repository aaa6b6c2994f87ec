#include "runtime/solvers/statespace/stepper.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/model/flat/exact_evaluator.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/unsolvable.h"

namespace relc::statespace {
namespace {

using Trigger = model::Timing::Kind;

template <class Keep>
std::vector<int> events_where(const model::FlatModel& model, const Group& group, Keep keep) {
  std::vector<int> events = group.events;
  std::erase_if(events, [&](int index) {
    const model::Event& event = model.events[index];
    return event.guard == model::TermPool::kZero || !keep(event);
  });
  return events;
}

bool moves_first(const model::Event& event) {
  if (event.timing.kind == Trigger::Calendar) {
    throw Unsolvable(event.span, "this needs a Markov chain, but this event goes by the calendar");
  }
  return event.timing.kind == Trigger::Rate || event.timing.kind == Trigger::After ||
         event.component;
}

[[noreturn]] void throw_general_law(const model::Event& event) {
  throw Unsolvable(event.span,
                   fmt::format("this needs a Markov chain, but the law {} is not exponential",
                               event.timing.law.laws[0]->description()),
                   "an `erlang` law is a chain of exponential phases, and works everywhere");
}

bool is_instant(const model::Event& event) {
  return event.timing.kind == Trigger::Instant;
}

bool is_chance_event(const model::Event& event) {
  return event.timing.kind == Trigger::Prob && !event.component;
}

}  // namespace

template <class Weight>
BasicStepper<Weight>::BasicStepper(const model::FlatModel& model, const Group& group,
                                   const Layout& layout, const Limits& limits,
                                   std::span<const model::TermId> amounts, model::TermId stop)
    : discrete_(model.time == model::Time::Discrete),
      timed_(model, group.variables, layout, events_where(model, group, moves_first), amounts),
      instants_(
          {model, group.variables, layout, events_where(model, group, is_instant), amounts, stop},
          layout.words(), limits),
      scratch_(layout.words()) {
  for (const int event : events_where(model, group, is_chance_event)) {
    chance_events_.emplace_back(model, group.variables, layout, std::vector{event}, amounts);
  }
}

template <class Weight>
Weight BasicStepper<Weight>::step(const Word* state, States& successors) {
  successors.truncate(0);
  timed_.look_at(state);
  Weight amount = discrete_ ? step_components(state, successors) : jump(state, successors);
  for (BasicEventTable<Weight>& event : chance_events_) {
    amount += instants_.settle(successors, event.model_index(0));
    amount += try_event(event, successors);
  }
  return amount + instants_.settle(successors);
}

template <class Weight>
void BasicStepper<Weight>::for_each_jump(
    const Word* state, const std::function<void(int, bool, const States&)>& visit) {
  timed_.look_at(state);
  for (const std::uint32_t event : timed_.candidates()) {
    if (!timed_.is_enabled(event)) continue;
    scratch_.truncate(0);
    const bool has_rate = timed_.intensity(event) != 0;
    if (has_rate) timed_.fire(event, state, 1, scratch_);
    instants_.settle(scratch_);
    visit(timed_.model_index(event), has_rate, scratch_);
  }
}

template <class Weight>
Weight BasicStepper<Weight>::jump(const Word* state, States& successors) {
  Weight amount = 0;
  for (const std::uint32_t event : timed_.candidates()) {
    const Weight rate = timed_.is_enabled(event) ? timed_.intensity(event) : 0;
    if (rate == 0) continue;
    if (timed_.event(event).timing.kind == Trigger::After) throw_general_law(timed_.event(event));
    amount += rate * timed_.amount(event);
    timed_.fire(event, state, rate, successors);
  }
  return amount;
}

template <class Weight>
Weight BasicStepper<Weight>::step_components(const Word* state, States& successors) {
  successors.add(state, 1);
  Weight amount = 0;
  std::span<const std::uint32_t> rest = timed_.candidates();
  while (!rest.empty()) {
    const auto of_another = [&](std::uint32_t event) {
      return timed_.event(event).component != timed_.event(rest[0]).component;
    };
    const std::size_t count = std::find_if(rest.begin(), rest.end(), of_another) - rest.begin();
    amount += step_component(rest.first(count), successors);
    rest = rest.subspan(count);
  }
  return amount;
}

template <class Weight>
Weight BasicStepper<Weight>::step_component(std::span<const std::uint32_t> transitions,
                                            States& successors) {
  const auto chance_of = [&](std::uint32_t event) -> Weight {
    return timed_.is_enabled(event) ? timed_.intensity(event) : 0;
  };
  constexpr bool kIsRounded = std::is_same_v<Weight, double>;
  std::conditional_t<kIsRounded, long double, Weight> moving = 0;
  bool has_leftover = false;
  for (const std::uint32_t event : transitions) {
    moving += chance_of(event);
    has_leftover |= timed_.event(event).is_leftover && timed_.is_enabled(event);
  }
  if constexpr (kIsRounded) {
    if (moving > 1 + 1e-9) {
      timed_.raise(
          {Severity::Error, timed_.event(transitions.back()).span,
           fmt::format("the probabilities of one period's transitions add up to {}, more than 1",
                       format_number(static_cast<double>(moving)))});
    }
  }
  const bool stays = !has_leftover && moving < 1 - (kIsRounded ? 4 * kRoundoff : 0);
  const Weight scale = stays ? 1 : static_cast<Weight>(1 / moving);
  Weight amount = 0;
  scratch_.truncate(0);
  for (const std::uint32_t event : transitions) {
    const Weight chance = scale * chance_of(event);
    if (chance == 0) continue;
    amount += chance * timed_.amount(event);
    for (std::size_t i = 0; i < successors.size(); ++i) {
      timed_.fire(event, successors[i], successors.weight(i) * chance, scratch_);
    }
  }
  for (std::size_t i = 0; stays && i < successors.size(); ++i) {
    scratch_.add(successors[i], successors.weight(i) * static_cast<Weight>(1 - moving));
  }
  std::swap(successors, scratch_);
  return amount;
}

template <class Weight>
Weight BasicStepper<Weight>::try_event(BasicEventTable<Weight>& event, States& states) {
  Weight amount = 0;
  scratch_.truncate(0);
  for (std::size_t i = 0; i < states.size(); ++i) {
    event.look_at(states[i]);
    const Weight chance = event.is_enabled(0) ? event.intensity(0) : 0;
    const Weight miss = chance != 0 ? event.miss(0) : 1;
    if (miss != 0) scratch_.add(states[i], states.weight(i) * miss);
    if (chance == 0) continue;
    amount += states.weight(i) * chance * event.amount(0);
    event.fire(0, states[i], states.weight(i) * chance, scratch_);
  }
  if (scratch_.size() > 16) scratch_.merge();
  std::swap(states, scratch_);
  return amount;
}

template class BasicStepper<double>;
template class BasicStepper<Rational>;
template class BasicStepper<model::Dual>;

}  // namespace relc::statespace
