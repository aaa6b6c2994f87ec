#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "runtime/interpreter/builtins/operands.h"
#include "runtime/interpreter/eval/operators.h"
#include "runtime/interpreter/eval/room.h"
#include "runtime/interpreter/eval/split.h"
#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::builtins {
namespace {

// `operation` of a list or map, whatever state its shape depends on. Parts in it stay parts.
Value of_each_shape(eval::Context& context, const Value& value,
                    const std::function<Value(const Value&)>& operation) {
  const auto of_case = [&](const Value& one) { return of_each_shape(context, one, operation); };
  if (value.kind() == eval::Kind::Open) return of_case(eval::settle(context, value));
  const auto* choice = value.as<eval::Choice>();
  return choice != nullptr ? eval::distribute(context, *choice, of_case) : operation(value);
}

Value length(const NativeCall& call) {
  eval::Context& context = call.interpreter();
  const auto* open = call["xs"].as<eval::OpenCollection>();
  if (open != nullptr && !open->is_map) {
    model::TermPool& pool = *eval::pool_of(open->present);
    std::vector<model::TermId> present;
    for (const Value& truth : open->present) present.push_back(eval::to_term(context, pool, truth));
    return eval::symbolic_number(pool, pool.make(model::Op::Sum, std::move(present)));
  }
  return of_each_shape(context, call["xs"],
                       [](const Value& xs) { return Value::exact(eval::items_of(xs).size()); });
}

Value keys_of(const NativeCall& call) {
  return of_each_shape(call.interpreter(), call["xs"], [](const Value& xs) -> Value {
    if (const auto* map = xs.as<eval::Map>()) return map->keys();
    List indices(eval::items_of(xs).size());
    for (std::size_t i = 0; i < indices.size(); ++i) indices[i] = Value::exact(i);
    return indices;
  });
}

Value values_of(const NativeCall& call) {
  return of_each_shape(call.interpreter(), call["xs"],
                       [](const Value& xs) -> Value { return eval::items_of(xs); });
}

Value reversed(const NativeCall& call) {
  return of_each_shape(call.interpreter(), call["xs"], [](const Value& xs) -> Value {
    return List(eval::items_of(xs).rbegin(), eval::items_of(xs).rend());
  });
}

Value concatenated(eval::Context& context, const List& lists) {
  eval::OpenCollection joined;
  bool settled = true;
  for (std::size_t i = 0; i < lists.size(); ++i) {
    const auto* open = lists[i].as<eval::OpenCollection>();
    if (lists[i].kind() == eval::Kind::Choice || (open != nullptr && open->is_map)) {
      return of_each_shape(context, lists[i], [&](const Value& one) {
        List fixed = lists;
        fixed[i] = one;
        return concatenated(context, fixed);
      });
    }
    const List& items = open != nullptr ? open->items : eval::items_of(lists[i]);
    context.limits().check_list_length(static_cast<double>(joined.items.size() + items.size()));
    eval::check_room_for(context.limits(), static_cast<double>(items.size()));
    if (open != nullptr) {
      joined.present.resize(joined.items.size(), Value::truth(true));
      joined.present.insert(joined.present.end(), open->present.begin(), open->present.end());
      settled = false;
    }
    joined.items.insert(joined.items.end(), items.begin(), items.end());
  }
  if (settled) return std::move(joined.items);
  joined.present.resize(joined.items.size(), Value::truth(true));
  return joined;
}

Value concat(const NativeCall& call) {
  return concatenated(call.interpreter(), call.list("lists"));
}

bool sorts_before(eval::Context& context, const Value& a, const Value& b) {
  if (!a.is_collection() || !b.is_collection()) {
    return eval::to_truth(eval::compare(context, ir::CompareOp::Less, a, b));
  }
  const List& first = eval::items_of(a);
  const List& second = eval::items_of(b);
  return std::lexicographical_compare(
      first.begin(), first.end(), second.begin(), second.end(),
      [&](const Value& x, const Value& y) { return sorts_before(context, x, y); });
}

Value in_order(const NativeCall& call, const List& items) {
  List ranks = items;
  if (call.has("by")) {
    for (Value& rank : ranks) rank = call.interpreter().call(call.function("by"), {rank});
  }
  auto order = first_numbers<std::size_t>(items.size());
  std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
    return sorts_before(call.interpreter(), ranks[a], ranks[b]);
  });
  return mapped<Value>(order, [&](std::size_t i) { return items[i]; });
}

