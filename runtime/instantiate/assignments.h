#pragma once

#include <map>

#include "runtime/instantiate/assembly.h"

namespace relc::instantiate {

// The `set`s of one event or action. Which variable a `set` changes may depend on the state, as
// in `set pump[job] = up`.
class Assignments {
 public:
  explicit Assignments(Assembly& assembly) : assembly_(assembly) {}

  // `target` is a component, a variable or an array of them.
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

  void add_where(TermId applies, const Value& target, const ir::Expr& value, const FramePtr& frame);

  Assembly& assembly_;
  std::map<int, Changes> by_variable_;
  std::vector<TermId> faults_;  // 1, but for a fault in the states where a target is one
};

}  // namespace relc::instantiate
