#pragma once

#include "runtime/solvers/decision_diagrams/indexed_diagram.h"

namespace relc::decision_diagrams {

// What a move of one factor can do to a term, over all states of the other factors.
class Influence {
 public:
  // `diagram` must outlive this.
  Influence(const IndexedDiagram& diagram, const Limits& limits);

  bool can_change(std::size_t factor, std::size_t from, std::size_t to) const;
  bool can_drop(std::size_t factor, std::size_t from, std::size_t to);
  // For a move that can: changes `states`, one for each factor, to some in which it does.
  void steer_to_drop(std::size_t factor, std::size_t from, std::size_t to,
                     std::vector<std::uint32_t>& states);

 private:
  bool module_can_change(Place place, std::uint32_t from, std::uint32_t to) const;
  bool module_can_drop(Place place, std::uint32_t from, std::uint32_t to);
  bool term_can_drop(Place place, std::uint32_t from, std::uint32_t to);
  bool can_exceed(std::uint32_t number, NodeId a, NodeId b);
  void steer_module(Place place, std::uint32_t from, std::uint32_t to,
                    std::vector<std::uint32_t>& states);

  const IndexedDiagram& diagram_;
  WorkMeter meter_;
  std::vector<PairMap> exceeds_;  // by module and pair of nodes
  PairMap module_drops_;          // by module and the terminal that it leaves
};

}  // namespace relc::decision_diagrams
