// A path's clocks: those of general laws, and the calendar's.

#include <algorithm>

#include "runtime/solvers/simulation/path.h"
#include "runtime/solvers/simulation/residual_life.h"

namespace relc::simulation {
namespace {

// Times that differ by this share of the spans that led to them are one instant: 3 * 0.1 is 0.3.
constexpr double kSameInstant = 1e-12;

}  // namespace

void Path::set_calendar(std::uint32_t place) {
  const model::Timing& timing = rules_->rules[rules_->clocks[place]].event->timing;
  Clock& clock = clocks_[place];
  Time due = timing.first + static_cast<Time>(timing.period) * clock.left;
  clock.slack =
      kSameInstant * std::max(timing.period, timing.first) + 1e-15 * static_cast<double>(due);
  if (rules_->is_discrete()) due = std::ceil(due - clock.slack);
  clock.is_sharp = true;
  clock.phase = Clock::Phase::Started;
  due_times_.set(place, timing.period == 0 && clock.left > 0 ? kNever : due);
}

void Path::drop_clock(std::uint32_t place) {
  mark_unread(rules_->clocks[place]);
  if (!first_ages_.empty()) first_ages_[place] = 0;
  if (clocks_[place].phase == Clock::Phase::Idle) return;
  clocks_[place] = {};
  due_times_.set(place, kNever);
}

void Path::read_clock(const Rule& rule, Dice& dice) {
  if (!first_ages_.empty() && value(rule.pace) == 0) first_ages_[rule.place] = 0;
  if (value(rule.pace) == 0) return;
  Clock& clock = clocks_[rule.place];
  const double speed = value(rule.speed);
  if (clock.phase == Clock::Phase::Idle) {
    const std::size_t law = rule.first_law + static_cast<std::size_t>(value(rule.selector));
    clock = {Clock::Phase::Started, true, !rules_->laws[law].is_fixed};
    const std::size_t taken = dice.branches.taken();
    const double age = first_ages_.empty() ? 0 : first_ages_[rule.place];
    clock.drawn = std::max(
        age, age > 0 && clock.is_random
                 ? draw_beyond(age, *rules_->laws[law].law, dice.samplers[law], dice.random)
                 : draw_from(law, dice));
    clock.left = clock.drawn - age;
    clock.age = age;
    clock.is_rare = dice.branches.taken() != taken;
    clock.law = law;
    clock.is_sharp =
        !clock.is_random || std::ranges::binary_search(rules_->laws[law].atoms, clock.drawn);
  } else if (speed == clock.speed) {
    return;
  } else if (clock.speed > 0) {
    clock.age = clock_age(rule.place);
    clock.left = static_cast<double>(due_times_[rule.place] - now_) * clock.speed;
  }
  clock.speed = speed;
  clock.since = now_;
  clock.is_sharp = clock.is_sharp && is_sharp_;
  clock.slack = speed > 0 ? kSameInstant * clock.left / speed : 0;
  due_times_.set(rule.place, speed > 0 ? now_ + static_cast<Time>(clock.left) / speed : kNever);
}

bool Path::collect_due_clocks() {
  due_rules_.clear();
  while (due_times_.earliest() < kNever) {
    const std::size_t place = due_times_.first();
    Clock& clock = clocks_[place];
    if (due_times_[place] - clock.slack > now_) break;
    clock.phase = Clock::Phase::Due;
    is_sharp_ = is_sharp_ || clock.is_sharp;
    due_rules_.push_back(rules_->clocks[place]);
    due_times_.set(place, kNever);
  }
  if (due_rules_.size() > 1) std::ranges::sort(due_rules_);
  return !due_rules_.empty();
}

void Path::fire_clock(const Rule& rule, Dice& dice) {
  Clock& clock = clocks_[rule.place];
  if (clock.phase != Clock::Phase::Due) return;
  if (rule.kind == Trigger::Calendar) {
    ++clock.left;
    set_calendar(rule.place);
    ++dice.events;
  }
  if (value(rule.pace) != 0)
    fire_rule(rule, dice);
  else if (rule.kind == Trigger::After)
    drop_clock(rule.place);
}

double Path::clock_speed(std::size_t place) const {
  if (due_times_[place] == kNever) return 0;
  return rules_->rules[rules_->clocks[place]].kind == Trigger::Calendar ? 1 : clocks_[place].speed;
}

const ClockLaw* Path::law_with_hazard(std::size_t place) const {
  const Clock& clock = clocks_[place];
  const bool is_running = clock.is_random && due_times_[place] < kNever;
  return is_running && rules_->laws[clock.law].has_hazard ? &rules_->laws[clock.law] : nullptr;
}

double Path::clock_age(std::size_t place) const {
  const Clock& clock = clocks_[place];
  return clock.age + static_cast<double>(now_ - clock.since) * clock.speed;
}

bool Path::may_end_now(std::size_t place) const {
  const ClockLaw* law = law_with_hazard(place);
  return law != nullptr && law->least <= clock_age(place);
}

std::optional<std::size_t> Path::rare_clock() const {
  const auto clock = std::ranges::find_if(clocks_, &Clock::is_rare);
  if (clock == clocks_.end()) return std::nullopt;
  return clock - clocks_.begin();
}

bool Path::is_memoryless() const {
  return !rules_->keeps_ages && std::ranges::all_of(clocks_, [](const Clock& clock) {
    return clock.phase == Clock::Phase::Idle;
  });
}

}  // namespace relc::simulation
