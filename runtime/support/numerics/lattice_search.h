#pragma once

// A good point with whole coordinates, in a box that is too large to list: iterated local search
// (Lourenço, Martin and Stützle 2003). A descent changes one coordinate by a power of 2, or two by
// small steps, which lets it trade one for the other along a constraint. The best point is then
// shaken, and the descent starts again. The same problem always gets the same search.

#include "runtime/support/numerics/differences.h"

namespace relc::numerics {

// Lower is better.
struct Rank {
  double excess = 0;  // how far the constraints are broken
  long double value = 0;

  // NOLINTNEXTLINE(modernize-use-nullptr): the 0 is in the comparison that the compiler writes
  auto operator<=>(const Rank&) const = default;
};

using Ranking = std::function<std::vector<Rank>(const std::vector<Point>&)>;

// It ranks about `most_allowed` points that break no constraint, and up to ten times as many in
// all.
Point search_lattice(const Ranking& ranking, const Point& low, const Point& high,
                     std::size_t most_allowed);

}  // namespace relc::numerics
