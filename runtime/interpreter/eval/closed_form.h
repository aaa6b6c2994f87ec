#pragma once

// The value that `formula` gives.

#include "runtime/interpreter/eval/context.h"
#include "runtime/support/algebra/rational.h"

namespace relc::eval {

struct ClosedForm {
  struct Parameter {
    std::string name;
    std::vector<std::string> symbols;  // its name or, for a list, those of its numbers
  };

  Rational form;
  std::vector<Parameter> parameters;
  Dimension dimension;
};

// With one argument for each parameter.
Value value_of(Context& context, const ClosedForm& formula, const List& arguments);
// Whether `other` is the same function of the same names, or the number that it always is.
bool is_equal(const ClosedForm& formula, const Value& other);
std::string text_of(const ClosedForm& formula);

}  // namespace relc::eval
