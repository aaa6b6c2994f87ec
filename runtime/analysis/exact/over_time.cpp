// Closed forms over time, from one date of the calendars to the next. All dates are multiples of
// one unit, so that their order does not depend on the symbols.

#include <algorithm>

#include "runtime/analysis/exact/evolution.h"
#include "runtime/support/algebra/calculus.h"

namespace relc::exact {
namespace {

using TimeKind = measures::Horizon::Kind;
using Chances = std::vector<Rationals>;  // by piece

std::optional<Rational> end_of(const Moment& moment) {
  return std::isinf(moment.t.nearest) ? std::nullopt : std::optional(rational_of(moment.t));
}

// Over periods, a total would be a sum.
void require_continuous(const Evolution& part) {
  if (part.chain().space.chain().discrete) throw Inexact();
}

class CalendarWalk {
 public:
  CalendarWalk(std::deque<Evolution>& parts, const Integrand& integrand)
      : parts_(parts), integrand_(integrand) {
    for (const Evolution& part : parts) {
      start_.push_back(part.chain().initial);
      for (const Evolution::Date& date : part.dates()) {
        if (unit_ == 0) unit_ = date.period != 0 ? date.period : date.first;
      }
    }
    if (unit_ == 0) unit_ = 1;
  }

  Rational up_to(const Rational& end, bool is_total) {
    const bool has_dates =
        !std::ranges::all_of(parts_, [](const auto& one) { return one.dates().empty(); });
    if (!has_dates) unit_ = end == 0 ? 1 : end;
    Chances chances = start_;
    const Rational total = walk(chances, instants(in_units(end), false), is_total);
    return is_total ? total : integrand_(chances);
  }

  Rational average() {
    const Instants cycle = instants(common_period(), true);
    Chances chances = start_;
    for (std::size_t k = 0; k < parts_.size(); ++k) {
      is_settled_.push_back(parts_[k].dates().empty());
      if (is_settled_[k]) chances[k] = parts_[k].long_run();
    }
    for (std::size_t k = 0; k < parts_.size(); ++k) {
      if (is_settled_[k]) continue;
      const auto [graph, weights] = cycle_chain(k, cycle);
      chances[k] =
          markov::DirectSolver<Rational>(graph, weights, parts_[k].limits()).long_run(start_[k]);
    }
    return walk(chances, cycle, true) / (unit_ * cycle.rbegin()->first);
  }

  // Of one piece: the integrand is linear, so it takes the expected numbers of cycles at once.
  Rational total() {
    for (const Evolution::Date& date : parts_[0].dates()) {
      if (parts_.size() > 1 || date.first == 0 || date.period < date.first) throw Inexact();
    }
    const Instants cycle = instants(common_period(), true);
    const auto [graph, weights] = cycle_chain(0, cycle);
    Chances cycles{
        markov::DirectSolver<Rational>(graph, weights, parts_[0].limits()).passage(start_[0])};
    return walk(cycles, cycle, true);
  }

 private:
  // By time in units: the dates that fall then, each with its piece. The last time is the end.
  using Instants = std::map<Fraction, std::vector<std::pair<std::size_t, const Evolution::Date*>>>;

  Fraction in_units(const Rational& time) const {
    const Rational ratio = time / unit_;
    if (ratio.is_fraction()) return ratio.fraction();
    throw Inexact(
        "the order of its dates and its time depends on the symbols",
        "ask for the long run, and write each date and time as a multiple of one interval");
  }

  Fraction common_period() const {
    mpz_class above = 1;
    mpz_class below = 0;
    for (const Evolution& part : parts_) {
      for (const Evolution::Date& date : part.dates()) {
        if (date.period == 0) throw Inexact();
        above = lcm(above, in_units(date.period).get_num());
        below = gcd(below, in_units(date.period).get_den());
      }
    }
    return below == 0 ? Fraction(1) : Fraction(above, below);
  }

