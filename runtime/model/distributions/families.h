#pragma once

// The laws that users can write. Their parameters have been checked.

#include "runtime/model/distributions/general_law.h"

namespace relc::distributions {

LawPtr weibull(double shape, double scale, Origin origin);
LawPtr lognormal(double mu, double sigma, Origin origin);
// With shape 1 it is the exponential law, and with any whole shape Erlang's.
LawPtr gamma(double shape, double rate, Origin origin);
LawPtr normal(double mean, double sd, Origin origin);
LawPtr uniform(double a, double b, Origin origin);
// Here low <= mode <= high, and low < high.
LawPtr triangular(double low, double mode, double high, Origin origin);
LawPtr loglogistic(double shape, double scale, Origin origin);
LawPtr beta(double a, double b, Origin origin);
LawPtr fixed(double x, Origin origin);

// The sum of independent times.
LawPtr convolve(std::vector<LawPtr> laws, Origin origin);
// The law of T times a factor above 0.
LawPtr scaled(LawPtr law, double factor, Origin origin);
// Given a <= T <= b. Throws if that has no chance.
LawPtr truncated(LawPtr law, double a, double b, Origin origin);
// The weights are positive and add up to 1.
LawPtr mixture(std::vector<LawPtr> laws, std::vector<double> weights, Origin origin);

}  // namespace relc::distributions
