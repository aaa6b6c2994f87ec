// Totals over time of a term over several independent processes.
#pragma once

#include "runtime/analysis/measures/independent.h"

namespace relc::measures {

// By their joint chain if that is small, and else by quadrature over single moments.
Solved<std::vector<Mean>> total_over(Analysis& analysis, const Independent& parts,
                                     model::TermId term, const Horizon& horizon, double tolerance);

// What it needs of independent.cpp.

// 1 for each state that is known to have a chance, though that may have underflowed to 0.
Vector possible_states(const Process& process, const Horizon& horizon, std::size_t moment,
                       Vector chances);
// A mean that has underflowed is given a token size, so that it is not shown as 0.
Mean least_mean(const Vector& possible, const Vector& values);
Solved<std::vector<Mean>> mean_at_moments(Analysis& analysis, const Independent& parts,
                                          model::TermId term, const Horizon& horizon,
                                          double tolerance);

}  // namespace relc::measures
