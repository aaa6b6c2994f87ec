#pragma once

// From values to what an operation needs. Each throws "expected …, but this is …".

#include <string_view>

#include "runtime/interpreter/eval/context.h"

namespace relc::eval {

[[noreturn]] void throw_expected(std::string_view expected, const Value& actual,
                                 std::string hint = {});

// Of a number, a truth, a verdict or a level's name.
Number to_number(const Context& context, const Value& value);
// The same, for a whole number within ±2^53.
std::int64_t to_integer(const Context& context, const Value& value);
// Of a truth, a verdict, 0 or 1.
bool to_truth(const Value& value);
const std::string& to_text(const Value& value);

// A list's items, or a map's values.
const List& items_of(const Value& value);
// A list or map like `shape`, with other items.
Value with_items(const Value& shape, List items);

// The `holds` of a verdict, or null for any other value.
const Value* verdict_truth(const Value& value);

// Of a number, plain or symbolic; none for anything else.
Dimension dimension_of(const Value& value);

// The place of a state in an order. `owner` names whose state it is, in the message.
model::StatePosition to_position(const model::Order& order, const Value& value,
                                 std::string_view owner);

}  // namespace relc::eval
