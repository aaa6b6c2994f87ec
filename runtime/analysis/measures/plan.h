// How a question about a flat model is to be answered, as a value. planner.cpp makes it, and
// run.h follows it.
//
// The planner reads the model's structure. It explores nothing but small groups, to see whether
// they only wear. What only a search can tell is left open, as steps to be tried in turn.
#pragma once

#include "runtime/analysis/measures/independent.h"
#include "runtime/support/base/attempt.h"

namespace relc::measures {

enum class Measure {
  Mean,              // of the term, plus what the events bring
  Distribution,      // the chance of each value of the term
  Survival,          // the chance that the term has held throughout; its total is the mean life
  Failure,           // the chance that it has not
  FailureFrequency,  // how often it ceases to hold
  Life,              // the law of the time until it first does
  Passage,           // the law of another time that needs the joint chain of all that it reads
  ByState,           // anything that has a value for each state of the model
};

struct Goal {
  Measure measure = Measure::Mean;
  model::TermId term = model::TermPool::kZero;
  Horizon horizon;
  Question question;
  std::vector<model::TermId> amounts;  // none, or what one firing of each event brings
};

struct Plan;

struct Step {
  enum class Kind {
    // These stand only at the root.
    Lump,      // `inner` answers, on the model in which copies of a part are counted
    Cells,     // `inner` answers, on the model whose continuous parts are cut into cells
    Refuse,    // no numerical method fits, for the reason in `refusal`
    Simulate,  // no numerical method is wanted
    // These are made of `steps`.
    Sum,      // each times its weight
    Mixture,  // one for each starting state of the question, times its chance
    FirstOf,  // the first that fits and keeps within its budget; they are all leaves
    // The leaves.
    Combine,         // `pieces` are explored and solved apart, and a diagram of `term` joins them
    Count,           // the sum over `pieces` of what their events bring, by `amounts`
    CommonCycle,     // as Combine, averaged over the common period of several calendars
    Project,         // `whole` on its likely states, over a finite time
    ProjectLongRun,  // the same over all time, which needs no list of all states
    Integrate,       // continuous parts are integrated out of `term`, and the rest planned anew
    Watch,           // a hidden event counts the failures that an instant action would hide
    Law,             // the law of a time in `whole`
    ListStates,
  };

  Kind kind = Kind::Sum;
  model::TermId term = model::TermPool::kZero;
  std::vector<Step> steps;
  std::vector<Piece> pieces;  // independent, but those that prove periodic must be joined
  Piece whole;                // all the pieces as one
  double weight = 1;
  std::vector<model::TermId> amounts;
  std::shared_ptr<const Plan> inner;
  Method method;  // of making the model of `inner`
  std::optional<Refusal> refusal;
};

struct Plan {
  Analysis& analysis;
  Goal goal;
  Step root;
  bool may_simulate = false;        // if `root` is refused
  std::shared_ptr<Analysis> owner;  // of `analysis`, in an inner plan
};

// The `method` argument of a measure.
enum class Way { Auto, Numeric, Simulation };

// It holds for the present ceilings of unbounded variables; see Analysis::with_growth.
Plan plan_for(Analysis& analysis, Goal goal, Way way = Way::Numeric);

// A line for each step, indented under the step that it is part of.
std::vector<std::string> describe(const Plan& plan);

}  // namespace relc::measures
