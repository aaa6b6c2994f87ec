// Debian's FLINT loads NTL, and that needs one function of gf2x, which is under the GPL. relc never
// comes to call it, so the wheel holds this plain version instead.

#include <algorithm>
#include <cstddef>
#include <limits>
#include <vector>

// The product of two polynomials over GF(2), whose coefficients are the bits of these words.
extern "C" int gf2x_mul(unsigned long* product, const unsigned long* a, unsigned long a_words,
                        const unsigned long* b, unsigned long b_words) {
  constexpr int kBits = std::numeric_limits<unsigned long>::digits;
  std::vector<unsigned long> sum(a_words + b_words);  // `product` may be `a` or `b`
  for (std::size_t i = 0; i < a_words; ++i) {
    for (int bit = 0; bit < kBits; ++bit) {
      for (std::size_t j = 0; j < b_words && (a[i] >> bit & 1) != 0; ++j) {
        sum[i + j] ^= b[j] << bit;
        if (bit > 0) sum[i + j + 1] ^= b[j] >> (kBits - bit);
      }
    }
  }
  std::ranges::copy(sum, product);
  return 0;
}
