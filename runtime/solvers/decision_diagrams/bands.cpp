#include "runtime/solvers/decision_diagrams/bands.h"

#include <algorithm>
#include <random>

#include "runtime/solvers/decision_diagrams/compile.h"
#include "runtime/solvers/decision_diagrams/evaluation.h"
#include "runtime/support/base/sequences.h"

namespace relc::decision_diagrams {
namespace {

constexpr std::size_t kMostBands = 256;
constexpr long double kLeastBandShare = 1e-4L;

// A number modulo a prime. Two polynomials of degree n that agree at a random point of these are
// equal, but for a chance of n in 2^61.
struct Residue {
  static constexpr std::uint64_t kPrime = (1ULL << 61) - 1;
  std::uint64_t value;

  explicit Residue(std::uint64_t number) : value(number % kPrime) {}
  Residue& operator+=(Residue other) { return *this = Residue(value + other.value); }
  Residue operator*(Residue other) const {
    __extension__ const auto product = static_cast<unsigned __int128>(value) * other.value;
    return Residue(static_cast<std::uint64_t>((product & kPrime) + (product >> 61)));
  }
};

// The chances that a truth is false and that it is true.
template <class Number>
std::vector<Number> truth_chances(const ModularDiagram& truth, const Chances<Number>& factors) {
  if (truth.values.size() == 2) return module_chances<Number>(truth, factors).back();
  const int value = truth.values[0] == 1 ? 1 : 0;
  return {Number(1 - value), Number(value)};
}

}  // namespace

std::optional<Bands> Bands::of(const LevelFunction& term, const std::vector<Factor>& factors,
                               Lowering& lowering, Circuit& circuit, WorkMeter& meter) {
  const std::vector<double>& levels = lowering.possible_values(term.level());
  if (levels.size() < 3 || levels.size() > kMostBands) return {};

  Bands bands;
  for (std::size_t i = 0; i < levels.size(); ++i) {
    bands.band_values_.push_back(term(levels[i]));
    if (i == 0) continue;
    bands.thresholds_.push_back(
        *compile_or_recall(circuit, lowering.reaches(term.level(), levels[i]), Split::All, meter));
  }
  Chances<double> all_states;
  for (const Factor& factor : factors) all_states.emplace_back(factor.size(), 1);
  const std::vector<bool> is_possible = bands.possible_bands(all_states);
  for (std::size_t i = 0; i < levels.size(); ++i) {
    if (is_possible[i]) bands.values_.push_back(bands.band_values_[i]);
  }
  sort_unique(bands.values_);
  return bands;
}

std::vector<bool> Bands::possible_bands(FactorProbabilities probabilities) const {
  std::mt19937_64 random(probabilities.size());
  Chances<Residue> point;
  for (const std::vector<double>& chances : probabilities) {
    std::vector<Residue>& residues = point.emplace_back();
    Residue total(0);
    for (const double chance : chances) total += residues.emplace_back(chance > 0 ? random() : 0);
    residues[std::ranges::max_element(chances) - chances.begin()] +=
        Residue(Residue::kPrime + 1 - total.value);
  }
  std::vector<bool> is_possible;
  std::uint64_t above = 1;
  for (const ModularDiagram& threshold : thresholds_) {
    const std::uint64_t next = truth_chances(threshold, point)[1].value;
    is_possible.push_back(next != above);
    above = next;
  }
  is_possible.push_back(above != 0);
  return is_possible;
}

std::optional<std::vector<double>> Bands::distribution(FactorProbabilities probabilities) const {
  const Chances<long double> factors = in_extended_precision(probabilities);
  Chances<long double> sides{{0, 1}};
  for (const ModularDiagram& threshold : thresholds_)
    sides.push_back(truth_chances(threshold, factors));
  sides.push_back({1, 0});

  std::vector<double> chances(values_.size());
  std::vector<bool> is_possible;
  for (std::size_t band = 0; band < band_values_.size(); ++band) {
    const long double at_least = sides[band][1];
    const long double at_most = sides[band + 1][0];
    const long double chance =
        at_least < at_most ? at_least - sides[band + 1][1] : at_most - sides[band][0];
    if (std::min(at_least, at_most) < std::numeric_limits<double>::min()) continue;
    if (chance >= kLeastBandShare * std::min(at_least, at_most)) {
      chances[std::ranges::lower_bound(values_, band_values_[band]) - values_.begin()] +=
          static_cast<double>(chance);
      continue;
    }
    if (is_possible.empty()) is_possible = possible_bands(probabilities);
    if (is_possible[band]) return std::nullopt;
  }
  return chances;
}

}  // namespace relc::decision_diagrams
