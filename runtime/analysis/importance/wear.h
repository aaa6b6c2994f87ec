#pragma once

#include "runtime/analysis/importance/part_chances.h"
#include "runtime/analysis/measures/time_integral.h"

namespace relc::importance {

// Chance that passes from one state of a part to another, per unit of time.
struct Flow {
  StatePosition from = 0;
  StatePosition to = 0;
  double rate = 0;
};

struct WearMoment {
  PartChances chances;
  std::vector<std::vector<Flow>> flows;  // by part
};

// Independent parts that only get worse, through time.
struct Wear {
  // At rising times.
  std::function<Solved<std::vector<WearMoment>>(const std::vector<double>&)> at;
  // A bound on the number of moves that a part is expected to make after a time.
  std::function<double(int part, double t)> moves_after;
  measures::TimeScales scales;
};

// Why the parts that `term` reads are not such parts, if they are not. With `needs_rates`, a part
// that can move at a set time is none.
std::optional<Diagnostic> obstacle_to_wear(const Study& study, TermId term,
                                           bool needs_rates = true);

// Throws that obstacle, if there is one.
Wear wear_of(const Study& study, TermId term, double tolerance);

// The parts with a state of this height step down from it at rate 1. The others rest at their best.
// All are chains.
Wear even_wear(const Study& study, int height);

}  // namespace relc::importance
