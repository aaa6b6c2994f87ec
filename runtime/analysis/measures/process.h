#pragma once

#include <limits>
#include <memory>

#include "runtime/solvers/decision_diagrams/term_diagram.h"
#include "runtime/solvers/markov/solve.h"
#include "runtime/solvers/statespace/state_space.h"

namespace relc::non_markov {
class TransientSolution;
struct MarkedModel;
}  // namespace relc::non_markov

namespace relc::measures {

using markov::Vector;

// One independent piece of a model, however it is solved: a static part, a Markov chain, a
// non-Markov process. Each vector has an entry for each of its states, and the questions are those
// of markov/solve.h.
class Process {
 public:
  virtual ~Process() = default;

  virtual std::size_t size() const = 0;
  // Its variables, and their positions in each state.
  virtual const decision_diagrams::Factor& factor() const = 0;
  // A term over its variables, in each state. Throws where it faults.
  virtual Vector values_of(model::TermId term) const = 0;
  // What its events bring, given an amount for each event of the model: by state or, if it has a
  // solution(), by firing.
  virtual statespace::Tally tally(std::span<const model::TermId> amounts,
                                  const Limits& limits) const = 0;

  virtual Solved<Vector> long_run(const markov::Request& request) const = 0;
  virtual Solved<std::vector<Vector>> at(std::span<const double> times,
                                         const markov::Request& request) const = 0;
  virtual Solved<std::vector<Vector>> accumulated(std::span<const double> times,
                                                  const markov::Request& request) const = 0;
  virtual Solved<Vector> total(const markov::Request& request) const = 0;

  // The expected time after `t` that it spends in states that it will leave for good.
  virtual double unsettled_time(double t, const Limits& limits) const = 0;
  // The rate of its quickest change; 0 if it never moves.
  virtual double fastest_rate() const = 0;
  // The first time after `t` at which its chances are not smooth, or else `limit`.
  virtual double next_corner(double /*t*/, double limit) const { return limit; }
  // No rise and fall of its chances after `t` is quicker than this, unless it lies at a corner or
  // lasts for a good part of `t`.
  virtual double narrowest_peak(double /*t*/, const Limits&) const {
    return std::numeric_limits<double>::infinity();
  }
  // Whether its distribution keeps cycling, so that its long run is only an average.
  virtual bool is_periodic() const = 0;
  // Whether no move makes a variable better, or unrelated to what it was.
  virtual bool only_wears() const = 0;

  // Null unless it is a Markov chain on exactly these states.
  virtual const statespace::StateSpace* chain_space() const { return nullptr; }
  // Null unless it is the lower part of a Markov chain without a last state; see unbounded.h.
  virtual const statespace::StateSpace* truncated_space() const { return nullptr; }
  // Null unless it has general laws or a calendar; see timed_process.h.
  virtual const non_markov::TransientSolution* solution() const { return nullptr; }
};

using ProcessPtr = std::shared_ptr<const Process>;

// A variable that no event touches. The model outlives the process.
ProcessPtr static_process(const model::FlatModel& model, int variable,
                          const std::vector<std::pair<model::StatePosition, double>>& distribution);

ProcessPtr markov_process(const model::FlatModel& model,
                          std::shared_ptr<const statespace::StateSpace> space);

}  // namespace relc::measures
