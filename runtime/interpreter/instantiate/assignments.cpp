#include "runtime/interpreter/instantiate/assignments.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/split.h"
#include "runtime/interpreter/instantiate/outcomes.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"

namespace relc::instantiate {
namespace {

TermId is_alternative(TermPool& pool, const eval::Choice& choice, std::size_t index) {
  return pool.make(Op::Equal, {choice.selector, pool.constant(static_cast<double>(index))});
}

bool may_be_a_chance(const Value& given) {
  const Value value = eval::operand_of(given);
  if (const auto* choice = value.as<eval::Choice>())
    return std::ranges::all_of(choice->alternatives, may_be_a_chance);
  if (const auto* number = value.as<eval::Symbolic>()) {
    const model::Range& range = (*number->pool)[number->term].range;
    return !range.whole || range.high <= 1;
  }
  return value.kind() == eval::Kind::Fault ||
         (value.is_numeric() && value.number().value >= 0 && value.number().value <= 1);
}

bool is_whole_valued(const Value& given) {
  const Value value = eval::operand_of(given);
  if (const auto* number = value.as<eval::Symbolic>())
    return (*number->pool)[number->term].range.whole;
  return value.is_numeric() && is_whole(value.number().value);
}

// Whether a list or map of whole numbers also makes sense as a distribution over these states.
bool may_be_a_distribution(const Value& value, const model::Order& order) {
  const List& items = eval::items_of(value);
  double sum = 0;
  for (const Value& item : items) sum += item.is_numeric() ? item.number().value : 0;
  if (!std::ranges::all_of(items, may_be_a_chance) || (sum != 1 && !eval::holds_state(value)))
    return false;
  const auto* map = value.as<eval::Map>();
  if (map == nullptr) return std::ssize(items) == order.size();
  return std::ranges::all_of(map->keys(), [&](const Value& key) {
    if (const auto* state = key.as<eval::Symbol>()) return order.find(state->name).has_value();
    return key.is_numeric() && !order.is_named() && key.number().value >= order.low() &&
           key.number().value <= order.high();
  });
}

// A map with a filter that reads the state, as if every entry passed it. Any other value as it is.
Value all_entries(const Value& value) {
  const auto* open = value.as<eval::OpenCollection>();
  if (open == nullptr || !open->is_map || eval::holds_state(open->keys)) return value;
  eval::Map map;
  for (std::size_t i = 0; i < open->keys.size(); ++i) {
    if (!map.add(open->keys[i], open->items[i])) return value;
  }
  return map;
}

// Whether `value` has an entry for each part of the array, or for some of them by their indices.
bool has_entries_for(eval::Context& context, const Value& array, const Value& value) {
  if (!value.is_collection()) return false;
  const List& parts = eval::items_of(array);
  const List& items = eval::items_of(value);
  const auto* indexed = array.as<eval::Map>();
  const auto* map = value.as<eval::Map>();
  const auto is_index = [&](const Value& key) { return indexed->find(key) != nullptr; };
  if (map != nullptr && indexed != nullptr ? !std::ranges::all_of(map->keys(), is_index)
                                           : items.size() != parts.size()) {
    if (std::ranges::count(items, eval::Kind::Symbol, &Value::kind) == 0) return false;
    throw Error(fmt::format("these states do not pair up with the array's {}",
                            counted(parts.size(), "part")),
                "give one state for each part, or a map from the parts' indices");
  }
  if (!std::ranges::all_of(items, may_be_a_chance)) return true;
  if (!std::ranges::all_of(items, is_whole_valued) || parts.empty() ||
      parts.front().kind() != eval::Kind::Part)
    return false;
  const std::vector<const VariablePart*> variables = variables_in(parts.front());
  if (variables.empty() || !may_be_a_distribution(value, *variables.front()->order())) return true;
  context.report(Severity::Warning,
                 "this is read as one distribution for all the parts, not as a state for each",
                 "for a state each, write `for i in … { set x[i] = … }`");
  return false;
}

}  // namespace

void Assignments::add(const Value& target, const ir::Expr& value, const Placed& placed) {
  add_where(placed.guard, target, {value, placed.frame});
}

Value Assignments::value_of(const Source& source) {
  return source.entry ? *source.entry
                      : assembly_.interpreter.evaluate(source.expression, source.frame);
}

void Assignments::add_to_array(TermId applies, const Value& array, const Source& source) {
  eval::Interpreter& interpreter = assembly_.interpreter;
  TermPool& pool = assembly_.pool;
  const List& parts = eval::items_of(array);
  if (parts.empty()) return;
  const auto with = [&](const Value& entry) {
    return Source{source.expression, source.frame, entry};
  };
  const Value value = interpreter.at(source.expression.span, [&] { return value_of(source); });
  const auto is_by_part = [&](const Value& one) {
    return interpreter.at(source.expression.span,
                          [&] { return has_entries_for(interpreter, array, all_entries(one)); });
  };
  const auto* choice = value.as<eval::Choice>();
  if (choice != nullptr && std::ranges::any_of(choice->alternatives, is_by_part)) {
    for (std::size_t i = 0; i < choice->alternatives.size(); ++i) {
      add_to_array(pool.make(Op::And, {applies, is_alternative(pool, *choice, i)}), array,
                   with(choice->alternatives[i]));
    }
  } else if (!is_by_part(value)) {
    for (const Value& part : parts) add_where(applies, part, with(value));
  } else {
    const Value entries = all_entries(value);
    const auto* open = value.as<eval::OpenCollection>();
    const auto* indexed = array.as<eval::Map>();
    const auto* map = indexed != nullptr ? entries.as<eval::Map>() : nullptr;
    for (std::size_t i = 0; i < eval::items_of(entries).size(); ++i) {
      const TermId is_there = open != nullptr
                                  ? eval::to_truth_term(interpreter, pool, open->present[i])
                                  : TermPool::kOne;
      add_where(pool.make(Op::And, {applies, is_there}),
                map != nullptr ? *indexed->find(map->keys()[i]) : parts[i],
                with(eval::items_of(entries)[i]));
    }
  }
}

void Assignments::add_where(TermId applies, const Value& target, const Source& source) {
  TermPool& pool = assembly_.pool;
  const auto where = [&](TermId condition, const Value& one) {
    add_where(pool.make(Op::And, {applies, condition}), one, source);
  };
  if (const auto* choice = target.as<eval::Choice>()) {
    for (std::size_t i = 0; i < choice->alternatives.size(); ++i)
      where(is_alternative(pool, *choice, i), choice->alternatives[i]);
  } else if (const auto* open = target.as<eval::OpenCollection>()) {
    for (std::size_t i = 0; i < open->items.size(); ++i) {
      where(eval::to_truth_term(assembly_.interpreter, pool, open->present[i]), open->items[i]);
    }
  } else if (const auto* fault = target.as<eval::Fault>()) {
    faults_.push_back(
        pool.if_else(applies, pool.fault(fault->diagnostic, fault->shown), TermPool::kOne));
  } else if (target.is_collection()) {
    add_to_array(applies, target, source);
  } else {
    const auto* instance = dynamic_cast<const Instance*>(target.as<eval::Part>());
    if (instance != nullptr && !instance->state) {
      throw Error(fmt::format("`{}` is a system, and has no one state to set", instance->name()),
                  "set its parts, as in `set sub.part = ...`");
    }
    if (target.kind() != eval::Kind::Part)
      eval::throw_expected("a part or a variable to set", target);
    const VariablePart& variable = *variables_in(target).front();
    Changes& changes = by_variable_[variable.index()];
    changes.variable = &variable;
    changes.span = assembly_.interpreter.place();
    changes.cases.push_back({applies, assembly_.interpreter.at(source.expression.span, [&] {
                               return outcomes_of(assembly_, variable, value_of(source));
                             })});
  }
}

std::vector<model::Assignment> Assignments::finish() {
  TermPool& pool = assembly_.pool;
  std::vector<model::Assignment> assignments;
  for (const auto& [index, changes] : by_variable_) {
    model::Assignment assignment{index, {}};
    std::vector<TermId> applying;
    for (const Case& one : changes.cases) {
      applying.push_back(one.applies);
      for (const model::Outcome& outcome : one.outcomes) {
        assignment.outcomes.push_back(
            {outcome.position, pool.if_else(one.applies, outcome.chance, TermPool::kZero)});
      }
    }
    const TermId count = pool.make(Op::Sum, std::move(applying));
    const std::string twice = fmt::format("`{}` is set twice at once", changes.variable->name());
    const TermId once = assembly_.interpreter.at(changes.span, [&] {
      return assembly_.checked(count, pool.make(Op::LessEqual, {count, TermPool::kOne}), twice);
    });
    std::vector<TermId> untouched = faults_;
    untouched.push_back(pool.make(Op::Equal, {once, TermPool::kZero}));
    const TermId keeps = pool.make(Op::Product, std::move(untouched));
    if (keeps != TermPool::kZero) assignment.outcomes.push_back({changes.variable->term(), keeps});
    assignments.push_back(std::move(assignment));
  }
  return assignments;
}

}  // namespace relc::instantiate
