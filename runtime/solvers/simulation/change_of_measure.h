// Importance sampling: a run is drawn from one of three laws, and weighed against their mixture.
//
// - The model's own. Its share bounds every weight, so the variance is finite whatever the rest do.
// - The balanced one, in which every unlikely alternative is raised to a floor. The floor for rates
//   is an even share of the rate at which anything happens: the other rates, the next clock, the
//   end of the horizon. This is balanced failure biasing with forcing, and needs no telling of
//   failures from repairs.
// - The tuned one: the law of a guide (guide.h) or else the balanced one, with a factor on each
//   alternative that is fitted by cross-entropy.
//
// A clock with the hazard h keeps the time that it has drawn, and a law may give it a further rate
// f of running out early. Its hazard is then h + f, so h is needed only at the age where it fires.
//
// With shares s_k and laws q_k, a run weighs p / sum of s_k q_k (the balance heuristic). So the
// variance is at most that of the best of the three over its share.
#pragma once

#include <array>

#include "runtime/solvers/simulation/guide.h"
#include "runtime/solvers/simulation/rules.h"

namespace relc::simulation {

struct Tuning {
  double boost = 1;             // of the floors
  std::vector<double> factors;  // by choice
  bool is_learning = false;
  const Guide* guide = nullptr;
};

// How often each choice was made, and then how often the tuned law would have made it.
using ChoiceCounts = std::vector<long double>;

// Moves the factors towards the runs that mattered. The counts are summed with the runs' weighted
// scores, in units of one run of average worth.
void retune(Tuning& tuning, const Rules& rules, const ChoiceCounts& counts);

class ChangeOfMeasure {
 public:
  // The tuning outlives the run.
  void begin(const Tuning& tuning, distributions::Random& random);
  double weight() const;
  // Adds this run's counts, if it is learning.
  void add_counts(double score, ChoiceCounts& counts) const;

  // The next choice or race is among the rates of this state.
  void look_at(const std::vector<double>& state);

  // One of some alternatives, whose weights need not add up to 1. `rivals` such draws are made
  // together, and about one of them is to go the unlikely way.
  std::size_t choose(std::span<const double> weights, ChoiceId first, std::size_t rivals,
                     distributions::Random& random);

  struct Outcome {
    double time;
    std::optional<std::size_t> winner;  // a rate, or rates.size() + a clock
  };
  // The clocks that may be hastened have 1 over their usual time here, and the others 0.
  struct Clocks {
    std::span<const double> usual_rates;
    ChoiceId first = 0;
  };
  // Which of some rates or clocks is made to fire first, if any is within `longest`. `urgency` is 1
  // over the time to the next thing that may undo the state. It must not depend on the times that
  // these clocks have drawn.
  Outcome race(std::span<const double> rates, const Clocks& clocks, double longest, double urgency,
               distributions::Random& random);
  // Whether the last race gave this clock a further rate. If it has fired, early or not, its hazard
  // must then be noted.
  bool has_hastened(std::size_t clock) const;
  void note_firing(const Clocks& clocks, std::size_t clock, double hazard);

 private:
  enum Law { kOwn, kBalanced, kTuned };

  void raise_to(double floor, std::span<const double> weights, ChoiceId first, double haste = 1);
  std::size_t draw(distributions::Random& random) const;
  void count(ChoiceId first, std::optional<std::size_t> chosen, double exposure);

  const Tuning* tuning_ = nullptr;
  Law law_ = kOwn;
  std::array<double, 3> log_ratio_{};  // of each law to the model's own
  std::array<std::vector<double>, 3> weights_;
  std::array<double, 3> totals_{};
  std::array<std::vector<double>, 3> hastes_;  // the further rates
  std::vector<double> counts_;
  std::span<const double> guidance_;
};

// The place at which the running sum of `weights` passes `point`. It never has weight 0.
std::size_t place_of(std::span<const double> weights, double point);

}  // namespace relc::simulation
