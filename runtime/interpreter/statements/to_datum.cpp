#include "runtime/interpreter/statements/to_datum.h"

#include <fmt/core.h>

#include <cmath>

#include "runtime/interpreter/eval/annotations.h"
#include "runtime/interpreter/eval/closed_form.h"
#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/interpreter/eval/exact.h"
#include "runtime/interpreter/eval/split.h"
#include "runtime/support/algebra/notation.h"

namespace relc {
namespace {

datum::Number to_number_datum(const eval::Number& number, bool exact) {
  const bool sure_of_unit = number.dimension.basis != eval::Dimension::Basis::Assumed;
  datum::Number shown{number.value, 0, sure_of_unit ? number.dimension.power : 0, number.simulated};
  if (std::isinf(number.value)) return shown;
  shown.error = number.error + std::abs(number.residual);
  const auto fraction = exact ? eval::fraction_of(number) : std::nullopt;
  if (fraction) shown.fraction = fraction->get_str();
  shown.approximate = exact && !fraction;
  shown.is_decimal = fraction && eval::is_written_in_decimals(number) &&
                     eval::parse_fraction(fmt::format("{:.15g}", std::abs(number.value))) ==
                         Fraction(abs(*fraction));
  return shown;
}

std::vector<Datum> to_data(eval::Context& context, const eval::List& values) {
  std::vector<Datum> data;
  data.reserve(values.size());
  for (const eval::Value& value : values) data.push_back(to_datum(context, value));
  return data;
}

}  // namespace

Datum to_datum(eval::Context& context, const eval::Value& value) {
  using eval::Kind;
  switch (value.kind()) {
    case Kind::None:
      return {};
    case Kind::Truth:
      return {eval::to_truth(value)};
    case Kind::Number:
      return {to_number_datum(value.number(), context.options().exact)};
    case Kind::Text:
      return {datum::Text{eval::to_text(value)}};
    case Kind::List: {
      datum::List list{to_data(context, eval::items_of(value))};
      if (const eval::LegendPtr legend = eval::legend_of(value)) {
        list.role = legend->role;
        list.labels = legend->labels;
      }
      return {std::move(list)};
    }
    case Kind::Map: {
      const eval::Map& map = *value.as<eval::Map>();
      if (map.role == "typeset") {
        const auto script = [&](std::size_t i) { return eval::to_text(map.values()[i]); };
        return {datum::Formula{script(0), script(0), script(1), script(2)}};
      }
      // A spreadsheet's row is shown like any other record.
      return {datum::Map{to_data(context, map.keys()), to_data(context, map.values()),
                         map.role == "row" ? "" : map.role}};
    }
    case Kind::ClosedForm: {
      using algebra::Script;
      const algebra::Notation notation = algebra::notation_of(value.as<eval::ClosedForm>()->form);
      return {datum::Formula{typeset(notation, Script::Text), typeset(notation, Script::Source),
                             typeset(notation, Script::Latex), typeset(notation, Script::MathMl)}};
    }
    case Kind::Open:
      return to_datum(context, eval::settle(context, value));
    default:
      if (value.depends_on_state()) eval::throw_expected("a value that can be shown", value);
      return {datum::Name{eval::spell(value)}};
  }
}

eval::Value from_datum(eval::Context& context, const Datum& datum) {
  const auto all_from = [&](const std::vector<Datum>& data) {
    eval::List values;
    for (const Datum& one : data) values.push_back(from_datum(context, one));
    return values;
  };
  if (const auto* truth = std::get_if<bool>(&datum.content)) return eval::Value::truth(*truth);
  if (const auto* text = std::get_if<datum::Text>(&datum.content)) return text->text;
  if (const auto* name = std::get_if<datum::Name>(&datum.content)) return eval::Symbol{name->name};
  if (const auto* list = std::get_if<datum::List>(&datum.content)) return all_from(list->items);
  if (const auto* given = std::get_if<datum::Map>(&datum.content)) {
    const eval::List keys = all_from(given->keys);
    const eval::List values = all_from(given->values);
    eval::Map map;
    for (std::size_t i = 0; i < std::min(keys.size(), values.size()); ++i)
      map.add(keys[i], values[i]);
    return map;
  }
  const auto* given = std::get_if<datum::Number>(&datum.content);
  if (given == nullptr) return {};
  const std::string digits = fmt::format("{}", std::abs(given->value));
  eval::Number number = eval::parse_number(digits);
  if (const auto fraction = context.options().exact ? eval::parse_fraction(digits) : std::nullopt)
    number = eval::with_fraction(number, *fraction);
  number.error += given->error;
  number.simulated = given->simulated;
  number.dimension.power = given->time_power;
  return given->value < 0 ? -number : number;
}

}  // namespace relc
