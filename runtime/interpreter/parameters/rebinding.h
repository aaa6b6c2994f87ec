#pragma once

// The scopes round an expression, made anew under other params.
//
// Each `let` is computed again. An argument or a loop's variable keeps its value if that is plain
// data, such as a number; a model, a law or a function is made again from its expression.

#include "runtime/interpreter/eval/interpreter.h"
#include "runtime/interpreter/ir/program.h"

namespace relc::parameters {

using eval::FramePtr;
using eval::List;
using eval::Number;
using eval::Value;

// Numbers, texts, states and formulas, and collections of them.
bool is_plain_data(const Value& value);

class Rebinding {
 public:
  using Given = std::vector<std::pair<const ir::Param*, Value>>;
  // What becomes of a value that is kept.
  using Keep = std::function<Value(const ir::Binding&, const Value&)>;

  // `to` evaluates in the new frames. It may be `from`.
  Rebinding(eval::Interpreter& from, eval::Interpreter& to, Given given, Keep keep = {})
      : from_(from), to_(to), given_(std::move(given)), keep_(std::move(keep)) {}
  Rebinding(const Rebinding&) = delete;
  Rebinding& operator=(const Rebinding&) = delete;
  ~Rebinding();

  // The first is that of the expression.
  FramePtr frame(const FramePtr& old);

 private:
  void add_modules(const eval::Modules& old);
  eval::Slot slot(const FramePtr& old, int index);
  Value made_again(const FramePtr& old, int index);
  Value moved(const Value& value);

  eval::Interpreter& from_;
  eval::Interpreter& to_;
  Given given_;
  Keep keep_;
  std::deque<eval::Modules> modules_;
  std::map<FramePtr, FramePtr> frames_;
};

}  // namespace relc::parameters
