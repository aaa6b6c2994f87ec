#include "runtime/model/distributions/random.h"

#include <Random123/philox.h>

#include <algorithm>
#include <boost/random/exponential_distribution.hpp>
#include <boost/random/gamma_distribution.hpp>
#include <boost/random/normal_distribution.hpp>

namespace relc::distributions {

void Random::refill() {
  const r123::Philox4x64::ctr_type block =
      r123::Philox4x64()({{counter_[0], counter_[1]++, 0, 0}}, {{key_[0], key_[1]}});
  std::copy(block.begin(), block.end(), block_.begin());
  left_ = block_.size();
}

double Random::exponential() {
  return boost::random::exponential_distribution<double>()(*this);
}

double Random::normal() {
  return boost::random::normal_distribution<double>()(*this);
}

double Random::gamma(double shape) {
  return boost::random::gamma_distribution<double>(shape)(*this);
}

}  // namespace relc::distributions
