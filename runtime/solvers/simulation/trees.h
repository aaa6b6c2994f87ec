// Binary trees over a row of numbers, which answer for the whole row after a change to one. A node
// is always worked out from its two children, so nothing depends on the order of the changes.
#pragma once

#include <bit>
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

class EarliestTree {
 public:
  explicit EarliestTree(std::size_t size)
      : leaves_(std::bit_ceil(size)), times_(leaves_, kNever), winners_(2 * leaves_) {
    for (std::size_t node = 2 * leaves_; --node > 0;)
      winners_[node] = node >= leaves_ ? node - leaves_ : winners_[2 * node];
  }

  std::size_t first() const { return winners_[1]; }
  Time earliest() const { return times_[first()]; }
  Time operator[](std::size_t place) const { return times_[place]; }
  void set(std::size_t place, Time time) {
    times_[place] = time;
    for (std::size_t node = (leaves_ + place) / 2; node > 0; node /= 2) {
      const std::uint32_t left = winners_[2 * node];
      const std::uint32_t right = winners_[2 * node + 1];
      winners_[node] = times_[right] < times_[left] ? right : left;
    }
  }

 private:
  std::size_t leaves_;
  std::vector<Time> times_;
  std::vector<std::uint32_t> winners_;
};

}  // namespace relc::simulation
