// min, max, sum, product, count, any and all.

#include <fmt/core.h>

#include "runtime/interpreter/builtins/operands.h"
#include "runtime/interpreter/eval/cancellation.h"
#include "runtime/interpreter/eval/operators.h"
#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/support/base/numbers.h"

namespace relc::builtins {
namespace {

bool names_a_state(const eval::Context& context, const Value& value) {
  if (const auto* choice = value.as<eval::Choice>()) {
    return names_a_state(context, eval::operand_of(choice->alternatives.front()));
  }
  const auto* symbol = value.as<eval::Symbol>();
  return symbol != nullptr && !context.level_number(*symbol);
}

Value extreme_state(eval::Context& context, bool greatest, const List& states) {
  Value extreme = states.front();
  for (const Value& state : states) {
    const auto when = [&](ir::CompareOp op, const Value& result,
                          const std::function<Value()>& otherwise) {
      return eval::branch(
          context, eval::compare(context, op, state, extreme), [&] { return result; }, otherwise);
    };
    extreme = when(ir::CompareOp::GreaterEqual, greatest ? state : extreme, [&] {
      return when(ir::CompareOp::Less, greatest ? extreme : state, []() -> Value {
        throw Error(
            "neither of two of these states is the better, so there is no least or greatest");
      });
    });
  }
  return extreme;
}

template <bool greatest>
Value extreme(const NativeCall& call) {
  eval::Context& context = call.interpreter();
  const List values = flatten(context, call.list("values"), kAnyDepth,
                              Value::exact(greatest ? -kInfinity : kInfinity), eval::operand_of);
  if (values.empty()) throw Error(fmt::format("`{}` needs at least one value", call.name()));
  if (names_a_state(context, values.front())) return extreme_state(context, greatest, values);
  return kth_greatest(context, greatest ? 1 : values.size(), values);
}

// State-dependent numbers go into one node, so that a sum over many parts stays flat.
Value combined(eval::Context& context, bool is_sum, const List& values) {
  const ir::BinaryOp op = is_sum ? ir::BinaryOp::Add : ir::BinaryOp::Multiply;
  std::optional<Value> rest;
  eval::Symbolic varying;
  List operands;
  std::vector<model::TermId> terms;
  for (const Value& value : values) {
    const auto* term = value.as<eval::Symbolic>();
    if (term == nullptr) {
      rest = eval::arithmetic(context, op, rest.value_or(Value::exact(is_sum ? 0 : 1)), value);
      continue;
    }
    if (varying.pool == nullptr) varying.pool = term->pool;
    varying.dimension = is_sum ? eval::common_dimension(varying.dimension, term->dimension, "add")
                               : eval::product_dimension(varying.dimension, term->dimension);
    terms.push_back(eval::to_term(context, *varying.pool, value));
    operands.push_back(value);
  }
  if (varying.pool == nullptr) return rest.value_or(Value::exact(is_sum ? 0 : 1));
  const model::Op term_op = is_sum ? model::Op::Sum : model::Op::Product;
  varying.term = varying.pool->make(term_op, std::move(terms), context.place());
  const Value together = eval::with_digits_kept(context, varying, term_op, operands);
  return rest ? eval::arithmetic(context, op, together, *rest) : together;
}

template <bool is_sum>
Value sum_or_product(const NativeCall& call) {
  eval::Context& context = call.interpreter();
  const Value neutral = Value::exact(is_sum ? 0 : 1);
  return combined(context, is_sum,
                  flatten(context, call.list("values"), 1, neutral, eval::operand_of));
}

List truths_given(const NativeCall& call, bool absent) {
  eval::Context& context = call.interpreter();
  return flatten(context, call.list("truths"), kAnyDepth, Value::truth(absent),
                 [&](const Value& value) { return eval::logical(context, true, {value}); });
}

Value count_true(const NativeCall& call) {
  return combined(call.interpreter(), true, truths_given(call, false));
}

template <bool is_all>
Value any_or_all(const NativeCall& call) {
  return eval::logical(call.interpreter(), is_all, truths_given(call, is_all));
}

}  // namespace

void bind_reductions(eval::NativeTable& table) {
  table["min"] = {extreme<false>, kTakesSymbolic};
  table["max"] = {extreme<true>, kTakesSymbolic};
  table["sum"] = {sum_or_product<true>, kTakesSymbolic};
  table["product"] = {sum_or_product<false>, kTakesSymbolic};
  table["count"] = {count_true, kTakesSymbolic};
  table["any"] = {any_or_all<false>, kTakesSymbolic};
  table["all"] = {any_or_all<true>, kTakesSymbolic};
}

}  // namespace relc::builtins
