#include "runtime/interpreter/eval/frame.h"

namespace relc::eval {

Slot::Slot(std::function<Value()> compute)
    : deferred(std::make_shared<Deferred>(Deferred{std::move(compute), std::nullopt})) {}

FramePtr make_frame(const ir::Scope& scope, FramePtr parent) {
  auto frame = std::make_shared<Frame>();
  frame->scope = &scope;
  frame->defers_model_arguments = parent && parent->defers_model_arguments;
  frame->parent = std::move(parent);
  frame->slots.resize(scope.bindings.size());
  return frame;
}

}  // namespace relc::eval
