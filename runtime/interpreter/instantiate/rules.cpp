#include "runtime/interpreter/instantiate/rules.h"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>
#include <tuple>

#include "runtime/interpreter/eval/cancellation.h"
#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/interpreter/eval/operators.h"
#include "runtime/interpreter/eval/param_uses.h"
#include "runtime/interpreter/instantiate/assignments.h"
#include "runtime/interpreter/instantiate/outcomes.h"
#include "runtime/interpreter/instantiate/requirements.h"
#include "runtime/interpreter/instantiate/timing.h"

namespace relc::instantiate {

using Keyword = ir::Clause::Kind;

// The clauses of one rule. Nothing past the guard is evaluated unless the rule can happen, so
// `i -> i - 1 rate i * λ` is no fault for i = 0.
class Rules::Body {
 public:
  explicit Body(const Instance& instance)
      : timing(instance), instance_(instance), assembly_(instance.assembly) {}

  void add(const Placed& placed) {
    if (!timing.add(placed)) others_.push_back(placed);
  }

  TermId guard(TermId outer) {
    TermPool& pool = assembly_.pool;
    std::vector<TermId> conditions{outer};
    for (const Placed& placed : others_) {
      if (placed.as<ir::Require>() != nullptr)
        conditions.push_back(check_requirement(instance_, placed));
    }
    each(Keyword::When, [&](const Placed& placed, const ir::Clause& clause) {
      if (conditions.back() == TermPool::kZero) return;
      conditions.push_back(pool.make(Op::Or, {pool.make(Op::Not, {placed.guard}),
                                              assembly_.truth(*clause.value, placed.frame)}));
    });
    return pool.make(Op::And, std::move(conditions));
  }

  TermId total(Keyword keyword) {
    std::vector<TermId> amounts;
    each(keyword, [&](const Placed& placed, const ir::Clause&) {
      amounts.push_back(cost_term(instance_, placed));
    });
    return assembly_.pool.make(Op::Sum, std::move(amounts));
  }

  std::vector<model::Assignment> assignments() {
    Assignments gathered(assembly_);
    for (const Placed& placed : others_) {
      if (const auto* set = placed.as<ir::Set>()) {
        assembly_.read(*set->target, placed.frame,
                       [&](const Value& target) { gathered.add(target, *set->value, placed); });
      }
    }
    each(Keyword::To, [&](const Placed& placed, const ir::Clause& clause) {
      gathered.add(std::shared_ptr<const eval::Part>(instance_.state), *clause.value, placed);
    });
    return gathered.finish();
  }

  std::vector<int> variables(Keyword keyword) {
    std::vector<int> indices;
    each(keyword, [&](const Placed& placed, const ir::Clause& clause) {
      require_unguarded(placed);
      for (const VariablePart* variable :
           assembly_.read(*clause.value, placed.frame, variables_in)) {
        indices.push_back(variable->index());
      }
    });
    return indices;
  }

  // Of a transition's own component, or else of the parts that `renew` names.
  std::vector<model::Keeping> kept(std::optional<int> component = std::nullopt) {
    std::vector<model::Keeping> kept;
    for (auto placed = others_.begin(); placed != others_.end(); ++placed) {
      if (!is_clause(*placed, Keyword::Keeping) && !is_clause(*placed, Keyword::KeepingOfLast))
        continue;
      assembly_.interpreter.at(placed->span(), [&] {
        const TermId share = share_of(*placed);
        if (share == TermPool::kZero) return;
        const bool is_of_last = is_clause(*placed, Keyword::KeepingOfLast);
        for (const int variable : component ? std::vector{*component} : renewed_with(placed))
          kept.push_back({variable, share, is_of_last});
      });
    }
    return kept;
  }

  bool has(Keyword keyword) {
    bool found = false;
    each(keyword, [&](const Placed& placed, const ir::Clause&) {
      require_unguarded(placed);
      found = true;
    });
    return found;
  }

