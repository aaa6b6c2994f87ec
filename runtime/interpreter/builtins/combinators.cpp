// The pieces of which structure functions are written.

#include <fmt/core.h>

#include <algorithm>

#include "runtime/interpreter/builtins/operands.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/interpreter/eval/operators.h"
#include "runtime/interpreter/eval/split.h"
#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::builtins {
namespace {

// `operation` of the level of a part or, keeping their shape, of each part in a collection.
Value of_each_level(eval::Context& context, const Value& value,
                    const std::function<Value(const Value&)>& operation) {
  const auto of_inner = [&](const Value& one) { return of_each_level(context, one, operation); };
  if (const auto* part = value.as<eval::Part>()) return operation(part->level());
  if (const auto* choice = value.as<eval::Choice>())
    return eval::distribute(context, *choice, of_inner);
  if (const auto* open = value.as<eval::OpenCollection>()) {
    eval::OpenCollection results = *open;
    for (Value& item : results.items) item = context.attempt([&] { return of_inner(item); });
    return results;
  }
  if (const Value* holds = eval::verdict_truth(value)) return operation(*holds);
  if (value.is_collection()) {
    List results;
    for (const Value& item : eval::items_of(value)) results.push_back(of_inner(item));
    return eval::with_items(value, std::move(results));
  }
  if (const auto* symbol = value.as<eval::Symbol>()) {
    if (!symbol->order) return operation(eval::to_number(context, value));
    return operation(
        Value::exact(symbol->order->height(symbol->order->find(symbol->name).value_or(0))));
  }
  if (value.is_numeric() || value.kind() == eval::Kind::Symbolic) return operation(value);
  eval::throw_expected(
      "a part, a level or a truth", value,
      value.kind() == eval::Kind::Model
          ? fmt::format("make it a part of a system first: `a : {}`", eval::spell(value))
          : "");
}

Value level_of(eval::Context& context, const Value& value) {
  return of_each_level(context, value, [](const Value& level) { return level; });
}

Value is_working(eval::Context& context, const Value& level) {
  return eval::compare(context, ir::CompareOp::Greater, level, Value::exact(0));
}

Value part_level(const NativeCall& call) {
  return level_of(call.interpreter(), call["x"]);
}

template <bool working>
Value works_or_fails(const NativeCall& call) {
  eval::Context& context = call.interpreter();
  return of_each_level(context, call["x"], [&](const Value& level) {
    return working ? is_working(context, level)
                   : eval::logical_not(context, is_working(context, level));
  });
}

// series(0.9, 0.8) is 0.8, where the block diagram gives 0.72.
void warn_of_chances(const NativeCall& call, const List& levels) {
  const auto is_chance = [](const Value& level) {
    return level.kind() == eval::Kind::Number && level.number().value >= 0 &&
           level.number().value <= 1;
  };
  const auto is_fraction = [](const Value& level) { return !is_whole(level.number().value); };
  // In parallel with binary parts, a chance would keep the system up for ever.
  const auto fits = [&](const Value& level) {
    const auto* term = level.as<eval::Symbolic>();
    return is_chance(level) || (call.name() != "series" && !call.has("edges") && term != nullptr &&
                                (*term->pool)[term->term].range.is_truth());
  };
  if (levels.size() < 2 || !std::ranges::all_of(levels, fits) ||
      std::ranges::none_of(levels, is_fraction))
    return;
  call.interpreter().report(
      Severity::Warning,
      fmt::format("`{}` takes these numbers for levels, not for chances of working", call.name()),
      "for chances, make each a part of a system, as in `a : Binary(0.9)`; for levels, `min` and "
      "`max` say the same");
}

// The 3 of k_of_n(2, 3, a, b, c) is one more part, and one that never fails.
void warn_of_a_count(const NativeCall& call, const List& levels) {
  const auto is_number = [](const Value& one) { return one.kind() == eval::Kind::Number; };
  const auto number = std::ranges::find_if(call.list("parts"), is_number);
  if (number == call.list("parts").end() || levels.size() < 2) return;
  const double count = number->number().value;
  std::size_t parts = 0;
  bool are_binary = true;
  for (const Value& level : levels) {
    const auto* term = level.as<eval::Symbolic>();
    if (term == nullptr) continue;
    ++parts;
    are_binary &= (*term->pool)[term->term].range.is_truth();
  }
  const bool counts_them = call.has("k") && count == static_cast<double>(parts);
  if (parts + 1 != levels.size() || count < 2 || !is_whole(count) || !(are_binary || counts_them))
    return;
  call.interpreter().report(
      Severity::Warning,
      fmt::format("`{}` takes {} for one more part, which is always at that level", call.name(),
                  format_number(count)),
      "give only the parts, and not their number; `p[1..n] : Model` declares n copies");
}

List levels_given(const NativeCall& call, const Value& absent) {
  eval::Context& context = call.interpreter();
  List levels = flatten(context, call.list("parts"), kAnyDepth, absent,
                        [&](const Value& one) { return level_of(context, one); });
  warn_of_chances(call, levels);
  warn_of_a_count(call, levels);
  return levels;
}

// A series of nothing works.
Value series(const NativeCall& call) {
  eval::Context& context = call.interpreter();
  const List levels = levels_given(call, Value::exact(kInfinity));
  if (levels.empty()) return Value::truth(true);
  Value least = kth_greatest(context, levels.size(), levels);
  return eval::branch(
      context, eval::compare(context, ir::CompareOp::Equal, least, Value::exact(kInfinity)),
      [] { return Value::truth(true); }, [&] { return least; });
}

Value parallel(const NativeCall& call) {
  const List levels = levels_given(call, Value::truth(false));
  return levels.empty() ? Value::truth(false) : kth_greatest(call.interpreter(), 1, levels);
}

// `operation` of the argument k, which may depend on the state.
Value for_each_k(const NativeCall& call, const std::function<Value(std::int64_t)>& operation) {
  eval::Context& context = call.interpreter();
  return context.at(call.span("k"), [&] {
    return eval::split(context, {call["k"]}, [&](const List& fixed) {
      if (fixed[0].is_collection())
        eval::throw_expected("the number `k` before the parts", fixed[0]);
      const std::int64_t k = eval::to_integer(context, fixed[0]);
      if (k < 1)
        throw Error(fmt::format("`k` of `{}` is at least 1, but this is {}", call.name(), k));
      return operation(k);
    });
  });
}

Value k_of_n(const NativeCall& call) {
  const List levels = levels_given(call, Value::truth(false));
  return for_each_k(call, [&](std::int64_t k) {
    if (k > std::ssize(levels)) {
      throw Error(fmt::format("`k_of_n` asks for {} out of {}", k, counted(levels.size(), "part")));
    }
    return kth_greatest(call.interpreter(), k, levels);
  });
}

Value consecutive(const NativeCall& call) {
  eval::Context& context = call.interpreter();
  List working = levels_given(call, Value::truth(true));
  for (Value& level : working) level = is_working(context, level);
  return for_each_k(call, [&](std::int64_t k) {
    List windows;
    for (std::int64_t first = 0; first + k <= std::ssize(working); ++first) {
      windows.push_back(eval::logical(context, false,
                                      List(working.begin() + first, working.begin() + first + k)));
    }
    return eval::logical(context, true, windows);
  });
}

// The argument `edges`.
class NetworkCall {
 public:
  explicit NetworkCall(const NativeCall& call) : call_(call) {
    eval::Context& context = call.interpreter();
    context.at(call.span("edges"), [&] {
      for (const Value& edge : call.list("edges")) {
        if (!edge.is_collection() || eval::items_of(edge).size() != 3) {
          eval::throw_expected("an edge `[node, node, part]`", edge);
        }
        const List& fields = eval::items_of(edge);
        for (int end = 0; end < 2; ++end) nodes_.add(fields[end], Value::exact(nodes_.size()));
        edges_.emplace_back(node("edges", fields[0]), node("edges", fields[1]));
        levels_.push_back(level_of(context, fields[2]));
      }
    });
    warn_of_chances(call, levels_);
  }

