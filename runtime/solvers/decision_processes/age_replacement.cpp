#include "runtime/solvers/decision_processes/age_replacement.h"

#include <fmt/core.h>

#include <algorithm>
#include <queue>

#include "runtime/model/distributions/traits.h"
#include "runtime/solvers/decision_processes/falling_integral.h"
#include "runtime/solvers/decision_processes/race.h"
#include "runtime/support/base/diagnostic.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/numerics/bisection.h"

namespace relc::decision_processes {
namespace {

constexpr double kLeastSaving = 1e-9;
constexpr double kUnseenSaving = 1e-3;
constexpr double kJustAfter = std::numeric_limits<double>::min();

class AgeSearch {
 public:
  AgeSearch(const distributions::Law& law, double planned, double failure, double discount_rate,
            const Limits& limits)
      : law_(law),
        discount_rate_(discount_rate),
        planned_(planned),
        extra_(failure - planned),
        limits_(limits),
        service_([this](double t) { return curve(Curve::Survival, 0, t); }, noise_, limits) {}

  // The best age from `low` to `high`, if its cost is below `cost_to_beat`.
  std::optional<Solved<BestAge>> run(double low, double high, double cost_to_beat) {
    least_ = cost_to_beat;
    const std::vector<Stretch> open = narrowed(first_knots(low, high));
    for (const Stretch& stretch : open) {
      if (stretch.bound <= least_ * (1 + 8 * noise_)) look_into(stretch);
    }
    // A dip that the slopes have not shown is known only to within its stretch.
    for (const Stretch& stretch : open) {
      if (!best_ ||
          cost(stretch.to) < best_->value.cost_rate * (1 - 4 * best_->method.error - 1e-12))
        offer(stretch.to, stretch.to.age / stretch.from.age - 1);
    }
    return best_ && best_->value.cost_rate < cost_to_beat ? best_ : std::nullopt;
  }

 private:
  using Curve = distributions::Law::Curve;

  struct Knot {
    double age = 0;
    double before = 0;  // P(T < age)
    double after = 0;   // P(T <= age)
    double service = 0;
    double doubt = 0;  // the absolute error of `service`
  };
  struct Stretch {
    Knot from;
    Knot to;
    double bound = 0;
    bool operator<(const Stretch& other) const { return bound > other.bound; }
  };

  // Of the life, cut short by the discount's exponential time.
  double curve(Curve which, double base, double offset) {
    const double own = own_curve(which, base, offset);
    if (discount_rate_ == 0) return own;
    const double exponent = -discount_rate_ * (base + offset);
    if (which == Curve::Cdf) return own * std::exp(exponent) - std::expm1(exponent);
    const double killed =
        which == Curve::Density ? discount_rate_ * own_curve(Curve::Survival, base, offset) : 0;
    return (own + killed) * std::exp(exponent);
  }

  double own_curve(Curve which, double base, double offset) {
    const auto [values, method] = law_.curve_near(which, base, {&offset, 1});
    noise_ = std::max(noise_, method.error);
    kind_ = std::max(kind_, method.kind);
    return values[0];
  }

  double outlay(double failed) const { return planned_ + extra_ * failed; }
  double cost(const Knot& knot) const { return outlay(knot.before) / knot.service; }

  Knot knot_at(double age, double service, double doubt) {
    const Knot knot{age, curve(Curve::Cdf, age, -kJustAfter), curve(Curve::Cdf, age, 0), service,
                    doubt};
    least_ = std::min(least_, cost(knot));
    return knot;
  }

  Knot knot_after(const Knot& last, double age) {
    if (law_.on_whole_periods()) {
      const auto [more, method] = steps_between(law_, last.age, age, discount_rate_, limits_);
      return knot_at(age, last.service + more, last.doubt + more * method.error);
    }
    const double doubt = service_.doubt();
    const double more = service_.between(last.age, age);
    return knot_at(age, last.service + more, last.doubt + service_.doubt() - doubt);
  }

  std::vector<Knot> first_knots(double low, double high) {
    const distributions::Shape shape = law_.shape();
    std::vector<double> ages = shape.corners;
    for (const densities::Atom& atom : shape.atoms) ages.push_back(atom.at);
    for (const densities::Bump& bump : shape.bumps) {
      for (int step = -8; step <= 8; ++step) ages.push_back(bump.at + step * bump.width);
    }
    ages.push_back(high);
    std::ranges::sort(ages);
    const double service = law_.on_whole_periods() ? 0 : service_.up_to(low);
    std::vector<Knot> knots{law_.on_whole_periods()
                                ? knot_after({}, low)
                                : knot_at(low, service, service * service_.error())};
    for (const double age : ages) {
      if (age <= high && densities::snapped_gap(age, knots.back().age) > 0)
        knots.push_back(knot_after(knots.back(), age));
    }
    return knots;
  }

  // An age inside the stretch, or none if it is as short as it need be.
  std::optional<double> middle_of(const Stretch& stretch) const {
    const double from = stretch.from.age;
    const double to = stretch.to.age;
    const double middle = std::sqrt(from) * std::sqrt(to);
    if (law_.on_whole_periods()) {
      const double whole = std::max(std::floor(middle), std::floor(from) + 1);
      return whole < to ? std::optional(whole) : std::nullopt;
    }
    const bool is_level =
        outlay(stretch.to.before) <= (1 + kUnseenSaving) * outlay(stretch.from.after);
    return is_level || is_point(stretch) ? std::nullopt : std::optional(middle);
  }

  static bool is_point(const Stretch& stretch) {
    return stretch.to.age <= stretch.from.age * (1 + 8 * densities::kSameTime);
  }

