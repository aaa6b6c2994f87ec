#include "runtime/statespace/state_space.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/base/unsolvable.h"
#include "runtime/statespace/stepper.h"

namespace relc::statespace {

void throw_continuous(const model::Variable& variable) {
  throw Unsolvable(
      fmt::format("this needs a list of states, but `{}` is continuous", variable.name),
      "`discretize(model, n)` rounds it to n steps");
}

WeightedStates starting_states(const model::FlatModel& model, const Group& group,
                               const Start& start, const Layout& layout, const Limits& limits) {
  WeightedStates states(layout.words());
  std::vector<Word> packed(layout.words());
  for (const auto& [system_state, chance] : start) {
    for (std::size_t entry = 0; entry < group.variables.size(); ++entry) {
      const auto variable = static_cast<std::size_t>(group.variables[entry]);
      layout.set(packed.data(), entry, variable < system_state.size() ? system_state[variable] : 0);
    }
    states.add(packed.data(), chance);
  }
  if (!start.empty()) return states;

  double count = 1;
  for (const int index : group.variables) {
    const model::Variable& variable = model.variables[index];
    if (variable.initial_law) throw_continuous(variable);
    count *= static_cast<double>(variable.initial.size());
  }
  limits.check_states(static_cast<std::size_t>(std::min(count, 1e18)));
  states.add(packed.data(), 1);
  for (std::size_t entry = 0; entry < group.variables.size(); ++entry) {
    const auto& initial = model.variables[group.variables[entry]].initial;
    for (std::size_t i = 0, known = states.size(); i < known; ++i) {
      for (std::size_t other = 1; other < initial.size(); ++other) {
        states.add_copy(i, states.weight(i) * initial[other].second);
        layout.set(states[states.size() - 1], entry, initial[other].first);
      }
      layout.set(states[i], entry, initial[0].first);
      states.weight(i) *= initial[0].second;
    }
  }
  return states;
}

class StateSpace::Search {
 public:
  Search(StateSpace& space, const Limits& limits)
      : space_(space),
        plan_(space.exploration_),
        limits_(limits),
        stepper_(space.model_, plan_.group, space.layout_, limits, {}, plan_.stop),
        stop_(*space.model_.terms, {&plan_.stop, 1}, plan_.group.variables) {
    for (std::size_t entry = 0; entry < plan_.group.variables.size(); ++entry) {
      if (!space.model_.variables[plan_.group.variables[entry]].order->is_finite())
        unbounded_.push_back(entry);
    }
  }

  void run() {
    WeightedStates next =
        starting_states(space_.model_, plan_.group, plan_.start, space_.layout_, limits_);
    stepper_.settle(next);
    for (std::size_t i = 0; i < next.size(); ++i) {
      const StateIndex state = index_of(next[i]);
      space_.initial_.resize(space_.size());
      space_.initial_[state] += next.weight(i);
    }
    std::size_t work = 0;
    for (std::size_t state = 0; state < space_.size(); ++state) {
      next.truncate(0);
      if (!space_.stopped_[state]) stepper_.step(space_.states_[state], next);
      add_row(state, next);
      work += (1 + next.size()) * space_.layout_.words();
      if (work < 1'000'000) continue;
      work = 0;
      limits_.check_time();
      // A full vector moves to one of twice the size.
      limits_.check_memory(space_.chain_.weight.size() * sizeof(double), "the state space");
    }
    space_.initial_.resize(space_.size());
  }

 private:
  bool stops(const Word* state) {
    if (plan_.stop == model::TermPool::kZero) return false;
    space_.layout_.unpack(state, positions_);
    stop_.run(positions_);
    if (std::isnan(stop_[0]))
      space_.model_.raise(stop_.fault(0), plan_.group.variables, positions_);
    return stop_[0] != 0;
  }

