#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "runtime/interpreter/eval/value.h"
#include "runtime/model/flat/order.h"
#include "runtime/support/base/method.h"
#include "runtime/support/base/options.h"

namespace relc::ir {
struct Program;
}

namespace relc::eval {

// A quantity whose zeros are where a function may jump, bend or peak: one side of a comparison less
// the other, or a time less a break point of a law. See builtins/break_points.h.
struct SwitchingValue {
  Span place;
  Number gap;
  double width = 0;             // of a peak
  double period = 0;            // if every whole multiple of this counts as a zero too
  bool starts_at_zero = false;  // but no negative one
};

// A solver that meets the default tolerance stays below this relative error.
inline constexpr double kLargeInputError = 1e-8;

// The numbers that have gone into the model being built.
struct Inputs {
  double error = 0;               // the largest, relative
  std::vector<double> uncertain;  // as in FlatModel
  bool are_simulated = false;
};

struct ParamUses;

// What every operation on values may need: the options, the program's orders, and where in the
// user's text the work is. Operations throw errors without a place, and the catcher asks here.
class Context {
 public:
  Context(const ir::Program& program, const RunOptions& options);

  const ir::Program& program() const { return program_; }
  const RunOptions& options() const { return options_; }
  const Limits& limits() const { return options_.limits; }
  bool keeps_exact() const { return options_.keeps_exact_numbers(); }

  const model::OrderPtr& order(int index) const { return orders_[index]; }
  // The order in which two states are to be compared. Throws if there is none, or several that
  // disagree.
  const model::Order& common_order(const Symbol& a, const Symbol& b) const;
  // The number that a level's name stands for; nothing for a state or an action.
  std::optional<double> level_number(const Symbol& symbol) const;

  // The innermost piece of the user's text that is being worked on.
  const Span& place() const { return place_; }

  // Moves place() to `span`, if that is the user's, for the length of `work`. An exception leaves
  // it where the fault arose.
  template <class Work>
  auto at(const Span& span, Work&& work) -> decltype(work()) {
    const Span outer = place_;
    if (span.is_users()) place_ = span;
    if constexpr (std::is_void_v<decltype(work())>) {
      work();
      place_ = outer;
    } else {
      decltype(auto) result = work();
      place_ = outer;
      return result;
    }
  }

  // Runs `work`. If it throws an Error, that is returned with its place and the calls that led
  // there, and the context is as it was before.
  std::optional<Diagnostic> catching(const std::function<void()>& work);
  // A value, or the Fault that stands for its failure. A limit is thrown all the same.
  Value attempt(const std::function<Value()>& work);

  // Notes the method behind a result, for the statement that shows it.
  void used(const MethodUse& use);
  // Notes that a number has gone into a model, and gives the value to use; see `shifted_inputs`.
  double note_input(const Number& number);
  // Notes a relative error that belongs to no one number.
  void note_input_error(double error) { inputs.error = std::max(inputs.error, error); }
  // Adds to `switching_values`, if anyone is watching.
  void note_switching(SwitchingValue value);
  // A message that does not stop the statement.
  void report(Severity severity, std::string message, std::string hint = {});

  std::vector<MethodUse> methods;
  std::vector<Diagnostic> diagnostics;
  // From --explain: records {title, columns, rows}, for the statement to show after its result.
  List working;
  Inputs inputs;
  // While a model is built again to see what its inputs' errors do: for each of their values, the
  // share of its error by which it is moved.
  std::map<double, double> shifted_inputs;
  std::vector<SwitchingValue>* switching_values = nullptr;
  bool is_in_integrand = false;
  ParamUses* param_uses = nullptr;  // in a run for a formula or a derivative

 protected:
  struct CallRecord {
    Span span;
    const std::string* callee;
  };
  struct Checkpoint {
    Span place;
    std::size_t call_count;
  };
  Checkpoint checkpoint() const { return {place_, calls.size()}; }
  void restore(const Checkpoint& checkpoint);

  std::vector<CallRecord> calls;

 private:
  const ir::Program& program_;
  const RunOptions& options_;
  std::vector<model::OrderPtr> orders_;
  Span place_;
};

}  // namespace relc::eval