  std::vector<Stretch> narrowed(const std::vector<Knot>& knots) {
    std::priority_queue<Stretch> queue;
    const auto add = [&](const Knot& from, const Knot& to) {
      queue.push({from, to, outlay(from.after) / to.service});
    };
    for (std::size_t i = 1; i < knots.size(); ++i) add(knots[i - 1], knots[i]);
    std::vector<Stretch> open;
    while (!queue.empty() && queue.top().bound <= least_ * (1 + 8 * noise_)) {
      limits_.check_time();
      const Stretch stretch = queue.top();
      queue.pop();
      if (const auto middle = middle_of(stretch)) {
        const Knot knot = knot_after(stretch.from, *middle);
        add(stretch.from, knot);
        add(knot, stretch.to);
      } else {
        open.push_back(stretch);
      }
    }
    return open;
  }

  // The cost's derivative on one side of the knot, times M^2, and its absolute error.
  std::pair<double, double> slope(const Knot& knot, double side) {
    const double rise = extra_ * curve(Curve::Density, knot.age, side) * knot.service;
    const double fall =
        outlay(side < 0 ? knot.before : knot.after) * curve(Curve::Survival, knot.age, side);
    return {rise - fall, (rise + fall) * (2 * noise_ + knot.doubt / knot.service)};
  }

  void look_into(const Stretch& stretch) {
    const Knot& from = stretch.from;
    const Knot& to = stretch.to;
    if (law_.on_whole_periods()) return offer(to, 0);
    // An atom that the law has not declared.
    if (is_point(stretch)) return offer(from, to.age / from.age - 1);
    const double at_end = slope(to, -kJustAfter).first;
    if (at_end <= 0) {
      const bool is_atom = outlay(to.after) > outlay(to.before) * (1 + 64 * noise_);
      if (is_atom || slope(to, kJustAfter).first >= 0) offer(to, noise_);
      return;
    }
    if (slope(from, kJustAfter).first >= 0) return;
    Knot falling = from;
    const auto rises_at = [&](double age) {
      const Knot middle = knot_after(falling, age);
      const bool falls = slope(middle, 0).first < 0;
      if (falls) falling = middle;
      return !falls;
    };
    numerics::bisect(from.age, to.age, rises_at, 4 * kRoundoff);
    offer(falling, doubt_of_root(stretch, falling.age));
  }

  // The least share of the age at which the slope's sign is certain on both sides.
  double doubt_of_root(const Stretch& stretch, double age) {
    const auto is_certain = [&](double side) {
      if (side <= stretch.from.age || side >= stretch.to.age) return true;
      const auto [value, error] = slope(knot_after(stretch.from, side), 0);
      return std::abs(value) > error;
    };
    double share = 1e-14;
    while (!is_certain(age * (1 - share)) || !is_certain(age * (1 + share))) share *= 4;
    return share;
  }

  void offer(const Knot& knot, double age_error) {
    if (best_ && best_->value.cost_rate <= cost(knot)) return;
    best_ = {{knot.age, cost(knot), age_error},
             {"branch and bound (which may miss a dip of under 0.1%), adaptive quadrature", 0,
              2 * noise_ + knot.doubt / knot.service, kind_}};
  }

  const distributions::Law& law_;
  double discount_rate_;
  double planned_;
  double extra_;
  const Limits& limits_;
  double noise_ = 4 * kRoundoff;  // the relative error of the law's values
  ErrorKind kind_ = ErrorKind::Estimate;
  FallingIntegral service_;
  double least_ = kInfinity;  // of the costs at all knots
  std::optional<Solved<BestAge>> best_;
};

Solved<double> mean_service(const distributions::Law& law, double discount_rate,
                            const std::function<double()>& last_age, const Limits& limits) {
  if (discount_rate > 0) {
    const Race race = run_race({{&law}}, discount_rate, limits);
    return {race.length, {"adaptive quadrature", 0, race.error}};
  }
  // A life is over at once where its law falls below 0.
  return law.shape().low < 0 ? mean_until(law, 2 * std::max(0.0, last_age()), limits)
                             : law.moment(1);
}

}  // namespace

Solved<BestAge> best_replacement(const distributions::Law& law, double planned, double failure,
                                 double discount_rate, const Limits& limits) {
  constexpr double kLastChance = 1e-12;
  const auto last_age = [&] {
    const double worthless = discount_rate > 0 ? -std::log(kLastChance) / discount_rate : kInfinity;
    return std::min(law.quantile(1 - kLastChance).value, std::ceil(worthless));
  };
  auto [mean, method] = mean_service(law, discount_rate, last_age, limits);
  if (mean == 0)
    throw Error(fmt::format("a part with the life {} is never in service", law.description()));
  method.error += kRoundoff;
  Solved<BestAge> best{{kInfinity, failure / mean}, method};
  if (failure > planned && std::isfinite(mean)) {
    // Below mean * planned / failure, the planned replacements alone cost more than the failures
    // would.
    const double low = mean * planned / failure / 2;
    best = AgeSearch(law, planned, failure, discount_rate, limits)
               .run(low, last_age(), (1 - kLeastSaving) * best.value.cost_rate)
               .value_or(best);
  }
  if (discount_rate == 0 || failure == 0) return best;
  const double doubt = best.value.cost_rate * (best.method.error + 4 * kRoundoff);
  best.value.cost_rate = std::max(best.value.cost_rate - discount_rate * failure, doubt);
  best.method.error = doubt / best.value.cost_rate;
  return best;
}

}  // namespace relc::decision_processes
