#pragma once

// Means and distributions of functions of the state, at a moment, over a span or in the long run.

#include <functional>

#include "runtime/analysis/measures/plan.h"

namespace relc::measures {

// Runs a plan for a Mean, a Survival or a Failure.
Solved<std::vector<Mean>> means(const Plan& plan);

// Plans and runs the mean of `term`, plus what the events bring where `amounts` has a term for
// each.
Solved<std::vector<Mean>> expectation(Analysis& analysis, model::TermId term,
                                      const Horizon& horizon, const Question& question,
                                      std::span<const model::TermId> amounts = {});

// At each moment, the chance of each value that the term can take.
using Distributions = Solved<std::vector<std::map<double, double>>>;
Distributions distribution(const Plan& plan);

// For a term that takes too many values to list.
[[noreturn]] void throw_continuum();

// Groups are independent only from one starting state. This gives a question's starts one by one
// with their weights, or all at once with weight 1 where `one_group` says that it does not matter.
void for_each_start(const Question& question, bool one_group,
                    const std::function<void(const Start&, double weight)>& visit);

// Adds `weight` times `part` to `sum`, whose relative error is then the larger of the two.
void add_weighted(Solved<std::vector<Mean>>& sum, double weight,
                  const Solved<std::vector<Mean>>& part);
void include_alternative(Method& method, Method alternative);

}  // namespace relc::measures
