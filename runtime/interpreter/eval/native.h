#pragma once

// The C++ side of a `native` declaration in the standard library.

#include <string_view>
#include <unordered_map>

#include "runtime/interpreter/eval/value.h"
#include "runtime/support/base/method.h"

namespace relc::ir {
struct Call;
struct Function;
}  // namespace relc::ir

namespace relc::eval {

class Interpreter;
struct Frame;

// One call. Arguments go by the names in the declaration, and a fault in one is shown at it.
class NativeCall {
 public:
  NativeCall(Interpreter& interpreter, const ir::Function& function, const List& arguments,
             const std::vector<Span>& spans)
      : interpreter_(interpreter), function_(function), arguments_(arguments), spans_(spans) {}

  Interpreter& interpreter() const { return interpreter_; }
  const std::string& name() const;

  // By position, and the same call on others.
  const List& arguments() const { return arguments_; }
  NativeCall with_arguments(const List& others) const {
    return {interpreter_, function_, others, spans_};
  }
  // The same call of another function with these parameters.
  NativeCall renamed(const std::string& other) const {
    NativeCall call = *this;
    call.name_ = &other;
    return call;
  }
  // Past the last, if there is no such parameter.
  std::size_t position(std::string_view parameter) const;

  const Value& operator[](std::string_view parameter) const;
  // Whether the function has this parameter, and it is not `none`.
  bool has(std::string_view parameter) const;
  // Where the argument stands, or no place for a default.
  const Span& span(std::string_view parameter) const;

  Number number(std::string_view parameter) const;
  // These two refuse the opposite dimension.
  double duration(std::string_view parameter) const;
  double rate(std::string_view parameter) const;
  std::int64_t integer(std::string_view parameter) const;
  bool truth(std::string_view parameter) const;
  const std::string& text(std::string_view parameter) const;
  const List& list(std::string_view parameter) const;
  std::vector<double> numbers(std::string_view parameter) const;
  // Checks that it can be called.
  const Value& function(std::string_view parameter) const;

  [[noreturn]] void fail(std::string_view parameter, std::string message,
                         std::string hint = {}) const;

  // The `tolerance` argument if there is one, else --tolerance, else `fallback`.
  double tolerance(double fallback = kDefaultTolerance) const;
  // Notes the method behind this call's result. An error above the tolerance is reported, and
  // gives exit status 3; the result is still shown, to the digits that are right.
  void used(const Method& method) const;
  // used(), and the value with its error.
  Number result(const Solved<double>& solved, Dimension dimension = {}) const;

 private:
  Interpreter& interpreter_;
  const ir::Function& function_;
  const List& arguments_;
  const std::vector<Span>& spans_;
  const std::string* name_ = nullptr;
};

// A solver's value with the error that its method reports.
Number measured(double value, const Method& method, Dimension dimension = {});

struct Native {
  enum class Arguments {
    Plain,     // those that depend on a model's state are split into cases before the call
    Symbolic,  // the function takes them as they are
  };
  Value (*run)(const NativeCall&) = nullptr;
  Arguments arguments = Arguments::Plain;
  // If set, it serves a call in the user's text, whose arguments it evaluates as it needs them.
  Value (*run_unevaluated)(Interpreter&, const ir::Function&, const ir::Call&,
                           const std::shared_ptr<Frame>&) = nullptr;
};

using NativeTable = std::unordered_map<std::string_view, Native>;

}  // namespace relc::eval
