#include "runtime/solvers/markov/determinants.h"

#include <algorithm>
#include <bit>
#include <map>

#include "runtime/solvers/markov/elimination.h"
#include "runtime/solvers/markov/interpolation.h"
#include "runtime/support/algebra/elementary.h"
#include "runtime/support/base/sequences.h"

namespace relc::markov {
namespace {

using algebra::Polynomial;
using Terms = std::vector<Polynomial::Monomial>;

constexpr std::size_t kSmallestClassInterpolated = 12;
constexpr std::size_t kMostVariables = 6;
constexpr double kLargestBox = 1e6;

Rational common_denominator(std::span<const Rational> numbers) {
  Rational scale = 1;
  for (const Rational& number : numbers)
    scale *= algebra::as_rational((number * scale).quotient().denominator);
  return scale;
}

// The rows of a determinant, each scaled to polynomials. A state's row has its moves, its leak and
// then its rewards. A last row has the chances at the start.
class PolynomialSystem {
 public:
  // `rewards` has one list for a total, and for the long run two, of which the ratio is wanted.
  PolynomialSystem(const SymbolicChain& chain, const std::vector<StateIndex>& states,
                   const Rational& killing, const std::vector<std::vector<Rational>>& rewards,
                   const std::vector<Rational>& initial)
      : limits_(chain.limits), is_total_(rewards.size() == 1) {
    std::vector<std::vector<Rational>> rows;
    const Rational of_rewards = common_denominator(rewards[0]);
    for (const StateIndex i : states) {
      std::vector<Rational>& row = rows.emplace_back();
      Rational leak = killing;
      for (std::size_t move = chain.graph.row_start[i]; move < chain.graph.row_start[i + 1];
           ++move) {
        const auto place = std::ranges::lower_bound(states, chain.graph.target[move]);
        if (place == states.end() || *place != chain.graph.target[move]) {
          leak += chain.weight[move];
        } else {
          graph_.target.push_back(static_cast<StateIndex>(place - states.begin()));
          row.push_back(chain.weight[move]);
        }
      }
      graph_.row_start.push_back(graph_.target.size());
      row.push_back(leak);
      const Rational scale = common_denominator(row);
      for (const std::vector<Rational>& reward : rewards)
        row.push_back(reward[i] * (&reward == &rewards[0] ? of_rewards : 1));
      for (Rational& entry : row) entry *= scale;
    }
    if (is_total_) {
      rows.push_back(mapped<Rational>(states, [&](StateIndex i) { return initial[i]; }));
      divisor_ = common_denominator(rows.back());
      for (Rational& entry : rows.back()) entry *= divisor_;
    }
    divisor_ *= of_rewards;
    read_terms(rows);
  }

  std::optional<Rational> solve() {
    if (atoms_.empty() || atoms_.size() > kMostVariables) return std::nullopt;
    std::optional<Scaling> scaling;
    for (unsigned subset = (1U << atoms_.size()) - 1; subset > 0 && !scaling; --subset)
      scaling = scaling_by(subset);
    for (std::size_t v = 0; v < atoms_.size(); ++v) {
      if (!scaling || v != scaling->fixed) free_.push_back(v);
    }
    const DegreeBounds bounds = degree_bounds();
    std::optional<EliminationPlan> plan =
        plan_elimination(graph_, Ordering::MinimumDegree, 1e8, limits_);
    if (bounds.box() > kLargestBox || !plan) return std::nullopt;
    limits_.check_memory(2 * plan->fill() * sizeof(Residues::Lanes), "this formula");
    list_neighbours(graph_, *plan);
    std::array<Terms, 2> sides =
        interpolated(bounds, [&](unsigned long prime) { return values_modulo(prime, *plan); });
    for (std::size_t side = 0; scaling && side < sides.size(); ++side) {
      for (Polynomial::Monomial& term : sides[side]) {
        term.powers.insert(term.powers.begin() + static_cast<std::ptrdiff_t>(scaling->fixed), 0);
        term.powers[scaling->fixed] = scaling->degrees[side] - degree_in(term, scaling->subset);
      }
    }
    return algebra::as_rational(Polynomial(atoms_, sides[0])) /
           algebra::as_rational(Polynomial(atoms_, sides[1])) / divisor_;
  }

