#include "runtime/solvers/non_markov/regenerative_stretches.h"

#include <algorithm>

#include "runtime/model/densities/convolution.h"
#include "runtime/model/densities/tabulate.h"
#include "runtime/solvers/markov/arithmetic.h"
#include "runtime/solvers/non_markov/convolution_sum.h"
#include "runtime/solvers/non_markov/regenerative_tables.h"
#include "runtime/solvers/non_markov/vanishing_states.h"
#include "runtime/support/base/numbers.h"

namespace relc::non_markov {
namespace {

using densities::Profile;

// What a cohort's clocks will do from a date on, by state and clock, and then by horizon. A cohort
// that outlasts many stretches reads it there, and integrates no more.
struct Forecasts {
  double date = 0;
  std::map<std::pair<StateIndex, int>, std::map<double, Profile>> tables;
};

// Clocks that run at the start of a stretch.
struct Cohort {
  StateIndex state = 0;
  ProfilePtr starts;  // g, before the survivals are taken into account
  double date = 0;    // on the time axis of g
  double weight = 1;
  std::shared_ptr<Forecasts> forecasts;  // null until it has outlasted a whole stretch
};

class RegenerativeStretch final : public Stretch {
 public:
  RegenerativeStretch(RegenerativeStretches& shared, std::vector<Cohort> cohorts,
                      const StretchEnd& end)
      : shared_(shared), jumps_(shared.jumps), cohorts_(std::move(cohorts)), end_(end) {}

  Entries at(double offset, Of what, bool are_totals) override {
    if (std::isinf(offset)) return until_the_end(what);
    reach(offset);
    Entries found{Vector(what == Of::States ? jumps_.size() : jumps_.firings().size())};
    shared_.charge(static_cast<double>(found.values.size()));
    for (std::size_t i = 0; i < found.values.size(); ++i) {
      const Firing* firing = what == Of::States ? nullptr : &jumps_.firings()[i];
      const bool is_clock = firing != nullptr && firing->clock >= 0;
      const double rate = firing == nullptr || is_clock ? 1 : firing->rate;
      if (rate == 0) continue;
      const Of kind = is_clock ? Of::Firings : Of::States;
      const std::size_t index = firing == nullptr || is_clock ? i : firing->from;
      const auto [value, error] = offset == end_.gap && (are_totals || !is_clock)
                                      ? at_the_end(kind, index, are_totals)
                                      : read(curve_of(kind, index), offset, are_totals);
      found.values[i] = rate * value;
      found.error = std::max(found.error, 2 * densities::error_of(value, error));
    }
    return found;
  }

  const Vector& corners(double limit) override {
    reach(std::isinf(limit) ? 0 : limit);
    if (!corners_.empty()) return corners_;
    std::vector<densities::Anchor> found{{0}};
    for (std::size_t state = 0; state < jumps_.size(); ++state)
      add_corners(curve_of(Of::States, state), found);
    densities::tidy(found);
    for (const densities::Anchor& anchor : found) corners_.push_back(anchor.at);
    return corners_;
  }

  Handover hand_over() override {
    reach(end_.gap);
    refuse_ties();
    Handover left{.rest = Vector(jumps_.size()), .fired = Vector(jumps_.firings().size())};
    const Entries chances = at(end_.gap, Of::States, false);
    left.error = chances.error;
    next_.clear();
    for (StateIndex state = 0; state < jumps_.size(); ++state) {
      const double chance = chances.values[state];
      if (chance < densities::kLeastResult) continue;
      const auto firing = shared_.calendar.firing_of(end_.due, state);
      if (firing) left.fired[*firing] = chance;
      for (const DateMove& move : shared_.moves_of(firing, state)) {
        if (move.age_ratio == 0) {
          left.points.push_back({{move.to}, chance * move.chance});
          continue;
        }
        left.rest[move.to] += chance * move.chance;
        carry(state, chance, move);
      }
    }
    const double rest = markov::sum(left.rest);
    for (Cohort& cohort : next_) cohort.weight /= rest;
    return left;
  }

