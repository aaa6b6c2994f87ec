#include "runtime/solvers/markov/interpolation.h"

#include <algorithm>
#include <numeric>

namespace relc::markov {
namespace {

// The exponents within the bounds. With each it has all lower ones, so it can be interpolated one
// axis at a time.
class Grid {
 public:
  explicit Grid(const DegreeBounds& bounds) : bounds_(bounds) {
    std::size_t size = 1;
    for (const long degree : bounds.by_variable) {
      strides_.push_back(size);
      size *= degree + 1;
    }
    size_ = size;
    for (std::size_t place = 0; place < size; ++place) {
      if (total_at(place) <= bounds.total) places.push_back(place);
    }
  }

  std::size_t box() const { return size_; }
  long index_at(std::size_t place, std::size_t axis) const {
    return static_cast<long>(place / strides_[axis]) % (bounds_.by_variable[axis] + 1);
  }
  // Far from the small numbers at which a pivot may be 0.
  static double first_node(std::size_t axis) {
    return 987'654'321'097.0 * static_cast<double>(axis * axis + 3);
  }

  void interpolate(std::vector<double>& values) const {
    std::vector<double> inverse_factorials{1};
    for (long k = 1; k <= bounds_.total; ++k)
      inverse_factorials.push_back(
          Residues::product(inverse_factorials.back(), Residues::inverse(static_cast<double>(k))));
    for (std::size_t axis = 0; axis < strides_.size(); ++axis)
      along(axis, values,
            [&](std::span<double> line) { take_divided_differences(line, inverse_factorials); });
    for (std::size_t axis = 0; axis < strides_.size(); ++axis)
      along(axis, values,
            [&](std::span<double> line) { expand_newton_form(line, first_node(axis)); });
  }

  std::vector<std::size_t> places;  // in the box

 private:
  long total_at(std::size_t place) const {
    long total = 0;
    for (std::size_t axis = 0; axis < strides_.size(); ++axis) total += index_at(place, axis);
    return total;
  }

  void along(std::size_t axis, std::vector<double>& values,
             const std::function<void(std::span<double>)>& change) const {
    std::vector<double> line;
    for (const std::size_t start : places) {
      if (index_at(start, axis) != 0) continue;
      line.resize(1 + std::min(bounds_.by_variable[axis], bounds_.total - total_at(start)));
      for (std::size_t k = 0; k < line.size(); ++k) line[k] = values[start + k * strides_[axis]];
      change(line);
      for (std::size_t k = 0; k < line.size(); ++k) values[start + k * strides_[axis]] = line[k];
      ClosedForms::charge(0, static_cast<double>(line.size() * line.size()) / 2);
    }
  }

  const DegreeBounds& bounds_;
  std::vector<std::size_t> strides_;
  std::size_t size_ = 0;
};

std::array<std::vector<double>, 2> values_on(const Grid& grid, std::size_t variables,
                                             const PairOfValues& values_at) {
  std::array<std::vector<double>, 2> values;
  values.fill(std::vector<double>(grid.box()));
  std::vector<Residues> point(variables, Residues(1));
  for (std::size_t first = 0; first < grid.places.size(); first += Residues::kLanes) {
    const auto place_of = [&](std::size_t lane) {
      return grid.places[std::min(first + lane, grid.places.size() - 1)];
    };
    for (std::size_t lane = 0; lane < Residues::kLanes; ++lane) {
      for (std::size_t axis = 0; axis < variables; ++axis)
        point[axis].set(lane, Grid::first_node(axis) +
                                  static_cast<double>(grid.index_at(place_of(lane), axis)));
    }
    const std::array<Residues, 2> found = values_at(point);
    for (std::size_t lane = 0; lane < Residues::kLanes; ++lane) {
      for (const int side : {0, 1}) values[side][place_of(lane)] = found[side][lane];
    }
  }
  return values;
}

}  // namespace

double DegreeBounds::box() const {
  double size = 1;
  for (const long degree : by_variable) size *= static_cast<double>(degree + 1);
  return size;
}

std::array<std::vector<algebra::Polynomial::Monomial>, 2> interpolated(
    const DegreeBounds& bounds, const std::function<PairOfValues(unsigned long prime)>& for_prime) {
  const Grid grid(bounds);
  std::array<std::vector<mpz_class>, 2> coefficients;
  coefficients.fill(std::vector<mpz_class>(grid.places.size()));
  mpz_class prime = (mpz_class(1) << 50) - (mpz_class(1) << 30);
  mpz_class product = 1;
  for (bool has_changed = true; std::exchange(has_changed, false); product *= prime) {
    mpz_nextprime(prime.get_mpz_t(), prime.get_mpz_t());
    const long p = prime.get_si();
    Residues::set_prime(prime.get_d());
    const auto residue_of = [p](const mpz_class& x) {
      return static_cast<double>(mpz_fdiv_ui(x.get_mpz_t(), p));
    };
    const double scale = Residues::inverse(residue_of(product));
    std::array<std::vector<double>, 2> values =
        values_on(grid, bounds.by_variable.size(), for_prime(p));
    for (const int side : {0, 1}) {
      grid.interpolate(values[side]);
      for (std::size_t k = 0; k < grid.places.size(); ++k) {
        const long gap =
            static_cast<long>(values[side][grid.places[k]] - residue_of(coefficients[side][k])) % p;
        long digit = static_cast<long>(Residues::product(static_cast<double>(gap), scale)) % p;
        if (2 * std::abs(digit) > p) digit -= digit > 0 ? p : -p;
        if (digit != 0) coefficients[side][k] += product * digit;
        has_changed |= digit != 0;
      }
    }
  }
  std::array<std::vector<algebra::Polynomial::Monomial>, 2> terms;
  for (const int side : {0, 1}) {
    for (std::size_t k = 0; k < grid.places.size(); ++k) {
      if (coefficients[side][k] == 0) continue;
      auto& powers =
          terms[side].emplace_back(algebra::Polynomial::Monomial{coefficients[side][k]}).powers;
      for (std::size_t axis = 0; axis < bounds.by_variable.size(); ++axis)
        powers.push_back(grid.index_at(grid.places[k], axis));
    }
  }
  return terms;
}

}  // namespace relc::markov
