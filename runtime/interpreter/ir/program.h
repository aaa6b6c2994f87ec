#pragma once

#include <deque>

#include "runtime/interpreter/ir/model.h"

namespace relc::ir {

// `show` and `answer`.
struct Show {
  bool is_answer = false;
  std::string label;  // the source text of `value` where none was written
  ExprPtr value;
  ExprPtr tolerance;  // may be null
  bool relative = false;
};
struct Expect {
  ExprPtr condition;
  ExprPtr tolerance;  // may be null; if not, `condition` is a single `==`
  bool relative = false;
};
// `table` and `plot`.
struct Table {
  bool is_plot = false;
  std::string name;
  std::vector<Argument> options;  // evaluated outside the loop
  Loop loop;
  Scope columns;  // inside the loop's last scope
};
// The size and usual measures of a model, for a file with no output statement.
struct Summary {
  std::string name;
  ExprPtr model;
};

struct Output {
  Span span;
  int module = 0;  // in whose frame it runs
  std::variant<Show, Expect, Table, Summary> node;
  bool is_symbolic = false;  // it is shown as a formula in Program::symbols
};

// The top-level declarations of a file, or of a piece of the library. A `param` is a binding
// whose value the compiler has replaced if --set names it.
struct Module {
  Scope scope;
};

struct Param {
  std::string name;
  int module = 0;
  int slot = 0;
};

// Points into a SourceSet, which must outlive it.
struct Program {
  std::deque<Module> modules;
  std::vector<OrderDeclaration> orders;
  std::vector<Output> outputs;
  std::vector<Param> params;
  std::vector<std::string> symbols;  // the params that --symbolic names
  std::string time_unit = "h";
  double seconds_per_unit = 3600;
};

}  // namespace relc::ir
