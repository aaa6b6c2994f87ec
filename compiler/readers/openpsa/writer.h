#pragma once

// Small pieces of IR, all at one place in the XML.

#include "compiler/readers/openpsa/systems.h"

namespace relc::openpsa {

using Arguments = std::vector<ir::ExprPtr>;

// What an expression is lowered to: its value at the mission time, or the formula of the mission
// time that runtime/interpreter/builtins/openpsa/event_law.h describes.
enum class Form { Value, Formula };

template <class... More>
Arguments list_of(More... items) {
  Arguments list;
  (list.push_back(std::move(items)), ...);
  return list;
}

struct Writer {
  const Reach& reach;
  Span span;

  template <class Content>
  ir::ExprPtr make(Content content) const {
    return std::make_unique<ir::Expr>(ir::Expr{span, std::move(content)});
  }
  ir::ExprPtr number(std::string digits) const {
    return make(ir::NumberLiteral{std::move(digits)});
  }
  ir::ExprPtr count(std::size_t value) const { return number(std::to_string(value)); }
  ir::ExprPtr text(std::string content) const { return make(ir::TextLiteral{std::move(content)}); }
  ir::ExprPtr local(std::string name, int slot) const {
    return make(ir::Name{std::move(name), {{.slot = slot}}});
  }
  ir::ExprPtr negation(ir::ExprPtr truth) const {
    return make(ir::Unary{ir::UnaryOp::Not, std::move(truth)});
  }
  ir::ExprPtr binary(ir::BinaryOp op, ir::ExprPtr left, ir::ExprPtr right) const {
    return make(ir::Binary{op, std::move(left), std::move(right)});
  }

  // Of a function or a model of the library.
  ir::ExprPtr call(const std::string& name, Arguments arguments) const {
    ir::Call node{make(ir::Name{name, {reach(name)}})};
    for (ir::ExprPtr& argument : arguments)
      node.arguments.push_back({.value = std::move(argument)});
    return make(std::move(node));
  }
  ir::ExprPtr operation(const std::string& name, Arguments arguments,
                        Form form = Form::Value) const {
    arguments.insert(arguments.begin(), text(name));
    if (form == Form::Formula) return make(ir::Collection{.items = std::move(arguments)});
    return call("openpsa_operation", std::move(arguments));
  }
};

}  // namespace relc::openpsa
