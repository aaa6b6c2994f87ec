#include "runtime/solvers/decision_diagrams/sweep.h"

namespace relc::decision_diagrams {

std::vector<bool> heaviest(const std::vector<double>& masses, std::size_t width) {
  std::vector<bool> is_kept(masses.size(), true);
  if (masses.size() <= width) return is_kept;
  std::vector<double> falling = masses;
  const auto last_kept = falling.begin() + static_cast<std::ptrdiff_t>(width) - 1;
  std::ranges::nth_element(falling, last_kept, std::greater<>());
  auto ties = std::count(falling.begin(), last_kept + 1, *last_kept);
  for (std::size_t i = 0; i < masses.size(); ++i)
    is_kept[i] = masses[i] > *last_kept || (masses[i] == *last_kept && ties-- > 0);
  return is_kept;
}

}  // namespace relc::decision_diagrams
