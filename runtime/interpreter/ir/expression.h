#pragma once

// Expressions with every name resolved. Each Scope becomes one frame of slots at run time.

#include <memory>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "runtime/support/base/source.h"

namespace relc::ir {

struct Expr;
struct Model;
using ExprPtr = std::unique_ptr<Expr>;

struct Binding {
  enum class Kind {
    Value,     // let, param, order, component, system, native: `value`, when first needed
    Argument,  // a parameter or a loop's variable, filled in when the frame is made
    Part,      // a part, an array of parts or a plain variable
    State,     // `state`, in a component
    Level,     // `level`, in any model
  };
  Kind kind = Kind::Value;
  std::string name;
  Span span;
  ExprPtr value;  // evaluated in the frame of the scope that holds it
  bool is_param = false;
};

struct Scope {
  std::vector<Binding> bindings;
};

// A slot of a module's frame, or of the frame `hops` scopes out from the present one.
struct Reference {
  static constexpr int kLocal = -1;
  int module = kLocal;
  int hops = 0;
  int slot = 0;
};

struct NoneLiteral {};
struct TruthLiteral {
  bool value = false;
};
struct NumberLiteral {
  std::string digits;  // as written, without underscores or a unit: "1e-6", ".5", "inf"
};
struct TextLiteral {
  std::string text;
};
// The name of a state, a level or an action, `wait` included.
struct SymbolLiteral {
  std::string name;
};
// A unit of time: `3 d` is 3 * Unit and `x per yr` is x / Unit.
struct Unit {
  double seconds = 0;  // FIT is 1 / (1e9 h), so `5 FIT` is 5 / Unit{3.6e12}
};
struct Name {
  std::string name;
  // Innermost first. Only the callee of a call has several: the first that holds a function or a
  // model is called. It lists no Part, State or Level.
  std::vector<Reference> candidates;
};

enum class UnaryOp { Negate, Not };
struct Unary {
  UnaryOp op{};
  ExprPtr operand;
};
enum class BinaryOp { Add, Subtract, Multiply, Divide, Power, Range };
struct Binary {
  BinaryOp op{};
  ExprPtr left;
  ExprPtr right;
};
// `a and b and c` is one node; brackets make another.
struct Logical {
  bool is_and = false;
  std::vector<ExprPtr> operands;
};
enum class CompareOp { Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual, In };
struct Comparison {
  std::vector<ExprPtr> operands;
  std::vector<CompareOp> ops;  // one fewer
};
struct Conditional {
  ExprPtr condition;
  ExprPtr then_value;
  ExprPtr else_value;
};

// A name, or a list of patterns to unpack.
struct Pattern {
  Span span;
  int slot = -1;  // in the generator's scope; -1 for a list
  std::vector<Pattern> elements;
};
// `pattern in source if filter`. `source` is evaluated outside `scope`, and `filter` (which may
// be null) inside. Each generator of a loop nests one scope deeper than the one before.
struct Generator {
  Scope scope;
  Pattern pattern;
  ExprPtr source;
  ExprPtr filter;
};
using Loop = std::vector<Generator>;

// A list or, with keys, a map. With a loop it has one item, evaluated in the loop's last scope.
struct Collection {
  bool is_map = false;
  std::vector<ExprPtr> keys;
  std::vector<ExprPtr> items;
  Loop loop;
};
struct Index {
  ExprPtr target;
  ExprPtr index;
};
struct Member {
  ExprPtr target;
  std::string name;
  Span name_span;
};
struct Argument {
  std::string name;  // empty when given by position
  Span name_span;
  ExprPtr value;
};
struct Call {
  ExprPtr callee;
  std::vector<Argument> arguments;
};

// Parameter i is slot i of its function's or model's scope.
struct Parameter {
  std::string name;
  ExprPtr default_value;      // may be null; evaluated in that scope
  bool by_name_only = false;  // declared after `*` or after a variadic one
  bool variadic = false;      // `...parts`: the remaining positional arguments, as a list
};
struct Function {
  std::string name;  // empty for `x => e`
  std::vector<Parameter> parameters;
  Scope scope;
  ExprPtr body;  // null for a `native` declaration, which is bound to C++ by its name
};

// Named states in order of first appearance. The compiler has refused cycles.
struct OrderDeclaration {
  std::string name;  // empty when written in place
  Span span;
  std::vector<std::string> states;
  std::vector<std::pair<int, int>> worse_better;  // not closed transitively
  bool names_levels = false;                      // from `levels`, and then a single chain
};
struct OrderLiteral {
  int index = 0;  // in Program::orders
};
struct ModelLiteral {
  std::shared_ptr<const Model> model;
};

struct Expr {
  Span span;
  std::variant<NoneLiteral, TruthLiteral, NumberLiteral, TextLiteral, SymbolLiteral, Unit, Name,
               Unary, Binary, Logical, Comparison, Conditional, Collection, Index, Member, Call,
               Function, OrderLiteral, ModelLiteral>
      node;
};

}  // namespace relc::ir
