#pragma once

// Whole numbers modulo a prime below 2^50, as doubles from -p to p, many at a time. The prime is
// the thread's own.

#include <array>
#include <memory>
#include <span>

namespace relc::markov {

class Residues {
 public:
  static constexpr std::size_t kLanes = 128;

  static void set_prime(double prime);
  static double product(double a, double b);
  static double inverse(double a);

  explicit Residues(double value = 0);
  Residues(const Residues& other);
  Residues(Residues&& other) noexcept = default;
  Residues& operator=(Residues other) noexcept {
    lanes_ = std::move(other.lanes_);
    return *this;
  }

  double operator[](std::size_t lane) const { return lanes_ ? (*lanes_)[lane] : 0; }
  // Not of a 0.
  void set(std::size_t lane, double value) { (*lanes_)[lane] = value; }

  Residues& operator+=(Residues other);
  friend Residues operator*(const Residues& a, const Residues& b);
  friend Residues operator/(const Residues& a, const Residues& b);
  // By the first lane: one that is 0 by chance has a chance of 2^-50.
  friend bool operator==(const Residues& a, const Residues& b) { return a[0] == b[0]; }

  using Lanes = std::array<double, kLanes>;

 private:
  // Lanes are used again, since making and copying them would cost more than the arithmetic.
  struct Recycle {
    void operator()(Lanes* lanes) const;
  };
  double* take_lanes();

  std::unique_ptr<Lanes, Recycle> lanes_;  // null for 0
};

// Newton's interpolation at first, first + 1, …, in two steps: from the values to the divided
// differences, and from those to the coefficients. `inverse_factorials` is at least as long.
void take_divided_differences(std::span<double> line, std::span<const double> inverse_factorials);
void expand_newton_form(std::span<double> line, double first);

}  // namespace relc::markov
