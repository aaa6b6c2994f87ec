#include "runtime/analysis/measures/analysis.h"

#include <algorithm>

#include "runtime/analysis/measures/state_projection.h"
#include "runtime/analysis/measures/thresholds.h"
#include "runtime/analysis/measures/timed_process.h"
#include "runtime/analysis/measures/unbounded.h"
#include "runtime/analysis/measures/vast_chains.h"
#include "runtime/model/continuous/terms.h"
#include "runtime/solvers/non_markov/clock_variables.h"
#include "runtime/solvers/non_markov/shared_dates.h"
#include "runtime/support/base/attempt.h"

namespace relc::measures {
namespace {

constexpr std::size_t kCachedItems = 64;
constexpr std::size_t kCachedStates = 1'000'000;  // beyond the latest chain

// Moves the item that `matches` to the front of a cache, and says whether there was one.
template <class Item, class Matches>
bool recall(std::list<Item>& cache, Matches matches) {
  const auto known = std::find_if(cache.begin(), cache.end(), matches);
  if (known == cache.end()) return false;
  cache.splice(cache.begin(), cache, known);
  return true;
}

template <class Item, class Size>
void forget_oldest(std::list<Item>& cache, Size size_of) {
  std::size_t items = 0;
  std::size_t states = 0;
  cache.remove_if([&](const Item& item) {
    if (++items > 1) states += size_of(item);
    return items > kCachedItems || states > kCachedStates;
  });
}

// `written` takes the model as it was, if it has changed.
model::FlatModel with_phases(model::FlatModel model, std::optional<model::FlatModel>& written) {
  std::optional<model::FlatModel> expanded = non_markov::expand_phases(model);
  if (!expanded) return model;
  written = std::move(model);
  return std::move(*expanded);
}

std::shared_ptr<const statespace::StateSpace> explored(const model::FlatModel& model,
                                                       const statespace::Exploration& exploration,
                                                       const Limits& limits) {
  if (limits.max_states > kThresholds.states_before_probing &&
      potential_size(model, exploration.group) > static_cast<double>(limits.max_states)) {
    Limits tight = limits;
    tight.max_states = kThresholds.states_before_probing;
    const auto small = attempt<TooLarge>(limits, [&] {
      return std::make_shared<statespace::StateSpace>(model, exploration, tight);
    });
    if (small) return *small;
    if (is_vast(model, exploration, limits)) limits.check_states(limits.max_states + 1);
  }
  return std::make_shared<statespace::StateSpace>(model, exploration, limits);
}

}  // namespace

Analysis::Analysis(model::FlatModel model, const Limits& limits)
    : model_(with_phases(non_markov::split_shared_dates(std::move(model)), written_)),
      limits_(limits),
      groups_(model_),
      has_continuous_parts_(continuous::has_continuous_parts(model_)) {
  // Each law that has become phases has put one event in front.
  const auto general_count = [](const model::FlatModel& counted) {
    return std::ranges::count_if(counted.events, [](const model::Event& event) {
      return event.timing.kind == model::Timing::Kind::After;
    });
  };
  first_written_event_ = general_count(written_model()) - general_count(model_);
}

std::shared_ptr<const non_markov::MarkedModel> Analysis::marked_model() {
  if (!marked_)
    marked_ = std::make_shared<non_markov::MarkedModel>(non_markov::mark_clocks(model_));
  return marked_;
}

std::vector<int> Analysis::groups_of(model::TermId term) const {
  return groups_.holding(model::variables_of(terms(), {&term, 1}));
}

std::shared_ptr<const statespace::StateSpace> Analysis::space(
    const statespace::Exploration& exploration) {
  return space_within(exploration, limits_);
}

std::shared_ptr<const statespace::StateSpace> Analysis::space_within(
    const statespace::Exploration& exploration, const Limits& limits) {
  // A projection that has left nothing out is the whole chain.
  const auto serves = [&](const auto& space) {
    if (exploration.least_reach > 0 || space->exploration().least_reach == 0)
      return space->exploration() == exploration;
    statespace::Exploration whole = space->exploration();
    whole.least_reach = 0;
    return space->frontier().empty() && whole == exploration;
  };
  if (!recall(spaces_, serves)) {
    for (const auto& [known, states] : too_large_) {
      if (known == exploration) limits.check_states(states + 1);
    }
    if (const auto refusal = refusal_of<TooLarge>(
            limits, [&] { spaces_.push_front(explored(model_, exploration, limits)); })) {
      too_large_.emplace_front(exploration, limits.max_states);
      if (too_large_.size() > kCachedItems) too_large_.pop_back();
      refusal->raise();
    }
    forget_oldest(spaces_, [](const auto& space) { return space->size(); });
  }
  return spaces_.front();
}

ProcessPtr Analysis::make_process(const statespace::Exploration& exploration) {
  const statespace::Group& group = exploration.group;
  if (group.events.empty() && group.variables.size() == 1 && exploration.start.size() <= 1) {
    const int index = group.variables.front();
    const model::Variable& variable = model_.variables[index];
    const bool given = !exploration.start.empty() && variable.role != model::Variable::Role::Hidden;
    if (given) return static_process(model_, index, {{exploration.start[0].first[index], 1.0}});
    if (!variable.initial_law) return static_process(model_, index, variable.initial);
  }
  const bool has_laws = non_markov::has_event(model_, group, model::Timing::Kind::After);
  if ((has_laws && exploration.stop == model::TermPool::kZero) ||
      non_markov::has_event(model_, group, model::Timing::Kind::Calendar)) {
    return timed_process(model_, marked_model(), exploration, limits_);
  }
  // Until it stops, a group with general laws may be a Markov chain all the same.
  const auto chain =
      has_laws ? attempt<Unsolvable>(limits_, [&] { return space(exploration); }).value_or(nullptr)
               : space(exploration);
  if (!chain) return timed_process(model_, marked_model(), exploration, limits_);
  return chain->is_truncated() ? truncated_process(model_, chain) : markov_process(model_, chain);
}

statespace::Exploration Analysis::with_ceiling(statespace::Exploration exploration) const {
  if (const auto first = first_ceiling(model_, exploration)) {
    const double ceiling = std::ldexp(*first, ceiling_doublings_.value_or(0));
    exploration.ceiling = static_cast<model::StatePosition>(std::min(ceiling, 0x1p30));
  }
  return exploration;
}

void Analysis::with_growth(const std::function<void()>& work) {
  constexpr int kMostDoublings = 25;
  if (ceiling_doublings_) return work();
  struct Reset {
    std::optional<int>& doublings;
    ~Reset() { doublings.reset(); }
  };
  const Reset reset{ceiling_doublings_};
  for (int doublings = 0;; ++doublings) {
    ceiling_doublings_ = doublings;
    try {
      return work();
    } catch (const CeilingTooLow& too_low) {
      if (doublings == kMostDoublings || too_low.states() > kThresholds.states_before_last_doubling)
        throw;
    }
  }
}

ProcessPtr Analysis::process(const statespace::Exploration& asked) {
  const statespace::Exploration exploration = with_ceiling(asked);
  if (!recall(processes_, [&](const auto& entry) { return entry.first == exploration; })) {
    processes_.emplace_front(exploration, make_process(exploration));
    forget_oldest(processes_, [](const auto& entry) { return entry.second->size(); });
  }
  return processes_.front().second;
}

ProcessPtr Analysis::small_process(const statespace::Exploration& exploration,
                                   std::size_t most_states) {
  Limits tight = limits_;
  tight.max_states = std::min(most_states, limits_.max_states);
  const auto within_budget = [&]() -> ProcessPtr {
    if (non_markov::has_event(model_, exploration.group, model::Timing::Kind::Calendar)) {
      const ProcessPtr timed = timed_process(model_, marked_model(), exploration, tight);
      return timed->solution()->may_refuse() ? nullptr : timed;
    }
    auto small = space_within(exploration, tight);
    return small->size() <= most_states ? markov_process(model_, std::move(small)) : nullptr;
  };
  return attempt<Unsolvable, LimitError>(limits_, within_budget).value_or(nullptr);
}

ProcessPtr Analysis::group_process(int group, const Start& start) {
  if (start.size() > 1) return process({groups_[group], start});
  model::State own_start;
  for (const int variable : groups_[group].variables) {
    if (!start.empty() && variable < std::ssize(start[0].first))
      own_start.push_back(start[0].first[variable]);
  }
  ProcessPtr& known = group_processes_[{group, std::move(own_start)}];
  if (known) return known;
  ProcessPtr made = make_process(with_ceiling({groups_[group], start}));
  if (made->truncated_space() != nullptr) return made;
  if (start.empty() || made->size() < kCachedItems) known = made;
  return made;
}

std::shared_ptr<const decision_diagrams::TermDiagram> Analysis::diagram(
    model::TermId term, const std::vector<ProcessPtr>& processes) {
  const auto same = [&](const CachedDiagram& known) {
    return known.term == term && known.processes == processes;
  };
  if (!recall(diagrams_, same)) {
    std::vector<decision_diagrams::Factor> factors;
    factors.reserve(processes.size());
    for (const ProcessPtr& process : processes) factors.push_back(process->factor());
    diagrams_.push_front(
        {term, processes,
         std::make_shared<decision_diagrams::TermDiagram>(model_, term, factors, limits_)});
    if (diagrams_.size() > kCachedItems / 8) diagrams_.pop_back();
  }
  return diagrams_.front().diagram;
}

}  // namespace relc::measures
