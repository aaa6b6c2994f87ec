#pragma once

// Times that a Markov model takes, as laws. Each call belongs inside Analysis::with_growth.

#include "runtime/analysis/measures/analysis.h"
#include "runtime/solvers/phase_type/phase_type.h"

namespace relc::first_passage {

using markov::StateIndex;
using markov::Vector;
using measures::Analysis;
using measures::Question;
using model::TermId;
using PhaseTypePtr = std::shared_ptr<const phase_type::PhaseType>;

// A Markov chain, and its process, which keeps it alive. It may be truncated.
struct Explored {
  measures::ProcessPtr process;
  const statespace::StateSpace& space;
};
// Throws if the events are not Markov.
Explored explore(Analysis& analysis, const statespace::Exploration& exploration);
// Null if it is no Markov chain.
const statespace::StateSpace* space_of(const measures::Process& process);

// A chain that stops where a condition holds, with its ceiling high enough for all that happens
// before. `method` takes in the error of that.
Explored explore_until(Analysis& analysis, const statespace::Exploration& exploration,
                       double tolerance, Method& method);

// The time until `target` first holds.
PhaseTypePtr time_until(Analysis& analysis, TermId target, const Question& question,
                        std::string description);

// Narasimhamurthi's section 4.2. A up or down time starts where the long-run flow enters its side.
// A cycle is a up time and then the breakdown that ends it, which depends on how it ended.
enum class UpOrDownTime { Up, Down, Cycle };

// Null if, in the long run, the model does not pass between working and failed.
PhaseTypePtr up_or_down_time_law(Analysis& analysis, TermId works, UpOrDownTime which,
                                 const Question& question, std::string description);

// The chain of some groups together, and its long run, with a small error in every entry.
struct JointLongRun {
  Explored chain;
  Solved<markov::Vector> shares;
};
JointLongRun joint_long_run(Analysis& analysis, const std::vector<int>& groups,
                            const Question& question);

}  // namespace relc::first_passage
