#include "runtime/interpreter/eval/frame.h"

#include "runtime/interpreter/ir/program.h"

namespace relc::eval {

Slot::Slot(std::function<Value()> compute)
    : deferred(std::make_shared<Deferred>(Deferred{std::move(compute), std::nullopt})) {}

FramePtr make_frame(const ir::Scope& scope, FramePtr parent) {
  auto frame = std::make_shared<Frame>();
  frame->scope = &scope;
  frame->defers_model_arguments = parent && parent->defers_model_arguments;
  frame->modules = parent ? parent->modules : nullptr;
  frame->parent = std::move(parent);
  frame->slots.resize(scope.bindings.size());
  return frame;
}

Modules::Modules(const ir::Program& program) {
  for (const ir::Module& module : program.modules)
    frames.emplace_back(make_frame(module.scope, nullptr))->modules = this;
}

// A function holds the frame that holds it.
Modules::~Modules() {
  for (const FramePtr& frame : frames) frame->slots.clear();
}

void Modules::give(const ir::Param& param, Slot value) {
  frames[param.module]->slots[param.slot] = std::move(value);
  given.push_back(&param);
}

}  // namespace relc::eval
