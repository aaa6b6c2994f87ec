#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace relc::distributions {

// Draws the branches of mixtures in their stead, so that a rare one can be sampled on purpose.
class BranchChooser {
 public:
  virtual ~BranchChooser() = default;
  // `uniform` lies between 0 and 1.
  virtual std::size_t branch_of_mixture(std::span<const double> weights, double uniform) = 0;
};

// Counter-based random numbers (Philox): those of a run depend only on the seed, on the purpose
// and on the run's number, and not on who draws them or when.
class Random {
 public:
  using result_type = std::uint64_t;

  Random(std::uint64_t seed, std::uint64_t purpose, std::uint64_t run)
      : key_{seed, purpose}, counter_{run, 0, 0, 0} {}

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return ~result_type{0}; }
  result_type operator()() {
    if (left_ == 0) refill();
    return block_[--left_];
  }

  // Strictly between 0 and 1.
  double uniform() { return (static_cast<double>((*this)() >> 12) + 0.5) * 0x1p-52; }
  // With mean 1.
  double exponential();
  double normal();
  // With rate 1.
  double gamma(double shape);

  bool has_been_used() const { return counter_[1] != 0; }

  BranchChooser* chooser = nullptr;

 private:
  void refill();

  std::array<std::uint64_t, 2> key_;
  std::array<std::uint64_t, 4> counter_;
  std::array<std::uint64_t, 4> block_{};
  unsigned left_ = 0;
};

}  // namespace relc::distributions
