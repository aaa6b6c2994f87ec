#pragma once

// Run-time scopes, and the values that hold on to one.

#include <functional>
#include <optional>

#include "runtime/interpreter/eval/value.h"
#include "runtime/interpreter/ir/model.h"
#include "runtime/support/base/method.h"

namespace relc::ir {
struct Param;
struct Program;
}  // namespace relc::ir

namespace relc::eval {

// A value that is computed when first needed, and then shared.
struct Deferred {
  std::function<Value()> compute;
  std::optional<Value> value;
};

struct Frame;
using FramePtr = std::shared_ptr<Frame>;

struct Slot {
  enum class State : std::uint8_t { Empty, Running, Ready };

  Slot() = default;
  explicit Slot(Value ready) : state(State::Ready), value(std::move(ready)) {}
  explicit Slot(std::function<Value()> compute);

  bool is_given() const { return state == State::Ready || deferred; }

  State state = State::Empty;
  Value value;
  std::shared_ptr<Deferred> deferred;  // without one, an Empty slot evaluates its binding
  std::shared_ptr<const std::vector<MethodUse>> methods;  // that the value rests on
  // Of an argument: what it was computed from, so that it can be again under other params.
  const ir::Expr* source = nullptr;
  std::weak_ptr<Frame> source_frame;
};

// The top levels of all files, under one choice of params.
struct Modules {
  explicit Modules(const ir::Program& program);
  Modules(const Modules&) = delete;
  Modules& operator=(const Modules&) = delete;
  ~Modules();

  void give(const ir::Param& param, Slot value);

  std::vector<FramePtr> frames;
  std::vector<const ir::Param*> given;  // those whose definitions do not count
};

struct Frame {
  const ir::Scope* scope = nullptr;
  FramePtr parent;
  Modules* modules = nullptr;
  std::vector<Slot> slots;
  // Of a turn of a loop: its generator, and the place of its item in the source.
  const ir::Generator* generator = nullptr;
  std::size_t turn = 0;
  // Inside a model, the arguments of another model may mention parts that do not exist yet.
  bool defers_model_arguments = false;
};

FramePtr make_frame(const ir::Scope& scope, FramePtr parent);

struct Closure {
  const ir::Function* function = nullptr;
  FramePtr frame;
};

// A model with all that has been worked out about it. The built-ins define it.
struct Subject;

// A component or system, with its arguments if it has been called.
struct ModelValue {
  std::string name;
  const ir::Model* declaration = nullptr;  // null for a model that a function made from another
  FramePtr frame;
  bool called = false;
  std::vector<Slot> arguments;  // by parameter; those not given are Empty
  mutable Span call;            // the user's latest, which is blamed for the arguments
  mutable std::shared_ptr<Subject> subject;
};

}  // namespace relc::eval
