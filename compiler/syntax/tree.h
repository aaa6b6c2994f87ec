#pragma once

// The syntax tree. Every node has the same type; its kind says what its children are.

#include <cstdint>
#include <string>
#include <vector>

#include "runtime/support/base/source.h"

namespace relc::syntax {

// Each comment gives the node's `text` in quotes, then its children. `x?` may be Absent.
enum class Kind : std::uint8_t {
  Absent,

  Name,           // "name"
  Number,         // "digits"  unit?
  Text,           // "contents"
  Constant,       // "true", "false" or "none"
  Operator,       // "<="
  Unary,          // "-" or "not"  operand
  Binary,         // "+", "per", ".."  left right
  Logical,        // "and" or "or"  operand...
  Comparison,     // operand (Operator operand)...
  Conditional,    // condition then else
  Lambda,         // Parameters body
  List,           // item...
  Map,            // (key value)...
  Comprehension,  // List-or-Map Loop
  Index,          // target index
  Member,         // target Name
  Call,           // callee Arguments
  Arguments,      // (expression or Labelled)...
  Labelled,       // Name-or-Text value
  Parameters,     // Parameter...
  Parameter,      // "", "..." or "*"  Name? default?
  Loop,           // Generator...
  Generator,      // pattern? source filter?; a pattern is a Name or a List of patterns
  Tolerance,      // "" or "relative"  value
  Chains,         // expression...
  Domain,         // "", "continuous" or "worsening"  expression...
  PartName,       // Name Loop
  Block,          // statement...; in an order, Chains...; in a table, Arguments...

  Let,         // Name Parameters? value
  Param,       // Name value
  Native,      // Name Parameters
  Order,       // Name Block
  Model,       // "component" or "system"  Name Parameters? Block
  Import,      // Text-or-List Name?
  Unit,        // Name
  Show,        // "show" or "answer"  Name-or-Text value Tolerance?
  Expect,      // condition Tolerance?
  Table,       // "table" or "plot"  Name-or-Text Arguments? Loop Block
  For,         // Loop Block
  If,          // condition Block Block-or-If?
  Require,     // condition message?
  States,      // Domain
  Levels,      // Chains
  Parts,       // List-of-PartName Domain initial?
  Crews,       // count List Name?
  Spares,      // count List lead
  Rule,        // "event" or "action"  Name Loop Block
  Transition,  // source target Clause...
  Clause,      // "rate", "works when", "renew"  value...; `renew` may end in a "keeping" Clause
  Clauses,     // Clause...; from `every e first e` and `after e speed e`
  Set,         // (target value)...
};

struct Node {
  Kind kind = Kind::Absent;
  Span span;
  std::string text;
  std::vector<Node> children;

  bool is(Kind wanted) const { return kind == wanted; }
  bool is(Kind wanted, std::string_view with_text) const { return is(wanted) && text == with_text; }
  bool is_present() const { return kind != Kind::Absent; }
  const Node& operator[](std::size_t child) const { return children[child]; }
};

// Whether this statement gives a name, its first child, to a value.
bool is_declaration(const Node& statement);

// An outline, one node a line.
std::string print_tree(const Node& root);

}  // namespace relc::syntax
