#pragma once

#include <optional>
#include <vector>

namespace relc::life_data {

// What is known of the lives of `count` units.
struct Observation {
  double time = 0;
  bool failed = true;           // if not, they were still working then
  std::optional<double> after;  // they failed between this, which is earlier, and `time`
  double entry = 0;             // the age from which they were watched
  double count = 1;
};

using Observations = std::vector<Observation>;

}  // namespace relc::life_data
