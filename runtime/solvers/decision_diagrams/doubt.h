#pragma once

// Terminals of a truncated diagram that say "false, but for a chance of at most q". Their negations
// say the same of true. The chance is over the levels below the node that leads to the terminal,
// whichever way that node was reached.

#include <bit>

#include "runtime/solvers/decision_diagrams/mdd.h"

namespace relc::decision_diagrams {

// Such a terminal's id holds the upper half of q as a float, which leaves it 8 bits of precision.
inline constexpr ValueId kDoubtBit = 1U << 29;
inline constexpr int kDroppedBits = 15;

inline bool is_doubtful(Edge edge) {
  return is_terminal(edge) && (edge & kDoubtBit) != 0;
}

// The chance is rounded up.
inline Edge false_but_for(double chance) {
  if (chance > 0.99) return kUnknownEdge;
  const std::uint32_t bits = std::bit_cast<std::uint32_t>(static_cast<float>(chance * (1 + 1e-6)));
  return terminal(kDoubtBit | ((bits >> kDroppedBits) + 1) << 1);
}

// Of a terminal: the chance that it leaves open.
inline double doubt_of(Edge end) {
  if (!is_doubtful(end)) return is_unknown(end) ? 1 : 0;
  return std::bit_cast<float>((value_id(end) ^ kDoubtBit) >> 1 << kDroppedBits);
}

}  // namespace relc::decision_diagrams
