// Small chains over any horizon, by repeated squaring.
//
// P(h) for a short step h comes from the uniformized series, whose terms are all positive. Then
// P(2h) = P(h)^2, and the average M(h) of P over [0, h] obeys M(2h) = (M(h) + P(h) M(h)) / 2. Each
// time is a sum of steps 2^k h and a remainder, so all the times share the matrices.
//
// The rows are scaled to add up to 1 after every product. A rounding then acts as a relative change
// to the moves between different states, and not as a gain or loss of mass that the later squarings
// would double. So a leak of 1e-28 survives beside a diagonal that rounds to 1.

#include <Eigen/Core>
#include <algorithm>
#include <utility>

#include "runtime/solvers/markov/evolution.h"
#include "runtime/support/base/numbers.h"

namespace relc::markov {
namespace {

// Each row is a distribution, multiplied by kScale.
using Rows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

void normalise(Rows& rows) {
  for (auto row : rows.rowwise()) row *= kScale / row.sum();
}

// A power of two, so that times split into steps exactly.
double base_step(const Evolution& problem) {
  return problem.chain.discrete ? 1 : std::ldexp(1, -std::ilogb(problem.uniformization_rate) - 2);
}

int doublings(const Evolution& problem) {
  return std::max(std::ilogb(problem.times.back()) - std::ilogb(base_step(problem)), 0);
}

// to = from J factor, where J is the jump matrix.
void jump(const Evolution& problem, const Rows& from, double factor, Rows& to) {
  const Chain& chain = problem.chain;
  to.setZero();
  for (Eigen::Index row = 0; row < from.rows(); ++row) {
    for (Eigen::Index i = 0; i < from.cols(); ++i) {
      if (from(row, i) == 0) continue;
      const double mass = from(row, i) * factor;
      to(row, i) += mass * problem.stay(i);
      for (std::size_t move = chain.row_start[i]; move < chain.row_start[i + 1]; ++move) {
        to(row, chain.target[move]) += mass * (chain.weight[move] / problem.uniformization_rate);
      }
    }
  }
}

struct Stretch {
  Rows end;
  Rows average;  // only where the problem accumulates
};

// Over one period, or a time in which at most half a jump is expected.
Stretch short_stretch(const Evolution& problem, const Rows& start, double time) {
  Stretch stretch{start, problem.accumulate ? start : Rows()};
  if (problem.chain.discrete) {
    jump(problem, start, 1, stretch.end);
    return stretch;
  }
  const double jumps = problem.uniformization_rate * time;
  Rows term = start;   // start (jumps J)^k / k!
  Rows spent = start;  // the sum over j <= k of start J^j, times jumps^k / (k + 1)!
  Rows next = start;
  for (double k = 1;; ++k) {
    jump(problem, term, jumps / k, next);
    term.swap(next);
    stretch.end += term;
    bool done = (term.array() <= kRoundoff / 16 * stretch.end.array()).all();
    if (problem.accumulate) {
      spent = (spent * jumps + term) / (k + 1);
      stretch.average += spent;
      done = done && (spent.array() <= kRoundoff / 16 * stretch.average.array()).all();
    }
    // No state is newly reached and the terms fall faster than 2^-k, so the rest is below rounding.
    if (done) break;
  }
  normalise(stretch.end);
  normalise(stretch.average);
  return stretch;
}

void multiply(const Rows& a, const Rows& b, const Limits& limits, Rows& product) {
  constexpr Eigen::Index kRowsBetweenChecks = 256;
  product.resize(a.rows(), b.cols());
  if (b.cols() <= 8) {
    product.noalias() = a.lazyProduct(b);
    return;
  }
  for (Eigen::Index row = 0; row < a.rows(); row += kRowsBetweenChecks) {
    const Eigen::Index count = std::min(kRowsBetweenChecks, a.rows() - row);
    product.middleRows(row, count).noalias() = a.middleRows(row, count) * b;
    limits.check_time();
  }
}

// One of the times, on its way from 0.
struct Traveller {
  double steps_left;  // of the present length
  Rows position;
  Rows average;  // what the stretches so far add to the average over the whole time
};

Traveller cover_remainder(const Evolution& problem, double time, double step) {
  const auto n = static_cast<Eigen::Index>(problem.chain.size());
  const Rows start = Eigen::Map<const Rows>(problem.initial.data(), 1, n) * kScale;
  const double remainder = std::fmod(time, step);
  if (remainder == 0) return {time / step, start, Rows::Zero(1, n)};
  Stretch stretch = short_stretch(problem, start, remainder);
  return {std::floor(time / step), std::move(stretch.end), stretch.average * (remainder / time)};
}

// A relative change e to every move changes a result x by about e (1 + |log x|).
constexpr std::size_t kBytesPerEntry = 8 * sizeof(double);  // in all the dense matrices

double squaring_error(const Evolution& problem, const Vector& shares) {
  double least = 1;
  for (const double x : shares) least = x > 0 ? std::min(least, x) : least;
  if (!problem.request.watched.empty()) {
    least = 1;
    for (const auto weights : problem.request.watched) {
      const double total = dot(weights, shares);
      if (total > 0) least = std::min(least, total / std::ranges::max(weights));
    }
  }
  const double roundings = 8 + doublings(problem) + std::sqrt(static_cast<double>(shares.size()));
  return kRoundoff * roundings * (4 - std::log(least));
}

Evolved collect(const Evolution& problem, const std::vector<Traveller>& travellers) {
  Evolved evolved{{}, {"scaling and squaring", problem.chain.size()}};
  for (std::size_t k = 0; k < travellers.size(); ++k) {
    const Rows& found = problem.accumulate ? travellers[k].average : travellers[k].position;
    Vector& result = evolved.value.emplace_back(found.data(), found.data() + found.size());
    for (double& x : result) x = unscaled(x);
    evolved.method.error = std::max(evolved.method.error, squaring_error(problem, result));
    if (!problem.accumulate) continue;
    for (std::size_t i = 0; i < result.size(); ++i) {
      result[i] = (Wide(found.data()[i]) * problem.times[k] / kScale).to_double();
    }
  }
  return evolved;
}

}  // namespace

double squaring_work(const Evolution& problem) {
  const auto n = static_cast<double>(problem.chain.size());
  if (n * n * kBytesPerEntry > kMostBytesForSpeed) return kInfinity;
  const auto times = static_cast<double>(problem.times.size());
  const double terms = problem.chain.discrete ? 1 : 20 + std::min(n / 4, 100.0);
  const double series =
      terms * (n + times) * (static_cast<double>(problem.chain.target.size()) + 3 * n);
  // A dense product does about three multiplications in the time of a sparse one.
  const double products = doublings(problem) * n * n * (n / 3 + times / 2);
  return series + products * (problem.accumulate ? 2 : 1);
}

Evolved evolve_by_squaring(const Evolution& problem) {
  const Limits& limits = problem.request.limits;
  const auto n = static_cast<Eigen::Index>(problem.chain.size());
  double step = base_step(problem);
  std::vector<Traveller> travellers;
  for (const double t : problem.times) travellers.push_back(cover_remainder(problem, t, step));
  if (travellers.back().steps_left == 0) return collect(problem, travellers);

  if (n > 256) limits.check_memory(n * n * kBytesPerEntry, "scaling and squaring");
  Stretch stretch = short_stretch(problem, Rows::Identity(n, n) * kScale, step);
  Rows row;
  Rows matrix;
  for (;; step *= 2) {
    for (std::size_t k = 0; k < travellers.size(); ++k) {
      Traveller& traveller = travellers[k];
      const double pairs = std::floor(traveller.steps_left / 2);
      if (std::exchange(traveller.steps_left, pairs) == 2 * pairs) continue;
      if (problem.accumulate) {
        multiply(traveller.position, stretch.average, limits, row);
        traveller.average += row / kScale * (step / problem.times[k]);
      }
      multiply(traveller.position, stretch.end, limits, row);
      traveller.position = row / kScale;
    }
    if (travellers.back().steps_left == 0) return collect(problem, travellers);
    if (problem.accumulate) {
      multiply(stretch.end, stretch.average, limits, matrix);
      stretch.average += matrix / kScale;
      normalise(stretch.average);
    }
    multiply(stretch.end, stretch.end, limits, matrix);
    stretch.end.swap(matrix);
    normalise(stretch.end);
  }
}

}  // namespace relc::markov
