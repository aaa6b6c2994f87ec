#pragma once

// The plan of a measure, followed in rational arithmetic. That serves static models, discrete time,
// and the long run and all time in a Markov chain. Each throws Inexact for any other question.

#include "runtime/analysis/exact/rational_chain.h"
#include "runtime/analysis/measures/analysis.h"

namespace relc::exact {

struct Question {
  measures::Analysis& analysis;
  Start start;
  Moment moment;
};

// Of the term, plus what the events bring.
Rational mean(const Question& question, model::TermId term,
              const std::vector<model::TermId>& amounts = {});

// The chance that `works` has held throughout, or its total.
Rational survival(const Question& question, model::TermId works);

// How often `works` turns false, per unit of time.
Rational failure_frequency(const Question& question, model::TermId works);

// E[T^k] for the time T until `running` turns false.
Rational passage_moment(const Question& question, model::TermId running, int k);

// The mean of a term with whole values, from the chances of its diagram's factors.
Rational mean_by_diagram(const decision_diagrams::ModularDiagram& diagram,
                         std::span<const Rationals> chances);

}  // namespace relc::exact
