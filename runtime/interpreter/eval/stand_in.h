#pragma once

#include <map>

#include "runtime/interpreter/eval/interpreter.h"
#include "runtime/support/base/memo.h"

namespace relc::eval {

// An interpreter of the same program for another thread. It shares nothing that can change, so it
// works out again whatever it needs; and it keeps its work to its one thread.
class StandIn {
 public:
  explicit StandIn(const Interpreter& original);
  ~StandIn();
  StandIn(const StandIn&) = delete;
  StandIn& operator=(const StandIn&) = delete;

  Interpreter& interpreter() { return interpreter_; }
  // A value of the original's as one of its own. Nothing if it holds something that keeps caches,
  // such as a law, and cannot be made again. Call it on the original's thread.
  std::optional<Value> adopt(const Value& value);

 private:
  std::optional<FramePtr> adopt_frame(const FramePtr& frame);
  std::optional<Slot> adopt_slot(const Slot& slot);

  Memo memo_;
  RunOptions options_;
  Interpreter interpreter_;
  std::map<const Frame*, FramePtr> frames_;
};

}  // namespace relc::eval
