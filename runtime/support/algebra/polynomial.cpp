#include "runtime/support/algebra/polynomial.h"

#include <algorithm>
#include <cmath>

#include "runtime/support/algebra/flint_library.h"

namespace relc::algebra {
namespace {

bool comes_before(const AtomPtr& a, const AtomPtr& b) {
  return a->key < b->key;
}

mpz_class whole_of(const fmpz* value) {
  mpz_class whole;
  RELC_FLINT(fmpz_get_mpz)(whole.get_mpz_t(), value);
  return whole;
}

}  // namespace

// The atoms are sorted by their keys, so terms keep their order when further atoms come in.
struct Polynomial::Ring {
  explicit Ring(std::vector<AtomPtr> sorted) : atoms(std::move(sorted)) {
    RELC_FLINT(fmpz_mpoly_ctx_init)(context, width(), ORD_LEX);
  }
  long width() const { return std::max<long>(std::ssize(atoms), 1); }

  std::vector<AtomPtr> atoms;
  fmpz_mpoly_ctx_t context;
};

struct Polynomial::Data {
  explicit Data(RingPtr own) : ring(std::move(own)), context(ring->context) {
    RELC_FLINT(fmpz_mpoly_init)(value, context);
  }
  Data(const Data&) = delete;
  Data& operator=(const Data&) = delete;
  ~Data() { RELC_FLINT(fmpz_mpoly_clear)(value, context); }

