// What many runs have scored, and the 95% intervals that follow.
//
// An interval is Student's, widened for what may have been missed: something that has not happened
// in n runs can still have a chance of 3 / n. So the size of the largest plausible score, times
// 3 / n, is added in quadrature. That is the whole of the interval where nothing was seen.
#pragma once

#include "runtime/model/distributions/traits.h"
#include "runtime/solvers/simulation/change_of_measure.h"

namespace relc::simulation {

// Of one score from each run. A run that adds nothing has scored 0.
struct Sums {
  long double sum = 0;
  long double squares = 0;
  double low = 0;  // of those that are not 0
  double high = 0;
  std::size_t hits = 0;

  void add(double score);
  void add(const Sums& other);
  // How many runs of equal weight would say as much.
  double effective_hits() const;
};

struct Tally {
  std::size_t runs = 0;
  double events = 0;
  std::vector<Sums> slots;
  std::map<std::vector<double>, Sums> keyed;  // the slot comes first in a key
  long double cross = 0;                      // the products of the scores in slots 0 and 1
  ChoiceCounts counts;
  std::vector<double> draws;
  std::vector<densities::Atom>
      rare_draws;                         // of the runs that took a rare branch, with their weights
  std::size_t uncertain_from = SIZE_MAX;  // the slots before it are the same in every run
  std::size_t unfinished = 0;
  double unsettled = 0;      // runs in which a variable could still change for good
  bool is_stranded = false;  // one did not come back after a rare branch
  std::uint32_t unsettled_entry = 0;
  double longest = 0;        // the greatest time that was followed
  double greatest_flow = 0;  // that a hazard might have brought

  void add(const Tally& other);
  // The scores of one run, which is a weighted sum of some others (rare_branches.h).
  void add_run(std::span<const Tally> parts, std::span<const double> weights);
  // Keeps its storage.
  void clear();
  Sums& slot(std::size_t index);
  Sums slot_or_zero(std::size_t index) const;
  double events_per_run() const;

  // `unseen` is the size of a score that might come, beyond those that did.
  Interval mean(const Sums& sums, double unseen) const;
  // The sum in slot 0 over that in slot 1, by the delta method.
  Interval ratio() const;

 private:
  void add_notes(const Tally& other, double weight);
};

template <class Archive>
void fields(Archive& archive, Tally& tally) {
  archive(tally.runs, tally.events, tally.slots, tally.keyed, tally.cross, tally.counts,
          tally.draws, tally.rare_draws, tally.uncertain_from, tally.unfinished, tally.unsettled,
          tally.is_stranded, tally.unsettled_entry, tally.longest, tally.greatest_flow);
}

// The half-width of a 95% interval, in standard errors, from this many values.
double students_factor(std::size_t count);

}  // namespace relc::simulation