  // The chance of success, and that of failure.
  std::pair<TermId, TermId> success() {
    std::optional<Placed> given;
    each(Keyword::Success,
         [&](const Placed& placed, const ir::Clause&) { set_once(given, placed, "`success`"); });
    if (!given) return {TermPool::kOne, TermPool::kZero};
    return assembly_.read(*given->as<ir::Clause>()->value, given->frame, [&](const Value& value) {
      const TermId chance = assembly_.probability(value);
      return std::pair(chance, complement_term(value));
    });
  }

  TermId complement_term(const Value& chance) {
    return eval::to_term(assembly_.interpreter, assembly_.pool,
                         complement_of(assembly_.interpreter, chance));
  }

  TimingClauses timing;

 private:
  static bool is_clause(const Placed& placed, Keyword keyword) {
    return placed.as<ir::Clause>() != nullptr && placed.as<ir::Clause>()->kind == keyword;
  }

  TermId share_of(const Placed& placed) {
    if (assembly_.model.time == model::Time::Discrete)
      throw Error("`keeping` needs continuous time, since a `prob` has no age");
    TermPool& pool = assembly_.pool;
    return assembly_.read(*placed.as<ir::Clause>()->value, placed.frame, [&](const Value& value) {
      const TermId share = eval::to_term(assembly_.interpreter, pool, value);
      const TermId valid = pool.make(Op::And, {pool.make(Op::LessEqual, {TermPool::kZero, share}),
                                               pool.make(Op::LessEqual, {share, TermPool::kOne})});
      return assembly_.checked(
          share, valid,
          "the share of its age that a part keeps lies between 0 and 1, but this is {}",
          "1 is as bad as old, and 0 as good as new");
    });
  }

  // The variables of the `renew` statement that ends in this clause.
  std::vector<int> renewed_with(std::vector<Placed>::iterator keeping) {
    const std::vector<int> all = variables(Keyword::Renew);
    std::vector<int> named;
    for (auto placed = std::make_reverse_iterator(keeping);
         placed != others_.rend() && is_clause(*placed, Keyword::Renew) &&
         placed->span().begin == keeping->span().begin;
         ++placed) {
      for (const VariablePart* variable :
           assembly_.read(*placed->as<ir::Clause>()->value, placed->frame, variables_in)) {
        named.push_back(variable->index());
        if (std::ranges::count(all, named.back()) == 1) continue;
        throw Error(fmt::format("`{}` is renewed twice, so it is unclear what it keeps",
                                assembly_.model.variables[named.back()].name));
      }
    }
    return named;
  }

  void each(Keyword keyword, const std::function<void(const Placed&, const ir::Clause&)>& visit) {
    for (const Placed& placed : others_) {
      const auto* clause = placed.as<ir::Clause>();
      if (clause == nullptr || clause->kind != keyword) continue;
      assembly_.interpreter.at(placed.span(), [&] { visit(placed, *clause); });
    }
  }

