// Gauss-Seidel sweeps on the jump chain P.
//
// A large sweep goes in two halves, and what one half sends to the other, or reads of it, is a
// sweep late. So the halves can run at once, and they give the same digits where they do not. A
// chain that nearly always moves on to later states is swept whole: one sweep takes it a long way,
// and a late half would cost more than the second core gains.
#pragma once

#include "runtime/solvers/markov/aggregation.h"
#include "runtime/solvers/markov/extrapolation.h"

namespace relc::markov {

// A reference state takes only this share of its step, so that sweeps cannot cycle.
inline constexpr double kDamping = 0.875;

// A vector that approaches a solution of amount (I - P) = source, and its residual.
struct Flow {
  Vector amount;
  Vector residual;
  std::size_t end = 0;  // both are 0 from here on
  double residual_size = 0;
  Extrapolation extrapolation;
  std::size_t moves = 0;  // in the last sweep
};

// A residual of at most this size, times the state's entry in `scale` if there is one.
struct Negligible {
  double size;
  const double* scale = nullptr;
};

class Sweeper {
 public:
  // The chain outlives it.
  Sweeper(const Chain& chain, const Limits& limits);

  const Chain& chain() const { return chain_; }
  const Limits& limits() const { return limits_; }
  Jumps jumps() const { return {chain_, &hold_}; }
  // The mean stay in each state.
  const CodedVector& hold() const { return hold_; }
  // The mean chance that a jump leads to a later state.
  double onward_chance() const { return onward_chance_; }
  bool hardly_turns_back() const { return onward_chance_ > 0.9; }
  Halves& halves() { return halves_; }

  Flow flow_from(StateIndex state, double amount) const;
  // With no source. `amount` is 0 from `end` on.
  Flow flow_of(Vector amount, std::size_t end) const;
  // Of such a flow, as far as it can be other than 0.
  Vector residual_of(const Vector& amount, std::size_t end) const;
  // One more than the greatest state that those before `end` are, or can move to.
  std::size_t reach_of(std::size_t end) const { return reach_.end_from(end - 1); }
  void push(Flow& flow, StateIndex state, double amount) const;
  // Pushes on every residual that matters, but that of `kept`.
  void push_residuals(Flow& flow, StateIndex kept, const Negligible& negligible);

  // (P g) at one state.
  double after_jump(const Vector& g, StateIndex state) const;
  // Sets g to 1 + P g, but at `kept`, and `changes` too unless it is empty. Gives the greatest rise
  // and the greatest size.
  TwoSums pull(Vector& g, Vector& changes, StateIndex kept, bool is_backward);

  void release() { spill_ = Vector(); }

 private:
  struct Swept {
    std::size_t moves = 0;
    StateIndex last = 0;
  };

  template <bool spills>
  Swept push_range(Flow& flow, std::size_t first, std::size_t end, StateIndex kept,
                   const Negligible& negligible);
  Swept push_in_halves(Flow& flow, StateIndex kept, const Negligible& negligible);
  bool is_halved(std::size_t work) const;

  const Chain& chain_;
  const Limits& limits_;
  CodedVector hold_;
  Reach reach_;
  double onward_chance_ = 0;
  Halves halves_;
  Vector spill_;  // what crosses between the halves; all 0 between sweeps
  double lower_share_ = 0.5;
};

}  // namespace relc::markov
