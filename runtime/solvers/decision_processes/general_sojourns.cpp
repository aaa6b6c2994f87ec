#include "runtime/solvers/decision_processes/general_sojourns.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "runtime/model/flat/slice.h"

namespace relc::decision_processes {
namespace {

using Clocking = model::Timing::Kind;

std::size_t entry_of(const ControlledModel& controlled, int variable) {
  const std::vector<int>& variables = controlled.variables;
  return std::lower_bound(variables.begin(), variables.end(), variable) - variables.begin();
}

}  // namespace

GeneralSojourns::GeneralSojourns(const ControlledModel& controlled,
                                 const statespace::Layout& layout,
                                 std::span<const model::TermId> costs, double killing,
                                 const Limits& limits)
    : controlled_(controlled),
      layout_(layout),
      costs_(costs),
      killing_(killing),
      limits_(limits),
      markovian_(controlled.model),
      owners_(model::units_of_events(markovian_)),
      evaluator_(*markovian_.terms, list_clocks(), controlled.variables) {}

std::vector<model::TermId> GeneralSojourns::list_clocks() {
  std::vector<model::TermId> roots;
  for (int index = 0; index < std::ssize(markovian_.events); ++index) {
    model::Event& event = markovian_.events[index];
    if (event.timing.kind == Clocking::Instant) instants_.push_back(index);
    if (event.timing.kind != Clocking::After) continue;
    first_root_[index] = roots.size();
    roots.insert(roots.end(), {event.guard, event.timing.speed, event.timing.law.selector});
    event.timing = {};
  }
  return roots;
}

void GeneralSojourns::look_at(const Word* state) {
  layout_.unpack(state, positions_);
  evaluator_.run(positions_);
}

double GeneralSojourns::value(int event, Root root) const {
  const std::size_t place = first_root_.at(event) + root;
  if (!std::isnan(evaluator_[place])) return evaluator_[place];
  markovian_.raise(evaluator_.fault(place), controlled_.variables, positions_);
}

bool GeneralSojourns::is_on(int event) const {
  const model::Event& rule = markovian_.events[event];
  const bool elsewhere = rule.component && rule.source &&
                         positions_[entry_of(controlled_, *rule.component)] != *rule.source;
  return !elsewhere && value(event, kGuard) != 0;
}

GeneralSojourns::Jump GeneralSojourns::fire(int event, const Word* state) {
  std::unique_ptr<Moves>& moves = moves_[event];
  if (!moves) {
    statespace::Group group{controlled_.variables, instants_};
    group.events.insert(std::lower_bound(group.events.begin(), group.events.end(), event), event);
    moves = std::make_unique<Moves>(markovian_, std::move(group), layout_, limits_, costs_);
  }
  Jump jump{event, WeightedStates(layout_.words()), 0};
  jump.cost = moves->stepper.step(state, jump.next);
  return jump;
}

// In the state looked at, which is after the jump, and in which the clock's component is unchanged.
bool GeneralSojourns::runs_on(int clock, int fired) const {
  const model::Event& own = markovian_.events[clock];
  const model::Event& other = markovian_.events[fired];
  if (clock == fired || (own.component && own.component == other.component)) return false;
  return (other.renewed.empty() || !model::renews(markovian_, owners_, fired, clock)) &&
         is_on(clock);
}

// An exponential jump that changes nothing, as a failed attempt does, is struck out.
void GeneralSojourns::check_restarts(Jump& jump, const Word* state, bool repeats) {
  model::State before;
  layout_.unpack(state, before);
  before[entry_of(controlled_, controlled_.running)] = kUndecided;
  for (std::size_t i = 0; i < jump.next.size(); ++i) {
    look_at(jump.next[i]);
    const auto survives = [&](int clock) {
      const auto component = markovian_.events[clock].component;
      const std::size_t entry = entry_of(controlled_, component.value_or(controlled_.running));
      return positions_[entry] == before[entry] && runs_on(clock, jump.event);
    };
    const auto survivor = std::find_if(ticking_.begin(), ticking_.end(), survives);
    if (survivor == ticking_.end()) continue;
    if (repeats && positions_ == before &&
        std::all_of(ticking_.begin(), ticking_.end(), survives)) {
      jump.next.weight(i) = 0;
      continue;
    }
    refuse(*survivor, state,
           "this clock runs on through another jump, so the best action would depend on its age",
           "a policy sees only the state: write the law as exponential stages, or compare given "
           "policies with `expected_cost(under(...))`");
  }
}

const Race& GeneralSojourns::race(double rate) {
  const auto [known, is_new] = races_.try_emplace({clocks_, rate});
  if (is_new) known->second = run_race(clocks_, rate, limits_);
  error_ = std::max(error_, known->second.error);
  return known->second;
}

void GeneralSojourns::refuse(int event, const Word* state, const std::string& problem,
                             std::string hint) const {
  model::State positions;
  layout_.unpack(state, positions);
  throw Error(markovian_.events[event].span,
              fmt::format("in {}, {}", controlled_.describe(positions), problem), std::move(hint));
}

void GeneralSojourns::fill(const Word* state, Choice choice, bool repeats, Sojourn& stay) {
  look_at(state);
  ticking_.clear();
  clocks_.clear();
  std::vector<int> exponential;
  for (const int event : controlled_.choices[choice].events) {
    const model::Timing& timing = controlled_.model.events[event].timing;
    if (timing.kind == Clocking::Rate) exponential.push_back(event);
    if (timing.kind != Clocking::After || !is_on(event) || value(event, kSpeed) == 0) continue;
    ticking_.push_back(event);
    clocks_.push_back({timing.law.laws[static_cast<std::size_t>(value(event, kLaw))].get(),
                       value(event, kSpeed)});
  }
  stay.next.truncate(0);
  stay.cost = 0;
  double rate = killing_;
  const auto take = [&](int event, double factor) {
    Jump jump = fire(event, state);
    check_restarts(jump, state, repeats);
    stay.cost += factor * jump.cost;
    double total = 0;
    for (std::size_t i = 0; i < jump.next.size(); ++i) {
      stay.next.add(jump.next[i], factor * jump.next.weight(i));
      total += jump.next.weight(i);
    }
    return total;
  };
  for (const int event : exponential) rate += take(event, 1);
  stay.duration = 1 / rate;
  if (clocks_.empty()) return;

  const Race& result = race(rate);
  if (result.length == 0) {
    refuse(ticking_[0], state, "this takes no time", "write `instant` in an event or an action");
  }
  if (std::isinf(result.length)) {
    refuse(ticking_[0], state, "this has no finite mean time", "give a `discount_rate`");
  }
  stay.duration = result.length;
  for (std::size_t k = 0; k < ticking_.size(); ++k) {
    if (result.wins[k] > 0) take(ticking_[k], result.wins[k] / result.length);
  }
}

}  // namespace relc::decision_processes
