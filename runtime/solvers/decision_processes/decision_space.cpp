#include "runtime/solvers/decision_processes/decision_space.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "runtime/solvers/decision_processes/sojourns.h"
#include "runtime/solvers/statespace/state_space.h"
#include "runtime/support/base/numbers.h"

namespace relc::decision_processes {

class DecisionSpace::Search {
 public:
  Search(DecisionSpace& space, Discounting discounting, const Limits& limits)
      : space_(space),
        model_(space.controlled_.model),
        process_(space.process_),
        layout_(space.layout_),
        factor_(discounting.factor),
        limits_(limits),
        stays_(space.controlled_, discounting.killing, limits),
        state_(layout_.words()),
        visible_(layout_.words()) {
    process_.killing = discounting.killing;
    process_.moves.discrete = model_.time == model::Time::Discrete;
    for (std::size_t entry = 0; entry < space.visible_count_; ++entry) {
      if (!model_.variables[entry].order->is_finite()) unbounded_.push_back(entry);
    }
  }

  void run() {
    WeightedStates starts =
        statespace::starting_states(model_, {space_.controlled_.variables}, {}, layout_, limits_);
    stays_.settle(starts);
    for (std::size_t i = 0; i < starts.size(); ++i) index_of(starts[i]);
    exhaust();
    const bool is_component = model_.units.size() == 1 && space_.visible_count_ == 1 &&
                              model_.variables[0].role == model::Variable::Role::Component;
    if (is_component && unbounded_.empty()) {
      std::vector<Word> state(layout_.words());
      for (model::StatePosition position = model_.variables[0].order->size(); position-- > 0;) {
        layout_.set(state.data(), 0, position);
        shown_index_of(state.data());
        exhaust();
      }
    }
    group_alike();
    space_.error_ = stays_.error();
  }

 private:
  void exhaust() {
    while (process_.size() < space_.states_.size() ||
           space_.entries_.size() < space_.shown_.size()) {
      if (process_.size() < space_.states_.size()) {
        add_state();
      } else {
        add_entry();
      }
      if (process_.moves.target.size() + process_.cost.size() < next_check_) continue;
      next_check_ += 200'000;
      limits_.check_time();
      // A full vector moves to one of twice the size.
      limits_.check_memory(process_.moves.weight.size() * sizeof(double), "the decision process");
    }
  }

  StateIndex shown_index_of(const Word* state) {
    std::copy_n(state, layout_.words(), visible_.begin());
    for (std::size_t entry = space_.visible_count_; entry < layout_.entries(); ++entry) {
      layout_.set(visible_.data(), entry, 0);
    }
    if (const auto known = space_.shown_.find(visible_.data())) return *known;
    space_.first_like_.push_back(kNotShown);
    return space_.shown_.add(visible_.data());
  }

  StateIndex index_of(const Word* state) {
    if (const auto known = space_.states_.find(state)) return *known;
    limits_.check_states(space_.states_.size() + 1);
    check_bounded(state);
    const StateIndex index = space_.states_.add(state);
    const StateIndex shown = stays_.choice_made(state) ? kNotShown : shown_index_of(state);
    space_.shown_as_.push_back(shown);
    if (shown != kNotShown) space_.first_like_[shown] = std::min(space_.first_like_[shown], index);
    return index;
  }

  void check_bounded(const Word* state) const {
    constexpr model::StatePosition kFarthest = 1'000'000;
    for (const std::size_t entry : unbounded_) {
      if (layout_.get(state, entry) <= kFarthest) continue;
      throw LimitError(
          model_.variables[entry].span,
          fmt::format("`{}` grows past a million, so a policy cannot be listed",
                      model_.variables[entry].name),
          "give it a last state, or force an action from some state on with `wait when`");
    }
  }

  void add_state() {
    const auto index = static_cast<StateIndex>(process_.size());
    std::copy_n(space_.states_[index], layout_.words(), state_.begin());
    if (const auto made = stays_.choice_made(state_.data())) {
      choices_ = {*made};
    } else {
      choices_ = stays_.allowed(state_.data());
    }
    if (choices_.empty()) {
      throw Error(model_.span,
                  fmt::format("`{}` may neither wait nor act in {}", model_.name,
                              space_.controlled_.describe(space_.positions(index))),
                  "widen `wait when`, or the `when` of an action");
    }
    for (const Choice choice : choices_) add_option(index, choice);
    process_.option_start.push_back(process_.cost.size());
  }

  void add_option(StateIndex index, Choice choice) {
    const Sojourn& stay = stays_.stay(state_.data(), choice);
    if (!std::isfinite(stay.cost)) throw LimitError("the costs of this model are beyond 1e308");
    process_.choice.push_back(choice);
    process_.cost.push_back(stay.cost);
    process_.duration.push_back(stay.duration);
    add_row(index, stay.next);
    if (stays_.began_in_place()) return;
    space_.sudden_choice_ = choice;
    // The states that an instant action leads to are listed, even if no jump ever ends in them.
    const WeightedStates& reached = stays_.beginnings();
    for (std::size_t i = 0; space_.controlled_.choices[choice].is_instant && i < reached.size();
         ++i) {
      if (!space_.states_.find(reached[i]) && !stays_.allowed(reached[i]).empty())
        index_of(reached[i]);
    }
  }

