// Stretches by nested quadrature. The order of the rules is raised until two in a row agree in
// every entry, and their difference is given as the error of the better one.

#include <algorithm>

#include "runtime/solvers/markov/arithmetic.h"
#include "runtime/solvers/non_markov/nested_quadrature.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::non_markov {
namespace {

double relative_gap(double fine, double coarse) {
  if (fine == coarse || std::max(std::abs(fine), std::abs(coarse)) < densities::kLeastResult)
    return 0;
  return fine > 0 && fine < kInfinity ? std::min(1.0, std::abs(fine - coarse) / fine) : 1;
}

double greatest_gap(const Findings& fine, const Findings& coarse) {
  double gap = 0;
  for (const auto list : {&Findings::of_states, &Findings::of_firings}) {
    for (std::size_t i = 0; i < (fine.*list).size(); ++i)
      gap = std::max(gap, relative_gap((fine.*list)[i], (coarse.*list)[i]));
  }
  for (const auto& [point, chance] : fine.points) {
    const auto other = coarse.points.find(point);
    gap = std::max(gap, relative_gap(chance, other != coarse.points.end() ? other->second : 0));
  }
  return gap;
}

class WearStretches final : public Stretches {
 public:
  WearStretches(CalendarFirings found, std::unique_ptr<WearMoves> moves, const Limits& limits)
      : Stretches(std::move(found)),
        moves_(std::move(moves)),
        quadrature_(*this, *moves_, limits) {}

  const char* name() const override { return "nested quadrature"; }
  std::unique_ptr<Stretch> from(const AgedState& start, const StretchEnd& end) override;

  std::vector<std::size_t> tied_firings() const override {
    std::vector<std::size_t> tied;
    bool may_tie = false;
    for (StateIndex state = 0; state < calendar.jumps().size(); ++state) {
      may_tie = may_tie || (*moves_)[state].deadlines.size() > 1;
      for (const WearExit& exit : (*moves_)[state].deadlines) tied.push_back(exit.firing);
    }
    return may_tie ? tied : std::vector<std::size_t>();
  }

  bool has_corners() const {
    return std::ranges::any_of(moves_->laws(), [](const auto& entry) {
      return entry.second.deadline() > 0 || !entry.second.landmarks().empty();
    });
  }
  Vector corners(const Route& route) { return quadrature_.follow(route, 2).corners; }

  // With its relative error. A handover moves the route's waypoints to its end.
  std::pair<Findings, double> refined(Route& route) {
    constexpr std::array kOrders{5, 8, 12, 16, 21, 27, 35, 46, 60, 80};
    constexpr double kLittleWork = 3e4;
    constexpr double kMuchWork = 2.5e7;
    constexpr double kUselessError = 1e-4;
    const auto follow = [&](int order) {
      Findings own = quadrature_.follow(route, order);
      if (own.waypoint) route.waypoints[order] = own.waypoint;
      return own;
    };
    Findings found = follow(kOrders[0]);
    double error = 1;
    for (std::size_t i = 1; i < kOrders.size(); ++i) {
      Findings finer = follow(kOrders.at(i));
      error = greatest_gap(finer, found);
      const double next_work = finer.work * finer.work / std::max(found.work, 1.0);
      found = std::move(finer);
      if ((i > 1 && error < (found.work < kLittleWork ? 1e-11 : 2e-10)) || next_work > kMuchWork)
        break;
    }
    error += error_of_laws(found);
    if (error > kUselessError) throw_too_many_histories();
    return {std::move(found), error};
  }

 private:
  double error_of_laws(const Findings& found) const {
    double least = 1;
    for (const double value : found.of_states) least = value > 0 ? std::min(least, value) : least;
    double error = 0;
    for (const auto& entry : moves_->laws())
      error = std::max(
          error, entry.second.error() * (4 - std::log(least)) + entry.second.neglected() / least);
    return error;
  }

  std::unique_ptr<WearMoves> moves_;
  NestedQuadrature quadrature_;
};

class WearStretch final : public Stretch {
 public:
  // `chance` is that of the histories that the route follows into its last stretch.
  WearStretch(WearStretches& shared, Route route, double chance)
      : shared_(shared), route_(std::move(route)), chance_(chance) {}

  Entries at(double offset, Of what, bool are_totals) override {
    constexpr std::size_t kMostKept = 64;
    auto known = known_.find({offset, are_totals});
    if (known == known_.end()) {
      if (known_.size() == kMostKept) known_.clear();
      Route route = cut_at(offset, are_totals ? Route::Goal::Totals : Route::Goal::Moment);
      known = known_.emplace(std::pair(offset, are_totals), shared_.refined(route)).first;
    }
    const auto& [found, error] = known->second;
    return {scaled(what == Of::States ? found.of_states : found.of_firings), error};
  }

  const Vector& corners(double limit) override {
    if (limit > corners_known_to_ && shared_.has_corners() && limit < kInfinity) {
      corners_known_to_ = std::min(route_.stretches.back().gap, 4 * limit);
      corners_ = shared_.corners(cut_at(corners_known_to_, Route::Goal::Corners));
      if (corners_known_to_ < 4 * limit) corners_known_to_ = kInfinity;
      sort_unique(corners_);
    }
    return corners_;
  }

  Handover hand_over() override {
    whole_ = cut_at(route_.stretches.back().gap, Route::Goal::Handover);
    const auto [found, error] = shared_.refined(whole_);
    rest_ = markov::sum(found.of_states);
    Handover left{{}, scaled(found.of_states), scaled(found.of_firings), error};
    for (const auto& [point, chance] : found.points)
      left.points.emplace_back(point, chance / chance_);
    return left;
  }

  std::unique_ptr<Stretch> next(const StretchEnd& end) override {
    Route longer = whole_;
    longer.stretches.push_back(end);
    return std::make_unique<WearStretch>(shared_, std::move(longer), rest_);
  }

 private:
  Route cut_at(double offset, Route::Goal goal) const {
    Route route = route_;
    route.stretches.back().gap = offset;
    route.goal = goal;
    return route;
  }

  Vector scaled(Vector values) const {
    for (double& value : values) value = std::max(0.0, value) / chance_;
    return values;
  }

  WearStretches& shared_;
  Route route_;
  Route whole_;  // as hand_over() left it
  double chance_;
  double rest_ = 0;
  std::map<std::pair<double, bool>, std::pair<Findings, double>> known_;
  Vector corners_;
  double corners_known_to_ = 0;
};

std::unique_ptr<Stretch> WearStretches::from(const AgedState& start, const StretchEnd& end) {
  return std::make_unique<WearStretch>(*this, Route{start, {end}}, 1);
}

}  // namespace

std::unique_ptr<TransientSolution> wear_solution(std::unique_ptr<Jumps> jumps,
                                                 const Limits& limits) {
  auto moves = std::make_unique<WearMoves>(limits);
  CalendarFirings calendar(std::move(jumps), limits,
                           [&](Jumps& known, StateIndex state) { moves->explore(known, state); });
  return stretch_solution(
      std::make_unique<WearStretches>(std::move(calendar), std::move(moves), limits), limits);
}

}  // namespace relc::non_markov
