// The cdf near 0. With Q the generator on the phases and r the rates of finishing, the coefficient
// of t^k is p Q^(k-1) r / k!. For a birth-death chain this is Kopocińska's Theorem 2.

#include <fmt/core.h>

#include <algorithm>

#include "runtime/solvers/markov/arithmetic.h"
#include "runtime/solvers/markov/builder.h"
#include "runtime/solvers/phase_type/phase_type.h"
#include "runtime/support/base/numbers.h"

namespace relc::phase_type {
namespace {

// A sum of terms of both signs, with the sum of their sizes, which measures the cancellation.
struct SignedSum {
  long double value = 0;
  long double size = 0;

  void add(const SignedSum& term, long double factor) {
    value += term.value * factor;
    size += term.size * std::abs(factor);
  }
};

// p Q^k / k!, on the phases that k moves can reach.
class Derivatives {
 public:
  explicit Derivatives(const Absorption& absorption)
      : absorption_(absorption),
        entries_(absorption.chain.size()),
        next_(entries_),
        is_reached_(entries_.size()) {
    for (StateIndex i = 0; i < absorption.phase_count(); ++i) {
      entries_[i] = {absorption.initial[i], absorption.initial[i]};
      if (absorption.initial[i] > 0) reach(i);
    }
  }

  // Goes on to the power k, and gives the cdf's coefficient there.
  SignedSum advance(int k) {
    next_[absorption_.done()] = {};
    for (const StateIndex i : reached_) next_[i] = {};
    const std::vector<StateIndex> sources = reached_;
    for (const StateIndex i : sources) {
      markov::for_each_step(absorption_.chain, i, [&](StateIndex j, long double rate) {
        next_[j].add(entries_[i], rate / k);
        next_[i].add(entries_[i], -rate / k);
        if (j < absorption_.phase_count()) reach(j);
      });
    }
    entries_.swap(next_);
    return entries_[absorption_.done()];
  }

  std::size_t reached_count() const { return reached_.size(); }

 private:
  void reach(StateIndex i) {
    if (!is_reached_[i]) reached_.push_back(i);
    is_reached_[i] = true;
  }

  const Absorption& absorption_;
  std::vector<SignedSum> entries_;
  std::vector<SignedSum> next_;
  std::vector<bool> is_reached_;
  std::vector<StateIndex> reached_;
};

}  // namespace

Solved<std::map<double, double>> PhaseType::early_terms(int count) const {
  constexpr double kHighestPower = 10'000;
  if (on_whole_periods()) {
    throw Error(fmt::format("{} counts whole periods, so its cdf has no series at 0", description_),
                "`density` gives the chance of each period");
  }
  Solved<std::map<double, double>> terms{{}, {"series", absorption_.chain.size()}};
  const double atom = absorption_.initial[absorption_.done()];
  if (atom > 0 && count > 0) terms.value[0] = atom;
  if (absorption_.phase_count() == 0) return with_basis(std::move(terms));

  const double first_power = moves_to_finish(absorption_).least;
  const auto out_of_range = [&](double power) {
    return LimitError(
        fmt::format("the coefficient of t^{} is beyond the range of the numbers", power));
  };
  if (first_power > kHighestPower) throw out_of_range(first_power);
  Derivatives derivatives(absorption_);
  markov::WorkMeter meter(accuracy_.limits);
  for (int k = 1; static_cast<int>(terms.value.size()) < count; ++k) {
    const SignedSum term = derivatives.advance(k);
    meter.add(20 * static_cast<double>(derivatives.reached_count()));
    if (k > kHighestPower || (k == first_power && term.size == 0)) throw out_of_range(k);
    // What the rounding of the rates could account for is 0.
    const long double doubt = term.size * kRoundoff * (k + 2);
    if (std::abs(term.value) <= 4 * doubt) continue;
    const auto coefficient = static_cast<double>(term.value);
    if (!std::isnormal(coefficient)) throw out_of_range(k);
    terms.value[k] = coefficient;
    terms.method.error =
        std::max(terms.method.error, static_cast<double>(doubt / std::abs(term.value)));
  }
  return with_basis(std::move(terms));
}

}  // namespace relc::phase_type
