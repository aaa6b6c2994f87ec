#include "runtime/interpreter/eval/convert.h"

#include <fmt/core.h>

#include "runtime/interpreter/eval/describe.h"
#include "runtime/interpreter/eval/param_uses.h"
#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"

namespace relc::eval {

void throw_expected(std::string_view expected, const Value& actual, std::string hint) {
  if (const auto* fault = actual.as<Fault>()) throw Error(fault->diagnostic);
  if (actual.depends_on_state() && actual.kind() != Kind::Part && hint.empty()) {
    hint = "this has to be the same in every state";
  }
  if (actual.kind() == Kind::ClosedForm && hint.empty())
    hint = "call a formula to get its value, and put any arithmetic inside `formula(…)`";
  throw Error(fmt::format("expected {}, but this is {}", expected, describe(actual)),
              std::move(hint));
}

Number to_number(const Context& context, const Value& value) {
  if (value.is_numeric()) return value.number();
  if (const Value* holds = verdict_truth(value)) return to_number(context, *holds);
  const auto* symbol = value.as<Symbol>();
  if (symbol == nullptr) throw_expected("a number", value);
  if (const auto level = context.level_number(*symbol)) return {*level};
  throw_expected("a number", value,
                 "a named state is no number; for a part `x`, use `level(x)` or `works(x)`");
}

std::int64_t to_integer(const Context& context, const Value& value) {
  const double number = to_number(context, value).value;
  if (!is_whole(number)) throw_expected("a whole number", value);
  if (std::abs(number) > 0x1p53) throw_expected("a whole number below 2^53", value);
  note_shape(context, value);
  return static_cast<std::int64_t>(number);
}

bool to_truth(const Value& value) {
  if (const Value* holds = verdict_truth(value)) return to_truth(*holds);
  const double number = value.number().value;
  if (value.is_numeric() && (number == 0 || number == 1)) return number == 1;
  const bool is_state = value.kind() == Kind::Symbol || value.kind() == Kind::Part;
  throw_expected("true or false", value,
                 is_state ? "for a part `x`, write `works(x)`, `fails(x)` or a comparison" : "");
}

const std::string& to_text(const Value& value) {
  const auto* text = value.as<std::string>();
  if (text == nullptr) throw_expected("a text in quotes", value);
  return *text;
}

const List& items_of(const Value& value) {
  if (const auto* list = value.as<List>()) return *list;
  const auto* map = value.as<Map>();
  if (map == nullptr) throw_expected("a list", value);
  return map->values();
}

Value with_items(const Value& shape, List items) {
  const auto* map = shape.as<Map>();
  return map != nullptr ? Value(map->with_values(std::move(items))) : Value(std::move(items));
}

const Value* verdict_truth(const Value& value) {
  const auto* map = value.as<Map>();
  return map != nullptr && map->role == "verdict" ? &map->values().front() : nullptr;
}

Dimension dimension_of(const Value& value) {
  if (const auto* term = value.as<Symbolic>()) return term->dimension;
  return value.kind() == Kind::Number ? value.number().dimension : Dimension{};
}

model::StatePosition to_position(const model::Order& order, const Value& value,
                                 std::string_view owner) {
  std::string hint;
  if (const auto* symbol = value.as<Symbol>()) {
    if (const auto position = order.find(symbol->name)) return *position;
    hint = did_you_mean(symbol->name, order.names());
  } else if (value.is_numeric()) {
    const double position = order.position_of(value.number().value);
    if (!order.is_named() && is_whole(position) && position >= 0 && position < order.size()) {
      return static_cast<model::StatePosition>(position);
    }
  } else if (value.kind() != Kind::Text) {
    throw_expected(fmt::format("a state of `{}`", owner), value);
  }
  if (hint.empty()) {
    hint = fmt::format("its states are {}",
                       order.is_named() ? quoted_list(order.names()) : order.description());
  }
  throw Error(fmt::format("{} is not a state of `{}`", quote(value), owner), hint);
}

}  // namespace relc::eval
