#include "runtime/interpreter/instantiate/outcomes.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/interpreter/eval/exact.h"
#include "runtime/interpreter/eval/param_uses.h"
#include "runtime/interpreter/eval/split.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"

namespace relc::instantiate {
namespace {

using model::Outcome;

constexpr double kSumTolerance = 1e-9;
constexpr const char* kNegativeChance = "a probability cannot be negative, but this is {}";
constexpr const char* kWrongSum = "these probabilities add up to {}, not to 1";

bool is_distribution(const Value& value) {
  if (const auto* choice = value.as<eval::Choice>()) {
    return std::any_of(choice->alternatives.begin(), choice->alternatives.end(), is_distribution);
  }
  return value.is_collection() || value.kind() == eval::Kind::Open;
}

void check_one_for_each_state(const model::Order& order, const Value& list,
                              const std::string& owner) {
  const std::size_t length = eval::items_of(list).size();
  if (order.is_finite() && length == static_cast<std::size_t>(order.size())) return;
  throw Error(fmt::format("this list has {}, but `{}` has {}", counted(length, "element"), owner,
                          order.is_finite() ? counted(order.size(), "state") : "no last state"),
              "give one for each state, or name the states, as in `[up: 0.9, down: 0.1]`");
}

// The states and chances of a distribution, before either is checked.
eval::OpenCollection distribution_entries(const model::OrderPtr& order, const Value& value,
                                          const std::string& owner) {
  if (const auto* open = value.as<eval::OpenCollection>()) return *open;
  eval::OpenCollection entries{true, {}, eval::items_of(value), {}, {}};
  entries.present.assign(entries.items.size(), Value::truth(true));
  if (const auto* map = value.as<eval::Map>()) {
    entries.keys = map->keys();
    return entries;
  }
  check_one_for_each_state(*order, value, owner);
  for (int position = 0; position < order->size(); ++position) {
    entries.keys.push_back(eval::state_value(order, position));
  }
  return entries;
}

TermId position_term(Assembly& assembly, const VariablePart& variable, const Value& value) {
  TermPool& pool = assembly.pool;
  const model::Order& order = *variable.order();
  return eval::term_by_cases(
      assembly.interpreter, pool, eval::operand_of(value), [&](const Value& one) {
        if (one.kind() == eval::Kind::Part) return position_term(assembly, variable, one);
        if (one.kind() != eval::Kind::Symbolic || order.is_named()) {
          eval::note_shape(assembly.interpreter, one);
          return pool.constant(eval::to_position(order, one, variable.name()));
        }
        TermId number = eval::to_term(assembly.interpreter, pool, one);
        const TermId rounded = pool[number].range.whole ? number : pool.make(Op::Round, {number});
        const TermId valid = pool.make(
            Op::And, {number == rounded ? TermPool::kOne : pool.make(Op::Equal, {number, rounded}),
                      pool.make(Op::LessEqual, {pool.constant(order.low()), number}),
                      pool.make(Op::LessEqual, {number, pool.constant(order.high())})});
        number =
            assembly.checked(number, valid,
                             fmt::format("`{}` would become {{}}, which is outside its states {}",
                                         variable.name(), order.description()),
                             "add a `when` that rules this out");
        if (!pool[number].range.whole) number = pool.make(Op::Round, {number});
        return pool.make(Op::Sum, {number, pool.constant(-order.low())});
      });
}

std::vector<TermId> chance_terms(Assembly& assembly, const eval::OpenCollection& entries) {
  TermPool& pool = assembly.pool;
  eval::Interpreter& interpreter = assembly.interpreter;
  std::vector<TermId> chances;
  if (!eval::holds_state(entries.items) && !eval::holds_state(entries.present)) {
    eval::Number sum;
    for (const Value& item : entries.items) sum = sum + eval::to_number(interpreter, item);
    const bool needs_scaling = pool.keeps_exact && eval::fraction_of(sum) != 1;
    for (const double chance : checked_chances(interpreter, entries.items)) {
      const eval::Number share = eval::to_number(interpreter, entries.items[chances.size()]);
      chances.push_back(eval::constant_term(pool, chance, !needs_scaling ? share : share / sum));
    }
    return chances;
  }
  for (std::size_t i = 0; i < entries.items.size(); ++i) {
    const TermId chance =
        pool.if_else(eval::to_truth_term(interpreter, pool, entries.present[i]),
                     eval::to_term(interpreter, pool, entries.items[i]), TermPool::kZero);
    chances.push_back(assembly.checked(chance, pool.make(Op::LessEqual, {TermPool::kZero, chance}),
                                       kNegativeChance));
  }
  const TermId sum = pool.make(Op::Sum, chances);
  const TermId valid =
      pool.make(Op::And, {pool.make(Op::LessEqual, {pool.constant(1 - kSumTolerance), sum}),
                          pool.make(Op::LessEqual, {sum, pool.constant(1 + kSumTolerance)})});
  const TermId total = assembly.checked(sum, valid, kWrongSum);
  for (TermId& chance : chances) {
    if (chance != TermPool::kZero) chance = pool.make(Op::Divide, {chance, total});
  }
  return chances;
}

std::vector<Outcome> outcomes_by_cases(Assembly& assembly, const VariablePart& variable,
                                       const eval::Choice& choice) {
  TermPool& pool = assembly.pool;
  std::vector<Outcome> outcomes;
  for (std::size_t i = 0; i < choice.alternatives.size(); ++i) {
    std::vector<Outcome> of_case;
    const auto failure = assembly.interpreter.catching(
        [&] { of_case = outcomes_of(assembly, variable, choice.alternatives[i]); });
    if (failure) of_case = {{pool.fault(*failure), TermPool::kOne}};
    const TermId chosen =
        pool.make(Op::Equal, {choice.selector, pool.constant(static_cast<double>(i))});
    for (const Outcome& outcome : of_case) {
      outcomes.push_back({outcome.position, pool.if_else(chosen, outcome.chance, TermPool::kZero)});
    }
  }
  return outcomes;
}

}  // namespace

std::vector<double> checked_chances(eval::Context& context, const List& chances) {
  eval::Number sum;
  for (const Value& chance : chances) {
    const eval::Number number = eval::to_number(context, chance);
    if (number.value < 0) throw Error(fmt::format(kNegativeChance, format_number(number.value)));
    sum = sum + number;
  }
  if (!(std::abs(sum.value - 1) <= kSumTolerance)) {
    throw Error(fmt::format(kWrongSum, format_number(sum.value)));
  }
  eval::note_fixed_sum(context, sum);
  std::vector<double> scaled;
  double shift = 0;  // see Context::shifted_inputs
  for (const Value& chance : chances) {
    const eval::Number share = eval::to_number(context, chance) / sum;
    // The error of one that rounds to 1 lies in the others.
    scaled.push_back(share.value != 1 ? context.note_input(share) : 1);
    if (scaled.back() < 0) throw Error(fmt::format(kNegativeChance, format_number(scaled.back())));
    shift += scaled.back() - share.value;
  }
  for (double& share : scaled) share /= 1 + shift;
  return scaled;
}

std::vector<std::pair<model::StatePosition, double>> fixed_distribution(
    eval::Context& context, const model::OrderPtr& order, const Value& value,
    const std::string& owner) {
  eval::OpenCollection entries{true, {value}, {Value::exact(1)}, {}, {}};
  if (value.is_collection() || value.kind() == eval::Kind::Open) {
    entries = distribution_entries(order, value, owner);
  }
  if (eval::holds_state(entries.keys) || eval::holds_state(entries.items) ||
      eval::holds_state(entries.present)) {
    throw Error(fmt::format("the initial state of `{}` cannot depend on other parts", owner),
                "to draw it from their states at the start, use an `instant` event");
  }
  const std::vector<double> chances = checked_chances(context, entries.items);
  std::map<model::StatePosition, double> by_position;
  for (std::size_t i = 0; i < chances.size(); ++i) {
    if (chances[i] > 0)
      by_position[eval::to_position(*order, entries.keys[i], owner)] += chances[i];
  }
  return {by_position.begin(), by_position.end()};
}

std::vector<std::pair<model::StatePosition, TermId>> initial_terms(Assembly& assembly,
                                                                   const VariablePart& variable,
                                                                   const Value& value) {
  std::vector<std::pair<model::StatePosition, TermId>> terms;
  for (const Outcome& outcome : outcomes_of(assembly, variable, value)) {
    if (!assembly.pool.is_constant(outcome.position)) continue;
    terms.emplace_back(static_cast<model::StatePosition>(assembly.pool[outcome.position].value),
                       outcome.chance);
  }
  return terms;
}

std::vector<Outcome> outcomes_of(Assembly& assembly, const VariablePart& variable,
                                 const Value& value) {
  if (variable.order()->kind() == model::Order::Kind::Continuous) {
    throw Error(fmt::format("`{}` is continuous, so it keeps its initial level", variable.name()));
  }
  if (!is_distribution(value)) return {{position_term(assembly, variable, value), TermPool::kOne}};
  if (const auto* choice = value.as<eval::Choice>())
    return outcomes_by_cases(assembly, variable, *choice);
  const auto* open = value.as<eval::OpenCollection>();
  if (open != nullptr && !open->is_map) {
    return outcomes_of(assembly, variable, eval::settle(assembly.interpreter, value));
  }
  const eval::OpenCollection entries =
      distribution_entries(variable.order(), value, variable.name());
  const std::vector<TermId> chances = chance_terms(assembly, entries);
  std::vector<Outcome> outcomes;
  for (std::size_t i = 0; i < chances.size(); ++i) {
    if (chances[i] == TermPool::kZero) continue;
    TermId position = 0;
    const auto failure = assembly.interpreter.catching(
        [&] { position = position_term(assembly, variable, entries.keys[i]); });
    const model::Term& chance = assembly.pool[chances[i]];
    if (failure && chance.op == Op::Constant && chance.value != 0) throw Error(*failure);
    outcomes.push_back({failure ? assembly.pool.fault(*failure) : position, chances[i]});
  }
  return outcomes;
}

std::vector<std::pair<model::StatePosition, Value>> entries_by_state(const model::Order& order,
                                                                     const Value& table,
                                                                     const std::string& owner) {
  const auto* map = table.as<eval::Map>();
  if (map == nullptr) check_one_for_each_state(order, table, owner);
  std::vector<std::pair<model::StatePosition, Value>> entries;
  for (const Value& item : eval::items_of(table)) {
    const auto i = static_cast<model::StatePosition>(entries.size());
    entries.emplace_back(map != nullptr ? eval::to_position(order, map->keys()[i], owner) : i,
                         item);
  }
  return entries;
}

}  // namespace relc::instantiate