  std::unique_ptr<Stretch> next(const StretchEnd& end) override {
    return std::make_unique<RegenerativeStretch>(shared_, next_, end);
  }

 private:
  using Table = RegenerativeStretches::Table;
  using Terms = std::vector<ConvolutionTerm>;

  static bool has_atom_at(const Profile& curve, double t) {
    return std::ranges::any_of(curve.atoms, [t](const densities::Atom& atom) {
      return densities::snapped_gap(atom.at, t) == 0;
    });
  }

  const RegenerationPeriod& period_of(StateIndex state) const {
    return shared_.periods.list[state];
  }
  const Profile& table(StateIndex state, Table kind, std::size_t index) const {
    return shared_.table(state, kind, index, horizon_);
  }
  Profile tabulated(Terms terms) const { return tabulated(std::move(terms), horizon_); }
  Profile tabulated(Terms terms, double horizon) const {
    return tabulate_sum(std::move(terms), horizon, shared_.limits,
                        [&](double work) { shared_.charge(work); });
  }

  // ∫ g(dσ) S(t - σ), or the same with the measure of one clock.
  ConvolutionTerm lasting(const Cohort& cohort, int clock) const {
    const auto from = [&](double date, double horizon) -> ConvolutionTerm {
      const Profile& factor = shared_.table(cohort.state, Table::Clocks, clock + 1, date + horizon);
      return {cohort.starts.get(), &factor, 1, date};
    };
    ConvolutionTerm term;
    if (cohort.forecasts) {
      const double since = cohort.date - cohort.forecasts->date;
      std::map<double, Profile>& known = cohort.forecasts->tables[{cohort.state, clock}];
      auto found = known.lower_bound(since + horizon_);
      if (found == known.end()) {
        const double far = 3 * (since + horizon_);
        found = known.emplace(far, tabulated({from(cohort.forecasts->date, far)}, far)).first;
      }
      term = {&found->second, shared_.at_once.get(), 1, since};
    } else {
      term = from(cohort.date, horizon_);
    }
    term.scale = cohort.weight;
    return term;
  }

  // Of the cohorts that start in a state: being in an inner state, or a clock's firing there.
  ConvolutionTerm carried(StateIndex state, std::size_t inner, int clock, double scale) {
    auto known = lasting_.find({state, clock});
    if (known == lasting_.end()) {
      Terms terms;
      for (const Cohort& cohort : cohorts_) {
        if (cohort.state == state) terms.push_back(lasting(cohort, clock));
      }
      known = lasting_.emplace(std::pair(state, clock), tabulated(std::move(terms))).first;
    }
    return {&known->second, shared_.at_once.get(), scale, 0, &table(state, Table::Inner, inner)};
  }

  bool starts_in(StateIndex state) const {
    return std::ranges::count(cohorts_, state, &Cohort::state) > 0;
  }

  // Solves for the times up to `offset`; at once for all of a stretch that ends.
  void reach(double offset) {
    if (is_solved_ && offset * (1 + 1e-3) < horizon_) return;
    is_solved_ = false;
    horizon_ = end_.gap < kInfinity ? kMargin * end_.gap
                                    : std::max({kMargin * offset, 4 * horizon_, first_horizon()});
    lasting_.clear();
    curves_.clear();
    corners_.clear();
    std::vector<Terms> exits(jumps_.size());
    for (StateIndex state = 0; state < jumps_.size(); ++state) {
      if (!starts_in(state)) continue;
      for (const RegenerationPeriod::Exit& exit : period_of(state).exits()) {
        const Firing& firing = jumps_.firings()[exit.source.firing];
        exits[exit.to].push_back(carried(state, exit.source.inner, firing.clock,
                                         exit.chance * (firing.clock < 0 ? firing.rate : 1)));
      }
    }
    entries_.clear();
    for (Terms& terms : exits) entries_.push_back(tabulated(std::move(terms)));
    entries_ = shared_.system(horizon_).solve(std::move(entries_), {horizon_, shared_.limits});
    is_solved_ = true;
  }

