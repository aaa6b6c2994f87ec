#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "runtime/base/method.h"
#include "runtime/base/options.h"
#include "runtime/eval/value.h"
#include "runtime/model/order.h"

namespace relc::ir {
struct Program;
}

namespace relc::eval {

// What every operation on values may need: the options, the program's orders, and where in the
// user's text the work is. Operations throw errors without a place, and the catcher asks here.
class Context {
 public:
  Context(const ir::Program& program, const RunOptions& options);

  const ir::Program& program() const { return program_; }
  const RunOptions& options() const { return options_; }
  const Limits& limits() const { return options_.limits; }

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
  // Notes that a number has gone into a model; see `input_error`.
  void note_input(const Number& number);
  // A message that does not stop the statement.
  void report(Severity severity, std::string message, std::string hint = {});

  std::vector<MethodUse> methods;
  std::vector<Diagnostic> diagnostics;
  // From --explain: records {title, columns, rows}, for the statement to show after its result.
  List working;
  std::shared_ptr<model::ExactValues> exact_values;  // null except under --exact
  // The largest relative error among the numbers that have gone into the model being built.
  double input_error = 0;
  bool is_in_integrand = false;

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
