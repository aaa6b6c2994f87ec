#include "runtime/solvers/phase_type/wide_transient.h"

#include <algorithm>
#include <numeric>

#include "runtime/support/base/numbers.h"

namespace relc::phase_type {

using markov::Wide;

std::optional<Solved<std::vector<Wide>>> wide_transient(const markov::Chain& chain,
                                                        std::span<const double> initial,
                                                        double time, const Limits& limits) {
  constexpr double kMostProducts = 2e9;
  std::vector<double> stay = chain.stay;
  double rate = 1;
  if (!chain.discrete) {
    stay.resize(chain.size());
    for (std::size_t i = 0; i < chain.size(); ++i) stay[i] = chain.exit_weight(i);
    // The margin keeps the chance of staying from being a small difference.
    rate = 1.125 * std::ranges::max(stay);
    for (double& own : stay) own = rate - own;
  }
  if (rate * time * static_cast<double>(chain.size() + chain.weight.size()) > kMostProducts)
    return std::nullopt;

  // In continuous time, `term` is the n-th term of the series of exp((Q + rate I) time).
  std::vector<Wide> term(initial.begin(), initial.end());
  std::vector<Wide> sum = term;
  std::vector<Wide> next(term.size());
  double steps = 0;
  for (bool grows = true; steps < rate * time || (grows && !chain.discrete);) {
    limits.check_time();
    const Wide factor = chain.discrete ? 1 : time / (steps + 1);
    ++steps;
    for (std::size_t i = 0; i < term.size(); ++i) next[i] = (term[i] *= factor) * stay[i];
    for (std::size_t i = 0; i < term.size(); ++i) {
      for (std::size_t move = chain.row_start[i]; move < chain.row_start[i + 1]; ++move)
        next[chain.target[move]] += term[i] * chain.weight[move];
    }
    std::swap(term, next);
    grows = false;
    for (std::size_t i = 0; i < term.size(); ++i) grows |= (sum[i] += term[i]) * 1e-22 < term[i];
  }
  const Wide scale = Wide::exp(-static_cast<long double>(rate) * time);
  for (Wide& entry : sum) entry *= scale;
  return {{chain.discrete ? term : sum,
           {"uniformization in extended range", chain.size(), 4 * kRoundoff * (steps + 1)}}};
}

}  // namespace relc::phase_type
