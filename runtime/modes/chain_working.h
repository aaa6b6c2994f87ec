#pragma once

// A small chain or decision process, written out as tables.

#include "runtime/modes/exact_results.h"

namespace relc::modes {

struct Step {
  std::string title;
  std::vector<std::string> columns;
  eval::List rows;
};

Step lines_step(std::string title, std::string heading, const std::vector<std::string>& lines);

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

  bool stops_at_failure() const {
    return question == Question::Survival || question == Question::MeanTime;
  }
};

// Nothing for a chain too large to read, or a model that is not Markov.
std::vector<Step> chain_working(measures::Analysis& analysis, const ChainQuestion& question);

// The cost and the moves of each action in each state, for a call of a function on policies.
std::vector<Step> option_working(const NativeCall& call);

}  // namespace relc::modes
