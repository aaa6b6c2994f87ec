#include "runtime/analysis/ageing/first_life.h"

#include <algorithm>

#include "runtime/model/distributions/families.h"

namespace relc::ageing {

FirstLife::FirstLife(Analysis& analysis, const statespace::Exploration& exploration) {
  constexpr std::size_t kMostStates = 100'000;
  Limits limits = analysis.limits();
  limits.max_states = std::min(limits.max_states, kMostStates);
  jumps_ = std::make_unique<non_markov::Jumps>(analysis.marked_model(), exploration, limits);
  is_markov_ = is_semi_markov_ =
      analysis.model().time == model::Time::Continuous &&
      !non_markov::has_event(analysis.model(), exploration.group, model::Timing::Kind::Calendar);
  const distributions::Origin origin{.description = "the time to a move",
                                     .limits = analysis.limits()};
  for (StateIndex state = 0; state < jumps_->size(); ++state) {
    std::vector<Move>& moves = moves_.emplace_back();
    std::map<StateIndex, double> rates;
    for (const std::size_t place : jumps_->timed_firings(state)) {
      is_semi_markov_ &= !jumps_->keeps_ages(place);
      const non_markov::Firing& firing = jumps_->firings()[place];
      for (const non_markov::Outcome& outcome : firing.outcomes) {
        if (firing.clock < 0 && outcome.to == state) continue;
        is_semi_markov_ &= outcome.kept == 0 || jumps_->is_stopped(outcome.to);
        if (firing.clock < 0) {
          rates[outcome.to] += firing.rate * outcome.chance;
          continue;
        }
        is_markov_ = false;
        const non_markov::Running& clock = jumps_->running(state)[firing.clock];
        const auto& choices = jumps_->model().events[clock.event].timing.law.laws;
        const distributions::LawPtr law = *std::ranges::find_if(
            choices, [&](const distributions::LawPtr& one) { return one.get() == clock.law; });
        moves.push_back({outcome.to, 0, distributions::scaled(law, 1 / clock.speed, origin),
                         firing.outcomes.size() == 1});
      }
    }
    for (const auto& [to, rate] : rates)
      moves.push_back({to, rate, distributions::gamma(1, rate, origin)});
  }
}

std::optional<StateIndex> FirstLife::start() const {
  const std::vector<double> chances = jumps_->initial();
  const auto is_possible = [](double chance) { return chance > 0; };
  if (std::ranges::count_if(chances, is_possible) != 1) return std::nullopt;
  return std::ranges::find_if(chances, is_possible) - chances.begin();
}

statespace::Exploration until_failure(Analysis& analysis, TermId works,
                                      const measures::Start& start) {
  return {analysis.groups().joined(analysis.groups_of(works)), start,
          analysis.terms().make(model::Op::Not, {works}), true};
}

}  // namespace relc::ageing
