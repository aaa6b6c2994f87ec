#pragma once

// The ways in which a measure of a model is worked. Each throws an Error where it does not fit, or
// does not arrive at the result.

#include "runtime/interpreter/explain/chain_working.h"
#include "runtime/interpreter/explain/exact_results.h"
#include "runtime/interpreter/explain/structure_working.h"

namespace relc::explain {

// What a measure asks.
struct Reading {
  enum class Of {
    Working,
    Failure,
    Condition,
    Quantity,
    Utility,
    Cost,
    Firings,
    Failures,
    States,
    Levels
  };
  enum class Over {
    Moment,
    Survival,  // a moment, with no way out of a failed state
    Average,
    Total,
    Life,
    UpTime,  // these three are for each failure, in the long run
    DownTime,
    Cycle,
  };

  const char* symbol;
  Of of;
  Over over = Over::Moment;
};

// Null for a function that is no measure. An importance reads the chance that the model works.
const Reading* reading_of(std::string_view function);

class MeasureWorking {
 public:
  // Of the call's first level and time, where it has lists of them.
  MeasureWorking(Board& board, const NativeCall& call, eval::Value result);

  void by_small_chain();
  void by_chain() { by_chain_of(kMostStatesWritten); }
  void by_structure();
  void by_levels();
  void by_test_interval();
  // In importance_working.cpp.
  void by_importance();

 private:
  using Of = Reading::Of;
  using Over = Reading::Over;

  const model::FlatModel& model() const { return measure_.model(); }
  model::TermId works() const { return model().works(level_); }
  Notation name() const;
  ChainQuestion chain_question() const;
  void by_chain_of(std::size_t most_states);
  void write_distribution(const ChainWorking& chain);
  Conclusion averaged(Conclusion total);

  Quantity chance_in(measures::Analysis& analysis, const When& when, const Element& one,
                     model::TermId truth) const;
  StructureQuestion structure_question(model::TermId term, const When& when, std::string letter);
  void require_no_repair(double t) const;
  void require_no_common_cycle() const;
  void by_integral();
  void write_approximation(const StructureWorking& structure, const Rational& t,
                           const Rational& interval);

  Board& board_;
  const NativeCall& call_;
  const Reading& reading_;
  MeasureCall measure_;
  eval::Value result_;
  std::optional<double> level_;
  When when_;
};

}  // namespace relc::explain
