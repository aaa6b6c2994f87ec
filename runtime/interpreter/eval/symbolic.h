#pragma once

// Values that depend on a model's state. The interpreter runs a model's expressions once, on
// these, and what is left is a term for the engines.

#include <functional>

#include "runtime/interpreter/eval/context.h"

namespace relc::eval {

// A component, a subsystem or a variable of the model being built.
class Part {
 public:
  virtual ~Part() = default;

  virtual const std::string& name() const = 0;
  // What it is at an operator: its state or, of a system, its level.
  virtual Value operand() const = 0;
  virtual Value level() const = 0;
  virtual Value member(const std::string& member_name) const = 0;
};

struct Formula;

// A number or a truth.
struct Symbolic {
  model::TermPool* pool = nullptr;
  model::TermId term = 0;
  Dimension dimension;
  bool is_truth = false;
  model::OrderPtr level_names;             // of a system's level that has them
  std::shared_ptr<const Formula> formula;  // how it was worked out, if that rounds; see formula.h
};

// alternatives[selector], for values that no term can hold: states, laws, parts, ragged lists.
struct Choice {
  model::TermPool* pool = nullptr;
  model::TermId selector = 0;
  List alternatives;
};

// A list or map whose shape is not settled: an entry is there only where `present` holds, and a
// key may depend on the state or, as a distribution allows, be repeated.
struct OpenCollection {
  bool is_map = false;
  List keys;
  List items;
  List present;
  Span span;
};

// An error that counts only in the states that need this value.
struct Fault {
  Diagnostic diagnostic;
  std::vector<model::TermId> shown;  // see TermPool::fault
};

// A plain number or truth, if the term is constant and has no formula.
Value symbolic(Symbolic content);
Value symbolic_number(model::TermPool& pool, model::TermId term, Dimension dimension = {});
Value symbolic_truth(model::TermPool& pool, model::TermId term);

// A part as an operator sees it, and any other value as it is.
Value operand_of(const Value& value);

// The pool of the first of `values` that is Symbolic or a Choice, or null.
model::TermPool* pool_of(std::span<const Value> values);

// The term of a number or truth. Throws for anything else.
model::TermId to_term(Context& context, model::TermPool& pool, const Value& value);
// The same for a truth, a verdict, or a number that is always 0 or 1.
model::TermId to_truth_term(Context& context, model::TermPool& pool, const Value& value);
// `convert` of the value or, of a Choice, of each alternative that the selector can pick.
model::TermId term_by_cases(Context& context, model::TermPool& pool, const Value& value,
                            const std::function<model::TermId(const Value&)>& convert);

// alternatives[selector], as far inside lists and maps as their shapes agree.
Value merge(Context& context, model::TermPool& pool, model::TermId selector, List alternatives);
// `operation` of each alternative, merged.
Value distribute(Context& context, const Choice& choice,
                 const std::function<Value(const Value&)>& operation);
// `if condition then … else …` for a condition that may depend on the state.
Value branch(Context& context, const Value& condition, const std::function<Value()>& then_value,
             const std::function<Value()>& else_value);

}  // namespace relc::eval
