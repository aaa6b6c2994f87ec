#pragma once

#include <map>

#include "runtime/interpreter/instantiate/assembly.h"

namespace relc::instantiate {

// The `set`s of one event or action. Which variable a `set` changes may depend on the state, as
// in `set pump[job] = up`.
class Assignments {
 public:
  explicit Assignments(Assembly& assembly) : assembly_(assembly) {}

  // `target` is a component, a variable or an array of them. An array takes one state or
  // distribution for all its parts, or a list or map with one for each.
  void add(const Value& target, const ir::Expr& value, const Placed& placed);
  std::vector<model::Assignment> finish();

 private:
  struct Case {
    TermId applies;
    std::vector<model::Outcome> outcomes;
  };
  struct Changes {
    const VariablePart* variable = nullptr;
    Span span;
    std::vector<Case> cases;
  };

  // The right side of a `set`, or the entry of it that is meant for one part of an array.
  struct Source {
    const ir::Expr& expression;
    const FramePtr& frame;
    std::optional<Value> entry;
  };

  Value value_of(const Source& source);
  void add_where(TermId applies, const Value& target, const Source& source);
  void add_to_array(TermId applies, const Value& array, const Source& source);

  Assembly& assembly_;
  std::map<int, Changes> by_variable_;
  std::vector<TermId> faults_;  // 1, but for a fault in the states where a target is one
};

}  // namespace relc::instantiate
