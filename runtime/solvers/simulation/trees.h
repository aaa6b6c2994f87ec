// Binary trees over a row of numbers, which answer for the whole row after a change to one. A node
// is always worked out from its two children, so nothing depends on the order of the changes.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace relc::simulation {

// With 64 bits, a repair of a second still shows after a million years.
using Time = long double;
inline constexpr Time kNever = std::numeric_limits<Time>::infinity();

class SumTree {
 public:
  explicit SumTree(std::size_t size)
      : size_(size), leaves_(std::bit_ceil(size)), nodes_(2 * leaves_) {}

  double total() const { return nodes_[1]; }
  std::span<const double> values() const { return {&nodes_[leaves_], size_}; }
  void set(std::size_t place, double value) {
    std::size_t node = leaves_ + place;
    for (nodes_[node] = value; node > 1; node /= 2)
      nodes_[node / 2] = nodes_[node] + nodes_[node ^ 1];
  }
  // The place at which the running sum passes `point`. Its value is never 0.
  std::size_t find(double point) const {
    std::size_t node = 1;
    while (node < leaves_) {
      node *= 2;
      if (point >= nodes_[node] && nodes_[node + 1] > 0) point -= nodes_[node++];
    }
    return node - leaves_;
  }

 private:
  std::size_t size_;
  std::size_t leaves_;
  std::vector<double> nodes_;
};

// Of equal times, the first place wins.
class EarliestTree {
 public:
  explicit EarliestTree(std::size_t size)
      : leaves_(std::bit_ceil(size)),
        times_(leaves_, kNever),
        keys_(2 * leaves_, key_of(kNever, 0)) {
    for (std::size_t node = 2 * leaves_; --node > 0;)
      keys_[node] = node >= leaves_ ? key_of(kNever, node - leaves_) : keys_[2 * node];
  }

  std::size_t first() const { return static_cast<std::uint32_t>(keys_[1]); }
  Time earliest() const { return times_[first()]; }
  Time operator[](std::size_t place) const { return times_[place]; }
  void set(std::size_t place, Time time) {
    Key key = key_of(time, place);
    std::size_t node = leaves_ + place;
    times_[place] = time;
    if (keys_[node] == key) return;
    for (keys_[node] = key; node > 1; keys_[node /= 2] = key) key = std::min(key, keys_[node ^ 1]);
  }

 private:
  // Whole numbers compare without a branch, and much sooner than long doubles.
  __extension__ using Key = unsigned __int128;

  // The time's nearest double, which is not negative, what that leaves out, and the place.
  static Key key_of(Time time, std::size_t place) {
    const auto nearest = static_cast<double>(time);
    constexpr double kHalfWay = 0x1p31;
    const double rest = nearest > 0 && std::isfinite(nearest)
                            ? static_cast<double>(time - nearest) / nearest * 0x1p83
                            : 0;
    const auto low = static_cast<std::uint64_t>(kHalfWay + std::clamp(rest, -0x1p30, 0x1p30));
    return Key{std::bit_cast<std::uint64_t>(nearest + 0.0)} << 64 | low << 32 | place;
  }

  std::size_t leaves_;
  std::vector<Time> times_;
  std::vector<Key> keys_;  // the least under each node
};

}  // namespace relc::simulation
