#pragma once

#include <deque>

#include "runtime/interpreter/eval/context.h"
#include "runtime/interpreter/eval/frame.h"
#include "runtime/interpreter/eval/native.h"

namespace relc::eval {

// Evaluates expressions. `let`s are computed when first needed; arguments are computed at the
// call, except those of a model inside another model, which may be live.
class Interpreter : public Context {
 public:
  Interpreter(const ir::Program& program, const RunOptions& options, const NativeTable& natives);
  Interpreter(const Interpreter&) = delete;
  Interpreter& operator=(const Interpreter&) = delete;

  const NativeTable& natives() const { return natives_; }
  const FramePtr& module_frame(int module) const { return modules_.frames[module]; }

  // Before anything is evaluated. The value is plain data, which any thread may share.
  void set_param(const ir::Param& param, const Value& value);
  const std::vector<std::pair<const ir::Param*, Value>>& given_params() const { return params_; }
  // If set, it gives the value that a param takes, from that of its definition.
  std::function<Value(const ir::Binding&, const Value&)> on_param;
  // If set, it hears of each call of a function of the user's, with its frame and its value.
  std::function<void(const ir::Function&, const FramePtr&, const Value&)> on_call;
  // For as long as the interpreter lives.
  void keep(std::shared_ptr<const void> owner) { kept_.push_back(std::move(owner)); }

  Value evaluate(const ir::Expr& expression, const FramePtr& frame);
  // For a part's model: if it is a call, even a function's arguments wait until they are needed.
  Value evaluate_part_type(const ir::Expr& expression, const FramePtr& frame);
  static const FramePtr& frame_of(const ir::Reference& reference, const FramePtr& frame);
  const Value& force(const FramePtr& frame, int slot);
  Value call(const Value& callee, List arguments);

  // Calls `body` with the innermost frame of each turn of the loop, and the truth of whether the
  // turn is taken, which may depend on the state.
  using LoopBody = std::function<void(const FramePtr&, const Value& taken)>;
  void run_loop(const ir::Loop& loop, const FramePtr& frame, const LoopBody& body);
  // For a loop that has to be the same in every state.
  void run_fixed_loop(const ir::Loop& loop, const FramePtr& frame,
                      const std::function<void(const FramePtr&)>& body);

  void unpack(const ir::Pattern& pattern, const Value& value, Frame& frame);

  // A frame for a model's body, with its parameters given or defaulted.
  FramePtr model_frame(const ModelValue& model);

 private:
  struct Argument {
    const ir::Argument* written = nullptr;  // null in a call from C++
    Slot slot;
  };
  struct Bound {
    std::vector<Slot> slots;
    std::vector<Span> spans;
  };
  struct Pending {
    const Frame* frame;
    int slot;
  };
  class CycleError;
  class NodeVisitor;

  // interpreter.cpp
  Value compute_slot(const FramePtr& frame, int slot);
  [[noreturn]] void throw_cycle(const Frame& frame, int slot) const;
  Value callee_of(const ir::Expr& expression, const FramePtr& frame);
  void count_step();

  // loops.cpp
  void run_generators(std::span<const ir::Generator> generators, const FramePtr& frame,
                      const Value& taken, const LoopBody& body);
  void run_over(std::span<const ir::Generator> generators, const FramePtr& frame,
                const Value& source, const Value& taken, const LoopBody& body);
  Value build_collection(const ir::Collection& collection, const FramePtr& frame);

  // calls.cpp
  Value evaluate_call(const ir::Call& call, const FramePtr& frame, bool defer_arguments);
  Value apply(const Value& callee, std::vector<Argument> arguments);
  Value apply_model(const ModelValue& model, std::vector<Argument> arguments);
  Value apply_function(const Closure& closure, std::vector<Argument> arguments);
  Value call_closed_form(const ClosedForm& formula, std::vector<Argument> arguments);
  Value run_native(const ir::Function& function, const FramePtr& frame,
                   const std::vector<Span>& spans);
  Value run_body(const ir::Function& function, const FramePtr& frame);
  Value run_body_on_state(const ir::Function& function, const FramePtr& frame);
  static Bound bind(const std::string& callee, const std::vector<ir::Parameter>& parameters,
                    std::vector<Argument> arguments);
  void fill_parameters(const FramePtr& frame, const std::string& callee,
                       const std::vector<ir::Parameter>& parameters, std::vector<Slot> given);

  const NativeTable& natives_;
  Modules modules_;
  std::vector<std::shared_ptr<const void>> kept_;
  std::vector<std::pair<const ir::Param*, Value>> params_;
  std::unordered_map<const ir::NumberLiteral*, Number> literals_;
  std::vector<Pending> pending_;     // the slots being computed, outermost first
  std::deque<Value> recent_models_;  // so that `Station(1)`, written twice, is solved once
  // How many running calls of each function have state-dependent arguments.
  std::unordered_map<const ir::Function*, std::size_t> calls_on_state_;
  std::size_t steps_ = 0;
};

}  // namespace relc::eval