  double first_horizon() const {
    double fastest = 1e-30;
    for (const Cohort& cohort : cohorts_)
      fastest = std::max(fastest, period_of(cohort.state).fastest_rate());
    return kMargin / fastest;
  }

  // Of the chance of a state, or of the measure of the times at which a clock's firing happens.
  // With `are_totals`, those without a factor are integrated over time.
  Terms terms_of(Of what, std::size_t index, bool are_totals) {
    const Table kind = what == Of::States ? (are_totals ? Table::TimeSpent : Table::Presence)
                                          : (are_totals ? Table::FiringCount : Table::FiringAges);
    Terms terms;
    for (StateIndex state = 0; state < jumps_.size(); ++state) {
      const RegenerationPeriod& period = period_of(state);
      const auto add = [&](std::size_t inner, int clock, std::size_t place) {
        if (starts_in(state)) terms.push_back(carried(state, inner, clock, 1));
        if (!entries_[state].empty())
          terms.push_back({&entries_[state], &table(state, kind, place)});
      };
      for (std::size_t inner = 0; what == Of::States && inner < period.states().size(); ++inner) {
        if (period.states()[inner] == index) add(inner, -1, inner);
      }
      for (std::size_t place = 0; what == Of::Firings && place < period.sources().size(); ++place) {
        if (period.sources()[place].firing == index)
          add(period.sources()[place].inner, jumps_.firings()[index].clock, place);
      }
    }
    return terms;
  }

  const Profile& curve_of(Of what, std::size_t index) {
    if (const auto known = curves_.find({what, index}); known != curves_.end())
      return known->second;
    return curves_[{what, index}] = tabulated(terms_of(what, index, false));
  }

  // These two give a value and its error.
  static std::pair<double, double> read(const Profile& curve, double offset, bool are_totals) {
    if (are_totals) return {curve.mass_up_to({offset, 0}), curve.error};
    return {has_atom_at(curve, offset) ? kInfinity : curve.density({offset, 0}), curve.error};
  }

  // Most stretches are asked nothing else, and so need no curves.
  std::pair<double, double> at_the_end(Of what, std::size_t index, bool are_totals) {
    double value = 0;
    double error = 0;
    for (const ConvolutionTerm& term : terms_of(what, index, are_totals)) {
      value += are_totals && term.factor != nullptr ? tabulated({term}).mass_up_to({end_.gap, 0})
                                                    : term.at(end_.gap, 0);
      error = std::max(
          error, term.first->error + (term.factor != nullptr ? term.factor : term.second)->error);
    }
    return {value, error};
  }

  Entries until_the_end(Of what) {
    constexpr double kLongest = 1e100;
    for (double t = 8 * first_horizon(); t < kLongest; t *= 8) {
      const Entries chances = at(t, Of::States, false);
      const Entries spent = at(t, Of::States, true);
      Entries found = what == Of::States ? spent : at(t, what, true);
      bool has_ended = true;
      for (StateIndex state = 0; state < jumps_.size(); ++state) {
        if (!period_of(state).sources().empty())
          has_ended = has_ended && chances.values[state] * t <= 1e-14 * spent.values[state];
        else if (what == Of::States && chances.values[state] > 0)
          found.values[state] = kInfinity;
      }
      if (has_ended) return found;
    }
    throw_too_many_histories();
  }

