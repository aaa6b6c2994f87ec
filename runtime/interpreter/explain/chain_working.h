#pragma once

// A small chain, written out as tables.

#include "runtime/interpreter/explain/exact_results.h"
#include "runtime/interpreter/explain/step.h"

namespace relc::explain {

enum class Question {
  Chances,
  Survival,  // the same, with the failed states made absorbing
  MeanTime,
  TimeSpent,  // in each state, over all time
};

struct ChainQuestion {
  Question question;
  statespace::Exploration exploration;
  std::optional<model::TermId> works;
  std::optional<double> t;
  exact::Start start;  // that of the exploration

  bool stops_at_failure() const {
    return question == Question::Survival || question == Question::MeanTime;
  }
};

// Nothing for a chain too large to read, or a model that is not Markov.
std::vector<Step> chain_working(measures::Analysis& analysis, const ChainQuestion& question);

}  // namespace relc::explain
