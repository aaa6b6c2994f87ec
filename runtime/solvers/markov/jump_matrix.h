// The matrix J of uniformization, laid out for many products with one vector after another.
//
// An event tends to take neighbouring states to neighbouring states, so the moves lie along
// diagonals. Eight states make a slice, and its moves on one diagonal make one entry: a pattern of
// eight chances, some perhaps 0, that multiplies eight neighbours in the vector at once. Patterns
// repeat, and are kept once. Each sum is made by one thread in one order, so threads change no
// digit. A window of slices is passed over while nothing can reach it.
#pragma once

#include <array>
#include <memory>

#include "runtime/solvers/markov/arithmetic.h"
#include "runtime/support/parallel/cores.h"

namespace relc::markov {

inline constexpr std::size_t kSlice = 8;

// With a slice of zeros before and after it, into which a pattern may reach.
class PaddedVector {
 public:
  explicit PaddedVector(std::size_t size);
  explicit PaddedVector(std::span<const double> values);

  double* data() { return all_.data() + first_; }
  const double* data() const { return all_.data() + first_; }
  double& operator[](std::size_t i) { return all_[first_ + i]; }
  double operator[](std::size_t i) const { return all_[first_ + i]; }
  std::span<const double> values() const { return {data(), size_}; }

 private:
  Vector all_;
  std::size_t first_;
  std::size_t size_;
};

// A multiple of each product is added to `total`, while the product is still in the cache.
struct RunningSum {
  double factor;
  double* total;
};

class JumpMatrix {
 public:
  // Forward is x J, for a distribution. Backward is J x, for a reward.
  enum class Direction { Forward, Backward };

  // J has weight / rate off the diagonal, and `stay` on it. Null if it has so little order that it
  // would take far more memory than the chain.
  static std::unique_ptr<JumpMatrix> of(const Chain& chain, double rate, const Vector& stay,
                                        Direction direction, const Limits& limits);

  // Notes where x is 0. The next product is of x, into a vector of zeros. From then on the two
  // vectors take turns, and nothing else may change them. Without this, no window is passed over.
  void look_at(const PaddedVector& x);
  // A window whose sizes add up to less than `negligible` is set to 0. Gives the sum of those.
  double multiply(const PaddedVector& x, PaddedVector& product, double negligible = 0,
                  std::span<const RunningSum> sums = {});

  // The last product is 0 from here on.
  std::size_t end() const;
  // The entries that the next product reads.
  std::size_t work() const { return work_before_.back(); }

  struct alignas(64) Pattern {
    std::array<double, kSlice> chances;
  };
  struct Entry {
    std::uint32_t source;  // of the first lane, plus kSlice
    std::uint32_t pattern;
  };

  JumpMatrix(std::size_t size, const Limits& limits);

 private:
  class Builder;
  using Windows = std::vector<std::uint32_t>;

  std::size_t window_count() const;
  std::span<const std::uint32_t> entry_starts(std::size_t window) const;
  void link_windows();
  void hold(Windows windows);
  void multiply_window(std::size_t window, const double* x, double* product, double negligible,
                       std::span<const RunningSum> sums);

  std::size_t size_;
  std::vector<Pattern> patterns_;
  std::vector<Entry> entries_;
  std::vector<std::uint32_t> entry_start_;  // of each slice
  std::vector<Windows> readers_;            // the windows that read each window

  Windows holding_;  // where x is not 0
  Windows stale_;    // where the vector for the product is not 0
  Windows active_;   // what `holding_` feeds
  std::vector<char> is_active_;
  std::vector<std::size_t> work_before_;  // each of `active_`, and then in all
  Vector window_size_;
  parallel::Cores cores_;
};

}  // namespace relc::markov
