#pragma once

// An expression, evaluated again by an interpreter of its own, with some params changed or traced.

#include "runtime/interpreter/eval/exact.h"
#include "runtime/interpreter/eval/param_uses.h"
#include "runtime/interpreter/parameters/rebinding.h"

namespace relc::parameters {

// An expression that has not been evaluated.
struct Quoted {
  eval::Interpreter& interpreter;
  FramePtr frame;
  std::function<Value(eval::Interpreter&, const FramePtr&)> evaluate;
};

// A param, or an argument, that a call names.
struct Named {
  const ir::Binding* binding;
  Value value;
  Span span;
};

// One number of a param: `λ`, or `p[2]`.
struct Scalar {
  const ir::Binding* binding;
  std::string name;
  Number value;
  Span span;
};
std::vector<Scalar> scalars_of(const std::vector<Named>& params);

struct Rerun {
  enum class Mode {
    Plain,
    Precise,  // a chance near 1 is found as 1 less its complement, so that differences keep digits
    Derivatives,
    Formulas,
  };

  Mode mode = Mode::Plain;
  std::optional<double> tolerance;
  std::uint64_t further_seed = 0;
  // The params that are changed or traced, or none for all.
  std::optional<std::vector<const ir::Binding*>> chosen;
  eval::NumberChange change;  // may be empty

  struct Outcome {
    Value value;  // only plain data outlive the run
    std::optional<Diagnostic> failure;
    std::vector<Named> read;  // of the chosen, in the order of their declarations
    eval::ParamUses uses;
    std::vector<MethodUse> methods;
    std::vector<Diagnostic> diagnostics;

    void raise_failure() const;
  };
  // A timeout or an interrupt is thrown.
  Outcome of(const Quoted& expression) const;
};

std::vector<const ir::Binding*> bindings_of(const std::vector<Scalar>& scalars);

// In traced_natives.cpp.
const eval::NativeTable& natives_of(Rerun::Mode mode);

// For a param that fixes the shape. `reason` may be a place alone.
[[noreturn]] void throw_fixes_shape(const Scalar& param, std::string_view wanted,
                                    const Note& reason);

}  // namespace relc::parameters
