// Stratified sampling of the rare branches that a model states outright: a light part of a
// mixture, an unlikely start or outcome, a slow rate.
//
// A run is first made with those branches held back, which gives the score y and the chance m_i
// that occasion i would have been the first to take one. Its mean is that of y + sum m_i (y_i - y),
// where y_i is the score of the run that takes the branch there. One i is drawn, and the run is
// made again with the same random numbers. From there on it is treated in the same way, now and
// then, for what takes several rare branches. Nothing is left out, so the estimate is unbiased.
#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <vector>

#include "runtime/model/distributions/random.h"

namespace relc::simulation {

// Branches of a kind come from one line of the model.
using BranchKind = std::uint32_t;
// The branches of one law's mixtures have kinds in a row. The last stands for all later ones.
inline constexpr BranchKind kKindsPerLaw = 8;

class RareBranches final : public distributions::BranchChooser {
 public:
  static constexpr std::size_t kMostInOneRun = 3;
  // What some plain runs took.
  struct Counts {
    std::vector<double> by_kind;
    double runs;
  };

  // Every kind is rare at first. The kind of each rate is given.
  explicit RareBranches(std::size_t kind_count, std::span<const BranchKind> of_rates = {});

  const std::vector<double>& counts() const { return counts_; }
  // Only the kinds that were hardly seen stay rare.
  void learn(const Counts& counts);

  // Calls `run` once or more; it must start with the same random numbers each time. Gives the
  // weights of those calls, which add up to 1. Other runs are plain.
  const std::vector<double>& stratify(distributions::Random random,
                                      const std::function<void()>& run);

  // While it is paused, a run is plain. Each starts without a pause.
  void pause(bool is_paused) { is_paused_ = is_paused; }

  // One of some alternatives, whose weights need not add up to 1.
  std::size_t choose(std::span<const double> weights, const BranchKind* kinds, double uniform);
  // Call before each draw from a law.
  void expect_law(BranchKind first) { law_kinds_ = {first, first + kKindsPerLaw - 1}; }
  std::size_t branch_of_mixture(std::span<const double> weights, double uniform) override;

  struct Firing {
    double time;
    std::size_t place;
  };
  // Which of some rates fires first within `longest`. `draw(t)` gives the next firing after t.
  template <class Draw>
  std::optional<Firing> race(std::span<const double> rates, double total, double longest,
                             distributions::Random& random, const Draw& draw);

  // How many unlikely branches have been taken, on purpose or not, of the kinds that a run takes
  // a few times at most.
  std::size_t taken() const { return taken_; }
  bool has_forced_one() const { return is_stratifying_ && stage_ > 0; }
  // Keeps a copy of `state` as it is before the next of them.
  void watch(const std::vector<double>& state);
  const std::vector<double>& state_before() const { return state_before_; }
  // How many rates a race has to read.
  std::size_t rare_rate_count() const { return is_stratifying_ ? rare_rate_count_ : 0; }

 private:
  // The point in the running sum of one kind's chances at which its branch is taken.
  struct Occasion {
    BranchKind kind;
    double chance;
  };
  struct RateKind {
    BranchKind kind;
    std::vector<std::size_t> places;
    double held = 0;  // its total in this race, or 0 if it may fire
  };

  bool may_hold(BranchKind kind, double chance) const;
  void start_stage();
  // If this is the occasion, how far into `chance` it lies, as a share.
  std::optional<double> hold_back(BranchKind kind, double chance);
  void note(BranchKind kind, bool is_unlikely);
  double hold_rates(std::span<const double> rates, double wait);
  bool is_held(std::size_t place) const;
  std::optional<Firing> held_firing(std::span<const double> rates, double held, double time,
                                    distributions::Random& random);

  std::span<const BranchKind> of_rates_;
  std::vector<double> counts_;
  std::vector<bool> is_rare_;
  std::vector<bool> is_seldom_;
  std::vector<RateKind> rate_kinds_;  // the rare ones, rising
  std::size_t rare_rate_count_ = 0;
  std::pair<BranchKind, BranchKind> law_kinds_;

  std::vector<Occasion> script_;
  std::vector<double> weights_;
  bool is_stratifying_ = false;
  bool is_paused_ = false;
  std::size_t stage_ = 0;        // how many of the script's branches this run has taken
  double held_chance_ = 0;       // in this stage
  std::vector<double> chances_;  // the same by kind
  std::vector<BranchKind> held_kinds_;
  std::vector<double> open_weights_;
  std::vector<BranchKind> mixture_kinds_;

  std::size_t taken_ = 0;
  const std::vector<double>* watched_ = nullptr;
  std::vector<double> state_before_;
};

template <class Draw>
std::optional<RareBranches::Firing> RareBranches::race(std::span<const double> rates, double total,
                                                       double longest,
                                                       distributions::Random& random,
                                                       const Draw& draw) {
  const double held = rare_rate_count() > 0 ? hold_rates(rates, std::min(longest, 1 / total)) : 0;
  Firing first = draw(0.0);
  while (held > 0 && first.time < longest && is_held(first.place)) first = draw(first.time);
  if (held > 0) {
    if (const auto forced = held_firing(rates, held, std::min(first.time, longest), random))
      return forced;
  }
  if (first.time >= longest) return std::nullopt;
  note(of_rates_[first.place], true);
  return first;
}

}  // namespace relc::simulation
