#include "runtime/analysis/first_passage/instant_failures.h"

#include <algorithm>

#include "runtime/analysis/measures/expectation.h"

namespace relc::first_passage {

Solved<std::vector<measures::Mean>> count_watched_failures(measures::Analysis& analysis,
                                                           model::TermId works,
                                                           const measures::Horizon& horizon,
                                                           const measures::Question& question) {
  model::FlatModel watched = analysis.model();
  model::TermPool& pool = analysis.terms();
  const auto memory = static_cast<int>(watched.variables.size());
  const model::TermId worked = pool.variable(memory, {0, 1});
  watched.variables.push_back({"worked",
                               model::Variable::Role::Hidden,
                               model::Order::integers(0, 1, true),
                               worked,
                               {{0, 1.0}},
                               nullptr,
                               watched.span});
  model::Event look{"", watched.span};
  look.timing.kind = model::Timing::Kind::Instant;
  look.guard = pool.make(model::Op::Not, {pool.make(model::Op::Equal, {worked, works})});
  look.assignments = {{memory, {{works}}}};
  // The model's own events and the policy's decision come before this place.
  const auto place = std::ranges::find_if(watched.events, &model::Event::is_instant_action);
  std::vector<model::TermId> counts(watched.events.size() + 1, model::TermPool::kZero);
  counts[place - watched.events.begin()] = worked;
  for (model::Unit& unit : watched.units) {
    for (int& event : unit.events) event += event >= place - watched.events.begin() ? 1 : 0;
  }
  watched.events.insert(place, std::move(look));
  measures::Analysis counting(std::move(watched), analysis.limits());
  return measures::expectation(counting, model::TermPool::kZero, horizon, question, counts);
}

bool repairs_at_once(measures::Analysis& analysis, const statespace::StateSpace& space,
                     model::TermId works) {
  if (std::ranges::none_of(analysis.model().events, &model::Event::is_instant_action)) return false;
  const model::TermId failed = analysis.terms().make(model::Op::Not, {works});
  std::vector<model::TermId> counts;
  for (const model::Event& event : analysis.model().events) {
    counts.push_back(event.is_instant_action ? failed : model::TermPool::kZero);
  }
  return std::ranges::any_of(space.tally(counts, analysis.limits()).per_time,
                             [](double rate) { return rate > 0; });
}

}  // namespace relc::first_passage