  const Instance& instance_;
  Assembly& assembly_;
  std::vector<Placed> others_;
};

namespace {

std::vector<std::optional<model::StatePosition>> sources_of(const Instance& instance,
                                                            const Placed& placed) {
  const ir::ExprPtr& source = placed.as<ir::Transition>()->source;
  if (!source) return {std::nullopt};
  return instance.assembly.read(*source, placed.frame, [&](const Value& value) {
    std::vector<std::optional<model::StatePosition>> sources;
    for (const Value& state : value.is_collection() ? eval::items_of(value) : List{value}) {
      sources.emplace_back(eval::to_position(*instance.state->order(), state, instance.name()));
    }
    return sources;
  });
}

void check_law_is_own(const Instance& instance, const model::Timing& timing) {
  for (const int variable :
       model::variables_of(instance.assembly.pool, {&timing.law.selector, 1})) {
    if (variable == instance.state->index()) continue;
    throw Error(fmt::format("the law of `{}` depends on `{}`", instance.name(),
                            instance.assembly.model.variables[variable].name),
                "a law after `after` is fixed; let the other part change the `speed` instead");
  }
}

}  // namespace

TermId cost_term(const Instance& instance, const Placed& placed) {
  Assembly& assembly = instance.assembly;
  TermPool& pool = assembly.pool;
  const auto finite = [&](const Value& value) {
    const TermId cost = eval::to_term(assembly.interpreter, pool, value);
    const TermId largest = pool.constant(std::numeric_limits<double>::infinity());
    return assembly.checked(cost, pool.make(Op::Less, {pool.make(Op::Abs, {cost}), largest}),
                            "a cost must be finite, but this is {}");
  };
  return assembly.read(*placed.as<ir::Clause>()->value, placed.frame, [&](const Value& value) {
    if (!value.is_collection()) return pool.if_else(placed.guard, finite(value), TermPool::kZero);
    if (!instance.state || !instance.state->order()->is_finite()) {
      eval::throw_expected("one cost", value,
                           "only a component has costs by state; add these up with `sum`");
    }
    std::vector<TermId> table(1 + instance.state->order()->size(), TermPool::kZero);
    table[0] = instance.state->term();
    for (const auto& [position, cost] :
         entries_by_state(*instance.state->order(), value, instance.name())) {
      table[1 + position] = finite(cost);
    }
    return pool.if_else(placed.guard, pool.make(Op::Select, std::move(table)), TermPool::kZero);
  });
}

void Rules::append(model::Event event) {
  event.span = assembly_.interpreter.place();
  assembly_.model.units[instance_.unit].events.push_back(
      static_cast<int>(assembly_.model.events.size()));
  assembly_.model.events.push_back(std::move(event));
}

void Rules::add_transition(const Placed& placed) {
  const ir::Transition& transition = *placed.as<ir::Transition>();
  Body body(instance_);
  for (const ir::Statement& clause : transition.clauses) {
    assembly_.interpreter.at(clause.span, [&] { body.add({&clause, placed.frame}); });
  }
  body.timing.note_time();
  model::Event event;
  event.component = instance_.state->index();
  event.guard = body.guard(assembly_.pool.make(Op::And, {placed.guard, requirement_}));
  if (event.guard == TermPool::kZero) return;
  const std::optional<model::Timing> timing = body.timing.timing();
  if (!timing) throw std::logic_error("the compiler let a transition pass without a timing");
  if (timing->intensity == TermPool::kZero) return;
  event.timing = *timing;
  check_law_is_own(instance_, event.timing);

  const auto sources = sources_of(instance_, placed);
  if (sources.empty()) return;
  event.cost = body.total(Keyword::Cost);
  event.kept = body.kept(event.component);
  event.assignments = {{instance_.state->index(),
                        assembly_.read(*transition.target, placed.frame, [&](const Value& target) {
                          return outcomes_of(assembly_, *instance_.state, target);
                        })}};
  for (const auto& source : sources) {
    event.source = source;
    append(event);
    if (event.timing.kind != model::Timing::Kind::Prob) continue;
    Value& moving = chance_of_moving_.emplace(source, Value::exact(0)).first->second;
    moving = eval::arithmetic(assembly_.interpreter, ir::BinaryOp::Add, moving,
                              eval::merge(assembly_.interpreter, assembly_.pool, event.guard,
                                          {Value::exact(0), body.timing.chance()}));
  }
}

void Rules::add_leftovers() {
  eval::Context& context = assembly_.interpreter;
  TermPool& pool = assembly_.pool;
  const auto anywhere = chance_of_moving_.find(std::nullopt);
  for (auto [source, moving] : chance_of_moving_) {
    if (source && anywhere != chance_of_moving_.end())
      moving = eval::arithmetic(context, ir::BinaryOp::Add, moving, anywhere->second);
    const Value leftover = complement_of(context, moving);
    if (eval::least_positive(leftover) > 1e-3 && !eval::may_leave_zero(context, leftover)) continue;
    const TermId own = instance_.state->term();
    model::Event stay{.component = instance_.state->index(), .source = source, .is_leftover = true};
    for (const auto& other : chance_of_moving_) {
      if (source || !other.first) continue;
      const TermId is_there = pool.make(Op::Equal, {own, pool.constant(*other.first)});
      stay.guard = pool.make(Op::And, {stay.guard, pool.make(Op::Not, {is_there})});
    }
    stay.timing = {
        .kind = model::Timing::Kind::Prob,
        .intensity = pool.make(Op::Max, {TermPool::kZero, eval::to_term(context, pool, leftover)})};
    stay.assignments = {{instance_.state->index(), {{source ? pool.constant(*source) : own}}}};
    append(std::move(stay));
  }
}

void Rules::add_event_or_action(const Placed& placed) {
  const ir::Rule& rule = *placed.as<ir::Rule>();
  assembly_.interpreter.run_fixed_loop(rule.family, placed.frame, [&](const FramePtr& turn) {
    Body body(instance_);
    assembly_.walk(
        rule.body, assembly_.block_frame(rule.body, turn),
        [](const ir::Statement&) { return true; }, [&](const Placed& clause) { body.add(clause); });
    body.timing.note_time();
    std::string name = instance_.qualified(
        rule.family.empty() ? rule.name
                            : eval::subscripted(rule.name, loop_key(rule.family, turn)));
    assembly_.interpreter.at(rule.name_span, [&] {
      if (rule.is_action) return add_action(body, std::move(name), placed);
      add_event(body, std::move(name), placed);
    });
  });
}

// One that can never fire is kept all the same, so that its frequency can be asked for.
void Rules::add_event(Body& body, std::string name, const Placed& placed) {
  model::Event event;
  event.name = std::move(name);
  event.guard = body.guard(assembly_.pool.make(Op::And, {placed.guard, requirement_}));
  const auto timing = event.guard == TermPool::kZero ? model::Timing{} : body.timing.timing();
  if (!timing) {
    throw Error(fmt::format("the event `{}` does not say when it happens", event.name),
                "add `rate`, `prob`, `after`, `instant`, `every` or `at`");
  }
  if (event.guard == TermPool::kZero || timing->intensity == TermPool::kZero) {
    event.guard = TermPool::kZero;
    return append(std::move(event));
  }
  event.timing = *timing;
  if (timing->kind == model::Timing::Kind::Prob)
    event.timing.miss = body.complement_term(body.timing.chance());
  event.assignments = body.assignments();
  event.renewed = body.variables(Keyword::Renew);
  event.kept = body.kept();
  event.cost = body.total(Keyword::Cost);
  append(std::move(event));
}

void Rules::add_action(Body& body, std::string name, const Placed& placed) {
  model::Action action;
  action.name = std::move(name);
  action.span = assembly_.interpreter.place();
  action.unit = instance_.unit;
  action.guard = body.guard(assembly_.pool.make(Op::And, {placed.guard, requirement_}));
  if (action.guard != TermPool::kZero) {
    action.timing = body.timing.timing();
    if (!action.timing) assembly_.use_time(model::Time::Discrete, instance_);
    action.assignments = body.assignments();
    action.renewed = body.variables(Keyword::Renew);
    action.kept = body.kept();
    std::tie(action.success, action.failure) = body.success();
    action.cost = body.total(Keyword::Cost);
    action.cost_rate = body.total(Keyword::CostRate);
    action.continues_cost = body.has(Keyword::ContinuesCost);
    action.continues_wear = body.has(Keyword::ContinuesWear);
    action.continuing = body.variables(Keyword::ContinuesPart);
  }
  assembly_.model.actions.push_back(std::move(action));
}

}  // namespace relc::instantiate
