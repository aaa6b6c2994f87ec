// A path under a change of measure, which may make its clocks run out early.

#include "runtime/solvers/simulation/path.h"
#include "runtime/solvers/simulation/residual_life.h"

namespace relc::simulation {

bool Path::may_hasten(std::size_t place) const {
  const Clock& clock = clocks_[place];
  return clock.is_random && clock.speed > 0 && rules_->laws[clock.law].usual_rate > 0;
}

double Path::hazard_of(std::size_t place) const {
  const Clock& clock = clocks_[place];
  const ClockLaw& law = rules_->laws[clock.law];
  const double age = clock_age(place);
  return age > std::max(law.least, 0.0) ? clock.speed * hazard_at(age, *law.law) : 0;
}

double Path::total_hazard() const {
  double total = total_rate();
  for (std::size_t place = 0; place < clocks_.size(); ++place)
    total += may_hasten(place) ? hazard_of(place) : 0;
  return total;
}

void Path::end_now(std::size_t place) {
  due_rate_.reset();
  is_certain_ = clocks_[place].is_sharp = false;
  due_times_.set(place, now_);
}

// Nothing that the change of measure is told depends on the times that the hastened clocks drew.
bool Path::wait_under_change(Time end, bool clock_is_first, Dice& dice) {
  Time undoing = std::max(dice.deadline, rules_->hastens_clocks ? now_ : end);
  bool has_hazards = false;
  chances_.assign(rules_->hastens_clocks ? clocks_.size() : 0, 0);
  for (std::size_t place = 0; place < clocks_.size(); ++place) {
    if (!may_hasten(place)) {
      undoing = std::min(undoing, due_times_[place]);
      continue;
    }
    has_hazards = true;
    chances_[place] = clocks_[place].speed * rules_->laws[clocks_[place].law].usual_rate;
  }
  if (!has_hazards && total_rate() == 0) {
    now_ = end;
    return clock_is_first;
  }
  const ChangeOfMeasure::Clocks hazards{chances_, rules_->first_hastening};
  dice.change->look_at(state_);
  const auto [time, winner] =
      dice.change->race(rates(), hazards, static_cast<double>(end - now_),
                        static_cast<double>(1 / (undoing - now_)), dice.random);
  dice.events += 1 + static_cast<double>(rates().size() + chances_.size()) / 16;
  now_ = winner ? now_ + time : end;
  if (winner && *winner < rates().size()) {
    due_rate_ = *winner;
    return true;
  }
  if (!winner && !clock_is_first) return false;
  const std::size_t place = winner ? *winner - rates().size() : next_clock();
  if (dice.change->has_hastened(place)) dice.change->note_firing(hazards, place, hazard_of(place));
  if (winner) end_now(place);
  return true;
}

}  // namespace relc::simulation
