#include "tests/runtime/solvers/markov/chains.h"

#include <algorithm>
#include <map>

#include "tests/support/close.h"

namespace relc::testing {

Chain chain_of(std::size_t size, const std::vector<Move>& moves, bool discrete) {
  std::vector<std::map<std::size_t, double>> rows(size);
  for (const Move& move : moves) {
    if (move.weight > 0 && move.from != move.to) rows[move.from][move.to] += move.weight;
  }
  Chain chain{.discrete = discrete};
  for (const auto& row : rows) {
    double stay = 1;
    for (const auto& [target, weight] : row) {
      chain.target.push_back(target);
      chain.weight.push_back(weight);
      stay -= weight;
    }
    chain.row_start.push_back(chain.target.size());
    if (discrete) chain.stay.push_back(stay);
  }
  return chain;
}

Chain line_of(std::size_t n, const std::function<double(double)>& up,
              const std::function<double(double)>& down) {
  Chain chain;
  const auto add = [&](std::size_t target, double rate) {
    if (rate == 0) return;
    chain.target.push_back(target);
    chain.weight.push_back(rate);
  };
  for (std::size_t i = 0; i <= n; ++i) {
    if (i < n) add(i + 1, up(static_cast<double>(i)));
    if (i > 0) add(i - 1, down(static_cast<double>(i)));
    chain.row_start.push_back(chain.target.size());
  }
  return chain;
}

Chain cube_of(const Vector& failure, const Vector& repair) {
  Chain chain;
  for (unsigned state = 0; state < 1U << failure.size(); ++state) {
    for (std::size_t k = 0; k < failure.size(); ++k) {
      const double rate = (state >> k & 1) != 0 ? repair[k] : failure[k];
      if (rate == 0) continue;
      chain.target.push_back(state ^ 1U << k);
      chain.weight.push_back(rate);
    }
    chain.row_start.push_back(chain.target.size());
  }
  return chain;
}

Chain random_chain(std::mt19937& random, std::size_t size, double decades, bool discrete) {
  std::uniform_real_distribution<double> uniform;
  std::vector<Move> moves;
  for (std::size_t i = 0; i < size; ++i) {
    if (discrete && random() % 3 == 0) {
      moves.push_back({i, random() % size, 1});
      continue;
    }
    for (auto count = i > 0 && random() % 8 == 0 ? 0 : 1 + random() % 3; count > 0; --count) {
      moves.push_back({i, random() % size, 0.3 * std::pow(10, -decades * uniform(random))});
    }
  }
  return chain_of(size, moves, discrete);
}

Vector point_mass(std::size_t size, std::size_t state) {
  Vector masses(size);
  masses[state] = 1;
  return masses;
}

double worst_gap(const Vector& actual, const Vector& expected) {
  double worst = 0;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    if (actual.at(i) < 1e-305 && expected[i] < 1e-305) continue;
    const double gap = relative_gap(actual[i], expected[i]);
    if (!(gap <= worst)) worst = gap;
  }
  return worst;
}

}  // namespace relc::testing
