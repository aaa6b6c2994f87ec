// What can be told of a model's future without running it. Each variable gets the graph of the
// moves that it might make, whatever the others do. A state in which a variable has no move, or a
// class of states that it cannot leave, is then certain to be one in the model too.
#pragma once

#include <bitset>

#include "runtime/solvers/simulation/rules.h"

namespace relc::simulation {

class Outlook {
 public:
  struct Move {
    std::uint32_t rule;
    std::size_t from;
    std::size_t to;
  };

  explicit Outlook(const Rules& rules);

  std::span<const Move> moves(std::uint32_t entry) const { return graphs_[entry].moves; }
  // The scale of time on which the slowest variable forgets its start.
  double settling_time() const { return settling_time_; }
  // The shortest mean wait for any rule; infinite if none takes time.
  double shortest_time() const { return shortest_time_; }
  // The same among the general laws.
  double shortest_law() const { return shortest_law_; }
  // The least mean time for which a variable keeps a position; 0 if that is not known, or for ever.
  double least_stay(std::uint32_t entry, double position) const;
  // The mean time of a rule's clock, at speed 1.
  double mean_time_of(std::uint32_t rule) const { return mean_times_[rule]; }

 private:
  friend class Foresight;

  static constexpr std::size_t kMostGraphStates = 256;
  using StateSet = std::bitset<kMostGraphStates>;
  // Without states if the variable has too many.
  struct Graph {
    Graph(std::size_t size, std::vector<Move> all_moves);

    std::vector<Move> moves;
    std::vector<StateSet> reach;  // by state, those that it leads to, itself included
    StateSet is_passing;          // its class can be left for good
    std::vector<double> stays;
    bool has_one_fate = true;
  };

  double mean_wait(const Rule& rule);
  std::vector<Move> moves_of(std::uint32_t entry, const std::vector<std::uint32_t>& writers) const;
  void study(std::uint32_t entry, Graph& graph);

  const Rules& rules_;
  std::vector<double> waits_;  // by rule
  std::vector<double> mean_times_;
  std::vector<Graph> graphs_;  // by entry
  double settling_time_ = 0;
  double shortest_time_;
  double shortest_law_;
};

// What the variables that will never move again decide. A rule that they disable makes no moves,
// so others may come to a stand in turn. Each thread has its own.
class Foresight {
 public:
  struct Fate {
    bool is_sealed = false;  // the rate stays as it is, no lump can come, and no stop
    std::optional<std::uint32_t> unsettled_entry;  // a variable that may yet change for good
  };

  Foresight(const Rules& rules, const Outlook& outlook) : rules_(rules), outlook_(outlook) {}

  Fate fate_in(const std::vector<double>& state);
  // Whether each variable has one class of states to end in, and is in it here.
  bool is_only_fate(const std::vector<double>& state);
  // Those that are not where one of `goals` has them, but may yet get there.
  std::vector<std::uint32_t> entries_away(const std::vector<double>& state,
                                          std::span<const std::vector<double>> goals);

 private:
  using Fixed = std::vector<std::pair<TermId, double>>;
  struct Prospect {
    std::vector<TermId> roots;
    std::map<std::uint32_t, Outlook::Graph> graphs;  // by entry, where moves were lost
  };

  static bool is_dead(const Prospect& prospect, const Rule& rule);
  const Outlook::Graph& graph_in(const Prospect* prospect, std::uint32_t entry) const;
  const Prospect& prospect_of(const Fixed& fixed);
  const Prospect& prospect_in(const std::vector<double>& state);

  const Rules& rules_;
  const Outlook& outlook_;
  std::optional<model::TermPool> pool_;
  std::map<Fixed, Prospect> prospects_;
};

}  // namespace relc::simulation