  // A clock that runs out on a date is taken to fire first. That is right if the date then does
  // nothing, and would have done nothing before it either.
  bool fires_before_the_date(const Firing& firing) const {
    const auto is_idle = [&](StateIndex state) {
      const auto date = shared_.calendar.firing_of(end_.due, state);
      return date ? shared_.jumps.ages().does_nothing(*date) : !jumps_.is_stopped(state);
    };
    const std::vector<int>& due = shared_.calendar.timetable().due_sets()[end_.due];
    return due.empty() || ((firing.events[0] < due[0] || is_idle(firing.from)) &&
                           std::ranges::all_of(firing.outcomes, [&](const Outcome& outcome) {
                             return is_idle(outcome.to);
                           }));
  }

  void refuse_ties() {
    if (std::ranges::none_of(entries_,
                             [&](const Profile& one) { return has_atom_at(one, end_.gap); }))
      return;
    for (std::size_t place = 0; place < jumps_.firings().size(); ++place) {
      const Firing& firing = jumps_.firings()[place];
      if (firing.clock >= 0 && !fires_before_the_date(firing) &&
          has_atom_at(curve_of(Of::Firings, place), end_.gap))
        throw_vanishing_states(jumps_.model().events[firing.events[0]]);
    }
  }

  // The clocks that are in this state at the end, where it has this chance.
  void carry(StateIndex state, double chance, const DateMove& move) {
    constexpr double kNegligibleCohort = 1e-15;
    const auto add = [&](Cohort cohort, bool is_old) {
      const double mass = lasting(cohort, -1).at(0, 0);
      if (!(mass > kNegligibleCohort * chance)) return;
      if (!move.keeps_clocks) cohort = moved(cohort, move);
      if (move.keeps_clocks && is_old && !cohort.forecasts && !cohort.starts->panels.empty())
        cohort.forecasts = std::make_shared<Forecasts>(Forecasts{cohort.date});
      cohort.state = move.to;
      cohort.weight *= move.chance;
      const auto same = std::ranges::find_if(next_, [&](const Cohort& other) {
        return other.state == cohort.state && other.starts == cohort.starts &&
               other.date == cohort.date;
      });
      if (same == next_.end())
        next_.push_back(std::move(cohort));
      else
        same->weight += cohort.weight;
    };
    for (StateIndex first = 0; first < jumps_.size(); ++first) {
      const std::vector<StateIndex>& states = period_of(first).states();
      const std::size_t inner = std::ranges::find(states, state) - states.begin();
      if (inner == states.size()) continue;
      for (const Cohort& cohort : cohorts_) {
        if (cohort.state != first) continue;
        const double stays = table(first, Table::Inner, inner).density({end_.gap, 0});
        add({state, cohort.starts, cohort.date + end_.gap, cohort.weight * stays, cohort.forecasts},
            true);
      }
      if (!entries_[first].empty()) add({state, started_within(first, inner), end_.gap}, false);
    }
  }

  // g(σ) = u(σ) p_k(gap - σ).
  ProfilePtr started_within(StateIndex first, std::size_t inner) const {
    const Profile& entries = entries_[first];
    const Profile& stays = table(first, Table::Inner, inner);
    const double gap = end_.gap;
    const double from = std::max(0.0, gap - period_of(first).end());
    const auto weight = [&](const densities::Point& start) {
      return start.minus({from, 0}) < 0 || start.minus({gap, 0}) > 0
                 ? 0
                 : stays.density({densities::snapped_gap(gap, start.base), -start.offset});
    };
    Profile outline{.atoms = entries.atoms,
                    .anchors = entries.anchors,
                    .bumps = entries.bumps,
                    .error = std::hypot(entries.error, stays.error)};
    std::erase_if(outline.anchors,
                  [&](const auto& anchor) { return anchor.at < from || anchor.at > gap; });
    outline.anchors.insert(outline.anchors.end(), {{from}, {gap}});
    for (densities::Atom& atom : outline.atoms) atom.mass *= weight({atom.at, 0});
    for (const densities::Bump& bump : stays.bumps)
      outline.bumps.push_back({gap - bump.at, bump.width});
    return reweighted(std::move(outline), horizon_, [&](const densities::Point& start) {
      return weight(start) > 0 ? weight(start) * entries.density(start) : 0;
    });
  }

