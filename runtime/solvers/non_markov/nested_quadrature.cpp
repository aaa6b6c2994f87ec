#include "runtime/solvers/non_markov/nested_quadrature.h"

#include <algorithm>
#include <utility>

#include "runtime/solvers/non_markov/strand_panel.h"
#include "runtime/solvers/non_markov/vanishing_states.h"
#include "runtime/support/base/numbers.h"

namespace relc::non_markov {
namespace {

// Where a history stands.
struct Place {
  std::size_t stretch = 0;
  double now = 0;   // since its start
  double left = 0;  // until its end
};

class Follower {
 public:
  Follower(NestedQuadrature& owner, const Route& route, int order)
      : owner_(owner),
        moves_(owner.moves),
        jumps_(owner.stretches.calendar.jumps()),
        route_(route),
        full_order_(order),
        ages_(jumps_.ages().size()),
        pools_(route.stretches.size() + 1, AgePool(order)) {
    found.of_states.resize(jumps_.size());
    found.of_firings.resize(jumps_.firings().size());
    if (const auto known = route.waypoints.find(order); known != route.waypoints.end()) {
      pools_[known->second->stretch] = known->second->histories;
    } else {
      std::ranges::copy(route.start.ages, ages_.begin());
      level(0).strands.add({route.start.state, 0, 1}, ages_);
      follow(0, {0, 0, route.stretches[0].gap}, order);
    }
    for (std::size_t stretch = 0; stretch < route.stretches.size(); ++stretch) {
      while (!pools_[stretch].empty()) follow_pool(stretch);
    }
    if (route.goal == Goal::Handover && is_rest_pooled_)
      found.waypoint = std::make_shared<Waypoint>(Waypoint{route.stretches.size(), pools_.back()});
  }

  Findings found;

 private:
  using Goal = Route::Goal;

  Level& level(std::size_t depth) {
    while (depth >= levels_.size())
      levels_.push_back({{jumps_.size(), ages_.size()}, {jumps_.size(), ages_.size()}});
    return levels_[depth];
  }
  bool is_last(const Place& place) const { return place.stretch + 1 == route_.stretches.size(); }
  bool wants(Goal goal, const Place& place) const { return route_.goal == goal && is_last(place); }
  // Times that differ by less are one instant.
  double slack(const Place& place) const {
    return densities::kSameTime * (place.now + (std::isinf(place.left) ? 0 : place.left));
  }

  void charge(std::size_t work) {
    found.work += static_cast<double>(work);
    owner_.stretches.charge(static_cast<double>(work));
    if (++charges_ % 4096 == 0) owner_.limits.check_time();
  }

  void follow(std::size_t depth, Place place, int order) {
    Level& own = level(depth);
    for (;; place = {place.stretch + 1, 0, route_.stretches[place.stretch + 1].gap}) {
      // The early panels are short, since most of the chance leaves there.
      for (double most_hazard = 3;; most_hazard = std::min(2 * most_hazard, 8.0)) {
        while (meet_deadlines(own, place)) charge(own.strands.size());
        if (place.left == 0 || own.strands.size() == 0 ||
            !cross_panel(depth, place, order, most_hazard))
          break;
      }
      if (wants(Goal::Moment, place)) note_moment(own);
      if (!is_last(place) || route_.goal == Goal::Handover) cross_date(own, place);
      if (is_last(place) || own.strands.size() == 0) return;
    }
  }

  void follow_pool(std::size_t stretch) {
    for (const auto& band : std::exchange(pools_[stretch], AgePool(full_order_)).histories()) {
      charge(band.second.size() * full_order_);
      Strands& strands = level(1).strands;
      strands.clear();
      for (const AgePool::History& history : band.second)
        strands.add({history.at.state, history.marked, history.chance}, history.at.ages);
      follow(1, {stretch, 0, route_.stretches[stretch].gap}, full_order_);
    }
  }

