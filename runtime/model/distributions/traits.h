#pragma once

// What solvers need to know of a law beyond its values.

#include <array>
#include <string>
#include <vector>

#include "runtime/model/densities/landmarks.h"

namespace relc::distributions {

struct Shape {
  double low = 0;  // all of the mass lies from `low` to `high`
  double high = 0;
  std::vector<densities::Atom> atoms;
  std::vector<double> corners;         // where the density is not smooth
  std::vector<densities::Bump> bumps;  // where it has its mass
  bool has_density = true;             // beside the atoms
  double never = 0;                    // the mass at infinity
};

// The time until a chain of exponential phases finishes. Some phases may lead nowhere.
struct Phases {
  struct Phase {
    double initial = 0;    // these add up to 1
    double finishing = 0;  // a rate
    std::vector<std::pair<std::size_t, double>> moves;
  };
  std::vector<Phase> list;
};

// Each class implies the one that stands two places after it.
enum Ageing : std::size_t { kIfr, kDfr, kIfra, kDfra, kNbu, kNwu, kNbue, kNwue };
inline constexpr std::array kAgeingNames{"IFR", "DFR", "IFRA", "DFRA",
                                         "NBU", "NWU", "NBUE", "NWUE"};

// What theorems say of each class: a sentence where one decides, and else "".
struct AgeingFacts {
  std::array<std::string, kAgeingNames.size()> proof;
  std::array<std::string, kAgeingNames.size()> disproof;

  static AgeingFacts of_exponential();
  bool holds(std::size_t ageing) const { return !proof[ageing].empty(); }
  // These also settle the classes that follow from it, and those from which it would.
  void prove(std::size_t ageing, const std::string& reason);
  void disprove(std::size_t ageing, const std::string& reason);
};

}  // namespace relc::distributions
