#include <fmt/core.h>

#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/interpreter.h"
#include "runtime/interpreter/eval/operators.h"
#include "runtime/interpreter/eval/split.h"
#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/support/base/wording.h"

namespace relc::eval {
namespace {

bool never(const Value& truth) {
  return !truth.depends_on_state() && !to_truth(truth);
}

}  // namespace

void Interpreter::run_loop(const ir::Loop& loop, const FramePtr& frame, const LoopBody& body) {
  run_generators(loop, frame, Value::truth(true), body);
}

void Interpreter::run_fixed_loop(const ir::Loop& loop, const FramePtr& frame,
                                 const std::function<void(const FramePtr&)>& body) {
  double turns = 0;
  run_loop(loop, frame, [&](const FramePtr& turn, const Value& taken) {
    limits().check_list_length(++turns);
    if (taken.depends_on_state()) {
      throw Error(loop.front().source->span, "this loop's range depends on the state",
                  "loop over every value, and put the condition in `when`");
    }
    body(turn);
  });
}

void Interpreter::run_generators(std::span<const ir::Generator> generators, const FramePtr& frame,
                                 const Value& taken, const LoopBody& body) {
  if (generators.empty()) return body(frame, taken);
  const ir::Expr& source = *generators.front().source;
  run_over(generators, frame, evaluate(source, frame), taken, body);
}

void Interpreter::run_over(std::span<const ir::Generator> generators, const FramePtr& frame,
                           const Value& source, const Value& taken, const LoopBody& body) {
  const ir::Generator& generator = generators.front();
  if (const auto* choice = source.as<Choice>()) {
    const Value selector = symbolic_number(*choice->pool, choice->selector);
    for (std::size_t i = 0; i < choice->alternatives.size(); ++i) {
      const Value chosen = compare(*this, ir::CompareOp::Equal, selector, Value::exact(i));
      run_over(generators, frame, choice->alternatives[i], logical(*this, true, {taken, chosen}),
               body);
    }
    return;
  }
  const auto* open = source.as<OpenCollection>();
  if (open != nullptr && open->is_map) {
    return run_over(generators, frame, settle(*this, source), taken, body);
  }
  const List& items = open != nullptr
                          ? open->items
                          : *at(generator.source->span, [&] { return &items_of(source); });
  for (std::size_t i = 0; i < items.size(); ++i) {
    count_step();
    const FramePtr turn = make_frame(generator.scope, frame);
    turn->generator = &generator;
    turn->turn = i;
    unpack(generator.pattern, items[i], *turn);
    Value turn_taken = open != nullptr ? logical(*this, true, {taken, open->present[i]}) : taken;
    if (generator.filter && !never(turn_taken)) {
      const auto filter = [&] { return evaluate(*generator.filter, turn); };
      const Value passes = turn_taken.depends_on_state() ? attempt(filter) : filter();
      turn_taken = at(generator.filter->span, [&] {
        return logical(*this, true, {turn_taken, passes});
      });
    }
    if (!never(turn_taken)) run_generators(generators.subspan(1), turn, turn_taken, body);
  }
}

void Interpreter::unpack(const ir::Pattern& pattern, const Value& value, Frame& frame) {
  if (pattern.slot >= 0) {
    frame.slots[pattern.slot] = Slot(value);
    return;
  }
  at(pattern.span, [&] {
    if (!value.is_collection() || items_of(value).size() != pattern.elements.size()) {
      throw_expected("a list of " + counted(pattern.elements.size(), "element"), value);
    }
    for (std::size_t i = 0; i < pattern.elements.size(); ++i) {
      unpack(pattern.elements[i], items_of(value)[i], frame);
    }
  });
}

Value Interpreter::build_collection(const ir::Collection& collection, const FramePtr& frame) {
  OpenCollection entries{collection.is_map, {}, {}, {}, place()};
  bool settled = true;
  run_loop(collection.loop, frame, [&](const FramePtr& turn, const Value& taken) {
    const auto entry = [&](const ir::ExprPtr& expression) {
      if (!taken.depends_on_state()) return evaluate(*expression, turn);
      return attempt([&] { return evaluate(*expression, turn); });
    };
    for (std::size_t i = 0; i < collection.items.size(); ++i) {
      if (collection.is_map) {
        entries.keys.push_back(entry(collection.keys[i]));
        settled &= !holds_state(entries.keys.back());
      }
      entries.items.push_back(entry(collection.items[i]));
      if (taken.depends_on_state()) {
        entries.present.resize(entries.items.size(), Value::truth(true));
        entries.present.back() = taken;
        settled = false;
      }
    }
    limits().check_list_length(static_cast<double>(entries.items.size()));
  });
  if (settled && !collection.is_map) return std::move(entries.items);
  Map map;
  for (std::size_t i = 0; settled && i < entries.keys.size(); ++i) {
    settled = map.add(entries.keys[i], entries.items[i]);
  }
  if (settled) return map;
  entries.present.resize(entries.items.size(), Value::truth(true));
  return entries;
}

}  // namespace relc::eval