  StateIndex index_of(const Word* state) {
    if (const auto known = space_.states_.find(state)) return *known;
    const bool stopped = stops(state);
    if (stopped && sink_) return *sink_;
    limits_.check_states(space_.size() + 1);
    space_.stopped_.push_back(stopped);
    const StateIndex index = space_.states_.add(state);
    if (stopped && plan_.merge_stopped) sink_ = index;
    return index;
  }

  bool is_above_ceiling(const Word* state) const {
    return std::any_of(unbounded_.begin(), unbounded_.end(), [&](std::size_t entry) {
      return space_.layout_.get(state, entry) > plan_.ceiling;
    });
  }

  void add_row(std::size_t state, const WeightedStates& successors) {
    markov::Chain& chain = space_.chain_;
    double stay = space_.stopped_[state] ? 1 : 0;
    for (std::size_t i = 0; i < successors.size(); ++i) space_.states_.prefetch(successors[i]);
    row_.clear();
    for (std::size_t i = 0; i < successors.size(); ++i) {
      if (successors.weight(i) == 0) continue;
      const bool cut_off = is_above_ceiling(successors[i]);
      space_.truncated_ |= cut_off;
      const StateIndex target = cut_off ? static_cast<StateIndex>(state) : index_of(successors[i]);
      if (target == state) {
        stay += successors.weight(i);
      } else {
        row_.emplace_back(target, successors.weight(i));
      }
    }
    std::sort(row_.begin(), row_.end(),
              [](const auto& a, const auto& b) { return a.first < b.first; });
    for (std::size_t i = 0; i < row_.size(); ++i) {
      if (i > 0 && row_[i].first == row_[i - 1].first) {
        chain.weight.back() += row_[i].second;
      } else {
        chain.target.push_back(row_[i].first);
        chain.weight.push_back(row_[i].second);
      }
    }
    chain.row_start.push_back(chain.target.size());
    if (chain.discrete) chain.stay.push_back(stay);
  }

  StateSpace& space_;
  const Exploration& plan_;
  const Limits& limits_;
  Stepper stepper_;
  model::Evaluator stop_;
  std::vector<std::size_t> unbounded_;
  std::optional<StateIndex> sink_;
  model::State positions_;
  std::vector<std::pair<StateIndex, double>> row_;
};

StateSpace::StateSpace(const model::FlatModel& model, Exploration exploration, const Limits& limits)
    : model_(model),
      exploration_(std::move(exploration)),
      layout_(model, variables()),
      states_(layout_.words()) {
  chain_.discrete = model.time == model::Time::Discrete;
  Search(*this, limits).run();
}

model::State StateSpace::positions(std::size_t state) const {
  model::State unpacked;
  layout_.unpack(states_[state], unpacked);
  return unpacked;
}

std::optional<StateIndex> StateSpace::find(std::span<const model::StatePosition> positions) const {
  return states_.find(layout_.pack(positions).data());
}

std::vector<double> StateSpace::values_of(model::TermId term) const {
  model::Evaluator evaluator(*model_.terms, {&term, 1}, variables());
  model::State unpacked;
  std::vector<double> values(size());
  for (std::size_t state = 0; state < size(); ++state) {
    layout_.unpack(states_[state], unpacked);
    evaluator.run(unpacked);
    values[state] = evaluator[0];
    if (std::isnan(values[state])) model_.raise(evaluator.fault(0), variables(), unpacked);
  }
  return values;
}

Tally StateSpace::tally(std::span<const model::TermId> amounts, const Limits& limits) const {
  Stepper stepper(model_, exploration_.group, layout_, limits, amounts, exploration_.stop);
  WeightedStates states =
      starting_states(model_, exploration_.group, exploration_.start, layout_, limits);
  Tally tally{std::vector<double>(size()), stepper.settle(states)};
  for (std::size_t state = 0; state < size(); ++state) {
    if (!stopped_[state]) tally.per_time[state] = stepper.step(states_[state], states);
  }
  return tally;
}

}  // namespace relc::statespace
