#include "runtime/solvers/non_markov/timetable.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/model/densities/landmarks.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/unsolvable.h"
#include "runtime/support/numerics/bisection.h"

namespace relc::non_markov {
namespace {

constexpr double kMostInstants = 2e6;

// The least q, up to `most`, for which q times `ratio` is whole: by continued fractions.
std::optional<double> denominator_of(double ratio, double most) {
  long double rest = ratio;
  double before = 0;
  double q = 1;
  while (q <= most) {
    if (densities::snapped_gap(q * ratio, std::round(q * ratio)) == 0) return q;
    rest = 1 / (rest - std::floor(rest));
    const auto next = static_cast<double>(std::floor(rest) * q + before);
    before = q;
    q = next;
  }
  return std::nullopt;
}

// How many of an event's instants lie up to and at `t`.
double count_of_own(const model::Timing& timing, double t) {
  const double count = std::floor((t - timing.first) / timing.period) + 1;
  return densities::snapped_gap(timing.first + count * timing.period, t) <= 0 ? count + 1 : count;
}

}  // namespace

std::optional<double> common_period(std::span<const double> periods, double most) {
  const double shortest = std::ranges::min(periods);
  double common = std::ranges::max(periods);
  for (const double period : periods) {
    const auto factor = denominator_of(common / period, most * shortest / common);
    if (!factor) return std::nullopt;
    common *= *factor;
  }
  return common;
}

Timetable::Timetable(const model::FlatModel& model, std::span<const int> events) {
  DoubleDouble last_first;
  DoubleDouble longest;
  std::vector<double> periods;
  for (const int event : events) {
    const model::Timing& timing = model.events[event].timing;
    if (timing.first > last_first.value) last_first = {timing.first, timing.first_residual};
    if (timing.period > longest.value) longest = {timing.period, timing.period_residual};
    if (timing.period > 0) periods.push_back(timing.period);
  }
  if (!periods.empty()) {
    const auto common = common_period(periods, kMostInstants);
    if (!common || last_first.value > kMostInstants * std::ranges::min(periods)) {
      throw Unsolvable(model.events[events.back()].span,
                       "the calendar of this event and of those that it is bound up with does not "
                       "repeat within 2 million instants",
                       "round the intervals, so that they have a common multiple");
    }
    period_ = std::round(*common / longest.value) * longest;
  }
  Dates early;
  Dates repeated;
  for (const int event : events) {
    const model::Timing& timing = model.events[event].timing;
    const auto before =
        timing.period > 0 ? std::llround(count_of_own(timing, last_first.value)) : 1;
    const auto within = timing.period > 0 ? std::llround(period() / timing.period) : 0;
    for (long long k = 0; k < before + within; ++k) {
      const DoubleDouble time =
          DoubleDouble{timing.first, timing.first_residual} +
          static_cast<double>(k) * DoubleDouble{timing.period, timing.period_residual};
      (k < before ? early : repeated).emplace_back(k < before ? time : time - last_first, event);
    }
  }
  if (early.empty()) early.emplace_back(DoubleDouble{}, 0);  // time 0 has no events of its own
  prelude_ = grouped(std::move(early), 0);
  prelude_.back().time = last_first;
  cycle_ = grouped(std::move(repeated), last_first.value);
  // The cycle ends with an instant, if only an empty one.
  if (cycle_.empty()) return;
  if (densities::snapped_gap((last_first + cycle_.back().time).value,
                             (last_first + period_).value) != 0) {
    cycle_.push_back({period_, due_sets_.size()});
    due_sets_.emplace_back();
  }
  cycle_.back().time = period_;
}

std::vector<Timetable::Instant> Timetable::grouped(Dates dates, double scale) {
  std::ranges::sort(dates, {}, [](const auto& date) { return date.first.value; });
  std::vector<Instant> instants;
  for (auto next = dates.begin(); next != dates.end();) {
    const DoubleDouble time = next->first;
    std::vector<int> due;
    for (; next != dates.end() &&
           densities::snapped_gap(scale + next->first.value, scale + time.value) == 0;
         ++next) {
      if (scale + time.value > 0) due.push_back(next->second);
    }
    std::ranges::sort(due);
    const auto known = std::ranges::find(due_sets_, due);
    instants.push_back({time, static_cast<std::size_t>(known - due_sets_.begin())});
    if (known == due_sets_.end()) due_sets_.push_back(std::move(due));
  }
  return instants;
}

DoubleDouble Timetable::date_of(std::size_t instant) const {
  if (instant < prelude_.size()) return prelude_[instant].time;
  if (cycle_.empty()) return {kInfinity};
  instant -= prelude_.size();
  const std::size_t cycles = instant / cycle_.size();
  return prelude_.back().time + static_cast<double>(cycles) * period_ +
         cycle_[instant % cycle_.size()].time;
}

double Timetable::time_of(std::size_t instant) const {
  return date_of(instant).value;
}

double Timetable::since(std::size_t count, double t) const {
  if (count == 0) return t;
  const DoubleDouble date = date_of(count - 1);
  return densities::snapped_gap(t, date.value) == 0 ? 0 : (DoubleDouble{t} - date).value;
}

double Timetable::gap_before(std::size_t instant) const {
  const bool is_early = instant < prelude_.size();
  const std::vector<Instant>& list = is_early ? prelude_ : cycle_;
  const std::size_t place = is_early ? instant : (instant - prelude_.size()) % cycle_.size();
  return (list[place].time - (place == 0 ? DoubleDouble{} : list[place - 1].time)).value;
}

std::size_t Timetable::due_at(std::size_t instant) const {
  return instant < prelude_.size() ? prelude_[instant].due
                                   : cycle_[(instant - prelude_.size()) % cycle_.size()].due;
}

std::size_t Timetable::count_until(double t) const {
  const double cycles = cycle_.empty() ? 0 : std::max(0.0, (t - prelude_end()) / period()) + 2;
  if (cycles * static_cast<double>(cycle_.size()) > 1e11) {
    throw LimitError(fmt::format("the time {} spans more than 1e11 instants of the calendar, too "
                                 "many to tell where it falls among them",
                                 format_number(t)),
                     "leave the time out, to get the long run");
  }
  const auto most = std::ssize(prelude_) + static_cast<std::int64_t>(cycles) * std::ssize(cycle_);
  const auto is_later = [&](std::size_t i) { return densities::snapped_gap(time_of(i), t) > 0; };
  return numerics::bisect<std::int64_t>(-1, most, is_later).second;
}

}  // namespace relc::non_markov
