#include "runtime/interpreter/instantiate/instantiate.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <utility>

#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/operators.h"
#include "runtime/interpreter/instantiate/crews.h"
#include "runtime/interpreter/instantiate/declare.h"
#include "runtime/interpreter/instantiate/domains.h"
#include "runtime/interpreter/instantiate/requirements.h"
#include "runtime/interpreter/instantiate/rules.h"
#include "runtime/interpreter/instantiate/timing.h"

namespace relc::instantiate {
namespace {

using ModelClause = ir::Clause::Kind;

// The second pass, over instances that have all been declared.
class Definer {
 public:
  explicit Definer(Assembly& assembly)
      : assembly_(assembly),
        interpreter_(assembly.interpreter),
        model_(assembly.model),
        pool_(assembly.pool) {}

  void run(const Value& root_part) {
    Instance& root = *instance_in(root_part);
    sort_variables(root_part);
    add_units(root_part, -1);
    define(root);
    for (const Instance* instance : instances_) finish_level(*instance);
    add_spares_and_crews();
    for (model::Variable& variable : model_.variables) default_initial(variable);

    model_.level = model_.units[0].level;
    model_.level_names = root.level_names;
    if (!model_.utility) model_.utility = model_.level;
    std::vector<TermId> costs;
    for (const model::Unit& unit : model_.units) costs.push_back(unit.own_cost);
    model_.cost = pool_.make(Op::Sum, std::move(costs));
    settle_time();
  }

 private:
  void add_spares_and_crews() {
    Repairs repairs(assembly_, "spares");
    std::vector<Store> stores;
    for (const auto& statement : spares_) {
      interpreter_.at(statement.second.span(),
                      [&] { stores.emplace_back(*statement.first, statement.second, repairs); });
    }
    add_crews(assembly_, crews_, stores);
    for (const Store& store : stores) store.hold_up_repairs(repairs);
  }

  void sort_variables(const Value& root) {
    std::vector<int> new_index(model_.variables.size(), -1);
    int next = 0;
    for (const VariablePart* variable : variables_in(root)) new_index[variable->index()] = next++;
    std::vector<model::Variable> sorted(new_index.size());
    for (std::size_t old = 0; old < new_index.size(); ++old) {
      if (new_index[old] < 0) {
        // Hidden, or left behind by a declaration that was begun twice.
        new_index[old] = next++;
        model_.variables[old].role = model::Variable::Role::Hidden;
      }
      sorted[new_index[old]] = std::move(model_.variables[old]);
    }
    model_.variables = std::move(sorted);
    pool_.renumber_variables(new_index);
  }

  void add_units(const Value& part, int parent) {
    Instance* instance = instance_in(part);
    if (instance == nullptr) return;
    instance->unit = static_cast<int>(model_.units.size());
    instances_.push_back(instance);
    model::Unit unit{instance->path, instance->declaration->name, instance->origin, parent};
    for (const VariablePart* variable : variables_in(part))
      unit.variables.push_back(variable->index());
    if (instance->stopped) unit.stopped = pool_[*instance->stopped].detail;
    model_.units.push_back(std::move(unit));
    for (const List& declared : instance->declared_parts) {
      for (const Value& inner : declared) add_units(inner, instance->unit);
    }
  }

  // A part's events take the place of its declaration in the order of events.
  void define(const Instance& instance) {
    interpreter_.at(instance.origin, [&] {
      Rules rules(instance, requirements_of(instance));
      std::optional<Placed> initial;
      std::optional<Placed> utility;
      std::size_t part_statements = 0;
      const auto visit = [&](const Placed& placed) {
        if (placed.as<ir::Parts>() != nullptr) {
          for (const Value& part : instance.declared_parts[part_statements++]) {
            if (const Instance* inner = instance_in(part)) define(*inner);
          }
        } else if (placed.as<ir::Transition>() != nullptr) {
          rules.add_transition(placed);
        } else if (placed.as<ir::Rule>() != nullptr) {
          rules.add_event_or_action(placed);
        } else if (placed.as<ir::Crews>() != nullptr) {
          require_unguarded(placed);
          crews_.push_back(placed);
        } else if (placed.as<ir::Spares>() != nullptr) {
          require_unguarded(placed);
          spares_.emplace_back(&instance, placed);
        } else if (const auto* clause = placed.as<ir::Clause>()) {
          if (clause->kind == ModelClause::Initial) set_once(initial, placed, "`initial`");
          if (clause->kind == ModelClause::Utility) set_once(utility, placed, "`utility`");
          add_to_unit(instance, placed, *clause);
        }
      };
      assembly_.walk(
          instance.declaration->body, instance.frame, [](const ir::Statement&) { return true; },
          visit);
      rules.add_leftovers();
    });
  }

  TermId requirements_of(const Instance& instance) {
    is_always_valid_.resize(instances_.size());
    const bool is_known = instance.original != nullptr && is_always_valid_[instance.original->unit];
    const TermId valid = is_known ? TermPool::kOne : check_requirements(instance);
    is_always_valid_[instance.unit] = valid == TermPool::kOne;
    return valid;
  }

