#pragma once

// The equations  c(i) - β x(i) - g + Σ w(i, j) (x(j) - x(i)) = 0  on one communicating class, with
// x known on the classes that it leads to. The average g is an unknown only if the class is closed
// and β = 0; elsewhere it is 0.
//
// Corrections are added until each equation's residual is a rounding error of its own terms. Then
// x is exact for costs and weights that differ from the given ones by that share (Oettli and
// Prager), and a chain's costs to go are well conditioned in those, however stiff it is.

#include <functional>

#include "runtime/solvers/decision_processes/corrector.h"
#include "runtime/solvers/markov/graph.h"
#include "runtime/support/numerics/double_double.h"

namespace relc::decision_processes {

// What the classes of one policy after another share.
struct Effort {
  const Limits& limits;
  markov::Algorithm algorithm = markov::Algorithm::Auto;
  bool rough = false;  // an iteration may stop early, as the policy is about to change
  bool has_iterated = false;
  bool was_rough = false;
  double backward_error = 0;  // the greatest so far
};

// A cost, and the size of the terms from which it came.
struct Source {
  double cost = 0;
  double size = 0;
};

class ClassEquations {
 public:
  // The arguments outlive it.
  ClassEquations(const markov::Chain& chain, const markov::Classes& classes, std::size_t c,
                 double killing, Effort& effort);

  bool has_average() const { return closed_ && killing_ == 0; }

  // Sets x, which is by state of the chain, on the class, and returns g. An iteration starts from
  // the x that is there, and from `average`.
  using Sources = std::function<Source(markov::StateIndex)>;
  double solve(const Sources& source, std::vector<DoubleDouble>& x, double average = 0);

 private:
  struct Residual {
    double value;
    double size;
  };

  Residual residual(markov::StateIndex state, Source source, const std::vector<DoubleDouble>& x,
                    double average) const;
  double solve_single(Source source, std::vector<DoubleDouble>& x) const;
  bool is_costless(const Sources& source, const std::vector<DoubleDouble>& x) const;
  double refine(const Sources& source, std::vector<DoubleDouble>& x, double& average,
                int most_passes) const;
  void measure_from(markov::StateIndex origin, std::vector<DoubleDouble>& x) const;
  void choose_corrector();
  ClassMatrix matrix() const { return {block_->chain(), leak_, direction_, effort_.limits}; }

  const markov::Chain& chain_;
  const markov::Classes& classes_;
  std::size_t class_;
  std::span<const markov::StateIndex> members_;
  bool closed_;
  double killing_;
  Effort& effort_;
  std::optional<markov::Block> block_;
  std::vector<double> leak_;
  std::vector<double> direction_;
  std::unique_ptr<Corrector> corrector_;
  bool iterates_ = false;
};

}  // namespace relc::decision_processes