  // Leaves the strand to be followed from the start of a stretch, if its ages allow that.
  bool pool(std::size_t stretch, const Strand& strand, std::span<const double> ages) {
    charge(2 + full_order_ / 4);
    return pools_[stretch].add(strand.state, strand.marked, ages, strand.chance);
  }

  // Where time has no end, only the ages tell when a strand began. Those of the unmarked clocks
  // must then be 0.
  void pool_for_ever(Level& own, std::size_t stretch) {
    own.spare.clear();
    for (std::size_t i = 0; i < own.strands.size(); ++i) {
      const Strand& strand = own.strands[i];
      const std::span<const double> ages = own.strands.ages(i);
      bool tells_time = false;
      for (std::size_t clock = 0; clock < ages.size(); ++clock)
        tells_time = tells_time || (ages[clock] > 0 && (strand.marked >> clock & 1) == 0);
      if (tells_time || !pool(stretch, strand, ages)) own.spare.add(strand, ages);
    }
    std::swap(own.strands, own.spare);
  }

  // Adds what a move makes of a strand, at a time within the panel.
  std::size_t add_moved(Strands& to, Strands& from, std::size_t strand, const WearMove& move,
                        Strand moved, double time = 0) {
    const Vector& speeds = moves_[from[strand].state].speeds;
    for (std::size_t clock = 0; clock < ages_.size(); ++clock)
      ages_[clock] = move.factors[clock] * (from.ages(strand)[clock] + speeds[clock] * time);
    moved.state = move.to;
    moved.marked |= from[strand].marked & move.kept;
    return to.add(moved, ages_);
  }

  void count(std::size_t firing, const WearMove& move, double amount) {
    found.of_firings[firing] += amount;
    for (const std::size_t passed : move.passed) found.of_firings[passed] += amount;
  }

  double time_to_deadline(Strands& strands, std::size_t strand, const WearExit& exit) const {
    // The outer integrals would have corners at times that they do not know.
    if ((strands[strand].marked >> exit.clock & 1) != 0) throw_too_many_histories();
    return (exit.law->deadline().value_or(0) - strands.ages(strand)[exit.clock]) /
           moves_[strands[strand].state].speeds[exit.clock];
  }

  // Fires the first clock of each strand whose fixed time has come, and drops the strands that no
  // longer count. False if none fired.
  bool meet_deadlines(Level& own, const Place& place) {
    bool has_fired = false;
    own.spare.clear();
    for (std::size_t i = 0; i < own.strands.size(); ++i) {
      const Strand& strand = own.strands[i];
      if (is_spent(strand, place)) continue;
      const std::vector<WearExit>& deadlines = moves_[strand.state].deadlines;
      const auto is_due = [&](const WearExit& exit) {
        return time_to_deadline(own.strands, i, exit) <= slack(place);
      };
      const auto due = std::ranges::find_if(deadlines, is_due);
      if (due == deadlines.end()) {
        own.spare.add(strand, own.strands.ages(i));
        continue;
      }
      has_fired = true;
      const bool is_tied = std::any_of(due + 1, deadlines.end(), is_due);
      const bool meets_date = place.left == 0 && (!is_last(place) || route_.goal == Goal::Handover);
      for (const WearMove& move : due->moves) {
        if (meets_date || (is_tied && (jumps_.is_stopped(move.to) || !move.passed.empty())))
          throw_vanishing_states(jumps_.model().events[jumps_.firings()[due->firing].events[0]]);
        add_moved(own.spare, own.strands, i, move, {.chance = strand.chance * move.chance});
        if (wants(Goal::Totals, place)) count(due->firing, move, strand.chance * move.chance);
        if (wants(Goal::Moment, place) && place.left == 0) count(due->firing, move, kInfinity);
      }
    }
    std::swap(own.strands, own.spare);
    return has_fired;
  }

  // A total gains nothing from what is left of a strand long after its peak.
  bool is_spent(const Strand& strand, const Place& place) const {
    if (!(strand.chance > 1e-40 * densities::kLeastResult)) return true;
    return wants(Goal::Totals, place) && strand.chance < 1e-13 * strand.peak &&
           strand.chance * place.now < 1e-13 * found.of_states[strand.state];
  }

