#pragma once

// The operators of the language, on plain values and on those that depend on the state.

#include "runtime/interpreter/eval/context.h"
#include "runtime/interpreter/ir/expression.h"

namespace relc::eval {

// Element by element on lists and maps, except for `..`.
Value arithmetic(Context& context, ir::BinaryOp op, const Value& left, const Value& right);
Value negate(Context& context, const Value& value);
// A function of one number, from model::Op::Exp on; or Mod or Choose, of two.
Value math_function(Context& context, model::Op op, const Value& value);
Value math_function(Context& context, model::Op op, const Value& left, const Value& right);

Value logical_not(Context& context, const Value& value);
// `and` or `or` of any number of truths.
Value logical(Context& context, bool is_and, const List& truths);

Value compare(Context& context, ir::CompareOp op, const Value& left, const Value& right);

Value index(Context& context, const Value& target, const Value& key);
Value member(Context& context, const Value& target, const std::string& name);

// Map::find, where a level's name also finds its number, and the reverse.
const Value* find_entry(const Context& context, const Map& map, const Value& key);

// The items of `right` that pair up with those of `left`: by key between two maps, else by place.
// Throws where they do not pair up.
List paired_items(const Context& context, const Value& left, const Value& right);

}  // namespace relc::eval
