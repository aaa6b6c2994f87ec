// The chance that a part is down at a time. Where that is near 1, it is found as 1 less the chance
// of being up, so that both keep their relative accuracy.

#include <array>
#include <cmath>

#include "runtime/interpreter/builtins/openpsa/operations.h"
#include "runtime/support/base/numbers.h"

namespace relc::builtins::openpsa {
namespace {

Number complement(const Number& x) {
  return Number{1} - x;
}

// A rate of infinity acts at once, but needs some time to.
Number survival(const Number& rate, const Number& t) {
  return t.value == 0 ? Number{1} : eval::apply_function(model::Op::Exp, -(rate * t));
}

Number down_of(const Number& up, const Number& down) {
  return down.value <= up.value ? down : complement(up);
}

Number exponential(const Number& rate, const Number& t) {
  require_not_negative(rate, "a failure rate");
  return complement(survival(rate, t));
}

Number general_life(Numbers x) {
  const Number& on_demand = x[0];
  require_probability(on_demand, "the chance of failing on demand");
  require_not_negative(x[1], "a failure rate");
  require_not_negative(x[2], "a repair rate");
  const Number pace = x[1] + x[2];
  if (pace.value == 0) return on_demand;
  const Number kept = survival(pace, x[3]);
  return down_of(complement(on_demand) * kept + x[2] / pace * complement(kept),
                 on_demand * kept + x[1] / pace * complement(kept));
}

Number weibull(Numbers x) {
  require_positive(x[0], "a scale");
  require_positive(x[1], "a shape");
  require_not_negative(x[2], "a time shift");
  const Number age = x[3] - x[2];
  return age.value <= 0 ? Number{} : exponential(Number{1}, eval::power(age / x[0], x[1]));
}

// The whole intervals since the first test, and the time since the latest.
struct Calendar {
  Calendar(const Number& since_first, const Number& interval, Dates dates) {
    const double ratio = (since_first / interval).value;
    if (ratio > 0x1p52) throw Error("the mission holds too many tests");
    const bool is_at_test = std::abs(ratio - std::round(ratio)) <= 4 * kRoundoff * ratio;
    intervals = static_cast<std::uint64_t>(is_at_test ? std::round(ratio) : ratio);
    if (!is_at_test) rest = since_first - Number{static_cast<double>(intervals)} * interval;
    if (!is_at_test || dates == Dates::Exact) return;
    intervals = static_cast<std::uint64_t>(since_first.value / interval.value);
    rest = {std::max(0.0, since_first.value - static_cast<double>(intervals) * interval.value)};
  }

  std::uint64_t intervals = 0;
  Number rest;
};

// A part is up, has failed unnoticed, or is in repair. Row i holds the chances from state i.
enum Condition { kUp, kHidden, kInRepair };
using Chances = std::array<Number, 3>;
using Moves = std::array<Chances, 3>;

Chances after(const Chances& start, const Moves& moves) {
  Chances end;
  for (std::size_t from = 0; from < 3; ++from) {
    for (std::size_t to = 0; to < 3; ++to) end[to] = end[to] + start[from] * moves[from][to];
  }
  return end;
}

Moves in_a_row(Moves first, const Moves& second) {
  for (Chances& row : first) row = after(row, second);
  return first;
}

struct TestedPart {
  Number rate;
  Number rate_in_test;
  Number repair_rate;
  Number harm;  // the chance that the start of a test fails it
  Number coverage{1};
  Number bad_restart;
  Number duration;
  bool serves_in_test = true;

  // It comes out of repair at most once in a span, and then fails at the usual rate.
  Chances from_repair(const Number& t) const {
    if (t.value == 0) return {Number{}, Number{}, Number{1}};
    const bool is_repair_slower = repair_rate.value < rate.value;
    const Number gap = is_repair_slower ? rate - repair_rate : repair_rate - rate;
    const Number window = gap.value == 0 ? t : complement(survival(gap, t)) / gap;
    const Number up = complement(bad_restart) * repair_rate * window *
                      survival(is_repair_slower ? repair_rate : rate, t);
    const Number waiting = survival(repair_rate, t);
    const Number hidden = complement(waiting) - up;
    return {up, hidden.value < 0 ? Number{0, 0, hidden.error} : hidden, waiting};
  }

  Moves in_service(const Number& t) const {
    const Number kept = survival(rate, t);
    return {{{kept, complement(kept), Number{}}, {Number{}, Number{1}, Number{}}, from_repair(t)}};
  }

  Moves in_test(const Number& t) const {
    const Number kept = complement(harm) * survival(rate_in_test, t);
    const Number lost = harm + complement(harm) * complement(survival(rate_in_test, t));
    return {{{kept, lost * complement(coverage), lost * coverage},
             {Number{}, complement(coverage), coverage},
             from_repair(t)}};
  }

  Number down_at(const Number& first, const Number& interval, const Calendar& calendar) const {
    Chances now = in_service(first)[kUp];
    Moves stride = in_a_row(in_test(duration), in_service(interval - duration));
    for (std::uint64_t left = calendar.intervals; left != 0; left /= 2) {
      if (left % 2 == 1) now = after(now, stride);
      stride = in_a_row(stride, stride);
    }
    if ((calendar.rest - duration).value > 0) {
      now = after(after(now, in_test(duration)), in_service(calendar.rest - duration));
    } else {
      Moves test = in_test(calendar.rest);
      if (!serves_in_test) test[kUp] = {Number{}, Number{1}, Number{}};
      now = after(now, test);
    }
    return down_of(now[kUp], now[kHidden] + now[kInRepair]);
  }
};

TestedPart fully_described(Numbers x) {
  require_not_negative(x[1], "a failure rate");
  require_probability(x[5], "the chance that a test fails the part");
  require_not_negative(x[6], "the duration of a test");
  require_not_negative(x[3] - x[6], "the interval less the duration of a test");
  require_probability(x[8], "the coverage of a test");
  require_probability(x[9], "the chance of a bad restart");
  return {x[0], x[1], x[2], x[5], x[8], x[9], x[6], x[7].value != 0};
}

// λ τ θ t; or λ μ τ θ t; or λ λ* μ τ θ γ π x σ ω t.
Number periodic_test(Numbers x, Dates dates) {
  const std::size_t interval_at = x.size() == 4 ? 1 : x.size() == 5 ? 2 : 3;
  const Number& interval = x[interval_at];
  const Number& first = x[interval_at + 1];
  require_not_negative(x[0], "a failure rate");
  require_positive(interval, "the interval between tests");
  require_not_negative(first, "the time of the first test");
  if (x.size() > 4) require_not_negative(x[interval_at - 1], "a repair rate");
  const TestedPart part =
      x.size() == 11 ? fully_described(x) : TestedPart{.rate = x[0], .repair_rate = x[1]};
  if ((x.back() - first).value <= 0) return exponential(x[0], x.back());
  const Calendar calendar(
      dates == Dates::Exact ? x.back() - first : Number{x.back().value - first.value}, interval,
      dates);
  // A mission that ends on the date of a test ends just before it.
  if (x.size() == 4) return exponential(x[0], calendar.rest.value == 0 ? interval : calendar.rest);
  return part.down_at(first, interval, calendar);
}

}  // namespace

Number failure_law(std::string_view name, Numbers arguments, Dates dates) {
  require_not_negative(arguments.back(), "a time");
  if (name == "exponential") return exponential(arguments[0], arguments[1]);
  if (name == "GLM") return general_life(arguments);
  return name == "Weibull" ? weibull(arguments) : periodic_test(arguments, dates);
}

}  // namespace relc::builtins::openpsa
