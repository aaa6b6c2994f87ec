#include <fmt/core.h>

#include <algorithm>

#include "runtime/interpreter/eval/action_names.h"
#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/instantiate/assembly.h"
#include "runtime/support/base/wording.h"

namespace relc::instantiate {
namespace {

// What `structure e` makes of a value that is not a Choice.
TermId level_term(const Instance& instance, const Value& value) {
  Assembly& assembly = instance.assembly;
  const auto number = [&](const Value& one) {
    return eval::to_term(assembly.interpreter, assembly.pool, one);
  };
  if (const auto* part = value.as<eval::Part>()) {
    const auto* variable = dynamic_cast<const VariablePart*>(part);
    return number(variable != nullptr && !variable->order()->is_named() ? value : part->level());
  }
  if (const auto* symbol = value.as<eval::Symbol>()) {
    for (const model::OrderPtr& order : {symbol->order, instance.level_names}) {
      const auto position = order ? order->find(symbol->name) : std::nullopt;
      if (position) return assembly.pool.constant(order->height(*position));
    }
    if (instance.level_names) {
      throw Error(fmt::format("`{}` is not a level of `{}`", symbol->name, instance.name()),
                  "its levels are " + quoted_list(instance.level_names->names()));
    }
  }
  if (value.is_collection() && eval::verdict_truth(value) == nullptr) {
    eval::throw_expected("one level", value,
                         "combine them with `series`, `parallel`, `k_of_n` or `sum`");
  }
  return number(value);
}

TermId checked_level(const Instance& instance, TermId raw) {
  Assembly& assembly = instance.assembly;
  TermPool& pool = assembly.pool;
  const TermId negative = pool.make(Op::Less, {raw, TermPool::kZero});
  const TermId level =
      pool.make(Op::RoundLevel, {assembly.checked(raw, pool.make(Op::Not, {negative}),
                                                  "a level cannot be negative, but this is {}")});
  if (!instance.level_names) return level;
  const int count = instance.level_names->size();
  const TermId whole = pool[level].range.whole
                           ? TermPool::kOne
                           : pool.make(Op::Equal, {level, pool.make(Op::Round, {level})});
  return assembly.checked(
      level, pool.make(Op::And, {whole, pool.make(Op::Less, {level, pool.constant(count)})}),
      "the level {} has no name in `levels`", fmt::format("they name 0 to {}", count - 1));
}

}  // namespace

VariablePart::VariablePart(TermPool& pool, std::string name, model::OrderPtr order, TermId term)
    : pool_(pool), name_(std::move(name)), order_(std::move(order)), term_(term) {
  if (order_->is_named()) {
    List states;
    for (int position = 0; position < order_->size(); ++position) {
      states.push_back(eval::state_value(order_, position));
    }
    state_ = eval::Choice{&pool, term, std::move(states)};
  } else {
    const double offset = order_->kind() == model::Order::Kind::Integers ? order_->low() : 0;
    state_ = eval::symbolic_number(pool, pool.make(Op::Sum, {term, pool.constant(offset)}));
  }
}

Value VariablePart::level() const {
  if (order_->is_named()) {
    std::vector<TermId> table{term_};
    for (int position = 0; position < order_->size(); ++position) {
      table.push_back(pool_.constant(order_->height(position)));
    }
    return eval::symbolic_number(pool_, pool_.make(Op::Select, std::move(table)));
  }
  if (!order_->is_worsening()) return eval::symbolic_number(pool_, term_);
  if (!order_->is_finite()) {
    throw Error(fmt::format("`{}` has no worst state, so its states have no height", name_),
                "say when it is down with `fails when`");
  }
  const TermId fall = pool_.make(Op::Product, {pool_.constant(-1), term_});
  return eval::symbolic_number(pool_,
                               pool_.make(Op::Sum, {pool_.constant(order_->size() - 1), fall}));
}

Value VariablePart::member(const std::string& member_name) const {
  if (member_name == "state") return state_;
  if (member_name == "level") return level();
  throw Error(fmt::format("`{}` is a plain variable, and has no `{}`", name_, member_name));
}

Value Instance::operand() const {
  return state ? state->operand() : level();
}

bool Instance::has_level() const {
  return structure || (state && (state->order()->is_finite() || !state->order()->is_worsening()));
}

std::string Instance::qualified(const std::string& inner) const {
  return path.empty() ? inner : path + '.' + inner;
}

TermId Instance::structure_term() const {
  TermPool& pool = assembly.pool;
  if (!structure) return eval::to_term(assembly.interpreter, pool, state->level());
  const ir::Clause& clause = *structure->as<ir::Clause>();
  if (clause.kind != ir::Clause::Kind::FailsWhen && !recovery) {
    return assembly.read(*clause.value, structure->frame, [&](const Value& value) {
      const auto of_case = [&](const Value& one) { return level_term(*this, one); };
      return checked_level(*this, eval::term_by_cases(assembly.interpreter, pool, value, of_case));
    });
  }
  TermId works = assembly.truth(*clause.value, structure->frame);
  if (clause.kind == ir::Clause::Kind::FailsWhen) works = pool.make(Op::Not, {works});
  if (!recovery) return works;
  const TermId recovers = assembly.truth(*recovery->as<ir::Clause>()->value, recovery->frame);
  const TermId was_down = assembly.add_hidden_variable(qualified("failed"), 1);
  works =
      pool.make(Op::And, {works, pool.make(Op::Or, {pool.make(Op::Not, {was_down}), recovers})});
  memory = {was_down, pool.make(Op::Not, {works})};
  return works;
}

Value Instance::level() const {
  if (level_) return *level_;
  if (!structure && !state) {
    throw Error(
        fmt::format("`{}` does not say when it works", name()),
        fmt::format("give `{}` a `structure`, `works when` or `fails when`", declaration->name));
  }
  if (finding_level_) throw Error(fmt::format("the level of `{}` depends on itself", name()));
  struct Finding {
    bool& flag;
    ~Finding() { flag = false; }
  };
  const Finding finding{finding_level_ = true};
  TermId term =
      assembly.interpreter.at(structure ? origin : Span{}, [&] { return structure_term(); });
  if (stopped) term = assembly.pool.if_else(*stopped, TermPool::kZero, term);
  return level_.emplace(eval::symbolic({&assembly.pool, term, {}, false, level_names}));
}

Value Instance::member(const std::string& member_name) const {
  const std::vector<ir::Binding>& bindings = frame->scope->bindings;
  for (std::size_t slot = 0; slot < bindings.size(); ++slot) {
    if (bindings[slot].name != member_name) continue;
    return assembly.interpreter.force(frame, static_cast<int>(slot));
  }
  std::vector<std::string> names = eval::action_names(declaration->body);
  if (std::find(names.begin(), names.end(), member_name) != names.end()) {
    return eval::Symbol{qualified(member_name)};
  }
  for (const ir::Binding& binding : bindings) names.push_back(binding.name);
  std::string hint = did_you_mean(member_name, names);
  throw Error(fmt::format("`{}` has no `{}`", name(), member_name),
              hint.empty() ? "it has " + quoted_list(names) : hint);
}

}  // namespace relc::instantiate
