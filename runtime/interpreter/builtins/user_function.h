#pragma once

#include "runtime/interpreter/builtins/binding.h"
#include "runtime/support/base/scoped_value.h"

namespace relc::builtins {

// While it lives, the switching values go to this list, or nowhere.
using Watching = ScopedValue<std::vector<eval::SwitchingValue>*>;

// The argument `f` of a call, as a function of one number. Its values have errors of their own.
class UserFunction {
 public:
  explicit UserFunction(const NativeCall& call) : call_(call), function_(call.function("f")) {}

  Number operator()(Number x) const {
    x.error = 0;
    x.dimension = {};
    eval::Interpreter& interpreter = call_.interpreter();
    // Even unwatched, its `x` is a search's own, and not the user's.
    std::vector<eval::SwitchingValue> unwatched;
    const Watching watching(interpreter.switching_values, interpreter.switching_values != nullptr
                                                              ? interpreter.switching_values
                                                              : &unwatched);
    return interpreter.at(call_.span("f"), [&] {
      return eval::to_number(interpreter, interpreter.call(function_, {x}));
    });
  }
  Number operator()(double x) const { return (*this)(Number{x}); }

 private:
  const NativeCall& call_;
  const Value& function_;
};

}  // namespace relc::builtins
