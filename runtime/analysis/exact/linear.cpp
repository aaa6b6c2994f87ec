#include "runtime/analysis/exact/linear.h"

#include "runtime/solvers/markov/graph.h"

namespace relc::exact {
namespace {

using SparseMatrix = std::vector<std::map<std::size_t, Fraction>>;

SparseMatrix matrix_of(const Moves& moves, const std::vector<bool>& inside, const Fraction& killing,
                       bool transposed) {
  SparseMatrix matrix(moves.size());
  for (std::size_t from = 0; from < moves.size(); ++from) {
    matrix[from][from] = inside[from] ? killing : 1;
    if (!inside[from]) continue;
    for (const auto& [to, weight] : moves[from]) {
      matrix[from][from] += weight;
      if (inside[to]) (transposed ? matrix[to][from] : matrix[from][to]) = -weight;
    }
  }
  return matrix;
}

// The last state goes first: states are numbered outward, and the far ones have few neighbours.
Fractions solve(SparseMatrix matrix, const std::vector<bool>& inside, Fractions b) {
  Effort effort;
  for (std::size_t row = matrix.size(); row-- > 0;) {
    if (!inside[row]) b[row] = 0;
    auto& entries = matrix[row];
    while (entries.rbegin()->first > row) {
      const auto [done, factor] = *entries.rbegin();
      entries.erase(done);
      for (const auto& [column, entry] : matrix[done])
        effort.count(entries[column] -= factor * entry);
      b[row] -= factor * b[done];
    }
    const Fraction pivot = entries[row];
    if (pivot == 0) throw Inexact();
    entries.erase(row);
    for (auto& entry : entries) entry.second /= pivot;
    b[row] /= pivot;
  }
  for (std::size_t row = 0; row < matrix.size(); ++row) {
    for (const auto& [column, entry] : matrix[row]) effort.count(b[row] -= entry * b[column]);
  }
  return b;
}

Fractions solve_inflow(const Moves& moves, const std::vector<bool>& inside, Fractions inflow) {
  return solve(matrix_of(moves, inside, 0, true), inside, std::move(inflow));
}

}  // namespace

void Effort::count(const Fraction& result) {
  constexpr double kMostEffort = 2e8;
  const auto words =
      static_cast<double>(mpz_size(result.get_num_mpz_t()) + mpz_size(result.get_den_mpz_t()));
  spent_ += 20 + words * (4 + words / 16);
  if (spent_ > kMostEffort) throw Inexact();
}

Fraction dot(const Fractions& a, const Fractions& b) {
  Fraction sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += a[i] * b[i];
  return sum;
}

Fractions solve_onward(const Moves& moves, const std::vector<bool>& inside, Fractions b,
                       const Fraction& killing) {
  return solve(matrix_of(moves, inside, killing, false), inside, std::move(b));
}

Recurrence recurrence_of(const Moves& moves) {
  markov::Chain graph;
  for (const auto& row : moves) {
    for (const auto& move : row)
      graph.target.push_back(static_cast<markov::StateIndex>(move.first));
    graph.row_start.push_back(graph.target.size());
  }
  graph.weight.assign(graph.target.size(), 1);
  const markov::Classes classes = markov::find_classes(graph, std::vector<double>(moves.size(), 1));
  Recurrence found;
  for (markov::StateIndex state = 0; state < moves.size(); ++state)
    found.is_transient.push_back(classes.is_transient(state));
  for (std::size_t c = 0; c < classes.count(); ++c) {
    if (classes.closed[c])
      found.classes.emplace_back(classes.members(c).begin(), classes.members(c).end());
  }
  return found;
}

// The time in each state on the regenerative cycles that a unit of time in the first one starts.
Fractions stationary(const Moves& moves, const std::vector<std::size_t>& members) {
  Fractions shares(moves.size());
  if (members.size() > 1) {
    std::vector<bool> away(moves.size());
    for (const std::size_t member : members) away[member] = member != members.front();
    for (const auto& [to, weight] : moves[members.front()]) shares[to] = weight;
    shares = solve_inflow(moves, away, std::move(shares));
  }
  shares[members.front()] = 1;
  Fraction total = 0;
  for (const std::size_t member : members) total += shares[member];
  for (const std::size_t member : members) shares[member] /= total;
  return shares;
}

Fractions passage(const Moves& moves, const std::vector<bool>& is_transient,
                  const Fractions& initial) {
  Fractions found = solve_inflow(moves, is_transient, initial);
  for (std::size_t state = 0; state < moves.size(); ++state) {
    if (!is_transient[state]) {
      found[state] += initial[state];
      continue;
    }
    for (const auto& [to, weight] : moves[state]) {
      if (!is_transient[to]) found[to] += found[state] * weight;
    }
  }
  return found;
}

Fractions long_run(const Moves& moves, const Fractions& initial) {
  const Recurrence recurrence = recurrence_of(moves);
  const Fractions entered = passage(moves, recurrence.is_transient, initial);
  Fractions shares(moves.size());
  for (const std::vector<std::size_t>& members : recurrence.classes) {
    Fraction chance = 0;
    for (const std::size_t member : members) chance += entered[member];
    const Fractions within = members.size() > 1 ? stationary(moves, members) : Fractions();
    for (const std::size_t member : members)
      shares[member] = members.size() > 1 ? chance * within[member] : chance;
  }
  return shares;
}

Fractions after_periods(const Moves& moves, Fractions chances, double periods, bool total) {
  constexpr double kMostPeriods = 10'000;
  if (periods > kMostPeriods) throw Inexact();
  Effort effort;
  Fractions sum(moves.size());
  for (int period = 0; period < periods; ++period) {
    Fractions next = chances;
    for (std::size_t from = 0; from < moves.size(); ++from) {
      if (total) sum[from] += chances[from];
      for (const auto& [to, weight] : moves[from]) {
        const Fraction flow = chances[from] * weight;
        next[from] -= flow;
        effort.count(next[to] += flow);
      }
    }
    chances = std::move(next);
  }
  return total ? sum : chances;
}

}  // namespace relc::exact
