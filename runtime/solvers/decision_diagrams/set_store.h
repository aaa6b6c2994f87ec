#pragma once

// Families of sets of items, as zero-suppressed decision diagrams (Minato). Smaller items are
// nearer the top, and a node has a greater number than its children.

#include <array>
#include <functional>

#include "runtime/solvers/decision_diagrams/hashing.h"
#include "runtime/solvers/decision_diagrams/work_meter.h"

namespace relc::decision_diagrams {

using Family = std::uint32_t;
using Item = std::uint32_t;

inline constexpr Family kNoSets = 0;
inline constexpr Family kEmptySet = 1;  // the family that holds just that

class SetStore {
 public:
  static constexpr Item kNoItem = ~0U;

  SetStore();

  std::uint32_t size() const { return rows_.size(); }
  Item item(Family family) const { return rows_[family][0]; }
  // The sets that hold item(family), with it taken out; and the others.
  Family with(Family family) const { return rows_[family][1]; }
  Family without(Family family) const { return rows_[family][2]; }

  Family node(Item item, Family with, Family without);
  Family difference(Family a, Family b, WorkMeter& meter);
  // The sets of at most `most` items.
  Family up_to_size(Family family, std::size_t most, WorkMeter& meter);

  // The nodes under `family`, children first.
  std::vector<Family> nodes_under(Family family) const;

 private:
  RowNumbers<std::uint32_t> rows_;
  PairMap differences_;
  PairMap truncations_;
};

}  // namespace relc::decision_diagrams
