// Following a path, and reading what it earns.
#pragma once

#include "runtime/solvers/simulation/runner.h"

namespace relc::simulation {

// The rate, integrated over time.
struct Earnings {
  long double total = 0;
  ByKey by_key;
  const Quantity* keyed = nullptr;  // whose keys those are

  void add(const Rules& rules, const Path& path, Time weight);
};

// Runs bench.path up to `until`, which may be never. Then it ends when its fate is sealed. False
// if it takes more than `most_events` in all.
bool follow(Bench& bench, Time until, Earnings& earnings, double most_events);

// One wait and what then falls due. False if nothing did before `until`, or the events are spent.
bool step_on(Bench& bench, Time until, Earnings& earnings, double most_events);

// Runs bench.path until each variable that can has been where one of `goals` has it. Gives those
// that have not when it has to end.
std::vector<std::uint32_t> come_back(Bench& bench, std::span<const std::vector<double>> goals,
                                     Time until, Earnings& earnings, double most_events);

// The lumps per unit of time that the path's rates and hazards bring as it stands; in discrete
// time, those of one more period. It uses bench.branch, and raises bench.greatest_flow to what such
// a hazard could bring at another age.
double flow_of(const Path& path, Bench& bench);

// The size of the greatest rate and lump that the terms allow, or 1 where they allow any.
struct Extremes {
  explicit Extremes(const Rules& rules);

  double rate = 0;
  double lump = 0;
};

// Adds a run's earnings to a slot.
void score(Tally& tally, std::size_t slot, const Earnings& earnings, double lumps, Time scale = 1);

// With an interval for each key. These are held to the tolerance as shares of the largest.
Estimate slot_estimate(const Runner& runner, const Tally& tally, std::size_t slot, double unseen);

// Widens the intervals for a share of the time that may be spent in any way. A reason becomes the
// doubt, with the value that was seen.
void widen(const Runner& runner, Estimate& estimate, double share, const std::string& reason);

[[noreturn]] void throw_too_long(const Runner& runner, std::string_view what);

}  // namespace relc::simulation
