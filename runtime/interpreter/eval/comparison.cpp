#include <fmt/core.h>

#include <array>
#include <cmath>
#include <tuple>

#include "runtime/interpreter/eval/closed_form.h"
#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/interpreter/eval/exact.h"
#include "runtime/interpreter/eval/operators.h"
#include "runtime/interpreter/eval/split.h"
#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/support/base/wording.h"

namespace relc::eval {
namespace {

using model::Op;

// The three relations from which the rest follow: Equal, Less and LessEqual.
class Comparer {
 public:
  Comparer(Context& context, Op op) : context_(context), op_(op) {}

  Value run(const Value& left_given, const Value& right_given) {
    if (left_given.kind() == Kind::Part) check_state(*left_given.as<Part>(), right_given);
    if (right_given.kind() == Kind::Part) check_state(*right_given.as<Part>(), left_given);
    if (left_given.is_none() || right_given.is_none()) return others(left_given, right_given);
    const Value left = settled(left_given);
    const Value right = settled(right_given);
    if (const auto* choice = left.as<Choice>()) {
      return distribute(context_, *choice, [&](const Value& one) { return run(one, right); });
    }
    if (const auto* choice = right.as<Choice>()) {
      return distribute(context_, *choice, [&](const Value& one) { return run(left, one); });
    }
    for (const auto& [one, other] : {std::pair(&left, &right), std::pair(&right, &left)}) {
      if (op_ == Op::Equal && one->kind() == Kind::ClosedForm)
        return Value::truth(is_equal(*one->as<ClosedForm>(), *other));
    }
    if (is_number(left) || is_number(right)) return numbers(left, right);
    if (left.kind() == Kind::Symbol && right.kind() == Kind::Symbol) {
      return Value::truth(symbols(*left.as<Symbol>(), *right.as<Symbol>()));
    }
    if (op_ == Op::Equal && left.is_collection() && right.is_collection()) {
      return collections(left, right);
    }
    return others(left, right);
  }

 private:
  static bool is_number(const Value& value) {
    return value.is_numeric() || value.kind() == Kind::Symbolic;
  }

  Value settled(const Value& value) {
    if (const auto* fault = value.as<Fault>()) throw Error(fault->diagnostic);
    return value.kind() == Kind::Open ? settle(context_, value) : operand_of(value);
  }

  // A state that a part cannot be in is a slip, not merely unequal to it.
  void check_state(const Part& part, const Value& other) {
    const Value own = part.operand();
    const auto* symbol = other.as<Symbol>();
    if (const auto* choice = own.as<Choice>()) {
      const model::OrderPtr& order = choice->alternatives.front().as<Symbol>()->order;
      const bool plain = symbol != nullptr ? !symbol->order : other.is_numeric();
      if (plain || other.kind() == Kind::Text) to_position(*order, other, part.name());
    } else if (symbol != nullptr && own.kind() == Kind::Symbolic) {
      as_number(other, own);
    }
  }

  // `value`, which meets the number `other`, with a level's name turned into its number.
  Value as_number(const Value& value, const Value& other) {
    const auto* symbol = value.as<Symbol>();
    const auto* term = other.as<Symbolic>();
    if (symbol == nullptr || term == nullptr || !term->level_names || symbol->order) {
      return is_number(value) ? value : to_number(context_, value);
    }
    const auto position = term->level_names->find(symbol->name);
    if (!position) {
      throw Error(fmt::format("`{}` is not a level of this system", symbol->name),
                  "its levels are " + quoted_list(term->level_names->names()));
    }
    return Value::exact(term->level_names->height(*position));
  }

  bool can_be_number(const Value& value) const {
    const auto* symbol = value.as<Symbol>();
    return is_number(value) || verdict_truth(value) != nullptr ||
           (symbol != nullptr && context_.level_number(*symbol));
  }

  Value numbers(const Value& left_given, const Value& right_given) {
    model::TermPool* pool = pool_of(std::array{left_given, right_given});
    if (pool == nullptr && op_ == Op::Equal &&
        !(can_be_number(left_given) && can_be_number(right_given))) {
      return others(left_given, right_given);
    }
    const Value left = as_number(left_given, right_given);
    const Value right = as_number(right_given, left_given);
    common_dimension(dimension_of(left), dimension_of(right), "compare");
    if (pool != nullptr) {
      const model::TermId a = to_term(context_, *pool, left);
      return symbolic_truth(*pool, pool->make(op_, {a, to_term(context_, *pool, right)}));
    }
    double a = left.number().value;
    double b = right.number().value;
    if (context_.switching_values != nullptr && op_ != Op::Equal && std::isfinite(a - b))
      context_.note_switching({.gap = left.number() - right.number()});
    if (a == b && context_.keeps_exact()) {
      const auto first = fraction_of(left.number());
      const auto second = fraction_of(right.number());
      if (first && second) std::tie(a, b) = std::pair(cmp(*first, *second), 0);
    }
    return Value::truth(op_ == Op::Equal ? a == b : op_ == Op::Less ? a < b : a <= b);
  }

