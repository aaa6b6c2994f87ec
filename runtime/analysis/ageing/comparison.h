#pragma once

// Searches for counterexamples among numbers that are known only within their errors. Two numbers
// whose ranges meet are a tie.

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "runtime/model/distributions/law.h"

namespace relc::ageing {

// What was found out about laws.
struct Verdict {
  bool holds = true;
  bool proved = true;
  std::string reason;
  std::vector<std::pair<std::string, std::vector<double>>> witness;  // a single number is no list
};

// A number that is not negative.
struct Known {
  double value = 0;
  double low = 0;
  double high = 0;

  // `error` is relative. A result near underflow may be anything as small.
  static Known within(double value, double error);
  Known over(const Known& divisor) const;
  Known minus(const Known& smaller) const;
  bool exceeds(const Known& other) const { return low > other.high; }
};

// Two places, in order, at which the numbers fall (or else rise) by the greatest factor.
std::optional<std::pair<std::size_t, std::size_t>> find_turn(std::span<const Known> numbers,
                                                             bool falls);

// Both tails of a law at rising times.
struct Tails {
  Tails(const distributions::Law& law, std::span<const double> times);

  // -log of the survival.
  Known cumulative_hazard(std::size_t i) const;
  // Of the times after the (i-1)-th, up to the i-th. One more than the last gives the rest.
  Known chance_of_stretch(std::size_t i) const;

  std::vector<Known> cdf;
  std::vector<Known> survival;
};

// Rising times that follow the law far into both tails, closely where it changes fast, and on both
// sides of its atoms.
std::vector<double> times_to_search(const distributions::Law& law);

// "searched 400 times from 1e-9 to 70 and found no counterexample".
std::string searched(std::span<const double> times);

}  // namespace relc::ageing
