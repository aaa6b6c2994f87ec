// Who caused the lost utility (Shapley 1953). In a state, the parts below their best join one by
// one in a random order, and each is charged the mean of what the utility then falls by.
//
// By Owen (1972) that is an integral over p from 0 to 1: the fall that the part causes when each of
// the others is left as it is with chance p, and put at its best otherwise. That keeps independent
// groups independent, so one diagram serves, and Gauss's rule is exact for the polynomial in p.
#pragma once

#include "runtime/analysis/importance/joint_chances.h"
#include "runtime/solvers/simulation/simulate.h"

namespace relc::importance {

class Losses {
 public:
  struct Culprit {
    std::string name;
    std::vector<std::pair<int, double>> best;  // of its variables that the utility reads
  };

  // The culprits are the parts, and any hidden variable that lowers the utility by itself.
  Losses(measures::Analysis& analysis, model::TermId utility);

  const std::vector<Culprit>& culprits() const { return culprits_; }

  // For a horizon with one entry.
  Figures shares(const measures::Horizon& horizon, const measures::Question& question) const;

  // Its estimates have a key for each culprit's number, and are in units of scale().
  simulation::Query query(const measures::Question& question, std::uint64_t seed) const;
  double scale() const;

 private:
  measures::Analysis& analysis_;
  model::TermId utility_;
  std::vector<int> read_;
  std::vector<Culprit> culprits_;
};

}  // namespace relc::importance
