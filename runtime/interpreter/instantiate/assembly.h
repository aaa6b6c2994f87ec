#pragma once

// The state of one instantiation, shared by the files of this folder.

#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/interpreter/instantiate/instantiate.h"

namespace relc::instantiate {

using eval::FramePtr;
using eval::List;
using eval::Value;
using model::Op;
using model::TermId;
using model::TermPool;

class Assembly;

// A statement as `for` and `if` reach it.
struct Placed {
  const ir::Statement* statement = nullptr;
  FramePtr frame;
  TermId guard = TermPool::kOne;  // the conditions of the `if`s round it that read the state

  const Span& span() const { return statement->span; }
  template <class Node>
  const Node* as() const {
    return std::get_if<Node>(&statement->node);
  }
};

// A plain variable, or the `state` of a component.
class VariablePart : public eval::Part {
 public:
  VariablePart(TermPool& pool, std::string name, model::OrderPtr order, TermId term);

  const std::string& name() const override { return name_; }
  Value operand() const override { return state_; }
  // Its state's height.
  Value level() const override;
  Value member(const std::string& member_name) const override;

  const model::OrderPtr& order() const { return order_; }
  TermId term() const { return term_; }
  // It changes once, when all parts have been declared.
  int index() const { return pool_[term_].detail; }

 private:
  TermPool& pool_;
  std::string name_;
  model::OrderPtr order_;
  TermId term_;
  Value state_;
};

// One copy of a component or system.
class Instance : public eval::Part {
 public:
  explicit Instance(Assembly& owner) : assembly(owner) {}

  const std::string& name() const override { return path.empty() ? declaration->name : path; }
  Value operand() const override;
  Value level() const override;
  Value member(const std::string& member_name) const override;

  bool has_level() const;
  // The name of one of its parts, events or actions in the whole model.
  std::string qualified(const std::string& inner) const;

  Assembly& assembly;
  const ir::Model* declaration = nullptr;
  std::string path;  // empty for the root
  Span origin;       // the user's text that made it
  FramePtr frame;
  int depth = 0;
  int unit = 0;
  // The first of an array of parts that are all alike, for the others. Its checks and its start are
  // theirs too.
  const Instance* original = nullptr;

  std::shared_ptr<const VariablePart> state;  // of a component
  // The parts that each of its part statements made, in declaration order.
  std::vector<std::vector<Value>> declared_parts;
  std::optional<Placed> structure;
  std::optional<Placed> recovery;
  model::OrderPtr level_names;
  std::optional<TermId> stopped;

  // Set with the level, where there is a `recovers`: the hidden variable that is 1 while the
  // model is down, and the value that it must take.
  mutable std::optional<std::pair<TermId, TermId>> memory;

 private:
  TermId structure_term() const;

  mutable std::optional<Value> level_;
  mutable bool finding_level_ = false;
};

// Null if it is no part, or a plain variable. The assembly made it, and may still change it.
Instance* instance_in(const Value& part);

class Assembly {
 public:
  Assembly(eval::Interpreter& runner, Purpose goal);
  ~Assembly();
  Assembly(const Assembly&) = delete;
  Assembly& operator=(const Assembly&) = delete;

  // Calls `visit` for each statement that `wanted` picks, through the `for`s and `if`s that hold
  // one. `frame` is the block's own.
  void walk(const ir::Block& block, const FramePtr& frame,
            const std::function<bool(const ir::Statement&)>& wanted,
            const std::function<void(const Placed&)>& visit, TermId guard = TermPool::kOne);
  // A frame that is emptied with the assembly, since its functions and parts refer back to it.
  FramePtr block_frame(const ir::Block& block, const FramePtr& parent);

  // `convert` of the expression's value, with its faults shown at the expression.
  template <class Convert>
  auto read(const ir::Expr& expression, const FramePtr& frame, Convert&& convert) {
    return interpreter.at(expression.span,
                          [&] { return convert(interpreter.evaluate(expression, frame)); });
  }
  TermId truth(const ir::Expr& expression, const FramePtr& frame);
  // The term of a number that faults outside 0 to 1.
  TermId probability(const Value& value);
  // `term` where `valid` holds, and elsewhere a fault whose message shows the term for its {}.
  // Throws at once if it never holds.
  TermId checked(TermId term, TermId valid, const std::string& message,
                 const std::string& hint = {});

  std::shared_ptr<const VariablePart> add_variable(const std::string& name,
                                                   const std::string& label,
                                                   model::Variable::Role role,
                                                   model::OrderPtr order);
  // One that counts from 0 to `most`.
  TermId add_hidden_variable(const std::string& name, int most);
  // Notes that `user` moves in this kind of time. Throws if another part moves in the other.
  void use_time(model::Time time, const Instance& user);

  eval::Interpreter& interpreter;
  Purpose purpose;
  model::FlatModel model;
  const std::shared_ptr<TermPool> terms;
  TermPool& pool;
  std::vector<FramePtr> frames;
  std::size_t instance_count = 0;

 private:
  const Instance* first_timed_ = nullptr;
};

// Whether the block, or a `for` or `if` in it, has a statement that `wanted` picks.
bool contains(const ir::Block& block, const std::function<bool(const ir::Statement&)>& wanted);

// Throws if the statement stands under an `if` that reads the state.
void require_unguarded(const Placed& placed);

// Throws if `first` is set, and else sets it: for a statement that a model has once at most.
void set_once(std::optional<Placed>& first, const Placed& placed, std::string_view what);

// The key that a turn of a loop gives its part or rule: its variable, or the list of several.
Value loop_key(const ir::Loop& loop, const FramePtr& turn);

// The variables of a part, or of a list of parts, in declaration order.
std::vector<const VariablePart*> variables_in(const Value& parts);

}  // namespace relc::instantiate
