#pragma once

// The plan of a measure, followed in another type of number. Rational serves static models,
// discrete time, and the long run and all time in a Markov chain; where closed forms are wanted,
// also what evolution.h does. Linearised serves chains and diagrams. Each function throws Inexact
// for any other question.

#include "runtime/analysis/exact/rational_chain.h"
#include "runtime/analysis/measures/independent.h"

namespace relc::exact {

struct Question {
  measures::Analysis& analysis;
  Start start;
  Moment moment;
};

// Of the term, plus what the events bring.
template <class Number = Rational>
Number mean(const Question& question, model::TermId term,
            const std::vector<model::TermId>& amounts = {});

// The chance that `works` has held throughout, or its total.
template <class Number = Rational>
Number survival(const Question& question, model::TermId works);

// How often `works` turns false, per unit of time.
template <class Number = Rational>
Number failure_frequency(const Question& question, model::TermId works);

// In the long run, the time for which `works` is `side`, for each time that it turns false.
template <class Number>
Number time_per_failure(const Question& question, model::TermId works, bool side);

// For the time T until `running` turns false: E[T^k], and E[exp(-s T)].
Rational passage_moment(const Question& question, model::TermId running, int k);
Rational passage_transform(const Question& question, model::TermId running, const Rational& s);

struct StateChances {
  std::vector<model::State> states;
  Rationals chances;
};
StateChances state_chances(const Question& question, const measures::Piece& piece);

// The mean of a term with whole values, from the chances of its diagram's factors.
Rational mean_by_diagram(const decision_diagrams::ModularDiagram& diagram,
                         std::span<const Rationals> chances);

// What a type of number does at the leaves of the plan.
template <class Number>
struct Leaves;

template <>
struct Leaves<Rational> {
  static Rational constant(const model::ExactPtr& number) { return rational_of(*number); }
  // `pieces` are independent. If there are several, the term is whole.
  static Rational mean(const Question& question, std::span<const measures::Piece> pieces,
                       model::TermId term);
  static Rational amounts(const Question& question, const measures::Piece& piece,
                          std::span<const model::TermId> amounts);
  static Rational failures(const Question& question, const measures::Piece& piece,
                           model::TermId works);
};

}  // namespace relc::exact
