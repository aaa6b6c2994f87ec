#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "tests/support/random_model.h"

namespace relc::testing {
namespace {

using Row = std::vector<long double>;

constexpr long double kRate = 4;

Row times(const Row& row, const std::vector<Row>& matrix) {
  Row product(row.size());
  for (std::size_t i = 0; i < row.size(); ++i) {
    if (row[i] == 0) continue;
    const long double* entries = matrix[i].data();
    long double* sums = product.data();
    for (std::size_t j = 0, size = row.size(); j < size; ++j) sums[j] += row[i] * entries[j];
  }
  return product;
}

// The share of the crew that part i has.
double crew_share(const RandomModel& model, const std::vector<int>& state, std::size_t i) {
  int ahead = 0;
  int wanting = 0;
  for (std::size_t other = 0; other < state.size(); ++other) {
    const std::vector<double>& moves = model.parts[other].moves[state[other]];
    const bool wants = std::accumulate(moves.begin() + state[other] + 1, moves.end(), 0.0) > 0;
    wanting += wants ? 1 : 0;
    ahead += wants && other < i ? 1 : 0;
  }
  if (model.crews == RandomModel::Crews::Priority) return ahead == 0 ? 1 : 0;
  return model.crews == RandomModel::Crews::Sharing ? 1.0 / std::max(wanting, 1) : 1;
}

}  // namespace

long double BruteForce::weight(const RandomModel& model, const std::vector<int>& from,
                               const std::vector<int>& to) const {
  long double product = 1;
  long double rate = 0;
  int changed = 0;
  for (std::size_t i = 0; i < from.size(); ++i) {
    std::vector<double> moves = model.parts[i].moves[from[i]];
    for (std::size_t better = from[i] + 1; better < moves.size(); ++better)
      moves[better] *= crew_share(model, from, i);
    const double leaving = std::accumulate(moves.begin(), moves.end(), 0.0);
    product *= from[i] == to[i] ? 1 - leaving : moves[to[i]];
    changed += from[i] == to[i] ? 0 : 1;
    rate += from == to ? -leaving : moves[to[i]];
  }
  if (discrete_) return product;
  return changed > 1 ? 0 : rate / kRate + (changed == 0 ? 1 : 0);
}

BruteForce::BruteForce(const RandomModel& model) : discrete_(model.discrete), initial_{1} {
  std::vector<std::vector<int>> states{{}};
  for (const RandomModel::Part& part : model.parts) {
    std::vector<std::vector<int>> longer;
    Row chances;
    for (std::size_t known = 0; known < states.size(); ++known) {
      for (std::size_t state = 0; state < part.initial.size(); ++state) {
        longer.emplace_back(states[known]).push_back(static_cast<int>(state));
        chances.push_back(initial_[known] * part.initial[state]);
      }
    }
    states = longer;
    initial_ = chances;
  }
  for (const std::vector<int>& from : states) {
    levels_.push_back(model.level(from));
    Row& row = step_.emplace_back();
    for (const std::vector<int>& to : states) row.push_back(weight(model, from, to));
  }
}

BruteForce::Matrix BruteForce::stopped(int level) const {
  Matrix matrix = step_;
  for (std::size_t state = 0; state < matrix.size(); ++state) {
    if (levels_[state] >= level) continue;
    matrix[state].assign(matrix.size(), 0);
    matrix[state][state] = 1;
  }
  return matrix;
}

double BruteForce::mean(const std::function<double(int)>& f, double t, bool total,
                        int stop_below) const {
  const int steps = discrete_ ? static_cast<int>(t) + 1 : 70;
  Row weights(steps);
  for (int k = 0; k < steps; ++k) {
    weights[k] = discrete_ ? (k == steps - 1 ? 1 : 0)
                           : std::exp(k * std::log(kRate * t) - kRate * t - std::lgamma(k + 1.0L));
  }
  const Matrix matrix = stopped(stop_below);
  long double sum = 0;
  Row chances = initial_;
  for (int k = 0; k < steps; ++k, chances = times(chances, matrix)) {
    const long double later = std::accumulate(weights.begin() + k + 1, weights.end(), 0.0L);
    const long double weight = total ? later / (discrete_ ? 1 : kRate) : weights[k];
    for (std::size_t state = 0; state < chances.size(); ++state)
      sum += weight * chances[state] * f(levels_[state]);
  }
  return static_cast<double>(sum);
}

// Every state can stay, so the powers converge. 2^22 steps leave exactly 0 in transient states.
double BruteForce::long_run(const std::function<double(int)>& f) const {
  Matrix power = step_;
  for (int squaring = 0; squaring < 22; ++squaring) {
    Matrix square;
    for (const Row& row : power) {
      Row& next = square.emplace_back(times(row, power));
      const long double sum = std::accumulate(next.begin(), next.end(), 0.0L);
      for (long double& entry : next) entry = entry < 1e-200L ? 0 : entry / sum;
    }
    power = square;
  }
  const Row shares = times(initial_, power);
  long double sum = 0;
  for (std::size_t state = 0; state < shares.size(); ++state)
    sum += shares[state] * f(levels_[state]);
  return static_cast<double>(sum);
}

// Gaussian elimination of the working states, one at a time, with a last row for the start.
double BruteForce::mttf(int level) const {
  Matrix matrix = step_;
  matrix.push_back(initial_);
  Row time(levels_.size(), discrete_ ? 1 : 1 / kRate);
  time.push_back(0);
  for (std::size_t gone = 0; gone < levels_.size(); ++gone) {
    if (levels_[gone] < level) continue;
    matrix[gone][gone] = 0;
    const long double leaving = std::accumulate(matrix[gone].begin(), matrix[gone].end(), 0.0L);
    for (std::size_t state = gone + 1; state < matrix.size(); ++state) {
      const long double into = std::exchange(matrix[state][gone], 0);
      if (into == 0) continue;
      if (leaving == 0) time[state] = std::numeric_limits<long double>::infinity();
      if (leaving == 0) matrix[state][gone] = into;
      for (std::size_t to = 0; leaving > 0 && to < levels_.size(); ++to)
        matrix[state][to] += into * matrix[gone][to] / leaving;
      if (leaving > 0) time[state] += into * time[gone] / leaving;
    }
  }
  return static_cast<double>(time.back());
}

}  // namespace relc::testing
