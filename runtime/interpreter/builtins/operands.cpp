#include "runtime/interpreter/builtins/operands.h"

#include <algorithm>
#include <cmath>

#include "runtime/interpreter/eval/cancellation.h"
#include "runtime/interpreter/eval/operators.h"
#include "runtime/interpreter/eval/symbolic.h"

namespace relc::builtins {
namespace {

struct Flattener {
  eval::Context& context;
  const Value& absent;
  const std::function<Value(const Value&)>& convert;
  List elements;

  static bool holds_collection(const Value& value) {
    const auto* choice = value.as<eval::Choice>();
    if (choice == nullptr)
      return value.kind() == eval::Kind::Open ||
             (value.is_collection() && !eval::verdict_truth(value));
    return std::any_of(choice->alternatives.begin(), choice->alternatives.end(), holds_collection);
  }

  void add(const Value& value, int depth, const Value& present) {
    const auto also = [&](const Value& condition) {
      return eval::logical(context, true, {present, condition});
    };
    if (depth == 0 || !holds_collection(value)) {
      context.limits().check_list_length(static_cast<double>(elements.size() + 1));
      elements.push_back(eval::branch(
          context, present, [&] { return convert(value); }, [&] { return absent; }));
    } else if (const auto* open = value.as<eval::OpenCollection>()) {
      for (std::size_t i = 0; i < open->items.size(); ++i)
        add(open->items[i], depth - 1, also(open->present[i]));
    } else if (const auto* choice = value.as<eval::Choice>()) {
      const Value selector = eval::symbolic_number(*choice->pool, choice->selector);
      for (std::size_t i = 0; i < choice->alternatives.size(); ++i) {
        add(choice->alternatives[i], depth,
            also(eval::compare(context, ir::CompareOp::Equal, selector, Value::exact(i))));
      }
    } else {
      for (const Value& item : eval::items_of(value)) add(item, depth - 1, present);
    }
  }
};

bool is_truth(const Value& value) {
  const auto* term = value.as<eval::Symbolic>();
  return term != nullptr ? term->is_truth : value.kind() == eval::Kind::Truth;
}

}  // namespace

List flatten(eval::Context& context, const List& arguments, int depth, const Value& absent,
             const std::function<Value(const Value&)>& convert) {
  Flattener flattener{context, absent, convert, {}};
  for (const Value& argument : arguments) flattener.add(argument, depth, Value::truth(true));
  return std::move(flattener.elements);
}

Value kth_greatest(eval::Context& context, std::size_t k, const List& values) {
  eval::Dimension dimension;
  for (const Value& value : values)
    dimension = eval::common_dimension(dimension, eval::dimension_of(value), "compare");
  if (model::TermPool* pool = eval::pool_of(values)) {
    std::vector<model::TermId> terms;
    for (const Value& value : values) terms.push_back(eval::to_term(context, *pool, value));
    const eval::Symbolic result{pool, pool->kth_largest(static_cast<int>(k), std::move(terms)),
                                dimension, std::all_of(values.begin(), values.end(), is_truth)};
    const auto is_number = [](const Value& one) {
      return one.is_numeric() || one.kind() == eval::Kind::Symbolic;
    };
    if (result.is_truth || (k > 1 && k < values.size()) || !std::ranges::all_of(values, is_number))
      return eval::symbolic(result);
    return eval::with_digits_kept(context, result, k == 1 ? model::Op::Max : model::Op::Min,
                                  values);
  }
  std::vector<std::pair<double, std::size_t>> ranked;
  for (const Value& value : values)
    ranked.emplace_back(-eval::to_number(context, value).value, ranked.size());
  std::nth_element(ranked.begin(), ranked.begin() + (k - 1), ranked.end());
  Value chosen = values[ranked[k - 1].second];
  if (chosen.kind() != eval::Kind::Number || std::isinf(chosen.number().value)) return chosen;
  // Within their errors, another may be the one.
  Number number = chosen.number();
  for (const Value& value : values) {
    const Number other = eval::to_number(context, value);
    const double reach = other.error - std::abs(other.value - number.value);
    number.simulated |= other.simulated && reach > number.error;
    number.error = std::max(number.error, reach);
  }
  return number;
}

}  // namespace relc::builtins