 private:
  // Both determinants are homogeneous in some variables, such as the rates, so one of those can
  // be 1.
  struct Scaling {
    unsigned subset;
    std::size_t fixed;
    std::array<long, 2> degrees;
  };

  static long degree_in(const Polynomial::Monomial& term, unsigned subset) {
    long degree = 0;
    for (std::size_t v = 0; v < term.powers.size(); ++v)
      degree += (subset >> v & 1U) != 0 ? term.powers[v] : 0;
    return degree;
  }

  void read_terms(const std::vector<std::vector<Rational>>& rows) {
    std::map<std::string, algebra::AtomPtr> atoms;
    for (const std::vector<Rational>& row : rows) {
      for (const Rational& entry : row) {
        for (const algebra::AtomPtr& atom : algebra::atoms_of(entry)) atoms[atom->key] = atom;
      }
    }
    for (const auto& entry : atoms) atoms_.push_back(entry.second);
    for (const std::vector<Rational>& row : rows) {
      rows_.push_back(mapped<Terms>(row, [&](const Rational& entry) {
        return mapped<Polynomial::Monomial>(
            entry.quotient().numerator.terms(), [&](const Polynomial::Term& term) {
              Polynomial::Monomial own{term.coefficient, std::vector<long>(atoms_.size())};
              for (const auto& [atom, power] : term.powers)
                own.powers[std::distance(atoms.begin(), atoms.find(atom->key))] = power;
              return own;
            });
      }));
    }
  }

  std::size_t first_reward(std::size_t state) const {
    return graph_.row_start[state + 1] - graph_.row_start[state] + 1;
  }

  std::optional<Scaling> scaling_by(unsigned subset) const {
    bool is_homogeneous = true;
    const auto agree = [&](std::optional<long>& known, const Terms& terms, long less) {
      for (const Polynomial::Monomial& term : terms) {
        if (!known) known = degree_in(term, subset) - less;
        is_homogeneous &= known == degree_in(term, subset) - less;
      }
    };
    long of_moves = 0;
    std::array<std::optional<long>, 2> of_rewards;
    std::optional<long> of_start;
    for (std::size_t i = 0; i < graph_.size(); ++i) {
      std::optional<long> own;
      for (std::size_t k = 0; k < first_reward(i); ++k) agree(own, rows_[i][k], 0);
      for (std::size_t k = first_reward(i); k < rows_[i].size(); ++k)
        agree(of_rewards[k - first_reward(i)], rows_[i][k], own.value_or(0));
      of_moves += own.value_or(0);
    }
    for (std::size_t k = 0; is_total_ && k < graph_.size(); ++k)
      agree(of_start, rows_.back()[k], 0);
    if (!is_homogeneous) return std::nullopt;
    return Scaling{subset,
                   static_cast<std::size_t>(std::countr_zero(subset)),
                   {of_moves + of_rewards[0].value_or(0) + of_start.value_or(0),
                    of_moves + of_rewards[1].value_or(0)}};
  }

  // A determinant takes one entry from each row.
  DegreeBounds degree_bounds() const {
    const auto bound = [&](unsigned subset) {
      long sum = 0;
      for (const std::vector<Terms>& row : rows_) {
        long highest = 0;
        for (const Terms& entry : row) {
          for (const Polynomial::Monomial& term : entry)
            highest = std::max(highest, degree_in(term, subset));
        }
        sum += highest;
      }
      return sum;
    };
    DegreeBounds bounds;
    unsigned all = 0;
    for (const std::size_t v : free_) {
      bounds.by_variable.push_back(bound(1U << v));
      all |= 1U << v;
    }
    bounds.total = bound(all);
    return bounds;
  }

