#pragma once

#include "runtime/builtins/binding.h"

namespace relc::builtins {

// The argument `f` of a call, as a function of one number. Its values have errors of their own.
class UserFunction {
 public:
  explicit UserFunction(const NativeCall& call) : call_(call), function_(call.function("f")) {}

  Number operator()(Number x) const {
    x.error = 0;
    x.dimension = {};
    eval::Interpreter& interpreter = call_.interpreter();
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
