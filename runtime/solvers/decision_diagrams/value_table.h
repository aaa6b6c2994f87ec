#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

#include "runtime/solvers/decision_diagrams/hashing.h"

namespace relc::decision_diagrams {

// 0 and 1 stand for themselves.
using ValueId = std::uint32_t;
// This id and the next, its negation, stand where a truncated diagram has no value. Both read NaN.
inline constexpr ValueId kUnknownValue = 2;

// Gives each distinct number, and the fault NaN, a small id.
class ValueTable {
 public:
  double operator[](ValueId id) const { return values_[id]; }

  ValueId id_of(double value) {
    if (value == 0 || value == 1) return static_cast<ValueId>(value);
    if (std::isnan(value)) value = std::numeric_limits<double>::quiet_NaN();
    const auto bits = std::bit_cast<std::uint64_t>(value);
    ValueId id = ids_.find(bits >> 32, bits);
    if (id == PairMap::kAbsent) {
      id = values_.size();
      ids_.add(bits >> 32, bits, id);
      values_.push_back(value);
    }
    return id;
  }

 private:
  std::vector<double> values_{0, 1, std::nan(""), std::nan("")};
  PairMap ids_;
};

}  // namespace relc::decision_diagrams
