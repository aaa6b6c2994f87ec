#include <fmt/core.h>

#include <array>

#include "runtime/interpreter/eval/cancellation.h"
#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/interpreter/eval/exact.h"
#include "runtime/interpreter/eval/operators.h"
#include "runtime/interpreter/eval/room.h"
#include "runtime/interpreter/eval/split.h"
#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/support/base/numbers.h"

namespace relc::eval {
namespace {

using ir::BinaryOp;
using model::Op;
using model::TermId;
using model::TermPool;

using ScalarOperation = std::function<Value(const Value&, const Value&)>;

bool spreads(const Value& value) {
  return value.is_collection() && verdict_truth(value) == nullptr;
}

// Takes an operation on plain or Symbolic numbers to parts, choices, lists and maps.
Value elementwise(Context& context, const Value& left_given, const Value& right_given,
                  const ScalarOperation& operation) {
  const Value left = operand_of(left_given);
  const Value right = operand_of(right_given);
  const auto with_left = [&](const Value& one) {
    return elementwise(context, one, right, operation);
  };
  const auto with_right = [&](const Value& one) {
    return elementwise(context, left, one, operation);
  };
  if (const auto* choice = left.as<Choice>()) return distribute(context, *choice, with_left);
  if (const auto* choice = right.as<Choice>()) return distribute(context, *choice, with_right);

  const auto map_items = [&](const Value& collection, const auto& each) -> Value {
    List results;
    const auto* open = collection.as<OpenCollection>();
    for (const Value& item : open != nullptr ? open->items : items_of(collection)) {
      const bool may_be_absent = open != nullptr || item.kind() == Kind::Fault;
      results.push_back(may_be_absent ? context.attempt([&] { return each(item); }) : each(item));
    }
    if (open == nullptr) return with_items(collection, std::move(results));
    return OpenCollection{open->is_map, open->keys, std::move(results), open->present, open->span};
  };
  const bool left_many = spreads(left) || left.kind() == Kind::Open;
  const bool right_many = spreads(right) || right.kind() == Kind::Open;
  if (!left_many && !right_many) return operation(left, right);
  if (!right_many) return map_items(left, with_left);
  if (!left_many) return map_items(right, with_right);
  if (left.kind() == Kind::Open) return with_left(settle(context, left));
  if (right.kind() == Kind::Open) return with_right(settle(context, right));

  List results = paired_items(context, left, right);
  for (std::size_t i = 0; i < results.size(); ++i) {
    results[i] = elementwise(context, items_of(left)[i], results[i], operation);
  }
  return with_items(left.kind() == Kind::Map ? left : right, std::move(results));
}

Number plain_arithmetic(Context& context, BinaryOp op, const Number& given, const Number& b) {
  const Number& a = context.keeps_exact() ? promoted(given) : given;
  switch (op) {
    case BinaryOp::Add:
      return a + b;
    case BinaryOp::Subtract: {
      Number difference = a - b;
      if (std::isfinite(difference.value)) context.note_switching({.gap = difference});
      return difference;
    }
    case BinaryOp::Multiply:
      return a * b;
    case BinaryOp::Divide:
      return a / b;
    default:
      return power(a, b);
  }
}

Value symbolic_arithmetic(Context& context, TermPool& pool, BinaryOp op, const Value& left,
                          const Value& right) {
  const TermId a = to_term(context, pool, left);
  const TermId b = to_term(context, pool, right);
  const Dimension of_left = dimension_of(left);
  const Dimension of_right = dimension_of(right);
  const auto result = [&](Op term_op, TermId second, const Value& operand, Dimension dimension) {
    return with_digits_kept(context,
                            {&pool, pool.make(term_op, {a, second}, context.place()), dimension},
                            term_op, {left, operand});
  };
  switch (op) {
    case BinaryOp::Add:
      return result(Op::Sum, b, right, common_dimension(of_left, of_right, "add"));
    case BinaryOp::Subtract: {
      const TermId negated = pool.make(Op::Product, {pool.constant(-1), b});
      const Value operand =
          right.kind() == Kind::Symbolic
              ? with_digits_kept(context, {&pool, negated}, Op::Product, {Value::exact(-1), right})
              : -to_number(context, right);
      return result(Op::Sum, negated, operand, common_dimension(of_left, of_right, "add"));
    }
    case BinaryOp::Multiply:
      return result(Op::Product, b, right, product_dimension(of_left, of_right));
    case BinaryOp::Divide:
      return result(Op::Divide, b, right,
                    product_dimension(of_left, power_dimension(of_right, -1)));
    default:
      return result(Op::Power, b, right, power_dimension(of_left, pool[b].value));
  }
}

Value range_list(Context& context, const List& ends) {
  const double low = to_number(context, ends[0]).value;
  const double high = to_number(context, ends[1]).value;
  if (high >= low) check_room_for(context.limits(), high == low ? 1 : high - low + 1);
  const auto whole = [&](const Value& end) {
    if (!is_whole(to_number(context, end).value)) {
      throw Error(fmt::format("the ends of a range are whole numbers, but one is {}", quote(end)),
                  "for other steps, use `linspace(a, b, n)`");
    }
    return to_integer(context, end);
  };
  const std::int64_t first = whole(ends[0]);
  const std::int64_t last = whole(ends[1]);
  List list;
  list.reserve(std::max<std::int64_t>(last - first + 1, 0));
  for (std::int64_t i = first; i <= last; ++i) list.push_back(Value::exact(i));
  return list;
}

}  // namespace

List paired_items(const Context& context, const Value& left, const Value& right) {
  const List& items = items_of(right);
  if (items_of(left).size() != items.size()) {
    throw Error(fmt::format("cannot pair up {} with {}", describe(left), describe(right)));
  }
  if (left.kind() != Kind::Map || right.kind() != Kind::Map) return items;
  List paired;
  for (const Value& key : left.as<Map>()->keys()) {
    const Value* item = find_entry(context, *right.as<Map>(), key);
    if (item == nullptr) {
      throw Error(fmt::format("two maps pair up by key, but only the first has {}", quote(key)));
    }
    paired.push_back(*item);
  }
  return paired;
}

Value arithmetic(Context& context, BinaryOp op, const Value& left, const Value& right) {
  if (op == BinaryOp::Range) {
    return split(context, {left, right},
                 [&](const List& ends) { return range_list(context, ends); });
  }
  if (left.is_numeric() && right.is_numeric()) {
    return plain_arithmetic(context, op, left.number(), right.number());
  }
  return elementwise(context, left, right, [&](const Value& a, const Value& b) -> Value {
    if (TermPool* pool = pool_of(std::array{a, b})) {
      return symbolic_arithmetic(context, *pool, op, a, b);
    }
    if (op == BinaryOp::Add && (a.kind() == Kind::Text || b.kind() == Kind::Text)) {
      throw Error("`+` adds numbers, not texts", "join texts with `text(a, b)`");
    }
    const Number first = to_number(context, a);
    return plain_arithmetic(context, op, first, to_number(context, b));
  });
}

Value negate(Context& context, const Value& value) {
  return arithmetic(context, BinaryOp::Subtract, Value::exact(0), value);
}

Value math_function(Context& context, Op op, const Value& value) {
  return elementwise(context, value, {}, [&](const Value& x, const Value&) -> Value {
    const auto* term = x.as<Symbolic>();
    const bool is_step = op == Op::Floor || op == Op::Ceil || op == Op::Round;
    if (term == nullptr) {
      const Number number = to_number(context, x);
      if (context.switching_values != nullptr && std::isfinite(number.value)) {
        const Number bare{number.value, number.residual, number.error};
        if (is_step)
          context.note_switching({.gap = bare + Number{op == Op::Round ? 0.5 : 0}, .period = 1});
        if (op == Op::Log) context.note_switching({.gap = bare - Number{1}});
      }
      return apply_function(op, context.keeps_exact() ? promoted(number) : number);
    }
    // Like a comparison, a step is taken at 12 digits, so that floor(0.29 * 100 * x) is not 28.
    const TermId operand = is_step ? term->pool->make(Op::RoundLevel, {term->term}) : term->term;
    const Symbolic result{term->pool, term->pool->make(op, {operand}, context.place()),
                          op == Op::Abs ? term->dimension : Dimension{}};
    return is_step ? symbolic(result) : with_digits_kept(context, result, op, {x});
  });
}

Value math_function(Context& context, Op op, const Value& left, const Value& right) {
  return elementwise(context, left, right, [&](const Value& a, const Value& b) -> Value {
    TermPool* pool = pool_of(std::array{a, b});
    if (pool == nullptr) {
      const Number first = to_number(context, a);
      const Number second = to_number(context, b);
      if (op == Op::Mod && std::isfinite(first.value * second.value))
        context.note_switching({.gap = first, .period = std::abs(second.value)});
      return apply_function(op, first, second);
    }
    const TermId term =
        pool->make(op, {to_term(context, *pool, a), to_term(context, *pool, b)}, context.place());
    return with_digits_kept(context, {pool, term}, op, {a, b});
  });
}

}  // namespace relc::eval
