#pragma once

// Gauss-Legendre collocation on [0, 1], after a change of variable that tames a power of the
// distance at either end (Sidi, 1993). The time is t = I_x(a, b), the regularised incomplete beta
// function of the Gauss node x, which starts as x^a and ends as 1 - (1 - x)^b.

#include <vector>

namespace relc::non_markov {

struct Collocation {
  Collocation(int size, int a, int b);

  std::size_t size() const { return times.size(); }

  std::vector<double> times;
  std::vector<double> times_left;  // 1 - t
  std::vector<double> weights;     // of the integral over t
  // Row j gives the integral from 0 to times[j].
  std::vector<double> partial_weights;
};

}  // namespace relc::non_markov
