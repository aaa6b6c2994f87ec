#include <boost/multiprecision/gmp.hpp>

#include "runtime/support/base/numbers.h"
#include "tests/runtime/solvers/markov/chains.h"

namespace relc::testing {
namespace {

using Real = boost::multiprecision::number<boost::multiprecision::gmp_float<300>,
                                           boost::multiprecision::et_off>;
using Matrix = std::vector<std::vector<Real>>;

Matrix scaled_identity(std::size_t n, const Real& factor) {
  Matrix matrix(n, std::vector<Real>(n));
  for (std::size_t i = 0; i < n; ++i) matrix[i][i] = factor;
  return matrix;
}

// I + factor Q.
Matrix step_matrix(const Chain& chain, const Real& factor) {
  Matrix matrix = scaled_identity(chain.size(), 1);
  for (std::size_t i = 0; i < chain.size(); ++i) {
    for (std::size_t move = chain.row_start[i]; move < chain.row_start[i + 1]; ++move) {
      matrix[i][chain.target[move]] += factor * chain.weight[move];
      matrix[i][i] -= factor * chain.weight[move];
    }
  }
  return matrix;
}

// sum + a b.
Matrix add_product(Matrix sum, const Matrix& a, const Matrix& b) {
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t k = 0; k < b.size(); ++k) {
      if (a[i][k] == 0) continue;
      for (std::size_t j = 0; j < b.size(); ++j) sum[i][j] += a[i][k] * b[k][j];
    }
  }
  return sum;
}

// Row 0 of (I - 1e140 Q)^-1, by Gauss and Jordan: the state at a very late random time.
std::vector<Real> late_distribution(const Chain& chain) {
  const std::size_t n = chain.size();
  Matrix columns = step_matrix(chain, -1e140);
  columns.emplace_back(n)[0] = 1;
  for (std::size_t k = 0; k < n; ++k) {
    for (std::size_t j = 0; j < n; ++j) {
      if (j == k) continue;
      const Real factor = columns[k][j] / columns[k][k];
      for (auto& row : columns) row[j] -= factor * row[k];
    }
  }
  for (std::size_t k = 0; k < n; ++k) columns[n][k] /= columns[k][k];
  return columns[n];
}

}  // namespace

// Euler's method with 2^90 steps or more to each unit of time, by binary powers.
Vector reference_transient(const Chain& chain, double time, bool accumulate) {
  const std::size_t n = chain.size();
  double steps = chain.discrete ? time : std::ldexp(1, 90 + std::max(std::ilogb(time), 0));
  const Real step = chain.discrete ? Real(1) : Real(time) / steps;
  Matrix power = step_matrix(chain, step);
  Matrix total = scaled_identity(n, step);
  Matrix position(1, std::vector<Real>(n));
  Matrix spent = position;
  position[0][0] = 1;
  for (; steps > 0; steps = std::floor(steps / 2)) {
    if (std::fmod(steps, 2) == 1) {
      spent = add_product(spent, position, total);
      position = add_product(Matrix(1, std::vector<Real>(n)), position, power);
    }
    if (accumulate) total = add_product(total, power, total);
    power = add_product(scaled_identity(n, 0), power, power);
    for (auto& row : power) {
      for (Real& x : row) x = x < 1e-300 && x / 1e-300 < 1e-300 ? Real(0) : x;
    }
  }
  Vector result;
  for (const Real& x : (accumulate ? spent : position)[0]) result.push_back(x.convert_to<double>());
  return result;
}

Vector reference_long_run(const Chain& chain) {
  Vector shares;
  for (const Real& x : late_distribution(chain)) {
    shares.push_back(x < 1e-80 ? 0 : x.convert_to<double>());
  }
  return shares;
}

Vector reference_sojourn(const Chain& chain) {
  Vector times;
  for (const Real& x : late_distribution(chain)) {
    times.push_back(x < 1e-80 ? (x * 1e140).convert_to<double>() : kInfinity);
  }
  return times;
}

}  // namespace relc::testing
