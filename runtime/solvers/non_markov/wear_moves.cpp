#include "runtime/solvers/non_markov/wear_moves.h"

#include <algorithm>

#include "runtime/solvers/non_markov/stretch.h"

namespace relc::non_markov {
namespace {

// Each such move is one more integral within the others.
constexpr int kMostMarkedMoves = 4;
constexpr std::size_t kMostWearStates = 5000;

std::vector<double> speeds_in(Jumps& jumps, StateIndex state) {
  std::vector<double> speeds(jumps.ages().size());
  for (const Running& clock : jumps.running(state))
    speeds[jumps.ages().clock_of(clock.event)] = clock.speed;
  return speeds;
}

}  // namespace

HazardTable& WearMoves::table_of(const distributions::Law& law) {
  HazardTable& table = laws_.try_emplace(&law, law, limits_).first->second;
  if (!table.is_usable()) throw_too_many_histories();
  return table;
}

std::vector<WearMove> WearMoves::moves_of(Jumps& jumps, std::size_t firing, int depth) {
  constexpr int kMostPassed = 16;
  if (depth > kMostPassed) throw_too_many_histories();
  std::vector<WearMove> moves;
  for (const AgedOutcome& outcome : jumps.ages().outcomes(firing)) {
    const std::vector<std::size_t> onward = jumps.timed_firings(outcome.to);
    const auto at_once = std::ranges::find_if(onward, [&](std::size_t place) {
      const int clock = jumps.firings()[place].clock;
      return clock >= 0 && table_of(*jumps.known_running(outcome.to)[clock].law).deadline() == 0;
    });
    if (at_once == onward.end()) {
      moves.push_back({outcome});
      continue;
    }
    for (WearMove& move : moves_of(jumps, *at_once, depth + 1)) {
      move.chance *= outcome.chance;
      move.passed.push_back(*at_once);
      for (std::size_t clock = 0; clock < move.factors.size(); ++clock)
        move.factors[clock] *= outcome.factors[clock];
      moves.push_back(std::move(move));
    }
  }
  const std::vector<double> before = speeds_in(jumps, jumps.firings()[firing].from);
  for (WearMove& move : moves) {
    const std::vector<double> after = speeds_in(jumps, move.to);
    move.kept = move.marked = 0;
    for (std::size_t clock = 0; clock < before.size(); ++clock) {
      if (move.factors[clock] > 0) move.kept |= ClockSet{1} << clock;
      if (densities::snapped_gap(move.factors[clock] * before[clock], after[clock]) != 0)
        move.marked |= ClockSet{1} << clock;
    }
  }
  return moves;
}

const WearState& WearMoves::learn(Jumps& jumps, StateIndex state) {
  if (jumps.size() > kMostWearStates || jumps.ages().size() > 8 * sizeof(ClockSet))
    throw_too_many_histories();
  states_.resize(jumps.size());
  if (states_[state]) return (*this)[state];
  WearState own{speeds_in(jumps, state)};
  for (const std::size_t place : jumps.timed_firings(state)) {
    WearExit exit{place, jumps.firings()[place].rate};
    if (const int clock = jumps.firings()[place].clock; clock >= 0) {
      exit.law = &table_of(*jumps.known_running(state)[clock].law);
      exit.clock = jumps.ages().clock_of(jumps.known_running(state)[clock].event);
    }
    exit.moves = moves_of(jumps, place, 0);
    (exit.law != nullptr && exit.law->deadline() ? own.deadlines : own.exits)
        .push_back(std::move(exit));
  }
  return states_[state].emplace(std::move(own));
}

// Depth first, so that a model with repairs is refused after a few states.
void WearMoves::explore(Jumps& jumps, StateIndex state) {
  std::vector<std::pair<StateIndex, int>> open{{state, 0}};
  while (!open.empty()) {
    const auto [next, depth] = open.back();
    open.pop_back();
    const auto [known, is_new] = depths_.try_emplace(next, depth);
    if (!is_new && known->second >= depth) continue;
    if (depth > kMostMarkedMoves) throw_too_many_histories();
    limits_.check_time();
    known->second = depth;
    const WearState& own = learn(jumps, next);
    for (const WearExit& exit : own.deadlines) {
      for (const WearMove& move : exit.moves) open.emplace_back(move.to, depth);
    }
    for (const WearExit& exit : own.exits) {
      for (const WearMove& move : exit.moves)
        open.emplace_back(move.to, depth + (move.marked != 0 ? 1 : 0));
    }
  }
}

const std::vector<WearMove>& WearMoves::calendar_moves(Jumps& jumps, std::size_t firing) {
  const auto known = by_calendar_.find(firing);
  return known != by_calendar_.end() ? known->second
                                     : by_calendar_[firing] = moves_of(jumps, firing, 0);
}

}  // namespace relc::non_markov
