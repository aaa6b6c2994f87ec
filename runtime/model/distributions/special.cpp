#include "runtime/model/distributions/special.h"

#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>

#include "runtime/support/base/diagnostic.h"

namespace relc::distributions::special {
namespace {

namespace math = boost::math;
using Policy = math::policies::policy<math::policies::overflow_error<math::policies::ignore_error>>;

template <class Function>
long double guarded(Function function) {
  try {
    return function();
  } catch (const math::evaluation_error&) {
    throw LimitError("the shape of this law is too large to compute with",
                     "a law so narrow is close to a `normal` one");
  }
}

}  // namespace

long double gamma_cdf(long double shape, long double x) {
  // Boost's series overflows on its way to this 0.
  if (shape > 1000 && x < 1e-6) return 0;
  return guarded([&] { return math::gamma_p(shape, x, Policy()); });
}

long double gamma_survival(long double shape, long double x) {
  if (shape > 1000 && x < 1e-6) return 1;
  return guarded([&] { return math::gamma_q(shape, x, Policy()); });
}

long double gamma_density(long double shape, long double x) {
  return guarded([&] { return math::gamma_p_derivative(shape, x, Policy()); });
}

long double rising(long double a, long double k) {
  return guarded([&] { return 1 / math::tgamma_delta_ratio(a, k, Policy()); });
}

long double beta_cdf(long double a, long double b, long double x) {
  return guarded([&] { return math::ibeta(a, b, x, Policy()); });
}

long double beta_survival(long double a, long double b, long double x) {
  return guarded([&] { return math::ibetac(a, b, x, Policy()); });
}

long double beta_density(long double a, long double b, long double x) {
  return guarded([&] { return math::ibeta_derivative(a, b, x, Policy()); });
}

}  // namespace relc::distributions::special
