// The solvers against brute force: every policy of a small process, by dense matrices.

#include <catch2/catch.hpp>
#include <cmath>
#include <functional>
#include <map>
#include <random>

#include "runtime/solvers/decision_processes/horizon.h"
#include "runtime/solvers/decision_processes/policy_iteration.h"

namespace relc::decision_processes {
namespace {

using Reals = std::vector<long double>;
using Matrix = std::vector<Reals>;

// Chances are in eighths and costs are whole, so ties, periods and closed classes are common.
DecisionProcess random_process(unsigned seed, StateIndex size, double killing, int most_targets) {
  std::mt19937 random(seed);
  DecisionProcess process{killing};
  process.moves.discrete = true;
  for (StateIndex state = 0; state < size; ++state) {
    for (Choice choice = 0, count = 1 + static_cast<int>(random() % 3); choice < count; ++choice) {
      std::vector<StateIndex> targets(1 + random() % most_targets);
      for (StateIndex& target : targets) target = random() % size;
      std::map<StateIndex, double> row;
      for (int eighth = 0; eighth < 8; ++eighth) row[targets[random() % targets.size()]] += 0.125;
      process.moves.stay.push_back((1 - killing) * row[state]);
      row.erase(state);
      for (const auto& [target, chance] : row) {
        process.moves.target.push_back(target);
        process.moves.weight.push_back((1 - killing) * chance);
      }
      process.moves.row_start.push_back(process.moves.target.size());
      process.choice.push_back(choice);
      process.cost.push_back(static_cast<double>(random() % 9) - 2);
      process.duration.push_back(1);
    }
    process.option_start.push_back(process.cost.size());
  }
  return process;
}

Matrix matrix_of(const DecisionProcess& process, const Policy& policy) {
  Matrix matrix(policy.size(), Reals(policy.size()));
  const markov::Chain& moves = process.moves;
  for (std::size_t i = 0; i < policy.size(); ++i) {
    matrix[i][i] = moves.stay[policy[i]];
    for (std::size_t move = moves.row_start[policy[i]]; move < moves.row_start[policy[i] + 1];
         ++move) {
      matrix[i][moves.target[move]] = moves.weight[move];
    }
  }
  return matrix;
}

Reals times(const Matrix& matrix, const Reals& x) {
  Reals product(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    for (std::size_t j = 0; j < x.size(); ++j) product[i] += matrix[i][j] * x[j];
  }
  return product;
}

// Rows are scaled to the sum that they should have, or their rounding would be squared too.
Matrix squared(const Matrix& matrix, long double row_sum) {
  Matrix square(matrix.size(), Reals(matrix.size()));
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    long double total = 0;
    for (std::size_t k = 0; k < matrix.size(); ++k) {
      for (std::size_t j = 0; j < matrix.size(); ++j) square[i][j] += matrix[i][k] * matrix[k][j];
    }
    for (const long double entry : square[i]) total += entry;
    for (long double& entry : square[i]) entry *= total > 0 ? row_sum / total : 0;
  }
  return square;
}

// Over 2^55 periods, by doubling: the total or, without a discount, the average.
Reals endless_cost(const DecisionProcess& process, const Policy& policy) {
  Reals cost;
  for (const OptionIndex option : policy) cost.push_back(process.cost[option]);
  Matrix power = matrix_of(process, policy);
  for (int doubling = 1; doubling <= 55; ++doubling) {
    const Reals later = times(power, cost);
    for (std::size_t i = 0; i < cost.size(); ++i) {
      cost[i] = (cost[i] + later[i]) / (process.killing == 0 ? 2 : 1);
    }
    power = squared(power, std::exp(std::ldexp(std::log1p(-1.0L * process.killing), doubling)));
  }
  return cost;
}

void for_each_policy(const DecisionProcess& process,
                     const std::function<void(const Policy&)>& visit) {
  Policy policy(process.option_start.begin(), process.option_start.end() - 1);
  for (std::size_t state = 0; state < policy.size();) {
    visit(policy);
    for (state = 0; state < policy.size() && ++policy[state] == process.option_start[state + 1];
         ++state) {
      policy[state] = process.option_start[state];
    }
  }
}

void keep_least(Reals& least, const Reals& cost) {
  if (least.empty()) least = cost;
  for (std::size_t i = 0; i < cost.size(); ++i) least[i] = std::min(least[i], cost[i]);
}

// Costs of both signs may cancel, so gaps are measured against `scale`.
double largest_gap(const std::vector<Figure>& actual, const Reals& expected, double scale) {
  double gap = 0;
  for (std::size_t i = 0; i < actual.size(); ++i) {
    gap = std::max(gap, static_cast<double>(std::abs(actual[i].value - expected[i])) / scale);
  }
  return gap;
}

TEST_CASE("the optimum is the best of all policies, and its own policy attains it") {
  const Limits limits;
  for (const double killing : {0.0, 0.5, 0x1p-4, 0x1p-20, 0x1p-40}) {
    for (unsigned seed = 1; seed <= 120; ++seed) {
      CAPTURE(killing, seed);
      const DecisionProcess process = random_process(seed, 2 + seed % 4, killing, 1 + seed % 3);
      Reals least;
      for_each_policy(
          process, [&](const Policy& policy) { keep_least(least, endless_cost(process, policy)); });
      const auto solved = optimal_policy(process, limits);
      const double scale = killing > 0 ? 1 / killing : 1;
      CHECK(solved.method.error < 1e-10);
      CHECK(largest_gap(solved.value.cost, least, scale) < 1e-11);
      CHECK(largest_gap(solved.value.cost, endless_cost(process, solved.value.policy), scale) <
            1e-13);
      for (const Figure& regret : solved.value.regret) {
        CHECK(regret.value >= 0);
        if (regret.value == 0) CHECK(regret.error < 1e-11 * scale);
      }
    }
  }
}

TEST_CASE("over a horizon the optimum is the best of all schedules") {
  const Limits limits;
  constexpr int kPeriods = 3;
  for (unsigned seed = 1; seed <= 40; ++seed) {
    CAPTURE(seed);
    const DecisionProcess process = random_process(seed, 3, seed % 2 == 0 ? 0 : 0.25, 3);
    Reals least;
    const std::function<void(int, const Reals&)> prepend = [&](int periods, const Reals& later) {
      if (periods == 0) return keep_least(least, later);
      for_each_policy(process, [&](const Policy& policy) {
        Reals cost = times(matrix_of(process, policy), later);
        for (std::size_t i = 0; i < cost.size(); ++i) cost[i] += process.cost[policy[i]];
        prepend(periods - 1, cost);
      });
    };
    prepend(kPeriods, Reals(process.size()));
    const auto solved = solve_horizon(process, kPeriods, {}, limits);
    CHECK(largest_gap(solved.value.first_period.cost, least, kPeriods) < 1e-14);
  }
}

TEST_CASE("iteration and elimination find the same policy") {
  const Limits limits;
  for (const double killing : {0.0, 0.1, 1e-6}) {
    for (unsigned seed = 1; seed <= 12; ++seed) {
      CAPTURE(killing, seed);
      const DecisionProcess process = random_process(seed, 400, killing, 3 + seed % 3);
      const auto direct = optimal_policy(process, limits, markov::Algorithm::Direct);
      const auto iterated = optimal_policy(process, limits, markov::Algorithm::Iterative);
      Reals expected;
      for (const Figure& cost : direct.value.cost) expected.push_back(cost.value);
      CHECK(iterated.method.name == "policy iteration with BiCGSTAB");
      CHECK(iterated.method.error < 1e-10);
      CHECK(iterated.value.policy == direct.value.policy);
      CHECK(largest_gap(iterated.value.cost, expected, killing > 0 ? 1 / killing : 1) < 1e-12);
    }
  }
}

}  // namespace
}  // namespace relc::decision_processes