  void add_to_unit(const Instance& instance, const Placed& placed, const ir::Clause& clause) {
    model::Unit& unit = model_.units[instance.unit];
    if (clause.kind == ModelClause::Cost) {
      unit.own_cost = pool_.make(Op::Sum, {unit.own_cost, cost_term(instance, placed)});
    } else if (clause.kind == ModelClause::WaitWhen) {
      const TermId allowed = pool_.make(Op::Or, {pool_.make(Op::Not, {placed.guard}),
                                                 assembly_.truth(*clause.value, placed.frame)});
      unit.may_wait = pool_.make(Op::And, {unit.may_wait, allowed});
    } else if (clause.kind == ModelClause::Utility && instance.path.empty()) {
      model_.utility = assembly_.read(*clause.value, placed.frame, [&](const Value& value) {
        return utility_term(instance, value);
      });
    } else if (clause.kind == ModelClause::Initial) {
      model::Variable& variable = model_.variables[instance.state->index()];
      // An `=` after the part's declaration comes first.
      if (!variable.initial.empty() || variable.initial_law) return;
      if (instance.original == nullptr)
        return set_initial(assembly_, *instance.state, *clause.value, placed.frame);
      const model::Variable& first = model_.variables[instance.original->state->index()];
      variable.initial = first.initial;
      variable.initial_terms = first.initial_terms;
      variable.initial_law = first.initial_law;
    }
  }

  TermId utility_term(const Instance& instance, const Value& value) {
    if (!value.is_collection()) return eval::to_term(interpreter_, pool_, value);
    const TermId level = eval::to_term(interpreter_, pool_, instance.level());
    const auto* map = value.as<eval::Map>();
    TermId utility =
        pool_.fault({Severity::Error, interpreter_.place(), "`utility` has no entry for level {}",
                     map == nullptr ? "a list starts at level 0" : ""},
                    {level});
    const List& entries = eval::items_of(value);
    for (std::size_t i = 0; i < entries.size(); ++i) {
      const Value key = map != nullptr ? map->keys()[i] : Value::exact(static_cast<double>(i));
      const Value matches =
          eval::compare(interpreter_, ir::CompareOp::Equal, instance.level(), key);
      utility = pool_.if_else(eval::to_truth_term(interpreter_, pool_, matches),
                              eval::to_term(interpreter_, pool_, entries[i]), utility);
    }
    return utility;
  }

  void finish_level(const Instance& instance) {
    if (!instance.has_level()) return;
    model_.units[instance.unit].level = eval::to_term(interpreter_, pool_, instance.level());
    model_.units[instance.unit].level_is_height = !instance.structure;
    if (!instance.memory) return;
    const auto [remembered, actual] = *instance.memory;
    model::Event update;
    update.span = instance.origin;
    update.guard = pool_.make(Op::Not, {pool_.make(Op::Equal, {remembered, actual})});
    update.timing.kind = model::Timing::Kind::Instant;
    update.assignments = {{pool_[remembered].detail, {{actual}}}};
    model_.events.push_back(std::move(update));
  }

  void default_initial(model::Variable& variable) const {
    if (!variable.initial.empty() || variable.initial_law) return;
    const std::string& owner = variable.name == "state" ? model_.name : variable.name;
    const auto best = variable.order->best();
    if (best) {
      variable.initial = {{*best, 1.0}};
    } else if (variable.order->kind() == model::Order::Kind::Continuous) {
      throw Error(variable.span, fmt::format("`{}` is continuous, and needs a law", owner),
                  "add a line such as `initial uniform(0, 1)`");
    } else {
      throw Error(variable.span, fmt::format("`{}` has no one best state to start in", owner),
                  variable.role == model::Variable::Role::Plain ? "give it one with `= state`"
                                                                : "give it one with `initial`");
    }
  }

  // For a model that has no `rate`, `after` or `prob` to say which time it is in.
  void settle_time() {
    if (model_.time != model::Time::Static) return;
    const auto by_calendar = [](const model::Event& event) {
      return event.timing.kind == model::Timing::Kind::Calendar;
    };
    if (std::any_of(model_.events.begin(), model_.events.end(), by_calendar)) {
      model_.time = model::Time::Continuous;
    } else if (!model_.actions.empty()) {
      model_.time = model::Time::Discrete;
    }
  }

  Assembly& assembly_;
  eval::Interpreter& interpreter_;
  model::FlatModel& model_;
  TermPool& pool_;
  std::vector<const Instance*> instances_;
  std::vector<bool> is_always_valid_;  // by unit: its `require`s hold in every state
  std::vector<Placed> crews_;
  std::vector<std::pair<const Instance*, Placed>> spares_;
};

}  // namespace

std::string name_as_used(const ir::Model& declaration, const Span& call) {
  if (declaration.name_span.is_users() || !call.is_users()) return declaration.name;
  const std::string_view text = call.text();
  const std::string_view callee = text.substr(0, text.find('('));
  const bool names_a_model =
      !callee.empty() && callee != text && text.ends_with(')') &&
      std::isupper(static_cast<unsigned char>(callee[0])) != 0 &&
      std::ranges::all_of(callee, [](unsigned char letter) { return std::isalnum(letter) != 0; });
  return names_a_model ? std::string(callee) : declaration.name;
}

Instantiation instantiate(eval::Interpreter& interpreter, const eval::ModelValue& value,
                          Purpose purpose) {
  struct InputsScope {
    eval::Inputs& inputs;
    eval::Inputs outer;
    ~InputsScope() { inputs = std::move(outer); }
  };
  const InputsScope scope{interpreter.inputs, std::exchange(interpreter.inputs, {})};
  auto assembly = std::make_shared<Assembly>(interpreter, purpose);
  const std::shared_ptr<const Instance> root = declare(*assembly, value, "", 0);
  const Value root_part = std::shared_ptr<const eval::Part>(root);
  assembly->model.name = value.name == value.declaration->name
                             ? name_as_used(*value.declaration, value.call)
                             : value.name;
  assembly->model.span = root->origin;
  Definer(*assembly).run(root_part);
  warn_of_merged_dates(interpreter, assembly->model);
  assembly->model.input_error = interpreter.inputs.error;
  assembly->model.uncertain_inputs = interpreter.inputs.uncertain;
  assembly->model.has_simulated_inputs = interpreter.inputs.are_simulated;
  return {std::move(assembly->model), root_part, assembly};
}

}  // namespace relc::instantiate