  bool symbols(const Symbol& a, const Symbol& b) const {
    if (op_ == Op::Equal) return a.name == b.name;
    const model::Order& order = context_.common_order(a, b);
    const auto first = order.find(a.name).value_or(0);
    const auto second = order.find(b.name).value_or(0);
    return op_ == Op::Less ? order.below(first, second) : order.at_most(first, second);
  }

  Value collections(const Value& left, const Value& right) {
    const List& items = items_of(left);
    if (items.size() != items_of(right).size()) return Value::truth(false);
    const bool by_key = left.kind() == Kind::Map && right.kind() == Kind::Map;
    List open_questions;
    for (std::size_t i = 0; i < items.size(); ++i) {
      const Value* other = by_key
                               ? find_entry(context_, *right.as<Map>(), left.as<Map>()->keys()[i])
                               : &items_of(right)[i];
      Value equal = other != nullptr ? run(items[i], *other) : Value::truth(false);
      if (equal.depends_on_state()) {
        open_questions.push_back(std::move(equal));
      } else if (!to_truth(equal)) {
        return equal;
      }
    }
    return logical(context_, true, open_questions);
  }

  Value others(const Value& left, const Value& right) {
    if (const auto* choice = (left.is_none() ? right : left).as<Choice>()) {
      return distribute(context_, *choice, [&](const Value& one) { return run(one, {}); });
    }
    if (op_ == Op::Equal) return Value::truth(identical(left, right));
    if (left.kind() != Kind::Text || right.kind() != Kind::Text) {
      throw Error(
          fmt::format("cannot rank {} against {}", describe(left), describe(right)),
          left.is_collection() ? "compare the elements, as in `all([x < 1 for x in xs])`" : "");
    }
    const int order = to_text(left).compare(to_text(right));
    return Value::truth(op_ == Op::Less ? order < 0 : order <= 0);
  }

  Context& context_;
  Op op_;
};

Value is_member(Context& context, const Value& value, const Value& collection) {
  if (const auto* choice = collection.as<Choice>()) {
    return distribute(context, *choice,
                      [&](const Value& one) { return is_member(context, value, one); });
  }
  const auto* open = collection.as<OpenCollection>();
  const List& items = open != nullptr ? open->items : items_of(collection);
  List matches;
  for (std::size_t i = 0; i < items.size(); ++i) {
    Value match = Comparer(context, Op::Equal).run(value, items[i]);
    if (open != nullptr) match = logical(context, true, {open->present[i], match});
    if (match.depends_on_state()) {
      matches.push_back(std::move(match));
    } else if (to_truth(match)) {
      return match;
    }
  }
  return logical(context, false, matches);
}

}  // namespace

Value logical_not(Context& context, const Value& value) {
  const Value truth = operand_of(value);
  model::TermPool* pool = pool_of({&truth, 1});
  if (pool == nullptr) return Value::truth(!to_truth(truth));
  return symbolic_truth(*pool, pool->make(Op::Not, {to_truth_term(context, *pool, truth)}));
}

Value logical(Context& context, bool is_and, const List& truths) {
  List operands;
  for (const Value& truth : truths) operands.push_back(operand_of(truth));
  model::TermPool* pool = pool_of(operands);
  if (pool == nullptr) {
    bool result = is_and;
    for (const Value& operand : operands) {
      if (to_truth(operand) != is_and) result = !is_and;
    }
    return Value::truth(result);
  }
  std::vector<model::TermId> terms;
  for (const Value& operand : operands) terms.push_back(to_truth_term(context, *pool, operand));
  return symbolic_truth(*pool, pool->make(is_and ? Op::And : Op::Or, std::move(terms)));
}

Value compare(Context& context, ir::CompareOp op, const Value& left, const Value& right) {
  using enum ir::CompareOp;
  if (op == In) return is_member(context, left, right);
  if (op == NotEqual) return logical_not(context, compare(context, Equal, left, right));
  const bool strict = op == Less || op == Greater;
  Comparer comparer(context, op == Equal ? Op::Equal : strict ? Op::Less : Op::LessEqual);
  return op == Greater || op == GreaterEqual ? comparer.run(right, left)
                                             : comparer.run(left, right);
}

}  // namespace relc::eval
