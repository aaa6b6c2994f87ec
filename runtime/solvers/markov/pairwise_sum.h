#pragma once

#include <cstddef>

namespace relc::markov {

// Of term(i) over [begin, end), with an error that does not grow with the length.
template <class Number, class Term>
inline Number pairwise_sum(std::size_t begin, std::size_t end, const Term& term) {
  if (end - begin > 32) {
    const std::size_t middle = begin + (end - begin) / 2;
    return pairwise_sum<Number>(begin, middle, term) + pairwise_sum<Number>(middle, end, term);
  }
  Number total = 0;
  for (std::size_t i = begin; i < end; ++i) total += term(i);
  return total;
}

}  // namespace relc::markov
