#pragma once

#include <cstddef>
#include <string>

namespace relc {

// In rising order of doubt.
enum class ErrorKind { Bound, Estimate, Ci95 };

// How a result was found and how far it can be trusted.
struct Method {
  std::string name;        // "state elimination"
  std::size_t states = 0;  // or the nodes of a diagram
  double error = 0;        // relative
  ErrorKind kind = ErrorKind::Estimate;
  std::size_t runs = 0;         // of a simulation
  bool has_given_runs = false;  // the user chose their number, so no default tolerance applies

  // Takes in a further step on which the result rests: the errors add and the names are listed.
  void include(const Method& step);
};

// No solver returns a bare number.
template <class T>
struct [[nodiscard]] Solved {
  T value;
  Method method;
};

// A method, with the built-in function that used it.
struct MethodUse {
  std::string function;
  Method method;
};

inline constexpr double kDefaultTolerance = 1e-9;
inline constexpr double kSimulationTolerance = 1e-2;

}  // namespace relc