  // The cohort with its ages scaled, and with the same chance under the clocks of its new state.
  Cohort moved(const Cohort& cohort, const DateMove& move) const {
    const double ratio = move.age_ratio;
    const double date = ratio * cohort.date;
    const Profile& before = shared_.table(cohort.state, Table::Clocks, 0, kMargin * cohort.date);
    const Profile& after = shared_.table(move.to, Table::Clocks, 0, kMargin * date);
    const auto weight = [&](const densities::Point& start) {
      const densities::Point age{densities::snapped_gap(date, start.base), -start.offset};
      const double lasts = age.time() < 0 ? 0 : after.density(age);
      return lasts == 0 ? 0 : before.density({age.base / ratio, age.offset / ratio}) / lasts;
    };
    Profile outline{.atoms = cohort.starts->atoms,
                    .anchors = cohort.starts->anchors,
                    .bumps = cohort.starts->bumps,
                    .error = std::hypot(cohort.starts->error, before.error)};
    for (densities::Atom& atom : outline.atoms)
      atom = {ratio * atom.at, atom.mass * weight({ratio * atom.at, 0})};
    for (densities::Anchor& anchor : outline.anchors) anchor.at *= ratio;
    for (densities::Bump& bump : outline.bumps) bump = {ratio * bump.at, ratio * bump.width};
    for (const densities::Anchor& anchor : before.anchors)
      outline.anchors.push_back({date - ratio * anchor.at});
    for (const densities::Anchor& anchor : after.anchors)
      outline.anchors.push_back({date - anchor.at});
    const auto density = [&](const densities::Point& start) {
      const double own = cohort.starts->density({start.base / ratio, start.offset / ratio});
      return own > 0 ? own * weight(start) / ratio : 0;
    };
    return {move.to, reweighted(std::move(outline), kMargin * date, density), date, cohort.weight};
  }

  ProfilePtr reweighted(Profile outline, double horizon,
                        const std::function<double(const densities::Point&)>& density) const {
    const auto sampler = [&](double base, std::span<const double> offsets) {
      shared_.charge(4 * static_cast<double>(offsets.size()));
      Vector values;
      values.reserve(offsets.size());
      for (const double offset : offsets) values.push_back(density({base, offset}));
      return values;
    };
    outline.floor = std::log(densities::kLeastResult) - 80;
    return std::make_shared<Profile>(
        densities::tabulate(sampler, std::move(outline), horizon, shared_.limits));
  }

  RegenerativeStretches& shared_;
  const Jumps& jumps_;
  std::vector<Cohort> cohorts_;
  StretchEnd end_;
  bool is_solved_ = false;
  double horizon_ = 0;
  std::map<std::pair<StateIndex, int>, Profile> lasting_;
  std::vector<Profile> entries_;  // u, by the state in which a period begins
  std::map<std::pair<Of, std::size_t>, Profile> curves_;
  Vector corners_;
  std::vector<Cohort> next_;
};

}  // namespace

std::unique_ptr<Stretch> RegenerativeStretches::from(const AgedState& start,
                                                     const StretchEnd& end) {
  return std::make_unique<RegenerativeStretch>(*this, std::vector<Cohort>{{start.state, at_once}},
                                               end);
}

void require_regeneration(Jumps& jumps, StateIndex state, const Limits& limits) {
  constexpr std::size_t kMostStates = 200;
  if (jumps.size() > kMostStates) throw_too_many_histories();
  static_cast<void>(RegenerationPeriod(jumps, state, false, limits));
}

std::unique_ptr<Stretches> regenerative_stretches(CalendarFirings calendar, const Limits& limits) {
  return std::make_unique<RegenerativeStretches>(std::move(calendar), limits);
}

}  // namespace relc::non_markov
