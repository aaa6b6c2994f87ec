// Makes runs, on all threads and ranks. A run's random numbers depend on its number alone, runs
// are summed in chunks, and chunks in order; so the digits do not depend on who does what.
#pragma once

#include "runtime/solvers/simulation/outlook.h"
#include "runtime/solvers/simulation/path.h"
#include "runtime/solvers/simulation/tally.h"

namespace relc::simulation {

// What one thread makes its runs with.
class Bench {
 public:
  Bench(const Rules& all_rules, const Outlook& its_outlook)
      : rules(all_rules),
        outlook(its_outlook),
        dice(rules),
        fresh(rules),
        path(fresh),
        branch(fresh),
        excursion(fresh),
        foresight(rules, outlook) {}

  void begin_run(const distributions::Random& random);
  // Starts `path`.
  void start_path();
  // Call after each step. False once the run has taken more than `most` events.
  bool is_within(double most);

  const Rules& rules;
  const Outlook& outlook;
  Dice dice;
  const Path fresh;
  Path path;
  // For what might have been.
  Path branch;
  Path excursion;
  ChangeOfMeasure change;
  Foresight foresight;
  double greatest_flow = 0;  // see flow_of()

 private:
  double next_check_ = 0;
};

using Run = std::function<void(Bench&, Tally&)>;
// The worst ratio of an interval to what the tolerance allows.
using Shortfall = std::function<double(const Tally&)>;

// Runs of one kind, with what they have scored so far.
struct Trial {
  Run run;
  std::uint64_t purpose;
  Tally tally;
  // Whether rare branches are sampled on purpose, and the counts that tell which they are.
  bool is_stratified = true;
  std::optional<RareBranches::Counts> branch_counts;
};

class Runner {
 public:
  // The query outlives it.
  explicit Runner(const Query& query) : rules(query), outlook(rules) {}

  // Its random numbers are independent of those of this runner's earlier trials.
  Trial trial(Run run) { return {std::move(run), ++trials_, {}}; }
  // False if the run had to stop first; some may have been added all the same. Throws where that
  // leaves too few to say anything.
  bool add_runs(Trial& trial, std::size_t count);
  // Adds runs until nothing falls short, one is unfinished, or the trial has had `most_events`.
  void refine(Trial& trial, const Shortfall& shortfall, double most_events);

  double events_left() const;
  // So that a few dozen runs fit the budget.
  double longest_run() const;
  // The plain or tilted simulation behind an interval.
  Estimate estimate(const Interval& interval, const Tally& tally, bool is_tilted) const;

  const Rules rules;
  const Outlook outlook;

 private:
  RareBranches::Counts count_branches(const Trial& trial);

  std::uint64_t trials_ = 0;
  double events_spent_ = 0;
};

// Plain simulation is left for importance sampling where it would need more events than this.
inline constexpr double kEasyEvents = 1e7;
// A first look takes about this many.
inline constexpr double kPilotEvents = 2e5;

}  // namespace relc::simulation