  void cross_date(Level& own, const Place& place) {
    own.spare.clear();
    for (std::size_t i = 0; i < own.strands.size(); ++i) {
      const Strand& strand = own.strands[i];
      const auto firing =
          owner_.stretches.calendar.firing_of(route_.stretches[place.stretch].due, strand.state);
      if (!firing) {
        own.spare.add(strand, own.strands.ages(i));
        continue;
      }
      for (const WearMove& move : moves_.calendar_moves(jumps_, *firing)) {
        add_moved(own.spare, own.strands, i, move, {.chance = strand.chance * move.chance});
        if (is_last(place)) count(*firing, move, strand.chance * move.chance);
      }
    }
    own.strands.clear();
    for (std::size_t i = 0; i < own.spare.size(); ++i) {
      const Strand& strand = own.spare[i];
      const std::span<const double> ages = own.spare.ages(i);
      if (strand.marked != 0 && !pool(place.stretch + 1, strand, ages)) {
        own.strands.add(strand, ages);
        is_rest_pooled_ = is_rest_pooled_ && !is_last(place);
      }
      if (!is_last(place)) continue;
      if (strand.marked != 0)
        found.of_states[strand.state] += strand.chance;
      else if (std::ranges::none_of(ages, std::identity()))
        found.points[{strand.state}] += strand.chance;
      else
        found.points[{strand.state, {ages.begin(), ages.end()}}] += strand.chance;
    }
  }

  void note_moment(Level& own) {
    for (std::size_t i = 0; i < own.strands.size(); ++i) {
      const Strand& strand = own.strands[i];
      found.of_states[strand.state] += strand.chance;
      for (const WearExit& exit : moves_[strand.state].exits) {
        const double rate = column_for(own.strands, i, exit).rate(0);
        for (const WearMove& move : exit.moves)
          count(exit.firing, move, strand.chance * rate * move.chance);
      }
    }
  }

  Column column_for(Strands& strands, std::size_t strand, const WearExit& exit) const {
    if (exit.law == nullptr) return {.speed = exit.rate};
    if (exit.law->has_corners() && (strands[strand].marked >> exit.clock & 1) != 0)
      throw_too_many_histories();
    return {exit.law, strands.ages(strand)[exit.clock],
            moves_[strands[strand].state].speeds[exit.clock]};
  }

  // Adds the strands that moves with forgotten times lead to.
  void link(Level& own) {
    own.columns.clear();
    own.links.clear();
    own.first_link.assign(1, 0);
    for (std::size_t i = 0; i < own.strands.size(); ++i) {
      for (const WearExit& exit : moves_[own.strands[i].state].exits) {
        const Column column = column_for(own.strands, i, exit);
        const std::size_t place = std::ranges::find_if(own.columns,
                                                       [&](const Column& other) {
                                                         return other.law == column.law &&
                                                                other.age == column.age &&
                                                                other.speed == column.speed;
                                                       }) -
                                  own.columns.begin();
        if (place == own.columns.size()) own.columns.push_back(column);
        for (const WearMove& move : exit.moves) {
          const std::size_t to =
              move.marked != 0 ? Link::kMarked : add_moved(own.strands, own.strands, i, move, {});
          own.links.push_back({place, to, &exit, &move});
        }
      }
      own.first_link.push_back(own.links.size());
      charge(1);
    }
    for (Column& column : own.columns)
      column.spent = column.law != nullptr ? column.law->cumulative(column.age) : 0;
  }