  // In a cycle, a date comes in every one of its periods, at the end rather than at the start.
  Instants instants(const Fraction& end, bool is_cycle) const {
    constexpr std::size_t kMostInstants = 100;
    Instants all{{end, {}}};
    for (std::size_t k = 0; k < parts_.size(); ++k) {
      for (const Evolution::Date& date : parts_[k].dates()) {
        const Fraction period = in_units(date.period);
        Fraction time = in_units(date.first);
        if (is_cycle) {
          const Fraction laps = time / period;
          time -= period * Fraction(laps.get_num() / laps.get_den());
          if (time == 0) time = period;
        }
        for (; time <= end; time += period == 0 ? Fraction(end + 1) : period) {
          all[time].emplace_back(k, &date);
          if (all.size() > kMostInstants)
            throw Inexact("its calendar has more than 100 dates in that time");
        }
      }
    }
    return all;
  }

  Chances after(const Chances& chances, const Rational& time) const {
    Chances later = chances;
    for (std::size_t k = 0; k < later.size(); ++k) {
      if (is_settled_.empty() || !is_settled_[k]) later[k] = parts_[k].after(chances[k], time);
    }
    return later;
  }

  static void fire(const Evolution::Date& date, Rationals& chances) {
    const Rationals before = chances;
    for (std::size_t from = 0; from < before.size(); ++from) {
      for (const auto& [to, chance] : date.moves[from]) {
        chances[from] -= before[from] * chance;
        chances[to] += before[from] * chance;
      }
    }
    for (Rational& chance : chances) chance = algebra::reduced(chance);
  }

  // Moves the chances to the end, and gives the total on the way if that is wanted.
  Rational walk(Chances& chances, const Instants& all, bool is_total) const {
    const Rational u = algebra::bound_variable();
    Rational total;
    Fraction now = 0;
    for (const auto& [time, dates] : all) {
      const Rational length = unit_ * Fraction(time - now);
      if (is_total) total += algebra::integral(integrand_(after(chances, u)), u, length);
      chances = after(chances, length);
      for (const auto& [k, date] : dates) {
        total += dot(chances[k], date->amounts);
        fire(*date, chances[k]);
      }
      now = time;
    }
    return total;
  }

  // Where a whole cycle takes each state of one piece.
  std::pair<markov::Chain, Rationals> cycle_chain(std::size_t k, const Instants& cycle) const {
    Evolution::Moves moves(start_[k].size());
    for (std::size_t from = 0; from < moves.size(); ++from) {
      Chances alone(parts_.size());
      alone[k].resize(moves.size());
      alone[k][from] = 1;
      Instants own = cycle;
      for (auto& entry : own)
        std::erase_if(entry.second, [k](const auto& date) { return date.first != k; });
      std::erase_if(own, [&](const auto& entry) {
        return entry.second.empty() && entry.first != cycle.rbegin()->first;
      });
      walk(alone, own, false);
      for (std::size_t to = 0; to < moves.size(); ++to)
        moves[from][to] = algebra::collected(alone[k][to]);
    }
    return chain_of(moves);
  }

  std::deque<Evolution>& parts_;
  const Integrand& integrand_;
  Chances start_;
  Rational unit_;
  std::vector<bool> is_settled_;  // in the long run, by piece: it has no dates
};

}  // namespace

Rational over_time(std::deque<Evolution>& parts, const Moment& moment, const Integrand& integrand) {
  CalendarWalk walk(parts, integrand);
  if (moment.kind == TimeKind::LongRun) return walk.average();
  if (moment.kind == TimeKind::UpTo) require_continuous(parts[0]);
  if (const auto end = end_of(moment)) return walk.up_to(*end, moment.kind == TimeKind::UpTo);
  if (!std::ranges::all_of(parts, [](const Evolution& part) { return part.dates().empty(); }))
    return walk.total();
  const Rational u = algebra::bound_variable();
  Chances chances;
  for (Evolution& part : parts) chances.push_back(part.after(part.chain().initial, u));
  return algebra::integral(integrand(chances), u, std::nullopt);
}

Rational mean_of_evolution(std::deque<Evolution>& alone, const Moment& moment,
                           const Rationals& values) {
  Evolution& part = alone[0];
  if (!part.dates().empty() || moment.kind == TimeKind::LongRun)
    return over_time(alone, moment,
                     [&](const Chances& chances) { return dot(chances[0], values); });
  if (moment.kind == TimeKind::At) return part.mean_after(values, rational_of(moment.t));
  require_continuous(part);
  if (const auto total = part.total_by_means(values)) return *total;
  const Rational u = algebra::bound_variable();
  return algebra::integral(part.mean_after(values, u), u, end_of(moment));
}

}  // namespace relc::exact
