#include "runtime/analysis/exact/evolution.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/solvers/non_markov/clock_variables.h"
#include "runtime/support/algebra/calculus.h"

namespace relc::exact {
namespace {

using Trigger = model::Timing::Kind;

bool is_markov(const model::FlatModel& model, const statespace::Group& group) {
  return !non_markov::has_event(model, group, Trigger::After) &&
         !non_markov::has_event(model, group, Trigger::Calendar);
}

// The search then finds every state, and a step by one event alone shows what it does.
std::optional<model::FlatModel> with_rates(const model::FlatModel& model,
                                           const statespace::Group& group) {
  if (is_markov(model, group) || !ClosedForms::are_wanted()) return std::nullopt;
  model::FlatModel changed = model;
  for (model::Event& event : changed.events) {
    if (event.timing.kind == Trigger::After) event.timing = {.intensity = event.timing.speed};
    if (event.timing.kind == Trigger::Calendar) event.timing = {};
  }
  return changed;
}

[[noreturn]] void throw_general_laws() {
  throw Inexact(
      "a general law in it runs beside another clock or a calendar, or is not the only step of "
      "wear",
      "`erlang` laws have formulas everywhere, and `derivative` takes any law");
}

}  // namespace

bool evolves(const Question& question, std::span<const measures::Piece> pieces) {
  if (!ClosedForms::are_wanted()) return false;
  const measures::Analysis& analysis = question.analysis;
  const model::ExactNumber& t = question.moment.t;
  const bool has_time = question.moment.kind != measures::Horizon::Kind::LongRun &&
                        std::isfinite(t.nearest) && t.nearest != 0;
  if (has_time && analysis.model().time == model::Time::Continuous) return true;
  if (has_time && analysis.model().time == model::Time::Discrete) return t.has_params;
  return std::ranges::any_of(pieces, [&](const measures::Piece& piece) {
    return !is_markov(analysis.model(), analysis.groups().joined(piece.groups));
  });
}

std::pair<markov::Chain, Rationals> chain_of(const Evolution::Moves& moves) {
  std::pair<markov::Chain, Rationals> made;
  for (std::size_t from = 0; from < moves.size(); ++from) {
    for (const auto& [to, weight] : moves[from]) {
      if (to == from || weight == 0) continue;
      made.first.target.push_back(static_cast<markov::StateIndex>(to));
      made.second.push_back(weight);
    }
    made.first.row_start.push_back(made.second.size());
  }
  return made;
}

Evolution::Evolution(const Question& question, const measures::Piece& piece,
                     std::span<const model::TermId> amounts)
    : written_(question.analysis.model()),
      limits_(question.analysis.limits()),
      amounts_(amounts),
      group_(question.analysis.groups().joined(piece.groups)),
      with_rates_(with_rates(written_, group_)),
      chain_(with_rates_ ? *with_rates_ : written_, limits_, group_, question.start, piece.stop,
             amounts),
      moves_(chain_.space.size()),
      amount_per_time_(chain_.amount_per_time) {
  if (ClosedForms::are_wanted()) age_ = algebra::bound_variable();
  if (!with_rates_) {
    chain_.for_each_move([&](std::size_t from, std::size_t to, const Rational& weight) {
      moves_[from][to] = weight;
    });
    return;
  }
  const std::vector<model::ExactPtr> constants = written_.terms->exact_constants();
  const auto exact_time = [&](double time) {
    return time == 0 ? 0 : rational_of(*model::traced_to(constants, time));
  };
  for (const int event : group_.events) {
    const model::Timing& timing = written_.events[event].timing;
    has_laws_ |= timing.kind == Trigger::After;
    if (timing.kind == Trigger::Rate || timing.kind == Trigger::After) timed_.push_back(event);
    if (timing.kind != Trigger::Calendar) continue;
    Date& date = dates_.emplace_back(Date{exact_time(timing.first), exact_time(timing.period)});
    date.moves = moves_by({event}, date.amounts);
  }
  moves_ = moves_by(timed_, amount_per_time_);
  if (has_laws_ && !dates_.empty()) throw_general_laws();
  if (has_laws_ && (question.moment.kind == measures::Horizon::Kind::LongRun ||
                    std::isinf(question.moment.t.nearest)))
    take_means();
}

Evolution::Moves Evolution::moves_by(const std::vector<int>& events, Rationals& brought) const {
  statespace::Group some = group_;
  std::erase_if(some.events, [&](int event) {
    return written_.events[event].timing.kind != Trigger::Instant &&
           std::ranges::count(events, event) == 0;
  });
  const statespace::StateSpace& space = chain_.space;
  RationalSteps steps(with_rates_ ? *with_rates_ : written_, some, limits_, amounts_,
                      space.exploration().stop);
  Moves moves(space.size());
  brought.assign(space.size(), 0);
  for (std::size_t from = 0; from < space.size(); ++from) {
    if (space.is_stopped(from)) continue;
    for (const auto& [state, weight] : steps.step(space.positions(from), brought[from]))
      moves[from][space.find(state).value_or(from)] += weight;
  }
  return moves;
}

const model::LawSource& Evolution::law_of(int event) const {
  const std::vector<distributions::LawPtr>& laws = written_.events[event].timing.law.laws;
  const auto* source = std::get_deleter<model::LawSource>(laws[0]);
  if (laws.size() > 1 || source == nullptr || !source->survival) throw_general_laws();
  return *source;
}

// It is then a semi-Markov process.
void Evolution::take_means() {
  std::vector<int> running(moves_.size());
  std::vector<std::optional<int>> clocks(moves_.size());
  Rationals unused;
  for (const int event : timed_) {
    const Moves own = moves_by({event}, unused);
    for (std::size_t from = 0; from < own.size(); ++from) {
      running[from] += own[from].empty() ? 0 : 1;
      if (!own[from].empty() && written_.events[event].timing.kind == Trigger::After)
        clocks[from] = event;
      if (clocks[from] && running[from] > 1) return;
    }
  }
  const auto keeps_age = [&](int event) { return !written_.events[event].kept.empty(); };
  if (std::ranges::any_of(group_.events, keeps_age)) return;
  for (std::size_t from = 0; from < moves_.size(); ++from) {
    const std::optional<int> clock = clocks[from];
    if (clock && !law_of(*clock).moment) throw_general_laws();
    const Rational mean = clock ? law_of(*clock).moment(1) : 1;
    for (auto& move : moves_[from]) move.second /= mean;
    amount_per_time_[from] /= mean;
  }
  has_means_ = true;
}

void Evolution::require_rates() const {
  if (has_laws_ && !has_means_) throw_general_laws();
}

// The first state lasts as long as all its clocks do. Which of them ends it may not matter.
void Evolution::read_survivals() {
  const Rational age = age_.value_or(0);
  Rationals survivals(moves_.size(), 1);
  Rationals unused;
  for (const int event : timed_) {
    const model::Timing& timing = written_.events[event].timing;
    const Moves own = moves_by({event}, unused);
    for (std::size_t from = 0; from < own.size(); ++from) {
      Rational speed;
      for (const auto& move : own[from]) speed += move.second;
      if (speed == 0) continue;
      survivals[from] *= timing.kind == Trigger::Rate ? algebra::exp(-1 * speed * age)
                                                      : law_of(event).survival(speed * age);
    }
  }
  const auto is_stopped = [&](const auto& move) { return chain_.space.is_stopped(move.first); };
  for (std::size_t from = 0; from < moves_.size(); ++from) {
    Rationals& row = rows_[from] = Rationals(moves_.size());
    row[from] = survivals[from];
    if (moves_[from].empty()) continue;
    const std::size_t to = moves_[from].begin()->first;
    if (!moves_[to].empty() ||
        (moves_[from].size() > 1 && !std::ranges::all_of(moves_[from], is_stopped)))
      throw_general_laws();
    row[to] = 1 - survivals[from];
  }
}

const Rationals& Evolution::amount_per_time() const {
  require_rates();
  return amount_per_time_;
}

Rationals Evolution::rates_of_falling(const Rationals& values) const {
  require_rates();
  const auto falling = [&](const Moves& moves) {
    Rationals rates(values.size());
    for (std::size_t from = 0; from < moves.size(); ++from) {
      for (const auto& [to, weight] : moves[from])
        rates[from] += values[to] < values[from] ? weight : 0;
    }
    return rates;
  };
  for (const Date& date : dates_) {
    if (falling(date.moves) != Rationals(values.size())) throw Inexact();
  }
  return falling(moves_);
}

Rationals Evolution::transform_of(const Rationals& chances, const Rational& s) const {
  constexpr std::size_t kMostStatesInClass = 40;
  const auto [graph, weights] = chain_of(moves_);
  const markov::DirectSolver<Rational> solver(graph, weights, limits_);
  for (std::size_t c = 0; c < solver.classes().count(); ++c) {
    if (solver.classes().members(c).size() <= kMostStatesInClass) continue;
    throw Inexact(
        fmt::format("its rates have a polynomial of degree {}, which is too high to split",
                    solver.classes().members(c).size()),
        "`mttf`, the long run and `laplace(time_to_failure(S), s)` have formulas");
  }
  return solver.passage(chances, s);
}

const Rationals& Evolution::row_of(std::size_t state) {
  if (has_laws_ && rows_.empty()) read_survivals();
  if (const auto known = rows_.find(state); known != rows_.end()) return known->second;
  const Rational s = algebra::bound_variable();
  Rationals row(moves_.size());
  row[state] = 1;
  row = transform_of(row, s);
  for (Rational& entry : row)
    entry = algebra::inverse_transform(entry, s, age_.value_or(0), chain_.space.chain().discrete);
  return rows_[state] = std::move(row);
}

Rationals Evolution::after(const Rationals& chances, const Rational& time) {
  if (time == 0) return chances;
  Rationals later(chances.size());
  for (std::size_t from = 0; from < chances.size(); ++from) {
    for (std::size_t to = 0; chances[from] != 0 && to < later.size(); ++to)
      later[to] += chances[from] * algebra::at(row_of(from)[to], age_.value_or(0), time);
  }
  return later;
}

Rational Evolution::mean_after(const Rationals& values, const Rational& time) {
  if (has_laws_) return dot(after(chain_.initial, time), values);
  const Rational s = algebra::bound_variable();
  return algebra::inverse_transform(dot(transform_of(chain_.initial, s), values), s, time,
                                    chain_.space.chain().discrete);
}

Rationals Evolution::long_run() const {
  require_rates();
  const auto [graph, weights] = chain_of(moves_);
  return markov::DirectSolver<Rational>(graph, weights, limits_).long_run(chain_.initial);
}

std::optional<Rational> Evolution::total_by_means(const Rationals& values) const {
  if (!has_means_) return std::nullopt;
  const auto [graph, weights] = chain_of(moves_);
  return dot(markov::DirectSolver<Rational>(graph, weights, limits_).passage(chain_.initial),
             values);
}

}  // namespace relc::exact