  // The time to the next deadline or landmark, or to the end of the stretch.
  double smooth_time(Level& own, const Place& place) const {
    double length = place.left;
    for (std::size_t i = 0; i < own.strands.size(); ++i) {
      for (const WearExit& exit : moves_[own.strands[i].state].deadlines)
        length = std::min(length, time_to_deadline(own.strands, i, exit));
    }
    for (const Column& column : own.columns) {
      if (column.law == nullptr) continue;
      const auto next = std::ranges::upper_bound(column.law->landmarks(),
                                                 column.age * (1 + densities::kSameTime));
      if (next != column.law->landmarks().end())
        length = std::min(length, (*next - column.age) / column.speed);
    }
    return length < place.left - slack(place) ? length : place.left;
  }

  // Up to `longest`, and such that no strand's cumulative hazard grows by more than `most_hazard`.
  double panel_length(Level& own, double longest, double most_hazard, const Place& place) {
    double length = longest;
    for (const Column& column : own.columns) {
      if (column.law != nullptr)
        length = std::min(length, (column.law->greatest_age() - column.age) / column.speed);
    }
    if (std::isinf(length)) length = 8 * std::max(place.now, typical_time(own));
    if (std::isinf(longest) && place.now > kLatestEnd) throw_too_many_histories();
    for (;;) {
      if (length < longest && !(length > 1e-9 * place.now)) throw_too_many_histories();
      charge(own.columns.size());
      for (Column& column : own.columns) column.gained = column.gain(length);
      double greatest = 0;
      for (std::size_t i = 0; i < own.strands.size(); ++i)
        greatest = std::max(greatest, leaving(own, i, [&](std::size_t column) {
                              return own.columns[column].gained;
                            }));
      if (greatest <= most_hazard) return length;
      length *= std::clamp(std::cbrt(most_hazard / greatest), 0.01, 0.85);
    }
  }

  static double typical_time(const Level& own) {
    double time = kInfinity;
    for (const Column& column : own.columns)
      time = std::min(time, (column.law != nullptr ? column.law->typical_age() : 1) / column.speed);
    return time;
  }

  // The nodes crowd towards a young clock's start, and towards an end before which one may start.
  const Collocation& rule_for(Level& own, double length, bool is_cut, int order) {
    int early = 1;
    int late = 1;
    for (const Column& column : own.columns) {
      if (column.law != nullptr &&
          (column.law->has_corners() || 2 * column.age < column.speed * length))
        early = std::max(early, column.law->crowding());
    }
    for (const Link& link : own.links) {
      if (link.to != Link::kMarked || is_cut) continue;
      for (const WearExit& exit : moves_[link.move->to].exits) {
        const bool is_young =
            link.move->factors[exit.clock] == 0 || link.exit->clock == exit.clock ||
            moves_[jumps_.firings()[link.exit->firing].from].speeds[exit.clock] == 0;
        if (exit.law != nullptr && is_young) late = std::max(late, exit.law->crowding());
      }
    }
    return owner_.rule(order, early, late);
  }

  // False if nothing will ever move again.
  bool cross_panel(std::size_t depth, Place& place, int order, double most_hazard) {
    Level& own = level(depth);
    link(own);
    const double longest = smooth_time(own, place);
    if (own.columns.empty() && std::isinf(longest)) {
      for (std::size_t i = 0; i < own.strands.size(); ++i)
        found.of_states[own.strands[i].state] = kInfinity;
      return false;
    }
    const double length = panel_length(own, longest, most_hazard, place);
    const Collocation& rule = rule_for(own, length, length < longest, order);
    solve_panel(own, rule, length, [this](std::size_t work) { charge(work); });
    if (wants(Goal::Totals, place)) add_totals(own, rule, length);
    branch_off(depth, place, rule, length);
    for (std::size_t i = 0; i < own.strands.size(); ++i) {
      Strand& strand = own.strands[i];
      strand.peak = std::max({strand.peak, strand.chance, own.ends[i]});
      strand.chance = own.ends[i];
      for (std::size_t clock = 0; clock < ages_.size(); ++clock)
        own.strands.ages(i)[clock] += length * moves_[strand.state].speeds[clock];
    }
    place.now += length;
    place.left -= length;
    if (wants(Goal::Corners, place) && length == longest && place.left > 0) note_corner(own, place);
    return true;
  }

