#pragma once

// The stretches of a group, made as they are reached, and the chain that they form. See stretch.h.

#include <deque>
#include <map>

#include "runtime/solvers/non_markov/stretch.h"

namespace relc::non_markov {

class StretchGraph {
 public:
  // Stretches by their numbers, with a weight for each.
  using Mix = std::map<std::size_t, double>;

  // The chain on the stretches of one cycle of the timetable, each at its place in that cycle.
  struct CycleChain {
    markov::Chain chain;
    std::vector<std::pair<std::size_t, std::size_t>> nodes;  // a stretch, and its place
    Vector initial;
    double error = 0;
  };

  StretchGraph(Stretches& stretches, const Limits& limits);

  Stretch& operator[](std::size_t number) { return *nodes_[number].stretch; }
  const Handover& handover(std::size_t number);
  // Over the whole of a stretch that ends, with the calendar's firings at its end.
  const Entries& totals(std::size_t number, Of what);

  // The instant that ends the first stretch.
  std::size_t first_instant() const { return timetable_.count_until(0); }
  Mix start();
  // What follows the stretches that end at this instant. It adds to the relative `error`.
  Mix advance(const Mix& mix, std::size_t instant, double& error);
  // `first` ends at the first instant of the cycle.
  CycleChain cycle_chain(const Mix& first);

 private:
  using Shares = std::vector<std::pair<StateIndex, double>>;
  struct Node {
    std::unique_ptr<Stretch> stretch;
    double gap = 0;
    Shares start;
    bool is_fresh = false;  // no clock has an age at its start
    std::optional<Handover> handover;
    std::array<std::optional<Entries>, 2> totals;
    std::map<std::size_t, Mix> successors;  // by their kind of end
  };
  class ChainWriter;

  std::size_t end_of(std::size_t instant);
  std::size_t node_of(const AgedState& start, std::size_t end);
  const Mix& successors(std::size_t number, std::size_t instant);

  Stretches& stretches_;
  const Timetable& timetable_;
  const Limits& limits_;
  std::vector<StretchEnd> ends_;
  std::deque<Node> nodes_;
  std::map<std::pair<std::size_t, AgedState>, std::size_t> by_start_;
};

}  // namespace relc::non_markov
