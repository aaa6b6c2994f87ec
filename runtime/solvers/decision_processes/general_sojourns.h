#pragma once

// Stays that a law other than the exponential may end. Decisions can rest on the state alone only
// if every jump restarts or stops every such clock, which is checked in each state.

#include <map>
#include <memory>

#include "runtime/solvers/decision_processes/race.h"
#include "runtime/solvers/decision_processes/stay.h"

namespace relc::decision_processes {

class GeneralSojourns {
 public:
  // `costs` is by event. The arguments outlive it.
  GeneralSojourns(const ControlledModel& controlled, const statespace::Layout& layout,
                  std::span<const model::TermId> costs, double killing, const Limits& limits);

  // From a state in which `choice` is running. The cost is that of the jumps alone. `repeats` says
  // that a jump which changes nothing leads to the same choice again.
  void fill(const Word* state, Choice choice, bool repeats, Sojourn& stay);

  // The largest relative error of a sojourn so far.
  double error() const { return error_; }

 private:
  struct Jump {
    int event;
    WeightedStates next;
    double cost;
  };
  enum Root : std::uint32_t { kGuard, kSpeed, kLaw, kRootsPerEvent };

  std::vector<model::TermId> list_clocks();
  void look_at(const Word* state);
  double value(int event, Root root) const;
  bool is_on(int event) const;
  Jump fire(int event, const Word* state);
  bool runs_on(int clock, int fired) const;
  void check_restarts(Jump& jump, const Word* state, bool repeats);
  const Race& race(double rate);
  [[noreturn]] void refuse(int event, const Word* state, const std::string& problem,
                           std::string hint) const;

  const ControlledModel& controlled_;
  const statespace::Layout& layout_;
  std::span<const model::TermId> costs_;
  double killing_;
  const Limits& limits_;
  model::FlatModel markovian_;  // with a rate of 1 in place of each law
  std::vector<int> owners_;     // by event, its unit
  std::vector<int> instants_;
  std::map<int, std::size_t> first_root_;
  model::Evaluator evaluator_;
  model::State positions_;
  std::map<int, std::unique_ptr<Moves>> moves_;
  std::map<std::pair<std::vector<Clock>, double>, Race> races_;
  std::vector<int> ticking_;  // the events whose clocks run in the state in hand
  std::vector<Clock> clocks_;
  double error_ = 0;
};

}  // namespace relc::decision_processes
