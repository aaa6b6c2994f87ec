#pragma once

// A group with general laws as a Markov regenerative process.
//
// A regeneration period begins when a set of clocks starts afresh, and ends when one of them fires
// or an exponential event stops them all. Within it, exponential events that leave the clocks
// running move an inner Markov chain. With p_k the chance of inner state k, and S_c and f_c the
// survival and the density of clock c, the period is in state k at age t with chance p_k(t) Π
// S_c(t), and clock c fires there with density p_k(t) f_c(t) Π S_d(t) over the other clocks d. A
// semi-Markov process is the case of one inner state. A clock that outlives the period in which it
// began fits no such scheme.

#include <map>

#include "runtime/model/distributions/delay.h"
#include "runtime/solvers/non_markov/transient_solution.h"

namespace relc::non_markov {

class RegenerationPeriod {
 public:
  // A firing in one of the inner states.
  struct Source {
    std::size_t firing = 0;
    std::size_t inner = 0;
  };
  // A firing that ends the period, and leads to `to` with this chance.
  struct Exit {
    Source source;
    StateIndex to = 0;
    double chance = 0;
  };

  // Where no general clock runs, `joins_markov_states` says whether all the states up to the start
  // of the next one make one period. Throws Unsolvable if a clock outlives it.
  RegenerationPeriod(Jumps& jumps, StateIndex entry, bool joins_markov_states,
                     const Limits& limits);

  const std::vector<StateIndex>& states() const { return states_; }
  const std::vector<Source>& sources() const { return sources_; }
  const std::vector<Exit>& exits() const { return exits_; }
  const std::vector<distributions::Delay>& clocks() const { return clocks_; }
  // Whether it is one state, left by one clock and nothing else.
  bool is_plain() const { return clocks_.size() == 1 && states_.size() == 1 && leaving_rate_ == 0; }
  // Of the first state, by exponential events.
  double leaving_rate() const { return leaving_rate_; }
  double fastest_rate() const;
  // An age that it has next to no chance to reach; infinite if it may last for ever.
  double end() const;

  // The chance of being in an inner state, by age.
  densities::Profile presence(std::size_t inner, double horizon) const;
  // The weighted sum of the measures of the ages at which these firings happen.
  densities::Profile firing_ages(const std::vector<std::pair<Source, double>>& weighted,
                                 double horizon) const;

  // The two factors of those, for a period whose inner chain starts later than its clocks. The
  // first is p_k, and the second the product of the survivals or, given a clock, that with the
  // clock's own measure in place of its survival.
  densities::Profile inner_factor(std::size_t inner, double horizon) const;
  densities::Profile clock_factor(int clock, double horizon) const;

 private:
  enum class Factors { Both, Inner, Clocks };
  // Weights by inner state: first of being there, and then of each clock's firing there.
  using Weights = std::vector<Vector>;

  bool stays_within(Jumps& jumps, const Firing& firing, const Outcome& outcome,
                    bool joins_markov_states) const;
  const Vector& inner_chances(double age) const;
  void learn_inner_chances(double base, std::span<const double> offsets) const;
  std::vector<double> sample(const Weights& weights, Factors factors, double base,
                             std::span<const double> offsets) const;
  std::vector<densities::Atom> atoms_of(const Weights& weights, Factors factors) const;
  densities::Profile tabulated(const Weights& weights, double horizon,
                               Factors factors = Factors::Both) const;

  const Jumps& jumps_;
  Limits limits_;
  std::vector<Running> running_;
  std::vector<distributions::Delay> clocks_;
  std::vector<StateIndex> states_;
  std::vector<Source> sources_;
  std::vector<Exit> exits_;
  markov::Chain inner_;  // with one more state, the last, for having left
  double leaving_rate_ = 0;
  mutable std::map<double, Vector> inner_chances_;
  mutable double inner_error_ = 0;
};

// The stays that can be reached, the starting ones first.
struct RegenerationPeriods {
  // With `from_all_states`, period i is that of state i.
  RegenerationPeriods(Jumps& jumps, bool joins_markov_states, const Limits& limits,
                      bool from_all_states = false);

  std::vector<RegenerationPeriod> list;
  std::map<StateIndex, std::size_t> by_entry;
  Vector initial;
};

}  // namespace relc::non_markov
