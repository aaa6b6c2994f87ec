#include "runtime/solvers/simulation/probes.h"

#include <cmath>

#include "runtime/solvers/simulation/traps.h"
#include "runtime/support/base/numbers.h"

namespace relc::simulation {
namespace {

Query query_of(const ChainProbe& chain) {
  Quantity quantity{.stop = chain.stop};
  for (const int variable : chain.variables)
    quantity.keys.push_back(chain.model.variables[variable].term);
  return {chain.model, std::move(quantity), chain.from, kSimulationTolerance, 0, chain.limits};
}

bool is_the_chain(const Rules& rules, const ChainProbe& chain) {
  return rules.variables == chain.variables && rules.clocks.empty() &&
         chain.model.time == model::Time::Continuous;
}

// Every jump is as likely as another, and none goes to a stop.
void walk_on(Bench& bench) {
  Path& path = bench.path;
  std::vector<double> is_open(path.rates().begin(), path.rates().end());
  double count = 0;
  for (double& rate : is_open) count += rate = rate > 0 ? 1 : 0;
  if (count == 0 || path.is_stopped()) return;
  const std::vector<double> before = path.state();
  path.force_rate(place_of(is_open, bench.dice.random.uniform() * count));
  path.fire(bench.dice);
  if (path.is_stopped()) path.move_to(before, bench.dice);
}

}  // namespace

bool has_far_more_states(const ChainProbe& chain, double count) {
  constexpr int kWalks = 128;
  constexpr double kMeetings = 100;  // to be expected, at least, among so many states
  const Query query = query_of(chain);
  const Runner runner(query);
  if (!is_the_chain(runner.rules, chain)) return false;
  Bench bench(runner.rules, runner.outlook);
  const auto looks = static_cast<std::size_t>(std::sqrt(2 * kMeetings * count) / kWalks) + 1;
  const std::size_t warming = 4 * chain.variables.size();
  std::unordered_map<std::uint64_t, double> earlier;
  double meetings = 0;
  for (std::uint64_t walk = 0; walk < kWalks && meetings < kMeetings / 4; ++walk) {
    bench.begin_run({0, 0, walk});
    bench.start_path();
    std::vector<std::uint64_t> seen;
    for (std::size_t step = 0; seen.size() < looks && bench.is_within(kInfinity); ++step) {
      walk_on(bench);
      if (step >= warming && step % 4 == 0) seen.push_back(hash_of(bench.path.state()));
    }
    for (const std::uint64_t state : seen) meetings += earlier[state];
    for (const std::uint64_t state : seen) ++earlier[state];
  }
  return meetings < kMeetings / 4;
}

std::optional<WayBack> way_back(const ChainProbe& chain, const std::vector<model::State>& states,
                                const model::State& home) {
  constexpr double kLongestWay = 1e5;
  const Query query = query_of(chain);
  const Runner runner(query);
  const std::vector<double> goal(home.begin(), home.end());
  Bench bench(runner.rules, runner.outlook);
  if (!is_the_chain(runner.rules, chain) ||
      (chain.stop == model::TermPool::kZero && !bench.foresight.is_only_fate(goal)))
    return std::nullopt;
  Path& path = bench.path;
  Time total = 0;
  for (std::size_t i = 0; i < states.size(); ++i) {
    bench.begin_run({0, 0, i});
    bench.start_path();
    for (path.move_to({states[i].begin(), states[i].end()}, bench.dice);
         path.state() != goal && !path.is_stopped(); path.fire(bench.dice)) {
      if (!path.wait(kNever, bench.dice) || !bench.is_within(kLongestWay)) return std::nullopt;
    }
    total += path.now();
  }
  const auto time = static_cast<double>(total / static_cast<Time>(states.size()));
  bench.start_path();
  path.move_to(goal, bench.dice);
  return WayBack{time, odds_of_traps(runner, path, 2 * time)};
}

}  // namespace relc::simulation
