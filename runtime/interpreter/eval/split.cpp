#include "runtime/interpreter/eval/split.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/model/flat/evaluator.h"
#include "runtime/model/flat/exact_number.h"
#include "runtime/support/base/numbers.h"

namespace relc::eval {
namespace {

using model::Op;
using model::TermId;
using model::TermPool;

constexpr double kFewJointStates = 4096;
constexpr double kMostCases = 2e6;

Value closed(const OpenCollection& open, const List& keys, const List& present, const List& items) {
  List list;
  Map map;
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (!to_truth(present[i])) continue;
    if (!open.is_map) {
      list.push_back(items[i]);
    } else if (!map.add(keys[i], items[i])) {
      throw Error(open.span, fmt::format("the key {} appears twice", quote(keys[i])),
                  "keys may repeat only in a distribution over states, where they add up");
    }
  }
  return open.is_map ? Value(std::move(map)) : Value(std::move(list));
}

double case_count(const model::Range& range) {
  return range.whole && range.low <= range.high ? range.high - range.low + 1 : kInfinity;
}

class Splitter {
 public:
  Splitter(Context& context, const std::function<Value(const List&)>& operation)
      : context_(context), operation_(operation) {}

  Value run(const List& given) {
    const List values = fix_all(given, {});
    std::vector<TermId> terms;
    for (const Value& value : values) gather(value, terms);
    if (terms.empty()) return operation_(values);

    const TermId pivot = choose_pivot(terms);
    const model::Range range = (*pool_)[pivot].range;
    cases_ += case_count(range);
    if (cases_ > kMostCases) throw too_many_cases();
    List results;
    for (int i = 0; i < case_count(range); ++i) {
      Value result;
      const Replacements fixed{{pivot, pool_->constant(range.low + i)}};
      // Even a limit may be met only in a case that never arises.
      auto failure = context_.catching([&] { result = run(fix_all(values, fixed)); });
      if (cases_ > kMostCases) throw too_many_cases();
      context_.limits().check_time();
      results.push_back(failure ? Fault{std::move(*failure)} : result);
    }
    const TermId selector = pool_->make(Op::Sum, {pivot, pool_->constant(-range.low)});
    return merge(context_, *pool_, selector, std::move(results));
  }

 private:
  using Replacements = std::unordered_map<TermId, TermId>;

  static LimitError too_many_cases() {
    return LimitError(
        "this has to be worked out for each state that it reads, and there are too many",
        "arithmetic, comparisons, `if`, `min`, `max`, `sum` and `count` have no such limit");
  }

  void gather(const Value& value, std::vector<TermId>& terms) {
    if (value.is_collection()) {
      for (const Value& item : items_of(value)) gather(item, terms);
    } else if (const auto* open = value.as<OpenCollection>()) {
      for (const List* list : {&open->present, &open->keys, &open->items}) {
        for (const Value& item : *list) gather(item, terms);
      }
    } else if (TermPool* pool = pool_of({&value, 1})) {
      if (pool_ == nullptr) pool_ = pool;
      const auto* choice = value.as<Choice>();
      terms.push_back(to_term(
          context_, *pool_, choice != nullptr ? symbolic_number(*pool, choice->selector) : value));
    }
  }

  // A variable where few are read, since that meets no impossible case. Otherwise the largest
  // subterm that takes whole values, such as a count of failed parts.
  TermId choose_pivot(const std::vector<TermId>& terms) const {
    const TermPool& pool = *pool_;
    std::vector<TermId> variables = model::reachable_terms(pool, terms);
    std::erase_if(variables, [&](TermId id) { return pool[id].op != Op::Variable; });
    double joint_states = 1;
    for (const TermId id : variables) joint_states *= case_count(pool[id].range);
    if (!variables.empty() && joint_states <= kFewJointStates) return variables.front();

    TermId pivot = terms.front();
    while (case_count(pool[pivot].range) > kMostCases) {
      const std::vector<TermId>& operands = pool[pivot].operands;
      const auto varies = std::find_if(operands.begin(), operands.end(),
                                       [&](TermId id) { return !pool.is_constant(id); });
      if (varies == operands.end()) throw too_many_cases();
      pivot = *varies;
    }
    return pivot;
  }

