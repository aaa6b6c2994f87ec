#include "runtime/interpreter/eval/symbolic.h"

#include <algorithm>
#include <cmath>

#include "runtime/interpreter/eval/cancellation.h"
#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/exact.h"

namespace relc::eval {
namespace {

using model::Op;
using model::TermId;
using model::TermPool;

void require_same_model(const TermPool& pool, const TermPool* other) {
  if (other == &pool) return;
  throw Error("this value depends on the state of another model",
              "a model that is measured on its own needs fixed arguments; make it a part instead");
}

// The first alternative that is not a Fault, if all such satisfy `alike` with it.
template <class Alike>
const Value* common_shape(const List& alternatives, Alike alike) {
  const Value* first = nullptr;
  for (const Value& alternative : alternatives) {
    if (alternative.kind() == Kind::Fault) continue;
    if (first == nullptr) first = &alternative;
    if (!alike(*first, alternative)) return nullptr;
  }
  return first;
}

bool is_fault(const Value& value) {
  return value.kind() == Kind::Fault;
}

bool is_scalar(const Value& value) {
  return value.is_numeric() || value.kind() == Kind::Symbolic;
}

bool same_layout(const Value& a, const Value& b) {
  if (a.kind() != b.kind() || !a.is_collection()) return false;
  if (items_of(a).size() != items_of(b).size()) return false;
  const auto* map = a.as<Map>();
  return map == nullptr ||
         std::equal(map->keys().begin(), map->keys().end(), b.as<Map>()->keys().begin(), identical);
}

Value merge_scalars(Context& context, TermPool& pool, TermId selector, const List& alternatives) {
  Symbolic merged{&pool, 0, {}, true, nullptr};
  std::vector<TermId> operands{selector};
  for (const Value& alternative : alternatives) {
    operands.push_back(to_term(context, pool, alternative));
    if (alternative.kind() == Kind::Fault) continue;
    const auto* term = alternative.as<Symbolic>();
    merged.is_truth &= term != nullptr ? term->is_truth : alternative.kind() == Kind::Truth;
    merged.dimension =
        common_dimension(merged.dimension, dimension_of(alternative), "choose between");
  }
  merged.term = pool.make(Op::Select, std::move(operands), context.place());
  List read{symbolic_number(pool, selector)};
  read.insert(read.end(), alternatives.begin(), alternatives.end());
  return with_digits_kept(context, std::move(merged), Op::Select, read);
}

Value merge_entries(Context& context, TermPool& pool, TermId selector, const List& alternatives,
                    const Value& shape) {
  List entries;
  for (std::size_t i = 0; i < items_of(shape).size(); ++i) {
    List column;
    for (const Value& alternative : alternatives) {
      column.push_back(alternative.is_collection() ? items_of(alternative)[i] : alternative);
    }
    entries.push_back(merge(context, pool, selector, std::move(column)));
  }
  const auto* map = shape.as<Map>();
  if (map == nullptr) return entries;
  Map merged = map->with_values(std::move(entries));
  merged.role = map->role;
  return merged;
}

}  // namespace

Value symbolic(Symbolic content) {
  if (!content.pool->is_constant(content.term) || content.formula) return content;
  const double value = (*content.pool)[content.term].value;
  if (content.level_names) return level_value(content.level_names, value);
  return content.is_truth ? Value::truth(value != 0)
                          : number_of(*content.pool, content.term, content.dimension);
}

Value symbolic_number(TermPool& pool, TermId term, Dimension dimension) {
  return symbolic({&pool, term, dimension, false, nullptr});
}

Value symbolic_truth(TermPool& pool, TermId term) {
  return symbolic({&pool, term, {}, true, nullptr});
}

Value operand_of(const Value& value) {
  const auto* part = value.as<Part>();
  return part != nullptr ? part->operand() : value;
}

TermPool* pool_of(std::span<const Value> values) {
  for (const Value& value : values) {
    if (const auto* term = value.as<Symbolic>()) return term->pool;
    if (const auto* choice = value.as<Choice>()) return choice->pool;
  }
  return nullptr;
}

TermId term_by_cases(Context& context, TermPool& pool, const Value& value,
                     const std::function<TermId(const Value&)>& convert) {
  if (const auto* fault = value.as<Fault>()) return pool.fault(fault->diagnostic, fault->shown);
  const auto* choice = value.as<Choice>();
  if (choice == nullptr) return convert(value);
  require_same_model(pool, choice->pool);
  if (std::all_of(choice->alternatives.begin(), choice->alternatives.end(), is_fault)) {
    std::vector<TermId> faults{choice->selector};
    for (const Value& one : choice->alternatives) faults.push_back(to_term(context, pool, one));
    return pool.make(Op::Select, std::move(faults));
  }
  const auto converted = [&](const Value& alternative) {
    return symbolic_number(pool, term_by_cases(context, pool, alternative, convert));
  };
  return to_term(context, pool, distribute(context, *choice, converted));
}

TermId to_term(Context& context, TermPool& pool, const Value& value) {
  if (const auto* term = value.as<Symbolic>()) {
    require_same_model(pool, term->pool);
    return term->term;
  }
  if (value.kind() == Kind::Part) return to_term(context, pool, operand_of(value));
  if (value.kind() == Kind::Choice || value.kind() == Kind::Fault) {
    return term_by_cases(context, pool, value,
                         [&](const Value& one) { return to_term(context, pool, one); });
  }
  const Number number = to_number(context, value);
  return constant_term(pool, context.note_input(number), number);
}

TermId to_truth_term(Context& context, TermPool& pool, const Value& value) {
  return term_by_cases(context, pool, operand_of(value), [&](const Value& one) {
    if (one.kind() == Kind::Part) return to_truth_term(context, pool, one);
    const auto* term = one.as<Symbolic>();
    if (term == nullptr) return to_truth(one) ? TermPool::kOne : TermPool::kZero;
    if (!term->is_truth && !(*term->pool)[term->term].range.is_truth()) {
      throw Error("expected true or false, but this is a number",
                  "compare it with something, as in `x > 0`");
    }
    return to_term(context, pool, one);
  });
}

Value merge(Context& context, TermPool& pool, TermId selector, List alternatives) {
  if (std::all_of(alternatives.begin(), alternatives.end(), is_fault)) {
    // No state can use it, so the error need not wait for one.
    throw Error(alternatives.front().as<Fault>()->diagnostic);
  }
  if (pool.is_constant(selector)) {
    const Value& chosen = alternatives.at(static_cast<std::size_t>(pool[selector].value));
    if (const auto* fault = chosen.as<Fault>()) throw Error(fault->diagnostic);
    return chosen;
  }
  if (common_shape(alternatives, [](const Value&, const Value& b) { return is_scalar(b); })) {
    return merge_scalars(context, pool, selector, alternatives);
  }
  const Value* shape = common_shape(alternatives, same_layout);
  if (shape != nullptr && !items_of(*shape).empty()) {
    return merge_entries(context, pool, selector, alternatives, *shape);
  }
  const auto same_as_first = [&](const Value& value) { return identical(alternatives[0], value); };
  if (!pool[selector].range.may_fault &&
      std::all_of(alternatives.begin(), alternatives.end(), same_as_first)) {
    return alternatives.front();
  }
  return Choice{&pool, selector, std::move(alternatives)};
}

Value distribute(Context& context, const Choice& choice,
                 const std::function<Value(const Value&)>& operation) {
  List results;
  for (const Value& alternative : choice.alternatives) {
    results.push_back(alternative.kind() == Kind::Fault ? alternative : context.attempt([&] {
      return operation(alternative);
    }));
  }
  return merge(context, *choice.pool, choice.selector, std::move(results));
}

Value branch(Context& context, const Value& condition, const std::function<Value()>& then_value,
             const std::function<Value()>& else_value) {
  const Value truth = operand_of(condition);
  TermPool* pool = pool_of({&truth, 1});
  if (pool == nullptr) return to_truth(truth) ? then_value() : else_value();
  const TermId selector = to_truth_term(context, *pool, truth);
  Value if_true = context.attempt(then_value);
  return merge(context, *pool, selector, {context.attempt(else_value), std::move(if_true)});
}

}  // namespace relc::eval
