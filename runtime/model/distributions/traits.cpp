#include "runtime/model/distributions/traits.h"

#include <fmt/core.h>

namespace relc::distributions {

AgeingFacts AgeingFacts::of_exponential() {
  AgeingFacts facts;
  facts.proof.fill("an exponential law does not age, so it lies in every class");
  return facts;
}

void AgeingFacts::prove(std::size_t ageing, const std::string& reason) {
  for (std::size_t wider = ageing; wider < proof.size() && !holds(wider); wider += 2) {
    proof[wider] = wider == ageing ? reason
                                   : fmt::format("{}, and {} implies {}", reason,
                                                 kAgeingNames[ageing], kAgeingNames[wider]);
  }
}

void AgeingFacts::disprove(std::size_t ageing, const std::string& reason) {
  for (std::size_t narrower = ageing % 2; narrower <= ageing; narrower += 2) {
    if (disproof[narrower].empty()) disproof[narrower] = reason;
  }
}

}  // namespace relc::distributions
