#include "runtime/solvers/markov/decay.h"

#include <algorithm>

#include "runtime/solvers/markov/sojourn.h"
#include "runtime/support/base/numbers.h"

namespace relc::markov {
namespace {

struct Bracket {
  Wide low;
  Wide high;

  double width() const { return (high / low).to_double() - 1; }
};

struct Eigenpair {
  WideVector shape;
  Bracket rate;
  Method method;
};

// Leaves out the entries that an iterative solution cannot resolve, which no double can hold.
Bracket ratios(const WideVector& x, const WideVector& y, bool resolves_all) {
  const Wide least = resolves_all ? Wide() : Wide(0x1p-1000) * 0x1p-100;
  std::optional<Bracket> bracket;
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (!(least < x[i]) || y[i] == 0) continue;
    const Wide ratio = x[i] / y[i];
    if (!bracket) bracket = {ratio, ratio};
    bracket = {std::min(bracket->low, ratio), std::max(bracket->high, ratio)};
  }
  return bracket.value_or(Bracket{1, 1});
}

// `solve` applies the inverse of A, at about `step_work`.
template <class Solve>
Eigenpair iterate_inverse(WideVector x, const Solve& solve, double step_work,
                          const Request& request) {
  const double most_steps = std::clamp(request.max_work / 2000 / step_work, 50.0, 1e6);
  WorkMeter meter(request.limits);
  double earlier_width = kInfinity;  // when the count of steps was last a power of two
  double earlier_step = 0;
  double steps_per_fold = 1;  // in which the bracket narrows by a factor of e
  for (double step = 0;; ++step) {
    meter.add(step_work);
    Solved<WideVector> y = solve(x);
    const Bracket rate = ratios(x, y.value, y.method.name == "state elimination");
    const Wide total = sum(y.value);
    for (std::size_t i = 0; i < x.size(); ++i) x[i] = y.value[i] / total;
    if (step == 0) continue;  // the start may have left states empty

    const double width = rate.width();
    if (width < earlier_width && width > 16 * y.method.error && earlier_step > 0) {
      steps_per_fold = std::max(1.0, (step - earlier_step) / std::log(earlier_width / width));
    }
    if (step >= 2 * earlier_step) {
      earlier_width = width;
      earlier_step = step;
    }
    if (width > 2 * y.method.error && step < most_steps) continue;
    // The shape has as far to go as the steps to come would move it.
    y.method.error = (width + y.method.error) * (1 + steps_per_fold);
    const Wide slack = 1 + y.method.error / (1 + steps_per_fold) - width;
    return {std::move(x), {rate.low / slack, rate.high * slack}, std::move(y.method)};
  }
}

Eigenpair decay_within(const Chain& chain, const Classes& classes, std::size_t c,
                       const Request& request) {
  Block block(chain, classes, c);
  const std::size_t n = block.chain().size();
  if (n == 1) return {{1}, {block.leak()[0], block.leak()[0]}, {"state elimination", 1, kRoundoff}};
  const double step_work = 10 * static_cast<double>(block.chain().target.size());
  ClassSolver solver(std::move(block), request);
  WideVector start(n);
  start[0] = 1;
  return iterate_inverse(
      std::move(start), [&](const WideVector& x) { return solver.sojourn(x, {}); }, step_work,
      request);
}

// Of the classes whose rates cannot be told from the least, the one that all the others lead to.
std::optional<std::size_t> last_of_slowest(const Chain& chain, const Classes& classes,
                                           const std::vector<std::optional<Bracket>>& rates,
                                           Wide least) {
  std::optional<std::size_t> last;
  std::vector<bool> leads_to_last(classes.count());
  for (std::size_t c = classes.count(); c-- > 0;) {
    for (const StateIndex i : classes.members(c)) {
      for (std::size_t move = chain.row_start[i]; move < chain.row_start[i + 1]; ++move) {
        if (leads_to_last[classes.of_state[chain.target[move]]]) leads_to_last[c] = true;
      }
    }
    const auto& rate = rates[c];
    if (!rate || least * (1 + 16 * kRoundoff) < rate->low || leads_to_last[c]) continue;
    if (last) return std::nullopt;
    last = c;
    leads_to_last[c] = true;
  }
  return last;
}

// Carries the slowest class's shape on to the transient states that it leads to.
Eigenpair spread_downstream(const Chain& chain, const Classes& classes, WideVector shape,
                            const Request& request) {
  SojournSolver solver(chain, classes, request);
  const auto solve = [&](const WideVector& x) {
    Solved<WideVector> y = solver.solve(x);
    for (StateIndex i = 0; i < x.size(); ++i) {
      if (!classes.is_transient(i)) y.value[i] = 0;
    }
    return y;
  };
  return iterate_inverse(std::move(shape), solve, 10 * static_cast<double>(chain.target.size()),
                         request);
}

Solved<Decay> decay_of(Eigenpair pair, const Chain& chain) {
  pair.method.include({"inverse iteration", chain.size()});
  const double rate = ((pair.rate.low + pair.rate.high) * 0.5).to_double();
  return {{narrowed(pair.shape), rate, pair.rate.width() / 2 + 2 * kRoundoff},
          std::move(pair.method)};
}

}  // namespace

std::optional<Solved<Decay>> slowest_decay(const Chain& chain, const Classes& classes,
                                           const Request& request) {
  Request inner = request;
  inner.tolerance = std::max(request.tolerance / 100, 1e-14);
  std::vector<std::optional<Bracket>> rates(classes.count());
  WideVector shapes(chain.size());
  Eigenpair pair;
  std::optional<Bracket> least;
  std::size_t open_classes = 0;
  for (std::size_t c = 0; c < classes.count(); ++c) {
    if (classes.closed[c]) continue;
    ++open_classes;
    pair = decay_within(chain, classes, c, inner);
    rates[c] = pair.rate;
    if (!least) least = pair.rate;
    least = {std::min(least->low, pair.rate.low), std::min(least->high, pair.rate.high)};
    for (const StateIndex i : classes.members(c)) shapes[i] = pair.shape[classes.place[i]];
  }
  if (!least) return std::nullopt;
  const auto slowest = last_of_slowest(chain, classes, rates, least->high);
  if (!slowest) {
    return decay_of({{}, *least, {pair.method.name, 0, least->width() + kRoundoff}}, chain);
  }
  for (StateIndex i = 0; i < chain.size(); ++i) {
    if (classes.of_state[i] != *slowest) shapes[i] = 0;
  }
  if (open_classes > 1) {
    pair = spread_downstream(chain, classes, std::move(shapes), inner);
  } else {
    pair.shape = std::move(shapes);
  }
  return decay_of(std::move(pair), chain);
}

}  // namespace relc::markov
