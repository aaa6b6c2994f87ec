#pragma once

// The statements of components, systems, events and actions. The compiler has checked that each
// stands where it is legal. Whether one is missing or repeated depends on `if` and `for`, so the
// runtime checks that.

#include <optional>

#include "runtime/interpreter/ir/expression.h"

namespace relc::ir {

struct Statement;

// Its `let`s are the bindings of `scope`. It always makes a frame, even with no bindings.
struct Block {
  Scope scope;
  std::vector<Statement> statements;
};

// What follows `states`, or the colon of a part.
struct Domain {
  enum class Kind {
    Value,       // `value` gives an order or, for a part, a model
    Integers,    // low..high
    Continuous,  // continuous low..high
  };
  Kind kind = Kind::Value;
  Span span;
  ExprPtr value;
  ExprPtr low;
  ExprPtr high;
  bool worsening = false;
};

struct ForStatement {
  Loop loop;
  Block body;  // inside the loop's last scope
};
struct IfStatement {
  ExprPtr condition;
  Block then_block;
  Block else_block;  // `else if` is a block of one statement
};
struct Require {
  ExprPtr condition;
  ExprPtr message;  // may be null
};
struct States {
  Domain domain;
};
struct Levels {
  int order = 0;  // in Program::orders
};

// One name of `a, b[1..3], c[i in xs] : type = initial`.
struct PartName {
  Span span;
  int slot = 0;  // in the model's own scope, even from inside `if` and `for`
  Loop indices;  // empty for a single part. `b[1..3]` has a generator with one unnamed binding.
};
// The compiler repeats the declaration for each name. `type` and `initial` (which may be null)
// are evaluated in the last scope of the indices.
struct Parts {
  PartName name;
  Domain type;
  ExprPtr initial;
};

enum class Discipline { Unstated, Arrival, Priority, Sharing };
struct Crews {
  ExprPtr count;
  std::vector<ExprPtr> parts;
  Discipline discipline = Discipline::Unstated;
};

struct Spares {
  ExprPtr count;
  std::vector<ExprPtr> parts;
  std::vector<Statement> lead;  // one After clause
};

// A keyword and at most one expression.
struct Clause {
  enum class Kind {
    // In models.
    Initial,
    Structure,
    WorksWhen,
    FailsWhen,
    RecoversWhen,
    Utility,
    WaitWhen,
    // In models, transitions, events and actions.
    Cost,
    // In transitions, events and actions.
    When,
    Rate,
    After,
    Speed,
    Prob,
    // In transitions, or after the Renew clauses that have the same span.
    Keeping,
    KeepingOfLast,
    // In events and actions.
    Instant,  // no expression
    To,
    Every,
    First,
    At,
    Renew,  // `renew a, b` is two clauses
    Success,
    CostRate,
    ContinuesCost,  // no expression
    ContinuesWear,  // no expression
    ContinuesPart,
  };
  Kind kind{};
  ExprPtr value;
};
// `set a = e, b = e` is two of these.
struct Set {
  ExprPtr target;
  ExprPtr value;
};

struct Transition {
  ExprPtr source;  // null for `state`
  ExprPtr target;
  std::vector<Statement> clauses;  // in the transition's own frame
};
// An event or an action, or a family of them.
struct Rule {
  bool is_action = false;
  std::string name;
  Span name_span;
  Loop family;
  Block body;  // inside the family's last scope
};

struct Statement {
  Span span;
  std::variant<ForStatement, IfStatement, Require, States, Levels, Parts, Crews, Clause, Set,
               Transition, Rule, Spares>
      node;
};

// One frame holds the parameters, then in any order `state`, `level`, the parts and the `let`s.
struct Model {
  std::string name;
  Span name_span;
  bool is_component = false;
  std::vector<Parameter> parameters;
  Block body;
};

}  // namespace relc::ir
