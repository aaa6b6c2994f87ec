#include "runtime/interpreter/statements/to_datum.h"

#include <cmath>

#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/interpreter/eval/exact.h"
#include "runtime/interpreter/eval/split.h"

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
    case Kind::List:
      return {datum::List{to_data(context, eval::items_of(value))}};
    case Kind::Map: {
      const eval::Map& map = *value.as<eval::Map>();
      // A spreadsheet's row is shown like any other record.
      return {datum::Map{to_data(context, map.keys()), to_data(context, map.values()),
                         map.role == "row" ? "" : map.role}};
    }
    case Kind::Open:
      return to_datum(context, eval::settle(context, value));
    default:
      if (value.depends_on_state()) eval::throw_expected("a value that can be shown", value);
      return {datum::Name{eval::spell(value)}};
  }
}

}  // namespace relc
