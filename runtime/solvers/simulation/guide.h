// An approximation to the change of measure that would have no variance.
//
// Let v be the chance that the rare thing happens before the model is back at its base. Jumping
// from x to y at the rate r v(y) / v(x) makes it happen in every run, all with the same weight.
// Here v is worked out on the likeliest states round the base, and taken as 0 beyond them. Any v
// gives unbiased results; a good one gives them soon.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

namespace relc::simulation {

class Bench;
class Path;

std::uint64_t hash_of(const std::vector<double>& state);

class Guide {
 public:
  // Nothing unless the model has only rates, and the rare thing happens in the states looked at.
  static std::optional<Guide> from(const Path& base, Bench& bench);

  // A positive factor for each rate. Empty for a state that is not known.
  std::span<const double> factors_in(const std::vector<double>& state) const;

 private:
  class Survey;

  std::size_t rate_count_ = 0;
  // By a hash of the state. A collision would only make the guide worse.
  std::unordered_map<std::uint64_t, std::size_t> rows_;
  std::vector<double> factors_;
};

}  // namespace relc::simulation
