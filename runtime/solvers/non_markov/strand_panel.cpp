#include "runtime/solvers/non_markov/strand_panel.h"

#include <cmath>

namespace relc::non_markov {
namespace {

// Sets its chances at the nodes, and gives that at the end.
double solve_strand(Level& own, std::size_t i, const Collocation& rule, double length) {
  const std::size_t n = rule.size();
  double* inflow = &own.inflows[i * n];
  double gathered = 0;
  for (std::size_t j = 0; j < n; ++j) {
    inflow[j] *= length / own.staying[i * n + j];
    gathered += rule.weights[j] * inflow[j];
  }
  for (std::size_t j = 0; j < n; ++j) {
    double sum = 0;
    for (std::size_t k = 0; k < n && gathered != 0; ++k)
      sum += rule.partial_weights[j * n + k] * inflow[k];
    own.chances[i * n + j] = own.staying[i * n + j] * (own.strands[i].chance + sum);
  }
  return (own.strands[i].chance + gathered) *
         std::exp(-leaving(own, i, [&](std::size_t column) { return own.columns[column].gained; }));
}

// One round of Gauss-Seidel. True if no other is needed.
bool sweep(Level& own, const Collocation& rule, double length,
           const std::function<void(std::size_t)>& charge) {
  const std::size_t n = rule.size();
  charge(1 + (own.strands.size() * (n + 8) + 2 * own.links.size()) * n / 128);
  own.inflows.assign(own.staying.size(), 0);
  std::swap(own.inflows, own.late_inflows);
  bool goes_back = false;
  bool has_settled = true;
  for (std::size_t i = 0; i < own.strands.size(); ++i) {
    const double end = solve_strand(own, i, rule, length);
    has_settled = has_settled && std::abs(end - own.ends[i]) <= 1e-14 * std::abs(end);
    own.ends[i] = end;
    for (const Link& link : own.links_of(i)) {
      if (link.to == Link::kMarked || link.to == i) continue;
      goes_back = goes_back || link.to < i;
      double* inflow = &(link.to < i ? own.late_inflows : own.inflows)[link.to * n];
      for (std::size_t j = 0; j < n; ++j)
        inflow[j] += own.chances[i * n + j] * own.rates[link.column * n + j] * link.move->chance;
    }
  }
  return !goes_back || has_settled;
}

}  // namespace

void solve_panel(Level& own, const Collocation& rule, double length,
                 const std::function<void(std::size_t)>& charge) {
  constexpr int kMostSweeps = 300;
  const std::size_t n = rule.size();
  own.rates.clear();
  own.gains.clear();
  for (const Column& column : own.columns) {
    for (const double time : rule.times) {
      own.rates.push_back(column.rate(length * time));
      own.gains.push_back(column.gain(length * time));
    }
  }
  own.staying.resize(own.strands.size() * n);
  for (std::size_t i = 0; i < own.strands.size(); ++i) {
    for (std::size_t j = 0; j < n; ++j) {
      const double hazard =
          leaving(own, i, [&](std::size_t column) { return own.gains[column * n + j]; });
      own.staying[i * n + j] = hazard > 0 ? std::exp(-hazard) : 1;
    }
  }
  charge(2 * own.rates.size());
  own.chances.resize(own.staying.size());
  own.late_inflows.assign(own.staying.size(), 0);
  own.ends.assign(own.strands.size(), 0);
  for (int sweeps = 0; !sweep(own, rule, length, charge); ++sweeps) {
    if (sweeps == kMostSweeps) throw_too_many_histories();
  }
}

}  // namespace relc::non_markov
