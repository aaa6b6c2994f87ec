#pragma once

#include <cstddef>

namespace relc::markov {

// Doubles that are worked on together, by vector instructions.
inline constexpr std::size_t kLaneCount = 4;
using Lanes = double __attribute__((vector_size(kLaneCount * sizeof(double))));

// The same at any address. An attribute on an alias would be lost where `auto` deduces the type.
struct __attribute__((packed, may_alias)) StoredLanes {
  Lanes lanes;
};

inline const StoredLanes* lanes_at(const double* first) {
  return reinterpret_cast<const StoredLanes*>(first);
}
inline StoredLanes* lanes_at(double* first) {
  return reinterpret_cast<StoredLanes*>(first);
}

}  // namespace relc::markov
