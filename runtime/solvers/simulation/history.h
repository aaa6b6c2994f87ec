// Following a path, and reading what it earns.
#pragma once

#include "runtime/solvers/simulation/runner.h"

namespace relc::simulation {

// The rate, integrated over time.
struct Earnings {
  long double total = 0;
  std::map<std::vector<double>, double> by_key;

  void add(const Rules& rules, const Path& path, Time weight);
};

// Runs bench.path up to `until`, which may be never. Then it ends when its fate is sealed. False
// if it takes more than `most_events` in all.
bool follow(Bench& bench, Time until, Earnings& earnings, double most_events);

// The lumps per unit of time that the path's rates bring as it stands; in discrete time, those of
// one more period. It uses bench.branch.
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

[[noreturn]] void throw_too_long(const Runner& runner, std::string_view what);

}  // namespace relc::simulation
