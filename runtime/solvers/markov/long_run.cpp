// Each closed class's stationary distribution, weighted by the chance of ending in it.

#include <algorithm>

#include "runtime/solvers/markov/sojourn.h"
#include "runtime/support/base/sequences.h"

namespace relc::markov {
namespace {

// Writes the class's stationary distribution into `shares`.
Method solve_closed_class(const Chain& chain, const Classes& classes, std::size_t c,
                          const Request& request, Vector& shares) {
  const auto members = classes.members(c);
  ClassSolver solver(Block(chain, classes, c), request);
  std::vector<Vector> weights;
  for (const auto given : request.watched) {
    Vector& own = weights.emplace_back();
    for (const StateIndex i : members) own.push_back(given[i]);
  }
  const auto found = solver.stationary({weights.begin(), weights.end()});
  for (std::size_t k = 0; k < members.size(); ++k) shares[members[k]] = found.value[k];
  return found.method;
}

// What entering a closed class at each state is worth to a watched sum.
Vector worth_of_entry(const Classes& classes, const Vector& shares,
                      std::span<const double> weights) {
  Vector worth(shares.size());
  for (std::size_t c = 0; c < classes.count(); ++c) {
    double total = 0;
    for (const StateIndex i : classes.members(c)) total += shares[i] * weights[i];
    for (const StateIndex i : classes.members(c)) worth[i] = total;
  }
  return worth;
}

Method weigh_classes(const Chain& chain, const Classes& classes, std::span<const double> initial,
                     const Request& request, Vector& shares) {
  auto weights = mapped<Vector>(request.watched,
                                [&](auto given) { return worth_of_entry(classes, shares, given); });
  const auto entered =
      SojournSolver(chain, classes, request)
          .solve({initial.begin(), initial.end()}, {weights.begin(), weights.end()});
  for (std::size_t c = 0; c < classes.count(); ++c) {
    if (!classes.closed[c]) continue;
    Wide chance;
    for (const StateIndex i : classes.members(c)) chance += entered.value[i];
    for (const StateIndex i : classes.members(c)) shares[i] = (chance * shares[i]).to_double();
  }
  return entered.method;
}

}  // namespace

Solved<Vector> long_run(const Chain& chain, std::span<const double> initial,
                        const Request& request) {
  Classes classes = find_classes(chain, initial);
  if (chain.size() > 1 && classes.members(0).size() == chain.size()) {
    Block whole(chain, classes, 0);
    classes = {};
    return ClassSolver(std::move(whole), request).stationary(request.watched);
  }
  Vector shares(chain.size());
  Method method{"", chain.size(), 0, ErrorKind::Bound};
  double worst = 0;
  for (std::size_t c = 0; c < classes.count(); ++c) {
    if (!classes.closed[c]) continue;
    if (classes.members(c).size() == 1) {
      shares[classes.members(c)[0]] = 1;
      continue;
    }
    const Method step = solve_closed_class(chain, classes, c, request, shares);
    method.include(step);
    worst = std::max(worst, step.error);
  }
  method.error = worst;
  if (std::count(classes.closed.begin(), classes.closed.end(), true) > 1) {
    method.include(weigh_classes(chain, classes, initial, request, shares));
  }
  if (method.name.empty()) method.name = "closed classes";
  return {std::move(shares), std::move(method)};
}

}  // namespace relc::markov
