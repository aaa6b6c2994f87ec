// What can be told of a model's future without running it. Each variable gets the graph of the
// moves that it might make, whatever the others do. A state in which a variable has no move, or a
// class of states that it cannot leave, is then certain to be one in the model too.
#pragma once

#include "runtime/solvers/simulation/rules.h"

namespace relc::simulation {

class Outlook {
 public:
  explicit Outlook(const Rules& rules);

  // The scale of time on which the slowest variable forgets its start.
  double settling_time() const { return settling_time_; }
  // The shortest mean wait for any rule; infinite if none takes time.
  double shortest_time() const { return shortest_time_; }
  // The same among the general laws.
  double shortest_law() const { return shortest_law_; }
  // Whether each variable has one class of states to end in, and is in it here.
  bool is_only_fate(const std::vector<double>& state) const;

 private:
  friend class Foresight;

  struct Graph {
    std::vector<bool> is_absorbing;
    // By state: the rules that may take the variable out of its class for good.
    std::vector<std::vector<std::uint32_t>> exits;
    bool has_one_fate = true;
  };
  struct Move {
    std::uint32_t rule;
    std::size_t from;
    std::size_t to;
  };

  double mean_wait(const Rule& rule);
  std::vector<Move> moves_of(std::uint32_t entry, const std::vector<std::uint32_t>& writers) const;
  Graph graph_of(std::uint32_t entry, const std::vector<Move>& moves);

  const Rules& rules_;
  std::vector<double> waits_;  // by rule
  std::vector<Graph> graphs_;  // by entry; without states if the variable has too many
  double settling_time_ = 0;
  double shortest_time_;
  double shortest_law_;
};

// What the variables that will never move again decide. Each thread has its own.
class Foresight {
 public:
  struct Fate {
    bool is_sealed = false;  // the rate stays as it is, no lump can come, and no stop
    std::optional<std::uint32_t> unsettled_entry;  // a variable that may yet change for good
  };

  Foresight(const Rules& rules, const Outlook& outlook) : rules_(rules), outlook_(outlook) {}

  Fate fate_in(const std::vector<double>& state);

 private:
  const Rules& rules_;
  const Outlook& outlook_;
  std::optional<model::TermPool> pool_;
  std::map<std::vector<std::pair<TermId, double>>, std::vector<TermId>> roots_by_fixed_;
};

}  // namespace relc::simulation
