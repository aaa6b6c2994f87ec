// A law that is known by a sample. Each question takes as much of the sample as its own tolerance
// needs, so its answer does not depend on what was asked before.
//
// The interval of a mean comes from its values in 32 consecutive blocks, which allows for draws
// that depend on their neighbours. That of a quantile comes from the ranks of the binomial law.
// Rare branches are also taken on purpose. What they give beyond the range of the sample is added
// to a mean.
#pragma once

#include <functional>
#include <memory>

#include "runtime/model/distributions/sampler.h"
#include "runtime/model/distributions/traits.h"

namespace relc::simulation {

struct Sample {
  std::vector<double> draws;
  std::size_t runs = 0;
  double error = 0;        // relative, of the draws themselves
  bool is_certain = true;  // whether no chance went into them
  // Draws that took a rare branch on purpose, with their chances. The others may have missed these.
  std::vector<densities::Atom> rare;
  std::size_t rare_runs = 1;
};

struct SampleSource {
  std::string description;
  Method method;  // where it has_given_runs, there are `runs` and no more
  double tolerance;
  // Brings the sample up to so many runs, or as near as its limits allow.
  std::function<void(Sample&, std::size_t runs)> extend;
  bool is_time = false;
  bool on_whole_periods = false;
  std::function<distributions::Sampler()> sampler;  // if there is a better way than from the sample
};

distributions::LawPtr sampled_law(SampleSource source);
// The same sample, asked to another tolerance. Any other law is given back.
distributions::LawPtr with_tolerance(distributions::LawPtr law, double tolerance);

}  // namespace relc::simulation
