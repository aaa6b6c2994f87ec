#pragma once

// The chances of a piece's states as closed forms in the time. The piece is a Markov chain, perhaps
// with a calendar, or it leaves its first state for good under general laws. Where only one clock
// runs at a time, the long run and the totals over all time need only the means of such laws.

#include <deque>

#include "runtime/analysis/exact/exact_measures.h"

namespace relc::exact {

// Whether closed forms are wanted, and a linear solution alone does not answer.
bool evolves(const Question& question, std::span<const measures::Piece> pieces);

class Evolution {
 public:
  // By state: where it leads, with the rates or chances.
  using Moves = std::vector<std::map<std::size_t, Rational>>;
  // An event by the calendar.
  struct Date {
    Rational first;
    Rational period;  // 0 if it comes once
    Moves moves;
    Rationals amounts;
  };

  Evolution(const Question& question, const measures::Piece& piece,
            std::span<const model::TermId> amounts = {});

  // Its states and its start. The weights are right only for a plain Markov chain.
  const RationalChain& chain() const { return chain_; }
  const Limits& limits() const { return limits_; }
  const std::vector<Date>& dates() const { return dates_; }
  const Rationals& amount_per_time() const;
  // By state, the rate of the moves to states with a lower value. No date may make one.
  Rationals rates_of_falling(const Rationals& values) const;

  // These two leave the dates out.
  Rationals after(const Rationals& chances, const Rational& time);
  // From the start. It may have a closed form where the single chances have none.
  Rational mean_after(const Rationals& values, const Rational& time);
  Rationals long_run() const;
  // Over all time, if that follows from the means of its general laws.
  std::optional<Rational> total_by_means(const Rationals& values) const;

 private:
  Moves moves_by(const std::vector<int>& events, Rationals& brought) const;
  void take_means();
  void read_survivals();
  const model::LawSource& law_of(int event) const;
  void require_rates() const;
  Rationals transform_of(const Rationals& chances, const Rational& s) const;
  const Rationals& row_of(std::size_t state);

  const model::FlatModel& written_;
  const Limits& limits_;
  std::span<const model::TermId> amounts_;
  statespace::Group group_;
  std::optional<model::FlatModel> with_rates_;  // with a rate for each law and date, if it has any
  RationalChain chain_;
  std::vector<Date> dates_;
  Moves moves_;
  Rationals amount_per_time_;
  std::vector<int> timed_;  // the events with a rate or a law
  bool has_laws_ = false;
  bool has_means_ = false;  // each law has the rate 1 / mean in `moves_`
  std::optional<Rational> age_;
  std::map<std::size_t, Rationals> rows_;  // by the state at 0: the chances at the time `age_`
};

// The moves as a chain, and its weights.
std::pair<markov::Chain, Rationals> chain_of(const Evolution::Moves& moves);

// A function of the chances of independent pieces, at a moment, summed over time or averaged over
// the long run. A total and an average count what the dates bring too. In over_time.cpp.
using Integrand = std::function<Rational(const std::vector<Rationals>& chances)>;
Rational over_time(std::deque<Evolution>& parts, const Moment& moment, const Integrand& integrand);
Rational mean_of_evolution(std::deque<Evolution>& alone, const Moment& moment,
                           const Rationals& values);

}  // namespace relc::exact
