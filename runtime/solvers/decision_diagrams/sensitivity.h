#pragma once

// What the state of one factor does to a term, while the other factors keep their independent
// distributions. One pass up and one down serve all factors: the effect of a level's branch is a
// sum, over the level's nodes, of the chance of arriving there times the mean value below; and
// effects multiply from a module to the module around it.
//
// A difference of two means is formed in extended precision, from whichever end of the term's
// range is nearer, and only where most digits survive. Elsewhere the two nodes are followed down
// side by side until they do. So small effects keep their relative accuracy.

#include <array>

#include "runtime/solvers/decision_diagrams/evaluation.h"
#include "runtime/solvers/decision_diagrams/indexed_diagram.h"

namespace relc::decision_diagrams {

// How far a mean lies from the two ends of its range. Of a truth: its chance, and that of its
// negation.
struct Margins {
  long double above_least = 0;
  long double below_most = 0;
};

struct Change {
  long double value = 0;
  // The sum of the sizes of its parts, to which its error is proportional. It exceeds |value| only
  // where the term is not monotone.
  long double size = 0;
};

class Sensitivity {
 public:
  // `diagram` must outlive this. Answers are worked out when first asked for.
  Sensitivity(const IndexedDiagram& diagram, FactorProbabilities probabilities,
              const Limits& limits);

  // For a truth: the chance that it holds with the factor in state `from`, and does not with the
  // factor in state `to`. For a number: the mean of the fall, rises counting as 0.
  long double drop(std::size_t factor, std::size_t from, std::size_t to);
  // The term's mean with the factor in state `to`, less that with it in state `from`.
  Change change(std::size_t factor, std::size_t from, std::size_t to);

  // For a truth, even a constant one: its chances, and those with the factor in a given state.
  Margins chances() const;
  Margins given(std::size_t factor, std::size_t state);

  // The same for one module alone.
  Margins module_margins(std::uint32_t module) const { return modules_[module].margins.back(); }
  Margins module_given(Place place, std::uint32_t branch);

 private:
  struct Module {
    Chances<long double> branches;
    std::vector<long double> arrivals;
    std::vector<Margins> margins;   // by node
    std::vector<Margins> bypasses;  // by level: what the paths that skip it add; empty until needed
    // By pair of nodes: an entry of changes_. The second is for levels without ranks.
    std::array<PairMap, 2> node_changes;
    PairMap node_drops;
  };

  void weigh(std::uint32_t number, const Chances<long double>& factors, Chances<long double>& ends);
  void find_bypasses(std::uint32_t number);

  template <class Compute>
  Change remembered(PairMap& memory, std::uint32_t a, std::uint32_t b, Compute compute);
  Change node_change(std::uint32_t number, NodeId from, NodeId to, bool is_ranked);
  long double node_drop(std::uint32_t number, NodeId from, NodeId to);
  Change module_change(Place place, std::uint32_t from, std::uint32_t to);
  long double module_drop(Place place, std::uint32_t from, std::uint32_t to);
  Change term_change(Place place, std::uint32_t from, std::uint32_t to);
  long double term_drop(Place place, std::uint32_t from, std::uint32_t to);
  Margins term_given(Place place, std::uint32_t branch);
  std::uint32_t branch_number(Place place, std::uint32_t branch) const;

  const IndexedDiagram& diagram_;
  WorkMeter meter_;
  std::vector<Module> modules_;
  std::vector<std::uint32_t> first_branches_;  // by the number of a level
  std::vector<Change> changes_;
  PairMap term_changes_;  // by the numbers of two branches
  PairMap term_drops_;
  PairMap term_givens_;
};

}  // namespace relc::decision_diagrams