  void add_row(StateIndex index, const WeightedStates& next) {
    markov::Chain& moves = process_.moves;
    double stay = 0;
    double total = 0;
    for (std::size_t i = 0; i < next.size(); ++i) space_.states_.prefetch(next[i]);
    for (std::size_t i = 0; i < next.size(); ++i) {
      const double weight = factor_ * next.weight(i);
      if (weight == 0) continue;
      total += weight;
      const StateIndex target = index_of(next[i]);
      if (target >= after_move_to_.size()) after_move_to_.resize(2 * space_.states_.size());
      if (target == index) {
        stay += weight;
      } else if (after_move_to_[target] > moves.row_start.back()) {
        moves.weight.add(after_move_to_[target] - 1, weight);
      } else {
        moves.target.push_back(target);
        moves.weight.push_back(weight);
        after_move_to_[target] = moves.target.size();
      }
    }
    moves.end_row();
    if (moves.discrete) moves.stay.push_back(stay);
    space_.fastest_rate_ = std::max(space_.fastest_rate_, total);
  }

  void add_entry() {
    markov::Chain& entries = space_.entries_;
    entry_.truncate(0);
    entry_.add(space_.shown_[entries.size()], 1);
    space_.entry_cost_.push_back(stays_.settle(entry_));
    for (std::size_t i = 0; i < entry_.size(); ++i) {
      entries.target.push_back(index_of(entry_[i]));
      entries.weight.push_back(entry_.weight(i));
    }
    entries.end_row();
  }

  void group_alike() {
    std::map<StateIndex, std::vector<StateIndex>> by_first;
    for (StateIndex state = 0; state < process_.size(); ++state) {
      if (space_.is_committed(state)) continue;
      const StateIndex first = space_.first_like_[space_.shown_as_[state]];
      if (first != state) by_first.try_emplace(first, 1, first).first->second.push_back(state);
    }
    for (auto& [first, states] : by_first) process_.alike.push_back(std::move(states));
  }

  DecisionSpace& space_;
  const model::FlatModel& model_;
  DecisionProcess& process_;
  const statespace::Layout& layout_;
  double factor_;
  const Limits& limits_;
  Sojourns stays_;
  std::vector<std::size_t> unbounded_;
  std::size_t next_check_ = 0;
  std::vector<Word> state_;
  std::vector<Word> visible_;
  WeightedStates entry_{layout_.words()};
  std::vector<Choice> choices_;
  std::vector<std::size_t> after_move_to_;  // one past the last move to each state
};

DecisionSpace::DecisionSpace(const ControlledModel& controlled, Discounting discounting,
                             const Limits& limits)
    : controlled_(controlled),
      layout_(controlled.model, controlled.variables),
      visible_count_(controlled.model.visible_count()),
      states_(layout_.words()),
      shown_(layout_.words()) {
  Search(*this, discounting, limits).run();
  list_.resize(shown_.size());
  std::iota(list_.begin(), list_.end(), 0);
  std::sort(list_.begin(), list_.end(), [&](StateIndex a, StateIndex b) {
    for (std::size_t entry = 0; entry < visible_count_; ++entry) {
      const auto order = layout_.get(shown_[a], entry) <=> layout_.get(shown_[b], entry);
      if (std::is_neq(order)) return std::is_lt(order);
    }
    return false;
  });
}

model::State DecisionSpace::positions(StateIndex state) const {
  model::State unpacked;
  layout_.unpack(states_[state], unpacked);
  return unpacked;
}

model::State DecisionSpace::listed(std::size_t place) const {
  model::State unpacked;
  layout_.unpack(shown_[list_[place]], unpacked);
  unpacked.resize(visible_count_);
  return unpacked;
}

std::optional<StateIndex> DecisionSpace::decided_at(std::size_t place) const {
  const StateIndex shown = list_[place];
  const StateIndex entered = entries_.target[entries_.row_start[shown]];
  if (shown_as_[entered] == shown) return entered;
  return first_like_[shown] == kNotShown ? std::nullopt : std::optional(first_like_[shown]);
}

Figure DecisionSpace::starting_cost(std::size_t place, const std::vector<Figure>& cost,
                                    bool is_total) const {
  const StateIndex shown = list_[place];
  Figure sum;
  if (is_total) sum = {entry_cost_[shown], 4 * kRoundoff * std::abs(entry_cost_[shown])};
  for (std::size_t move = entries_.row_start[shown]; move < entries_.row_start[shown + 1]; ++move) {
    sum.value += entries_.weight[move] * cost[entries_.target[move]].value;
    sum.error += entries_.weight[move] * cost[entries_.target[move]].error;
  }
  return sum;
}

}  // namespace relc::decision_processes
