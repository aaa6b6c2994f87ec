#pragma once

// Maximum likelihood in any family of laws. The standard errors come from the observed information.

#include <string>

#include "runtime/analysis/life_data/likelihood.h"
#include "runtime/support/numerics/minimum.h"

namespace relc::life_data {

using numerics::Noisy;
using numerics::Point;

// A parameter is searched along a coordinate u, from -reach to reach, which is 0 at its start.
struct Parameter {
  enum class Kind {
    Positive,  // u is a logarithm
    Location,  // u counts units
    Any,       // like a logarithm beyond one unit, but it may change its sign
  };
  std::string name;
  Kind kind = Kind::Any;
  double start = 1;
  double unit = 1;
  double reach = 60;

  double value(double u) const;
  double slope(double u) const;
};

// The parameter with this name in a law of the library, started where the data suggest.
std::optional<Parameter> usual_parameter(const std::string& name, const Observations& data);

struct Family {
  std::string name;
  std::vector<Parameter> parameters;
  // Null where these values give no law.
  std::function<distributions::LawPtr(const Point& values)> law;

  distributions::LawPtr law_at(const Point& u) const;
};

struct Fit {
  Family family;
  Likelihood likelihood;
  // To check a likelihood that has been condensed.
  std::optional<Likelihood> finer;
  numerics::Minimum best;  // of minus the log-likelihood, by coordinate

  Noisy log_likelihood(const Point& u, const Limits& limits) const;
  // By how much `finer` differs.
  double doubt(const Point& u, const Limits& limits) const;
  // For each coordinate, about the step that lowers the log-likelihood by `drop`.
  Point scale(const Point& u, double drop, const Limits& limits) const;

  Noisy estimate(std::size_t parameter) const;
  Noisy standard_error(std::size_t parameter) const;
};

// Throws if the data decide nothing. They hold a failure, and the family has a law at its start.
Fit fit(Family family, const Observations& data, const Limits& limits);

// The least and the greatest f(laws) among the laws whose joint log-likelihood is within half the
// `level` quantile of chi-square with one degree of freedom of its maximum (Wilks 1938). The fits
// are to independent data. `f` gives nothing where it fails, which it may do unless it is told that
// it `must` answer.
using OfLaws =
    std::function<std::optional<Noisy>(const std::vector<distributions::LawPtr>&, bool must)>;
struct Bound {
  Noisy value;
  std::vector<distributions::LawPtr> laws;  // empty if it is only approached
};
std::array<Bound, 2> likelihood_ratio_interval(const std::vector<const Fit*>& fits, const OfLaws& f,
                                               double level, const Limits& limits);

// The z for which a standard normal number lies between -z and z with this chance.
double normal_reach(double level);

}  // namespace relc::life_data