// An empty cell in a record matters only if the record is sorted by it.
bool holds_live_state(const Value& value) {
  if (value.is_collection()) return std::ranges::any_of(eval::items_of(value), holds_live_state);
  return value.depends_on_state() && value.kind() != eval::Kind::Fault;
}

Value sorted(const NativeCall& call) {
  if (call.has("by") && !holds_live_state(call["xs"])) return in_order(call, call.list("xs"));
  return eval::split(call.interpreter(), {call["xs"]}, [&](const List& fixed) {
    return in_order(
        call, call.interpreter().at(call.span("xs"), [&] { return eval::items_of(fixed[0]); }));
  });
}

template <bool geometric>
Value spaced(const NativeCall& call) {
  const Number first = call.number("a");
  const Number last = call.number("b");
  const std::int64_t count = call.integer("n");
  if (count < 1)
    call.fail("n", fmt::format("`{}` needs at least 1 point, not {}", call.name(), count));
  eval::check_room_for(call.interpreter().limits(), static_cast<double>(count));
  for (const char* end : {"a", "b"}) {
    const double value = call.number(end).value;
    if (std::isinf(value) || (geometric && value <= 0)) {
      call.fail(end,
                fmt::format("the ends of `{}` are finite{}, but this is {}", call.name(),
                            geometric ? " and above 0" : "", format_number(value)),
                geometric ? "give the end values themselves, as in `logspace(0.001, 100, 6)`" : "");
    }
  }
  const eval::Dimension dimension = eval::common_dimension(first.dimension, last.dimension, "join");
  List points;
  for (std::int64_t i = 0; i < count; ++i) {
    Number point = i == 0 ? first : last;
    if (i > 0 && i < count - 1) {
      const Number share = eval::arithmetic(call.interpreter(), ir::BinaryOp::Divide,
                                            Value::exact(i), Value::exact(count - 1))
                               .number();
      point = geometric ? first * eval::power(last / first, share) : first + (last - first) * share;
      if (geometric) point = {point.value};  // any nearby point serves, and 10 should be whole
    }
    point.dimension = dimension;
    points.emplace_back(point);
  }
  return points;
}

// The finaliser of SplitMix64.
std::uint64_t scrambled(std::uint64_t x) {
  x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9ULL;
  x = (x ^ (x >> 27)) * 0x94D049BB133111EBULL;
  return x ^ (x >> 31);
}

Value pick(const NativeCall& call) {
  const List& choices = call.list("list");
  if (choices.empty()) call.fail("list", "there is nothing to pick from an empty list");
  // The place is counted in brackets, so that a change of layout picks the same.
  Span before = call.interpreter().place();
  before.end = std::exchange(before.begin, 0);
  const std::uint64_t where = std::ranges::count(before.text(), '(');
  return choices[scrambled(scrambled(call.interpreter().options().seed + 1) ^ where) %
                 choices.size()];
}

}  // namespace

void bind_collections(eval::NativeTable& table) {
  table["len"] = {length, kTakesSymbolic};
  table["keys"] = {keys_of, kTakesSymbolic};
  table["values"] = {values_of, kTakesSymbolic};
  table["reverse"] = {reversed, kTakesSymbolic};
  table["concat"] = {concat, kTakesSymbolic};
  table["sort"] = {sorted, kTakesSymbolic};
  table["linspace"] = {spaced<false>};
  table["logspace"] = {spaced<true>};
  table["pick"] = {pick, kTakesSymbolic};
}

}  // namespace relc::builtins