  RingPtr ring;
  const fmpz_mpoly_ctx_struct* context;
  fmpz_mpoly_t value;
};

Polynomial::Polynomial(const RingPtr& ring) : data_(std::make_shared<Data>(ring)) {}

Polynomial::Polynomial(const mpz_class& constant) {
  static const RingPtr no_atoms = std::make_shared<const Ring>(std::vector<AtomPtr>());
  data_ = std::make_shared<Data>(no_atoms);
  RELC_FLINT(fmpz_mpoly_set_fmpz)(data_->value, FlintInteger(constant).get(), data_->context);
}

Polynomial::Polynomial(const AtomPtr& atom)
    : Polynomial(std::make_shared<const Ring>(std::vector{atom})) {
  RELC_FLINT(fmpz_mpoly_gen)(data_->value, 0, data_->context);
}

Polynomial::Polynomial(const std::vector<AtomPtr>& atoms, const std::vector<Monomial>& monomials)
    : Polynomial(std::make_shared<const Ring>(atoms)) {
  ClosedForms::charge(static_cast<double>(monomials.size()), 0);
  for (const auto& [coefficient, powers] : monomials) {
    const std::vector<mp_limb_t> exponents(powers.begin(), powers.end());
    RELC_FLINT(fmpz_mpoly_push_term_fmpz_ui)
    (data_->value, FlintInteger(coefficient).get(), exponents.data(), data_->context);
  }
  RELC_FLINT(fmpz_mpoly_sort_terms)(data_->value, data_->context);
}

Polynomial::RingPtr Polynomial::joint_ring(const Polynomial& a, const Polynomial& b) {
  const RingPtr& first = a.data_->ring;
  const RingPtr& second = b.data_->ring;
  if (first == second) return first;
  std::vector<AtomPtr> all;
  std::ranges::set_union(first->atoms, second->atoms, std::back_inserter(all), comes_before);
  if (all.size() == first->atoms.size()) return first;
  return all.size() == second->atoms.size() ? second : std::make_shared<const Ring>(std::move(all));
}

Polynomial Polynomial::in(const RingPtr& ring) const {
  const std::vector<AtomPtr>& own = data_->ring->atoms;
  if (own.size() == ring->atoms.size()) return *this;
  Polynomial wider(ring);
  std::vector<std::size_t> places;
  places.reserve(own.size());
  for (const AtomPtr& atom : own) places.push_back(wider.place_of(*atom).value_or(0));
  std::vector<mp_limb_t> from(data_->ring->width());
  std::vector<mp_limb_t> to(ring->width());
  for (long term = 0; term < data_->value->length; ++term) {
    RELC_FLINT(fmpz_mpoly_get_term_exp_ui)(from.data(), data_->value, term, data_->context);
    for (std::size_t i = 0; i < own.size(); ++i) to[places[i]] = from[i];
    RELC_FLINT(fmpz_mpoly_push_term_fmpz_ui)
    (wider.data_->value, data_->value->coeffs + term, to.data(), ring->context);
  }
  return wider;
}

std::optional<long> Polynomial::place_of(const Atom& atom) const {
  const std::vector<AtomPtr>& all = data_->ring->atoms;
  const auto found = std::ranges::lower_bound(all, atom.key, {}, &Atom::key);
  if (found == all.end() || (*found)->key != atom.key) return std::nullopt;
  return found - all.begin();
}

std::size_t Polynomial::size() const {
  return data_->value->length;
}

// For one term.
double Polynomial::words() const {
  const long bits = RELC_FLINT(_fmpz_vec_max_bits)(data_->value->coeffs, data_->value->length);
  return 1 + static_cast<double>(std::abs(bits) + 8 * data_->ring->width()) / 64;
}

std::vector<Polynomial::Term> Polynomial::terms() const {
  const std::vector<AtomPtr>& all = data_->ring->atoms;
  std::vector<mp_limb_t> powers(data_->ring->width());
  std::vector<Term> listed(size());
  for (long i = 0; i < std::ssize(listed); ++i) {
    listed[i].coefficient = whole_of(data_->value->coeffs + i);
    RELC_FLINT(fmpz_mpoly_get_term_exp_ui)(powers.data(), data_->value, i, data_->context);
    for (std::size_t k = 0; k < all.size(); ++k) {
      if (powers[k] > 0) listed[i].powers.emplace_back(all[k], powers[k]);
    }
  }
  return listed;
}

std::vector<AtomPtr> Polynomial::atoms() const {
  std::vector<int> is_used(data_->ring->width());
  RELC_FLINT(fmpz_mpoly_used_vars)(is_used.data(), data_->value, data_->context);
  std::vector<AtomPtr> used;
  for (std::size_t k = 0; k < data_->ring->atoms.size(); ++k) {
    if (is_used[k] != 0) used.push_back(data_->ring->atoms[k]);
  }
  return used;
}

std::optional<mpz_class> Polynomial::constant() const {
  if (RELC_FLINT(fmpz_mpoly_is_fmpz)(data_->value, data_->context) == 0) return std::nullopt;
  return size() == 0 ? mpz_class(0) : whole_of(data_->value->coeffs);
}

bool Polynomial::leads_with_minus() const {
  return size() > 0 && RELC_FLINT(fmpz_sgn)(data_->value->coeffs) < 0;
}

std::vector<Polynomial> Polynomial::coefficients_in(const Atom& atom) const {
  const std::optional<long> place = place_of(atom);
  if (!place || size() == 0) return {*this};
  const long degree = RELC_FLINT(fmpz_mpoly_degree_si)(data_->value, *place, data_->context);
  ClosedForms::charge(static_cast<double>(degree), static_cast<double>(degree * size()));
  std::vector<Polynomial> coefficients;
  for (mp_limb_t power = 0; power <= static_cast<mp_limb_t>(degree); ++power) {
    coefficients.push_back(Polynomial(data_->ring));
    RELC_FLINT(fmpz_mpoly_get_coeff_vars_ui)
    (coefficients.back().data_->value, data_->value, &*place, &power, 1, data_->context);
  }
  return coefficients;
}

Polynomial Polynomial::derivative(const Atom& atom) const {
  Polynomial result(data_->ring);
  if (const std::optional<long> place = place_of(atom))
    RELC_FLINT(fmpz_mpoly_derivative)(result.data_->value, data_->value, *place, data_->context);
  return result;
}

std::vector<Polynomial::Factor> Polynomial::factors(bool fully) const {
  fmpz_mpoly_factor_t found;
  RELC_FLINT(fmpz_mpoly_factor_init)(found, data_->context);
  std::vector<Factor> all;
  if (fully && RELC_FLINT(fmpz_mpoly_factor)(found, data_->value, data_->context) != 0) {
    all.push_back({Polynomial(whole_of(found->constant)), 1});
    for (long i = 0; i < found->num; ++i) {
      all.push_back({Polynomial(data_->ring), whole_of(found->exp + i).get_si()});
      RELC_FLINT(fmpz_mpoly_set)(all.back().base.data_->value, found->poly + i, data_->context);
    }
  }
  RELC_FLINT(fmpz_mpoly_factor_clear)(found, data_->context);
  if (!all.empty()) return all;
  if (size() == 0) return {{*this, 1}};

  Polynomial content(data_->ring);
  RELC_FLINT(fmpz_mpoly_term_content)(content.data_->value, data_->value, data_->context);
  const Term shared = content.terms().front();
  const Polynomial rest = common_factor(*this, content).first_rest;
  all.push_back({Polynomial(shared.coefficient * (rest.leads_with_minus() ? -1 : 1)), 1});
  for (const auto& [atom, power] : shared.powers) all.push_back({Polynomial(atom), power});
  if (rest.size() > 1) all.push_back({rest.leads_with_minus() ? -rest : rest, 1});
  return all;
}

Polynomial operator-(const Polynomial& a) {
  Polynomial result(a.data_->ring);
  RELC_FLINT(fmpz_mpoly_neg)(result.data_->value, a.data_->value, a.data_->context);
  return result;
}

Polynomial operator+(const Polynomial& a, const Polynomial& b) {
  const Polynomial::RingPtr ring = Polynomial::joint_ring(a, b);
  Polynomial sum(ring);
  RELC_FLINT(fmpz_mpoly_add)
  (sum.data_->value, a.in(ring).data_->value, b.in(ring).data_->value, ring->context);
  const auto terms = static_cast<double>(sum.size());
  ClosedForms::charge(terms, 200 + 10 * terms * sum.words());
  return sum;
}

Polynomial operator*(const Polynomial& a, const Polynomial& b) {
  // So many pairs of terms fit in memory, even if no two of their products are alike.
  constexpr double kPairsForOneTerm = 100;
  if (a.constant() == 1) return b;
  if (b.constant() == 1) return a;
  const double pairs = static_cast<double>(a.size()) * static_cast<double>(b.size());
  ClosedForms::charge(pairs / kPairsForOneTerm, 200 + pairs * (4 + a.words() * b.words() / 2));
  const Polynomial::RingPtr ring = Polynomial::joint_ring(a, b);
  Polynomial product(ring);
  RELC_FLINT(fmpz_mpoly_mul)
  (product.data_->value, a.in(ring).data_->value, b.in(ring).data_->value, ring->context);
  ClosedForms::charge(static_cast<double>(product.size()), 0);
  return product;
}

bool operator==(const Polynomial& a, const Polynomial& b) {
  if (a.size() != b.size()) return false;
  const Polynomial::RingPtr ring = Polynomial::joint_ring(a, b);
  return RELC_FLINT(fmpz_mpoly_equal)(a.in(ring).data_->value, b.in(ring).data_->value,
                                      ring->context) != 0;
}

Polynomial::Common common_factor(const Polynomial& a, const Polynomial& b) {
  if (a.constant() == 1) return {a, a, b};
  if (b.constant() == 1) return {b, a, b};
  if (a == b) return {a, Polynomial(1), Polynomial(1)};
  const auto terms = static_cast<double>(a.size() + b.size());
  const auto fewer = static_cast<double>(std::min(a.size(), b.size()));
  ClosedForms::charge(0, 2000 + terms * (a.words() + b.words()) * (20 + 20 * std::sqrt(fewer)));
  const Polynomial::RingPtr ring = Polynomial::joint_ring(a, b);
  Polynomial::Common found{Polynomial(ring), Polynomial(ring), Polynomial(ring)};
  if (RELC_FLINT(fmpz_mpoly_gcd_cofactors)(found.factor.data_->value, found.first_rest.data_->value,
                                           found.second_rest.data_->value, a.in(ring).data_->value,
                                           b.in(ring).data_->value, ring->context) == 0)
    throw Inexact();
  return found;
}

}  // namespace relc::algebra
