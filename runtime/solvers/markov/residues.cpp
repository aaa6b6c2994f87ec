#include "runtime/solvers/markov/residues.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

// As RELC_VECTORIZED, for fused multiplication and addition.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__) && \
    !defined(__SANITIZE_ADDRESS__)
#define RELC_FUSED __attribute__((target_clones("fma", "default")))
#else
#define RELC_FUSED
#endif

namespace relc::markov {
namespace {

struct Modulus {
  double prime = 2;
  double reciprocal = 0.5;

  double nearest_multiple(double x) const {
    constexpr double kNoFractions = 0x1.8p52;
    return (x * reciprocal + kNoFractions) - kNoFractions;
  }
  double reduced(double x) const { return std::fma(-nearest_multiple(x), prime, x); }
  // The fused operations keep the product's low half (Dekker 1971).
  double times(double a, double b) const {
    const double high = a * b;
    return reduced(high) + std::fma(a, b, -high);
  }
};

thread_local Modulus modulus;
thread_local std::vector<std::unique_ptr<Residues::Lanes>> spare_lanes;

RELC_FUSED void multiply_lanes(const double* a, const double* b, double* __restrict out,
                               std::size_t count) {
  const Modulus own = modulus;
  for (std::size_t i = 0; i < count; ++i) out[i] = own.times(a[i], b[i]);
}

// sum[i] += scale * more[i], from the first on, so `more` may start one after `sum`.
RELC_FUSED void add_multiple(double* sum, const double* more, double scale, std::size_t count) {
  const Modulus own = modulus;
  if (std::abs(scale) == 1) {
    for (std::size_t i = 0; i < count; ++i) sum[i] = own.reduced(sum[i] + scale * more[i]);
  } else {
    for (std::size_t i = 0; i < count; ++i)
      sum[i] = own.reduced(sum[i] + own.times(scale, more[i]));
  }
}

// By halves, so that one inversion serves them all (Montgomery 1987).
void invert_lanes(const double* x, double* out, std::size_t count) {
  if (count == 1) return void(*out = Residues::inverse(*x));
  const std::size_t half = count / 2;
  std::array<double, Residues::kLanes / 2> products;
  std::array<double, Residues::kLanes / 2> inverses;
  multiply_lanes(x, x + half, products.data(), half);
  invert_lanes(products.data(), inverses.data(), half);
  multiply_lanes(inverses.data(), x + half, out, half);
  multiply_lanes(inverses.data(), x, out + half, half);
}

}  // namespace

void Residues::set_prime(double prime) {
  modulus = {prime, 1 / prime};
}

double Residues::product(double a, double b) {
  return modulus.times(a, b);
}

// By Euclid's algorithm. It gives 0 for 0.
double Residues::inverse(double a) {
  auto remainders =
      std::array{static_cast<std::int64_t>(modulus.prime), static_cast<std::int64_t>(a)};
  std::array<std::int64_t, 2> factors{0, 1};
  while (remainders[1] != 0) {
    const std::int64_t quotient = remainders[0] / remainders[1];
    remainders = {remainders[1], remainders[0] - quotient * remainders[1]};
    factors = {factors[1], factors[0] - quotient * factors[1]};
  }
  return std::abs(remainders[0]) == 1 ? static_cast<double>(remainders[0] * factors[0]) : 0;
}

void Residues::Recycle::operator()(Lanes* lanes) const {
  spare_lanes.emplace_back(lanes);
}

double* Residues::take_lanes() {
  if (spare_lanes.empty()) spare_lanes.push_back(std::make_unique<Lanes>());
  Lanes* spare = spare_lanes.back().release();
  spare_lanes.pop_back();
  lanes_.reset(spare);
  return spare->data();
}

Residues::Residues(double value) {
  if (value != 0) std::fill_n(take_lanes(), kLanes, value);
}

Residues::Residues(const Residues& other) {
  if (other.lanes_) std::ranges::copy(*other.lanes_, take_lanes());
}

Residues& Residues::operator+=(Residues other) {
  if (!lanes_) std::swap(lanes_, other.lanes_);
  if (other.lanes_) add_multiple(lanes_->data(), other.lanes_->data(), 1, kLanes);
  return *this;
}

Residues operator*(const Residues& a, const Residues& b) {
  Residues product;
  if (a.lanes_ && b.lanes_)
    multiply_lanes(a.lanes_->data(), b.lanes_->data(), product.take_lanes(), Residues::kLanes);
  return product;
}

// An elimination divides by one pivot many times in a row.
Residues operator/(const Residues& a, const Residues& b) {
  thread_local Residues::Lanes divisor;
  thread_local Residues::Lanes inverse;
  thread_local double prime = 0;
  Residues ratio;
  if (!a.lanes_ || !b.lanes_) return ratio;
  if (prime != modulus.prime || divisor != *b.lanes_) {
    prime = modulus.prime;
    divisor = *b.lanes_;
    invert_lanes(divisor.data(), inverse.data(), Residues::kLanes);
  }
  multiply_lanes(a.lanes_->data(), inverse.data(), ratio.take_lanes(), Residues::kLanes);
  return ratio;
}

void take_divided_differences(std::span<double> line, std::span<const double> inverse_factorials) {
  std::vector<double> differences(line.begin(), line.end());
  for (std::size_t k = 0; k < line.size(); ++k) {
    line[k] =
        modulus.times(differences[0], k % 2 == 0 ? inverse_factorials[k] : -inverse_factorials[k]);
    add_multiple(differences.data(), differences.data() + 1, -1, line.size() - k - 1);
  }
}

void expand_newton_form(std::span<double> line, double first) {
  for (std::size_t k = line.size() - 1; k-- > 0;)
    add_multiple(&line[k], &line[k + 1], -(first + static_cast<double>(k)), line.size() - k - 1);
}

}  // namespace relc::markov
