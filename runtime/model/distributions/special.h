#pragma once

// The special functions behind the gamma and beta laws. The range of a long double keeps a far tail
// from underflowing before it is divided by another.

namespace relc::distributions::special {

// Of the gamma law with rate 1.
long double gamma_cdf(long double shape, long double x);
long double gamma_survival(long double shape, long double x);
long double gamma_density(long double shape, long double x);
// Γ(a + k) / Γ(a)
long double rising(long double a, long double k);

long double beta_cdf(long double a, long double b, long double x);
long double beta_survival(long double a, long double b, long double x);
long double beta_density(long double a, long double b, long double x);

}  // namespace relc::distributions::special