  const List& names() const { return nodes_.keys(); }

  int node(std::string_view parameter, const Value& name) const {
    const Value* number = nodes_.find(name);
    if (number == nullptr)
      call_.fail(parameter, fmt::format("no edge touches {}", eval::quote(name)));
    return static_cast<int>(number->number().value);
  }

  // The first of the ends is the source.
  Value level(const std::vector<int>& ends, bool is_directed) const {
    model::TermPool* pool = eval::pool_of(levels_);
    model::TermPool constants;
    if (pool == nullptr) pool = &constants;
    const auto terms = mapped<model::TermId>(
        levels_, [&](const Value& one) { return eval::to_term(call_.interpreter(), *pool, one); });
    return eval::symbolic_number(*pool, pool->connected({static_cast<int>(nodes_.size()),
                                                         ends[0],
                                                         ends[1],
                                                         edges_,
                                                         {ends.begin() + 2, ends.end()},
                                                         is_directed},
                                                        terms));
  }

 private:
  const NativeCall& call_;
  eval::Map nodes_;
  std::vector<std::pair<int, int>> edges_;
  List levels_;
};

Value connected(const NativeCall& call) {
  const NetworkCall network(call);
  const std::vector ends{network.node("source", call["source"]),
                         network.node("sink", call["sink"])};
  if (ends[0] == ends[1]) call.fail("sink", "the source and the sink are the same node");
  return network.level(ends, call.truth("directed"));
}

// Fewer than two nodes are connected, as a series of nothing works.
Value all_connected(const NativeCall& call) {
  const NetworkCall network(call);
  auto ends = mapped<int>(call.has("nodes") ? call.list("nodes") : network.names(),
                          [&](const Value& name) { return network.node("nodes", name); });
  sort_unique(ends);
  return ends.size() < 2 ? Value::truth(true) : network.level(ends, false);
}

}  // namespace

void bind_combinators(eval::NativeTable& table) {
  table["level"] = {part_level, kTakesSymbolic};
  table["works"] = {works_or_fails<true>, kTakesSymbolic};
  table["fails"] = {works_or_fails<false>, kTakesSymbolic};
  table["series"] = {series, kTakesSymbolic};
  table["parallel"] = {parallel, kTakesSymbolic};
  table["k_of_n"] = {k_of_n, kTakesSymbolic};
  table["consecutive"] = {consecutive, kTakesSymbolic};
  table["connected"] = {connected, kTakesSymbolic};
  table["all_connected"] = {all_connected, kTakesSymbolic};
}

}  // namespace relc::builtins
