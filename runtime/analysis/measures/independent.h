#pragma once

// A term over independent processes: each is solved alone, and a decision diagram combines them.
//
// A result is a sum of products with one probability from each process, so the processes'
// relative errors add. In the long run this holds only while at most one process is periodic:
// otherwise the average of a product is not the product of the averages.

#include "runtime/analysis/measures/analysis.h"
#include "runtime/analysis/measures/horizon.h"

namespace relc::measures {

// A result below this has lost digits to underflow, or all of them.
inline constexpr double kSmallestAccurate = 1e-300;

// Some groups, explored as one process.
struct Piece {
  std::vector<int> groups;
  model::TermId stop = model::TermPool::kZero;  // the states where this holds are one, and final

  bool stops() const { return stop != model::TermPool::kZero; }
};

statespace::Exploration exploration_of(const Analysis& analysis, const Piece& piece,
                                       const Start& start);
ProcessPtr process_of(Analysis& analysis, const Piece& piece, const Start& start);

struct Independent {
  std::vector<ProcessPtr> processes;
  // The same variables as one chain, for the questions that are better asked so.
  statespace::Exploration joint;
  bool is_settled = false;  // the processes start in their long run, which that chain does not
};

Independent independent_pieces(Analysis& analysis, std::span<const Piece> pieces,
                               const Piece& whole, const Start& start);

// The processes of these groups. `start` has one state at most. For the long run, periodic groups
// are joined into one process.
Independent independent_groups(Analysis& analysis, std::span<const int> groups, const Start& start,
                               Horizon::Kind kind);

// By time and then by process, the chance of each state; in the long run there is one time.
// Where `term` is given, only what it can tell apart is held to the tolerance.
Solved<std::vector<std::vector<Vector>>> marginals(
    Analysis& analysis, const std::vector<ProcessPtr>& processes, const Horizon& horizon,
    double tolerance, std::optional<model::TermId> term = std::nullopt);

// The mean of a term, and of a function of the state of a single process.
Solved<std::vector<Mean>> mean_over(Analysis& analysis, const Independent& parts,
                                    model::TermId term, const Horizon& horizon, double tolerance);
Solved<std::vector<Mean>> mean_over(const Process& process, const Vector& values,
                                    const Horizon& horizon, double tolerance, const Limits& limits);

// Indicators of the states that share a label, for Request::watched; none if there are many.
std::vector<Vector> class_indicators(const std::vector<Vector>& labels);

}  // namespace relc::measures