  TermId fixed_term(TermPool& pool, TermId term, const Replacements& fixed) const {
    if (fixed.empty()) return term;
    const TermId result = model::substitute(pool, {&term, 1}, fixed).front();
    if (pool.is_constant(result) || !model::variables_of(pool, {&result, 1}).empty()) return result;
    // A term without variables that is not a constant is a fault.
    model::Evaluator evaluator(pool, {&result, 1}, {});
    evaluator.run(std::span<const model::StatePosition>());
    if (std::isnan(evaluator[0])) throw Error(evaluator.fault(0));
    if (!pool.keeps_exact || pool[result].range.whole) return pool.constant(evaluator[0]);
    return pool.constant(evaluator[0],
                         std::make_shared<model::ExactNumber>(model::ExactNumber{evaluator[0]}));
  }

  List fix_all(const List& values, const Replacements& fixed) {
    List results;
    for (const Value& value : values) results.push_back(fix(value, fixed));
    return results;
  }

  Value fix(const Value& value, const Replacements& fixed) {
    if (!holds_state(value)) return value;
    if (const auto* list = value.as<List>()) return fix_all(*list, fixed);
    if (const auto* map = value.as<Map>()) return map->with_values(fix_all(map->values(), fixed));
    if (const auto* part = value.as<Part>()) return fix(part->operand(), fixed);
    if (const auto* open = value.as<OpenCollection>()) return fix_open(*open, fixed);
    if (const auto* fault = value.as<Fault>()) throw Error(fault->diagnostic);
    if (const auto* choice = value.as<Choice>()) return fix_choice(*choice, fixed);
    Symbolic term = *value.as<Symbolic>();
    term.term = fixed_term(*term.pool, term.term, fixed);
    term.formula = nullptr;
    return symbolic(std::move(term));
  }

  Value fix_choice(const Choice& choice, const Replacements& fixed) {
    const TermId selector = fixed_term(*choice.pool, choice.selector, fixed);
    if (!choice.pool->is_constant(selector))
      return Choice{choice.pool, selector, choice.alternatives};
    const double chosen = (*choice.pool)[selector].value;
    if (chosen < 0 || chosen >= static_cast<double>(choice.alternatives.size())) {
      throw Error("this case cannot arise");
    }
    return fix(choice.alternatives[static_cast<std::size_t>(chosen)], fixed);
  }

  Value fix_open(const OpenCollection& open, const Replacements& fixed) {
    OpenCollection rest{open.is_map, {}, {}, {}, open.span};
    bool decided = true;
    for (std::size_t i = 0; i < open.items.size(); ++i) {
      const Value present = fix(open.present[i], fixed);
      if (!present.depends_on_state() && !to_truth(present)) continue;
      const auto fix_entry = [&](const Value& entry) {
        return present.depends_on_state() ? entry : fix(entry, fixed);
      };
      rest.present.push_back(present);
      rest.items.push_back(fix_entry(open.items[i]));
      if (open.is_map) rest.keys.push_back(fix_entry(open.keys[i]));
      decided &= !present.depends_on_state() && !(open.is_map && holds_state(rest.keys.back()));
    }
    return decided ? closed(rest, rest.keys, rest.present, rest.items) : Value(std::move(rest));
  }

  Context& context_;
  const std::function<Value(const List&)>& operation_;
  TermPool* pool_ = nullptr;
  double cases_ = 0;
};

}  // namespace

bool holds_state(const Value& value) {
  if (!value.is_collection()) return value.depends_on_state();
  const List& items = items_of(value);
  return std::any_of(items.begin(), items.end(), holds_state);
}

Value split(Context& context, const List& values,
            const std::function<Value(const List&)>& operation) {
  return Splitter(context, operation).run(values);
}

Value settle(Context& context, const Value& open) {
  const OpenCollection& entries = *open.as<OpenCollection>();
  OpenCollection shape = entries;
  for (std::size_t i = 0; i < shape.items.size(); ++i) shape.items[i] = Value::exact(i);
  return split(context, {std::move(shape)}, [&](const List& fixed) {
    List items;
    for (const Value& index : items_of(fixed[0])) {
      items.push_back(entries.items[static_cast<std::size_t>(index.number().value)]);
    }
    return with_items(fixed[0], std::move(items));
  });
}

}  // namespace relc::eval
