#include "runtime/solvers/non_markov/collocation.h"

#include <cmath>
#include <numbers>

namespace relc::non_markov {
namespace {

// P_0(x) to P_n(x).
std::vector<long double> legendre_values(int n, long double x) {
  std::vector<long double> values(n + 1, 1);
  values[1] = x;
  for (int k = 1; k < n; ++k)
    values[k + 1] = ((2 * k + 1) * x * values[k] - k * values[k - 1]) / (k + 1);
  return values;
}

long double choices(int n, int k) {
  long double count = 1;
  for (int i = 1; i <= k; ++i) count = count * (n - k + i) / i;
  return count;
}

// I_x(a, b), as a binomial tail.
double incomplete_beta(long double x, int a, int b) {
  const int n = a + b - 1;
  long double sum = 0;
  for (int k = a; k <= n; ++k) sum += choices(n, k) * std::pow(x, k) * std::pow(1 - x, n - k);
  return static_cast<double>(sum);
}

}  // namespace

Collocation::Collocation(int size, int a, int b) {
  std::vector<std::vector<long double>> values;
  for (int j = 0; j < size; ++j) {
    long double z = -std::cos(std::numbers::pi * (j + 0.75) / (size + 0.5));
    long double slope = 1;
    for (int step = 0; step < 6; ++step) {
      const std::vector<long double> p = legendre_values(size, z);
      slope = size * (p[size - 1] - z * p[size]) / (1 - z * z);
      z -= p[size] / slope;
    }
    const long double x = (1 + z) / 2;
    const long double stretch =
        a * choices(a + b - 1, a) * std::pow(x, a - 1) * std::pow(1 - x, b - 1);
    times.push_back(incomplete_beta(x, a, b));
    times_left.push_back(incomplete_beta(1 - x, b, a));
    weights.push_back(static_cast<double>(stretch / ((1 - z * z) * slope * slope)));
    values.push_back(legendre_values(size, z));
  }
  // The integral of P_n is (P_{n+1} - P_{n-1}) / (2n + 1).
  for (const std::vector<long double>& end : values) {
    for (int k = 0; k < size; ++k) {
      long double sum = 1 + end[1];
      for (int n = 1; n < size; ++n) sum += values[k][n] * (end[n + 1] - end[n - 1]);
      partial_weights.push_back(static_cast<double>(weights[k] * sum / 2));
    }
  }
}

}  // namespace relc::non_markov
