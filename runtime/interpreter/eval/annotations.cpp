#include "runtime/interpreter/eval/annotations.h"

#include <utility>

namespace relc::eval {
namespace {

struct ListWithLegend {
  std::shared_ptr<const List> list;
  LegendPtr legend;

  void operator()(const List* /*unowned*/) const {}
};

struct DecimalLiteral {
  model::ExactPtr number;

  void operator()(const model::ExactNumber* /*unowned*/) const {}
};

}  // namespace

Value with_legend(const Value& list, LegendPtr legend) {
  if (list.kind() != Kind::List || !legend) return list;
  return std::shared_ptr<const List>(list.as<List>(),
                                     ListWithLegend{list.shared<List>(), std::move(legend)});
}

LegendPtr legend_of(const Value& list) {
  const auto* annotated = std::get_deleter<ListWithLegend>(list.shared<List>());
  return annotated != nullptr ? annotated->legend : nullptr;
}

Number as_written_in_decimals(Number number) {
  if (number.exact) number.exact = {number.exact.get(), DecimalLiteral{number.exact}};
  return number;
}

bool is_written_in_decimals(const Number& number) {
  return std::get_deleter<DecimalLiteral>(number.exact) != nullptr;
}

}  // namespace relc::eval