  // A landmark of a marked clock comes at another time in each history.
  void note_corner(Level& own, const Place& place) {
    for (std::size_t i = 0; i < own.strands.size(); ++i) {
      const std::vector<WearExit>& deadlines = moves_[own.strands[i].state].deadlines;
      const auto is_due = [&](const WearExit& exit) {
        return time_to_deadline(own.strands, i, exit) <= slack(place);
      };
      if (&own == &levels_[0] || std::ranges::any_of(deadlines, is_due))
        return found.corners.push_back(place.now);
    }
  }

  void add_totals(Level& own, const Collocation& rule, double length) {
    const std::size_t n = rule.size();
    for (std::size_t i = 0; i < own.strands.size(); ++i) {
      for (std::size_t j = 0; j < n; ++j) {
        const double time = length * rule.weights[j] * own.chances[i * n + j];
        found.of_states[own.strands[i].state] += time;
        for (const Link& link : own.links_of(i))
          count(link.exit->firing, *link.move,
                time * own.rates[link.column * n + j] * link.move->chance);
      }
    }
  }

  void branch_off(std::size_t depth, const Place& place, const Collocation& rule, double length) {
    Level& own = level(depth);
    if (std::ranges::count(own.links, Link::kMarked, &Link::to) == 0) return;
    const std::size_t n = rule.size();
    Level& inner = level(depth + 1);
    for (std::size_t j = 0; j < n; ++j) {
      const double time = length * rule.times[j];
      inner.strands.clear();
      for (std::size_t i = 0; i < own.strands.size(); ++i) {
        for (const Link& link : own.links_of(i)) {
          if (link.to != Link::kMarked) continue;
          const double chance = length * rule.weights[j] * own.chances[i * n + j] *
                                own.rates[link.column * n + j] * link.move->chance;
          add_moved(inner.strands, own.strands, i, *link.move,
                    {.marked = link.move->marked, .chance = chance}, time);
        }
      }
      if (std::isinf(place.left)) pool_for_ever(inner, place.stretch);
      follow(depth + 1,
             {place.stretch, place.now + time, place.left - length + length * rule.times_left[j]},
             inner_order(inner, static_cast<int>(n), depth));
    }
  }

  // In a total, what brings little of the chance of its state needs fewer digits.
  int inner_order(Level& inner, int order, std::size_t depth) {
    if (route_.goal != Goal::Totals) return order;
    entered_.resize(jumps_.size());
    double share = 1e-30;
    for (std::size_t i = 0; i < inner.strands.size(); ++i) {
      const Strand& strand = inner.strands[i];
      if (strand.chance > 0)
        share = std::max(share, strand.chance / (entered_[strand.state] += strand.chance));
    }
    const double usual = std::pow(full_order_, -1.0 - static_cast<double>(depth));
    const double saved = std::log10(std::max(1.0, usual / share)) / kDigits;
    return std::clamp(static_cast<int>(full_order_ * (1 - saved)),
                      std::min(order, 2 + full_order_ / 4), order);
  }

  static constexpr double kDigits = 12;
  static constexpr double kLatestEnd = 1e140;  // what lasts longer may last for ever

  NestedQuadrature& owner_;
  WearMoves& moves_;
  Jumps& jumps_;
  const Route& route_;
  int full_order_;
  Vector ages_;
  std::vector<AgePool> pools_;  // by the stretch that they start, and for the handover
  bool is_rest_pooled_ = true;
  Vector entered_;  // by state: the chance that has branched off into it
  std::deque<Level> levels_;
  std::size_t charges_ = 0;
};

}  // namespace

const Collocation& NestedQuadrature::rule(int order, int early, int late) {
  return rules_.try_emplace({order, early, late}, order, early, late).first->second;
}

Findings NestedQuadrature::follow(const Route& route, int order) {
  return Follower(*this, route, order).found;
}

}  // namespace relc::non_markov
