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

// A point between `a` and `b`, with the units that they were written in.
inline Value in_unit_of_ends(const NativeCall& call, const Value& point) {
  List numbers = point.is_collection() ? eval::items_of(point) : List{point};
  for (const char* name : {"a", "b"}) {
    const List ends = call[name].is_collection() ? eval::items_of(call[name]) : List{call[name]};
    for (std::size_t i = 0; i < numbers.size() && ends.size() == numbers.size(); ++i) {
      const eval::Dimension own = eval::dimension_of(ends[i]);
      if (own.power == 0 || own.basis == eval::Dimension::Basis::Assumed) continue;
      Number x = numbers[i].number();
      x.dimension = {own.power, eval::Dimension::Basis::Measured};
      numbers[i] = x;
    }
  }
  return point.is_collection() ? eval::with_items(point, std::move(numbers)) : numbers[0];
}

}  // namespace relc::builtins