  PairOfValues values_modulo(unsigned long prime, const EliminationPlan& plan) const {
    return [this, prime, &plan](const std::vector<Residues>& point) {
      const auto value_of = [&](const Terms& terms) {
        Residues sum;
        for (const Polynomial::Monomial& term : terms) {
          Residues product(static_cast<double>(mpz_fdiv_ui(term.coefficient.get_mpz_t(), prime)));
          for (std::size_t k = 0; k < free_.size(); ++k) {
            for (long left = term.powers[free_[k]]; left > 0; --left) product = product * point[k];
          }
          sum += std::move(product);
        }
        return sum;
      };
      ClosedForms::charge(
          0, Residues::kLanes * (plan.work + 20 * static_cast<double>(graph_.size())) / 2);
      std::vector<Residues> weight;
      std::vector<Residues> leak;
      weight.reserve(graph_.target.size());
      leak.reserve(graph_.size());
      for (std::size_t i = 0; i < graph_.size(); ++i) {
        for (std::size_t k = 0; k < first_reward(i); ++k)
          (k + 1 < first_reward(i) ? weight : leak).push_back(value_of(rows_[i][k]));
      }
      const Elimination<Residues> solved(graph_, std::span<const Residues>(weight),
                                         std::span<const Residues>(leak), plan, limits_);
      const std::vector<Residues> times =
          is_total_ ? solved.sojourn(mapped<Residues>(rows_.back(), value_of))
                    : solved.balance<Residues>();
      std::array<Residues, 2> sides{Residues(0), Residues(is_total_ ? 1 : 0)};
      for (std::size_t i = 0; i < graph_.size(); ++i) {
        for (std::size_t k = first_reward(i); k < rows_[i].size(); ++k)
          sides[k - first_reward(i)] += times[i] * value_of(rows_[i][k]);
      }
      const Residues determinant = solved.product_of_pivots();
      return std::array{sides[0] * determinant, sides[1] * determinant};
    };
  }

  const Limits& limits_;
  bool is_total_;
  Chain graph_;
  std::vector<algebra::AtomPtr> atoms_;
  std::vector<std::size_t> free_;  // the variables that are interpolated
  std::vector<std::vector<Terms>> rows_;
  Rational divisor_ = 1;
};

// Nothing unless one of them is large.
std::optional<Classes> classes_worth_interpolating(const SymbolicChain& chain) {
  if (std::ranges::all_of(chain.weight, &Rational::is_fraction)) return std::nullopt;
  Classes classes = find_classes(chain.graph, std::vector<double>(chain.graph.size(), 1));
  for (std::size_t c = 0; c < classes.count(); ++c) {
    if (classes.members(c).size() >= kSmallestClassInterpolated) return classes;
  }
  return std::nullopt;
}

}  // namespace

std::optional<Rational> total_by_determinants(const SymbolicChain& chain,
                                              const std::vector<Rational>& initial,
                                              const std::vector<Rational>& values,
                                              const Rational& killing) {
  const std::optional<Classes> classes = classes_worth_interpolating(chain);
  if (!classes) return std::nullopt;
  std::vector<StateIndex> states;
  for (StateIndex i = 0; i < chain.graph.size(); ++i) {
    const bool moves = chain.graph.row_start[i + 1] > chain.graph.row_start[i];
    if (classes->is_transient(i) || (killing != 0 && moves)) {
      states.push_back(i);
    } else if (values[i] != 0) {
      return std::nullopt;
    }
  }
  if (states.empty()) return std::nullopt;
  return PolynomialSystem(chain, states, killing, {values}, initial).solve();
}

std::optional<Rational> long_run_by_determinants(const SymbolicChain& chain,
                                                 const std::vector<Rational>& values) {
  const std::optional<Classes> classes = classes_worth_interpolating(chain);
  if (!classes || std::ranges::count(classes->closed, true) != 1) return std::nullopt;
  const auto members =
      classes->members(std::ranges::find(classes->closed, true) - classes->closed.begin());
  if (members.size() < kSmallestClassInterpolated) return std::nullopt;
  return PolynomialSystem(chain, {members.begin(), members.end()}, 0,
                          {values, std::vector<Rational>(values.size(), 1)}, {})
      .solve();
}

}  // namespace relc::markov
