#pragma once

// A Markov chain on the board: its states and arrows, its equations, and their solution.

#include "runtime/interpreter/explain/board.h"
#include "runtime/interpreter/explain/lumped_chain.h"

namespace relc::explain {

// When a chain is looked at.
struct When {
  enum class Kind { LongRun, At, UpTo, UntilFailure };

  Kind kind = Kind::LongRun;
  double t = 0;  // under UpTo, it may be infinite
  Rational symbol;
};

class ChainWorking {
 public:
  // Writes the states and the arrows. `heading` is that of the term's column, or empty.
  ChainWorking(Board& board, LumpedChain chain, When when, const std::string& owner,
               const std::string& heading);

  const LumpedChain& chain() const { return chain_; }

  // Writes the equations and their solution.
  void solve();
  // After that: `name` = the sum over the states of these times the unknowns, or its total over
  // time.
  Conclusion weighted(const Notation& name, const exact::Rationals& weights,
                      const std::string& opening = "") const;

  // By state.
  exact::Rationals values() const;
  exact::Rationals rates_into_failure() const;

 private:
  std::size_t size() const { return chain_.states.size(); }
  bool is_endless() const;
  bool is_static() const;
  markov::Classes classes() const;
  Rational leaving(std::size_t state) const;
  Rational weight(std::size_t from, std::size_t to) const;
  Notation unknown(std::size_t state, const char* mark = "") const;
  Notation term(const Rational& factor, const Notation& x) const;

  void write_states(const std::string& owner, const std::string& heading);
  void write_arrows(bool shades_zeros);
  eval::Value picture(const eval::List& arrows, bool shades_zeros) const;
  Line mean_time_equation(std::size_t state) const;
  Line chance_equation(std::size_t state) const;
  void write_sums(const markov::Classes& classes);
  exact::Rationals solution(const exact::Evolution::Moves& moves,
                            const exact::Rationals& initial) const;
  std::vector<double> numbers_over_time(const exact::Evolution::Moves& moves,
                                        const exact::Rationals& initial, bool is_total) const;

  Board& board_;
  LumpedChain chain_;
  When when_;
  std::vector<Quantity> solved_;
  std::vector<double> totals_;  // up to a finite time
};

}  // namespace relc::explain
