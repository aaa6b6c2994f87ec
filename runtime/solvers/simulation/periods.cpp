// A path in discrete time. All components draw from the same state; then the events, in order.

#include <fmt/core.h>

#include <numeric>

#include "runtime/solvers/simulation/path.h"
#include "runtime/support/base/numbers.h"

namespace relc::simulation {

// Leaves the chance of each rule in `chances_`, and last that of none. Gives the chance of any.
double Path::read_chances(const Lottery& lottery) {
  chances_.clear();
  for (const std::uint32_t number : lottery.rules)
    chances_.push_back(value(rules_->rules[number].pace));
  const double moving = std::accumulate(chances_.begin(), chances_.end(), 0.0);
  if (moving > 1 + 1e-9) {
    raise({Severity::Error, rules_->rules[lottery.rules.back()].event->span,
           fmt::format("the probabilities of one period's transitions add up to {}, more than 1",
                       format_number(moving))});
  }
  const bool may_stay = moving < 1 - 4 * kRoundoff;
  chances_.push_back(may_stay ? 1 - moving : 0);
  return may_stay ? moving : 1;
}

// The periods in which nothing happens are skipped: their number is geometric.
bool Path::wait_periods(Time until, Dice& dice) {
  first_mover_.reset();
  if (now_ + 1 > until) return false;
  double any = 0;
  double none = 1;
  first_chances_.clear();
  for (const auto* lotteries : {&rules_->components, &rules_->chance_events}) {
    for (const Lottery& lottery : *lotteries) {
      any += first_chances_.emplace_back(none == 0 ? 0 : none * read_chances(lottery));
      none *= chances_.back();
    }
  }
  dice.events += static_cast<double>(first_chances_.size()) / 8;
  if (any > 0 && (dice.change != nullptr || any > 0.25)) {
    ++now_;
    return true;
  }
  is_certain_ = is_certain_ && any == 0;
  const Time moving =
      any == 0 ? kNever : now_ + 1 + std::floor(dice.random.exponential() / -std::log1p(-any));
  const Time calendar = due_times_.earliest();
  // The calendar's own period is drawn in full, since its events may enable others.
  if (calendar <= std::min(moving, until) && calendar < kNever) {
    now_ = calendar;
    return true;
  }
  now_ = std::min(moving, until);
  if (moving > until || moving == kNever) return false;
  first_mover_ =
      dice.branches.choose(first_chances_, rules_->kind_of_lottery.data(), dice.random.uniform());
  return true;
}

const Rule* Path::draw_lottery(const Lottery& lottery, std::size_t number, Dice& dice) {
  if (first_mover_ && number < *first_mover_) return nullptr;
  read_chances(lottery);
  if (first_mover_ == number) chances_.back() = 0;
  const std::size_t rivals = rules_->components.size() + rules_->chance_events.size();
  const std::size_t drawn = choose(lottery.first_choice, (rivals + 1) / 2, dice);
  return drawn < lottery.rules.size() ? &rules_->rules[lottery.rules[drawn]] : nullptr;
}

void Path::fire_period(Dice& dice) {
  std::size_t number = 0;
  for (const Lottery& lottery : rules_->components) {
    if (const Rule* rule = draw_lottery(lottery, number++, dice)) draw_changes(*rule, dice);
  }
  apply_changes(dice);
  collect_due_clocks();
  auto calendar = due_rules_.begin();
  const auto run_events_before = [&](std::size_t end) {
    for (; calendar != due_rules_.end() && *calendar < end; ++calendar) {
      settle(*calendar, dice);
      fire_clock(rules_->rules[*calendar], dice);
    }
    settle(end, dice);
  };
  for (const Lottery& lottery : rules_->chance_events) {
    run_events_before(lottery.rules[0]);
    if (const Rule* rule = draw_lottery(lottery, number++, dice)) fire_rule(*rule, dice);
  }
  run_events_before(rules_->rules.size());
}

}  // namespace relc::simulation
