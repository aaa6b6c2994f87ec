#include "runtime/solvers/simulation/rare_branches.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "runtime/solvers/simulation/change_of_measure.h"

namespace relc::simulation {
namespace {

constexpr double kUnlikely = 0.04;
constexpr double kMostHeld = 0.15;  // so that the run without any keeps a positive weight
constexpr double kGoesDeeper = 1.0 / 3;

}  // namespace

RareBranches::RareBranches(std::size_t kind_count, std::span<const BranchKind> of_rates)
    : of_rates_(of_rates),
      counts_(kind_count),
      is_rare_(kind_count, true),
      is_seldom_(is_rare_),
      chances_(kind_count) {}

void RareBranches::learn(const Counts& counts) {
  for (std::size_t kind = 0; kind < is_rare_.size(); ++kind) {
    is_rare_[kind] = counts.by_kind[kind] < std::max(3.0, counts.runs / 12);
    is_seldom_[kind] = counts.by_kind[kind] < 4 * counts.runs;
  }
  std::map<BranchKind, std::vector<std::size_t>> places;
  for (std::size_t place = 0; place < of_rates_.size(); ++place) {
    if (is_rare_[of_rates_[place]]) places[of_rates_[place]].push_back(place);
  }
  for (auto& [kind, own] : places) {
    rare_rate_count_ += own.size();
    rate_kinds_.push_back({kind, std::move(own)});
  }
}

const std::vector<double>& RareBranches::stratify(distributions::Random random,
                                                  const std::function<void()>& run) {
  script_.clear();
  weights_ = {1};
  for (is_stratifying_ = true;;) {
    stage_ = 0;
    is_paused_ = false;
    start_stage();
    run();
    const double goes_on = script_.empty() ? 1 : kGoesDeeper;
    if (held_kinds_.empty() || random.uniform() > goes_on) break;
    // Half by its chance and half evenly, since the least likely kind may matter most.
    open_weights_.clear();
    for (const BranchKind kind : held_kinds_)
      open_weights_.push_back(
          (chances_[kind] / held_chance_ + 1 / static_cast<double>(held_kinds_.size())) / 2);
    const std::size_t picked = place_of(open_weights_, random.uniform());
    const double chance = chances_[held_kinds_[picked]];
    script_.push_back({held_kinds_[picked], chance * random.uniform()});
    const double weight = weights_.back() * chance / (open_weights_[picked] * goes_on);
    weights_.back() -= weight;
    weights_.push_back(weight);
  }
  is_stratifying_ = false;
  return weights_;
}

void RareBranches::watch(const std::vector<double>& state) {
  watched_ = &state;
  state_before_.clear();
}

// A kind may take a quarter of the room that is left, so there is always room for a rarer one.
bool RareBranches::may_hold(BranchKind kind, double chance) const {
  return is_stratifying_ && !is_paused_ && is_rare_[kind] && stage_ < kMostInOneRun &&
         chances_[kind] + chance < (kMostHeld - held_chance_) / 4;
}

void RareBranches::start_stage() {
  for (const BranchKind kind : held_kinds_) chances_[kind] = 0;
  held_kinds_.clear();
  held_chance_ = 0;
}

std::optional<double> RareBranches::hold_back(BranchKind kind, double chance) {
  if (chance == 0) return std::nullopt;
  if (chances_[kind] == 0) held_kinds_.push_back(kind);
  const double before = std::exchange(chances_[kind], chances_[kind] + chance);
  held_chance_ += chance;
  if (stage_ == script_.size() || script_[stage_].kind != kind ||
      chances_[kind] < script_[stage_].chance)
    return std::nullopt;
  const double share = std::min((script_[stage_++].chance - before) / chance, 1.0);
  start_stage();
  note(kind, true);
  return share;
}

void RareBranches::note(BranchKind kind, bool is_unlikely) {
  ++counts_[kind];
  if (!is_seldom_[kind] || !is_unlikely) return;
  ++taken_;
  if (watched_ != nullptr) state_before_ = *std::exchange(watched_, nullptr);
}

std::size_t RareBranches::choose(std::span<const double> weights, const BranchKind* kinds,
                                 double uniform) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  open_weights_.assign(weights.begin(), weights.end());
  const double none_so_far = 1 - held_chance_;
  double held = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (!may_hold(kinds[i], weights[i] / total)) continue;
    if (hold_back(kinds[i], none_so_far * weights[i] / total)) return i;
    held += std::exchange(open_weights_[i], 0);
  }
  const std::size_t chosen = place_of(open_weights_, uniform * (total - held));
  note(kinds[chosen], weights[chosen] <= kUnlikely * total);
  return chosen;
}

std::size_t RareBranches::branch_of_mixture(std::span<const double> weights, double uniform) {
  mixture_kinds_.resize(weights.size());
  for (BranchKind& kind : mixture_kinds_) kind = std::min(law_kinds_.first++, law_kinds_.second);
  return choose(weights, mixture_kinds_.data(), uniform);
}

double RareBranches::hold_rates(std::span<const double> rates, double wait) {
  double held = 0;
  for (RateKind& own : rate_kinds_) {
    own.held = 0;
    for (const std::size_t place : own.places) own.held += rates[place];
    if (!may_hold(own.kind, (held + own.held) * wait)) own.held = 0;
    held += own.held;
  }
  return held;
}

bool RareBranches::is_held(std::size_t place) const {
  const BranchKind kind = of_rates_[place];
  return is_rare_[kind] &&
         std::ranges::lower_bound(rate_kinds_, kind, {}, &RateKind::kind)->held > 0;
}

std::optional<RareBranches::Firing> RareBranches::held_firing(std::span<const double> rates,
                                                              double held, double time,
                                                              distributions::Random& random) {
  const double any = -std::expm1(-held * time);
  const double first_here = (1 - held_chance_) * any;
  for (const RateKind& own : rate_kinds_) {
    const std::optional<double> share = hold_back(own.kind, first_here * (own.held / held));
    if (!share) continue;
    open_weights_.clear();
    for (const std::size_t place : own.places) open_weights_.push_back(rates[place]);
    return Firing{-std::log1p(-*share * any) / held,
                  own.places[place_of(open_weights_, random.uniform() * own.held)]};
  }
  return std::nullopt;
}

}  // namespace relc::simulation
