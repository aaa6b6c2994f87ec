#include "runtime/solvers/simulation/path.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "runtime/support/base/numbers.h"

namespace relc::simulation {
namespace {

constexpr std::size_t kMostFiringsAtOnce = 2'000'000;
constexpr double kOperandsPerEvent = 64;

}  // namespace

Path::Path(const Rules& rules)
    : rules_(&rules),
      terms_(rules.terms.value()),
      state_(rules.variables.size()),
      rates_(rules.rates.size()),
      clocks_(rules.clocks.size()),
      first_ages_(rules.keeps_ages ? rules.clocks.size() : 0),
      due_times_(rules.clocks.size()),
      instant_is_enabled_((rules.instants.size() + 63) / 64),
      is_unread_(rules.rules.size()) {
  for (std::uint32_t place = 0; place < clocks_.size(); ++place) {
    if (rules.rules[rules.clocks[place]].kind == Trigger::Calendar) set_calendar(place);
  }
}

void Path::raise(Diagnostic fault) const {
  std::vector<int> variables;
  model::State positions;
  for (std::size_t entry = 0; entry < state_.size(); ++entry) {
    if (rules_->query.model.variables[rules_->variables[entry]].initial_law) continue;
    variables.push_back(rules_->variables[entry]);
    positions.push_back(static_cast<model::StatePosition>(state_[entry]));
  }
  rules_->query.model.raise(std::move(fault), variables, positions);
}

// One of `chances_`.
std::size_t Path::choose(ChoiceId first, std::size_t rivals, Dice& dice) {
  if (std::ranges::count(chances_, 0.0) + 1 == std::ssize(chances_)) return place_of(chances_, 0);
  is_certain_ = false;
  if (dice.change != nullptr) return dice.change->choose(chances_, first, rivals, dice.random);
  return dice.branches.choose(chances_, &rules_->kind_of_choice[first], dice.random.uniform());
}

double Path::draw_from(std::size_t sampler, Dice& dice) const {
  dice.branches.expect_law(rules_->kind_of_sampler[sampler]);
  return dice.samplers[sampler].draw(dice.random);
}

void Path::draw_start(Dice& dice) {
  const auto drawn = [&](const auto& distribution, ChoiceId first,
                         std::size_t rivals) -> const auto& {
    chances_.clear();
    for (const auto& entry : distribution) chances_.push_back(entry.second);
    return distribution[choose(first, rivals, dice)].first;
  };
  const Start& from = rules_->query.from;
  const model::State* given =
      from.empty() ? nullptr : &drawn(from, rules_->first_initial_choice.back(), 1);
  for (std::uint32_t entry = 0; entry < state_.size(); ++entry) {
    const int index = rules_->variables[entry];
    const model::Variable& variable = rules_->query.model.variables[index];
    if (variable.initial_law) {
      const double level = draw_from(rules_->sampler_of_entry[entry], dice);
      changes_.emplace_back(entry,
                            std::clamp(level, variable.order->low(), variable.order->high()));
      is_certain_ = false;
    } else if (given != nullptr) {
      changes_.emplace_back(entry, index < std::ssize(*given) ? (*given)[index] : 0);
    } else {
      changes_.emplace_back(entry, drawn(variable.initial, rules_->first_initial_choice[entry],
                                         rules_->random_start_count));
    }
  }
  dice.events += static_cast<double>(state_.size() + rules_->rules.size()) / 8;
}

void Path::start(Dice& dice) {
  draw_start(dice);
  apply_changes(dice);
  come_to_rest(dice);
}

void Path::move_to(const std::vector<double>& state, Dice& dice) {
  for (std::uint32_t entry = 0; entry < state.size(); ++entry)
    changes_.emplace_back(entry, state[entry]);
  apply_changes(dice);
  come_to_rest(dice);
}

bool Path::wait(Time until, Dice& dice) {
  due_rate_.reset();
  if (is_stopped_) {
    now_ = until;
    return false;
  }
  if (rules_->is_discrete()) return wait_periods(until, dice);
  const Time due = due_times_.earliest();
  const bool clock_is_first = due < kNever && due - clocks_[due_times_.first()].slack <= until;
  const Time end = clock_is_first ? std::min(due, until) : until;
  if (end > now_ && is_certain_) {
    const auto is_random = [](const Clock& clock) { return clock.is_random; };
    is_certain_ = rates_.total() == 0 && std::ranges::none_of(clocks_, is_random);
  }
  if (dice.change != nullptr && end > now_) return wait_under_change(end, clock_is_first, dice);
  if (rates_.total() > 0 && end > now_) {
    const auto longest = static_cast<double>(end - now_);
    const double total = rates_.total();
    const auto first = dice.branches.race(rates(), total, longest, dice.random, [&](double from) {
      const double next = from + dice.random.exponential() / total;
      return RareBranches::Firing{next,
                                  next < longest ? rates_.find(dice.random.uniform() * total) : 0};
    });
    dice.events += static_cast<double>(dice.branches.rare_rate_count()) / 256;
    if (first) {
      due_rate_ = first->place;
      now_ += first->time;
      return true;
    }
  }
  now_ = end;
  return clock_is_first;
}

void Path::force(Dice& dice) {
  if (rules_->is_discrete()) {
    first_mover_.reset();
    ++now_;
    return;
  }
  chances_.assign(rates().begin(), rates().end());
  const std::size_t count = chances_.size();
  if (dice.change == nullptr) return force_rate(choose(count, 1, dice));
  for (std::size_t place = 0; place < clocks_.size() && rules_->hastens_clocks; ++place)
    chances_.push_back(may_hasten(place) ? hazard_of(place) : 0);
  dice.change->look_at(state_);
  const std::size_t chosen = dice.change->choose(chances_, count, 1, dice.random);
  chosen < count ? force_rate(chosen) : end_now(chosen - count);
}

void Path::force_rate(std::size_t place) {
  due_rate_ = place;
  is_certain_ = false;
}

void Path::fire_alone(const Rule& rule, Dice& dice) {
  firings_now_ = 0;
  is_sharp_ = is_certain_ = false;
  if (rule.kind == Trigger::Rate || rule.kind == Trigger::Prob) {
    fire_rule(rule, dice);
  } else {
    due_times_.set(rule.place, now_);
  }
  come_to_rest(dice);
}

bool Path::may_fire_alone(const Rule& rule) const {
  if (rules_->is_discrete()) {
    return std::ranges::none_of(rules_->rules, [&](const Rule& other) {
      return other.kind == Trigger::Prob && &other != &rule && terms_[other.pace] >= 1;
    });
  }
  return rule.kind == Trigger::Rate || rule.place == next_clock() || may_end_now(rule.place);
}

void Path::wait_for(const Rule& rule) {
  const bool is_clock = rule.kind == Trigger::After || rule.kind == Trigger::Calendar;
  if (is_clock && !may_end_now(rule.place)) now_ = due_times_.earliest();
}

bool Path::is_standing() const {
  return due_times_.earliest() == kNever && total_rate() == 0 &&
         (!rules_->is_discrete() || std::ranges::all_of(rules_->rules, [&](const Rule& rule) {
           return terms_[rule.pace] == 0;
         }));
}

void Path::fire(Dice& dice) {
  firings_now_ = 0;
  is_sharp_ = false;
  if (rules_->is_discrete()) {
    fire_period(dice);
  } else if (due_rate_) {
    fire_rule(rules_->rules[rules_->rates[*due_rate_]], dice);
  }
  come_to_rest(dice);
}

void Path::draw_changes(const Rule& rule, Dice& dice) {
  earned_ += value(rule.amount);
  const std::size_t work = terms_.work();
  terms_.work_out(&rule - rules_->rules.data());
  dice.events += static_cast<double>(terms_.work() - work) / kOperandsPerEvent;
  for (const Change& change : rule.changes) {
    std::size_t outcome = 0;
    if (change.outcome_count == 1) {
      value(change.first_outcome);  // it may fault
    } else {
      chances_.resize(change.outcome_count);
      for (std::uint32_t i = 0; i < change.outcome_count; ++i)
        chances_[i] = value(change.first_outcome + 2 * i);
      outcome = choose(change.first_choice, rule.changes.size(), dice);
    }
    changes_.emplace_back(change.entry, value(change.first_outcome + 2 * outcome + 1));
  }
}

void Path::mark_unread(std::uint32_t rule) {
  if (std::exchange(is_unread_[rule], 1) == 0) unread_.push_back(rule);
}

void Path::apply_changes(Dice& dice) {
  for (const auto& [entry, position] : changes_) {
    if (state_[entry] == position) continue;
    state_[entry] = position;
    terms_.set(entry, position);
    for (const std::uint32_t clock : rules_->clocks_of_entry[entry]) drop_clock(clock);
  }
  changes_.clear();
  const std::size_t work = terms_.work();
  for (const std::uint32_t number : terms_.update()) {
    const Rule& rule = rules_->rules[number];
    const bool is_disabled = terms_[rule.pace] == 0;
    if (rule.kind == Trigger::Instant) {
      std::uint64_t& word = instant_is_enabled_[rule.place / 64];
      const std::uint64_t bit = std::uint64_t{1} << rule.place % 64;
      word = is_disabled ? word & ~bit : word | bit;
    } else if (rule.kind == Trigger::After && is_disabled) {
      drop_clock(rule.place);
    } else {
      mark_unread(number);
    }
  }
  dice.events += 1 + static_cast<double>(terms_.work() - work) / kOperandsPerEvent;
}

void Path::fire_rule(const Rule& rule, Dice& dice) {
  if (++firings_now_ > kMostFiringsAtOnce) {
    const std::string& name = rule.event->name;
    raise({Severity::Error, rule.event->span,
           fmt::format("{} fires without end, while no time passes",
                       name.empty() ? "this" : "`" + name + "`"),
           "what an instant event sets has to make its `when` false sooner or later"});
  }
  if (rule.event->is_instant_action) note_level();
  draw_changes(rule, dice);
  if (rules_->keeps_ages) keep_ages(rule);
  for (const std::uint32_t clock : rule.renewed_clocks) drop_clock(clock);
  apply_changes(dice);
  for (const auto& [place, age] : kept_ages_) first_ages_[place] = age;
}

// The first enabled one in declaration order fires, and then the search starts again.
void Path::settle(std::size_t before_rule, Dice& dice) {
  for (std::size_t word = 0; word < instant_is_enabled_.size();) {
    if (instant_is_enabled_[word] == 0) {
      ++word;
      continue;
    }
    const std::uint32_t number =
        rules_->instants[64 * word + std::countr_zero(instant_is_enabled_[word])];
    if (number >= before_rule) return;
    const Rule& rule = rules_->rules[number];
    if (value(rule.pace) != 0) fire_rule(rule, dice);
    word = 0;
  }
}

void Path::note_level() {
  const bool works = value(Rules::kWorks) != 0;
  if (std::exchange(was_working_, works) && !works) ++earned_;
}

// A clock that starts here may take no time. That is the limit of a short time, so the state in
// which it starts counts.
void Path::come_to_rest(Dice& dice) {
  collect_due_clocks();
  do {
    for (const std::uint32_t number : due_rules_) {
      settle(number, dice);
      fire_clock(rules_->rules[number], dice);
    }
    settle(rules_->rules.size(), dice);
    is_stopped_ = value(Rules::kStop) != 0;
    for (const std::uint32_t number : unread_) {
      const Rule& rule = rules_->rules[number];
      is_unread_[number] = 0;
      if (rule.kind == Trigger::Rate) {
        rates_.set(rule.place, value(rule.pace));
      } else {
        read_clock(rule, dice);
      }
    }
    unread_.clear();
    note_level();
  } while (!is_stopped_ && collect_due_clocks());
}

}  // namespace relc::simulation
