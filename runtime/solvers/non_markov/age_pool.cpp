#include "runtime/solvers/non_markov/age_pool.h"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <utility>

namespace relc::non_markov {
namespace {

constexpr double kLogWidthOfBand = 2.5;
constexpr double kVaryingAge = -1;

}  // namespace

// Rotations restore the tridiagonal form (Gragg and Harrod, 1984). No term depends on later ones.
void AgePool::Jacobi::add(double point, double mass, std::size_t most_terms) {
  if (alpha.size() < most_terms) {
    alpha.push_back(point);
    beta.push_back(0);
  }
  double cos2 = 1;
  double sin2 = 0;
  double shift = 0;
  for (std::size_t k = 0; k < alpha.size(); ++k) {
    const double sum = beta[k] + mass;
    const double old_beta = std::exchange(beta[k], cos2 * sum);
    const double old_sin2 = std::exchange(sin2, sum > 0 ? mass / sum : 0);
    cos2 = sum > 0 ? old_beta / sum : 1;
    const double old_shift = std::exchange(shift, sin2 * (alpha[k] - point) - cos2 * shift);
    alpha[k] -= shift - old_shift;
    mass = sin2 > 0 ? shift * (shift / sin2) : old_sin2 * old_beta;
  }
}

bool AgePool::add(StateIndex state, ClockSet marked, std::span<const double> ages, double chance) {
  AgedState kind{state, {ages.begin(), ages.end()}};
  double age = 0;
  for (std::size_t clock = 0; clock < ages.size(); ++clock) {
    if ((marked >> clock & 1) == 0 || ages[clock] == 0) continue;
    if (age > 0 && densities::snapped_gap(age, ages[clock]) != 0) return false;
    age = std::exchange(kind.ages[clock], kVaryingAge);
  }
  if (age == 0) return false;
  const double place = std::log(age) / kLogWidthOfBand;
  const int band = static_cast<int>(std::floor(place));
  // A chance below 0 is an error of the rule that gave it.
  if (chance > 0) bands_[{band, marked, std::move(kind)}].add(place - band, chance, nodes_);
  return true;
}

// The nodes are the eigenvalues of the Jacobi matrix (Golub and Welsch, 1969).
std::map<int, std::vector<AgePool::History>> AgePool::histories() const {
  std::map<int, std::vector<History>> found;
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
  for (const auto& [kind, jacobi] : bands_) {
    const auto& [band, marked, at] = kind;
    const Eigen::Index size = std::ssize(jacobi.alpha);
    solver.computeFromTridiagonal(
        Eigen::VectorXd::Map(jacobi.alpha.data(), size),
        Eigen::VectorXd::Map(jacobi.beta.data(), size).tail(size - 1).cwiseSqrt());
    if (solver.info() != Eigen::Success) throw_too_many_histories();
    for (Eigen::Index node = 0; node < size; ++node) {
      const double chance = jacobi.beta[0] * std::pow(solver.eigenvectors()(0, node), 2);
      History& history = found[band].emplace_back(History{at, marked, chance});
      std::ranges::replace(history.at.ages, kVaryingAge,
                           std::exp(kLogWidthOfBand * (band + solver.eigenvalues()[node])));
    }
  }
  return found;
}

}  // namespace relc::non_markov
