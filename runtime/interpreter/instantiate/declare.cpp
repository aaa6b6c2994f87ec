#include "runtime/interpreter/instantiate/declare.h"

#include <fmt/core.h>

#include <map>

#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/interpreter/instantiate/domains.h"
#include "runtime/interpreter/instantiate/requirements.h"

namespace relc::instantiate {
namespace {

using ClauseKind = ir::Clause::Kind;
using Role = model::Variable::Role;

bool is_declaration(const ir::Statement& statement) {
  if (const auto* clause = std::get_if<ir::Clause>(&statement.node)) {
    return clause->kind == ClauseKind::Structure || clause->kind == ClauseKind::WorksWhen ||
           clause->kind == ClauseKind::FailsWhen || clause->kind == ClauseKind::RecoversWhen;
  }
  return std::holds_alternative<ir::States>(statement.node) ||
         std::holds_alternative<ir::Levels>(statement.node) ||
         std::holds_alternative<ir::Parts>(statement.node);
}

bool is_action(const ir::Statement& statement) {
  const auto* rule = std::get_if<ir::Rule>(&statement.node);
  return rule != nullptr && rule->is_action;
}

class Declarer {
 public:
  explicit Declarer(Instance& instance)
      : instance_(instance), assembly_(instance.assembly), interpreter_(assembly_.interpreter) {}

  void run() {
    const ir::Block& body = instance_.declaration->body;
    assembly_.walk(body, instance_.frame, is_declaration,
                   [&](const Placed& placed) { note(placed); });
    if (instance_.recovery &&
        (!instance_.structure ||
         instance_.structure->as<ir::Clause>()->kind == ClauseKind::Structure)) {
      throw Error(instance_.recovery->span(), "`recovers when` needs a `fails when`");
    }
    if (instance_.declaration->is_component) declare_state();
    if (assembly_.purpose == Purpose::RunningActions && contains(body, is_action)) {
      instance_.stopped = assembly_.add_hidden_variable(instance_.qualified("stopped"), 1);
    }
    bind_slots();
  }

 private:
  void note(const Placed& placed) {
    require_unguarded(placed);
    if (placed.as<ir::States>() != nullptr) {
      set_once(states_, placed, "`states`");
    } else if (const auto* levels = placed.as<ir::Levels>()) {
      set_once(levels_, placed, "`levels`");
      instance_.level_names = interpreter_.order(levels->order);
    } else if (const auto* parts = placed.as<ir::Parts>()) {
      statements_by_slot_[parts->name.slot].push_back(part_statements_.size());
      part_statements_.push_back(placed);
    } else if (placed.as<ir::Clause>()->kind == ClauseKind::RecoversWhen) {
      set_once(instance_.recovery, placed, "`recovers when`");
    } else {
      set_once(instance_.structure, placed,
               "the structure (`structure`, `works when` or `fails when`)");
    }
  }

  void declare_state() {
    if (!states_) {
      throw Error(instance_.declaration->name_span,
                  fmt::format("the component `{}` has no states", instance_.declaration->name),
                  "add a line such as `states down < up`");
    }
    const ir::Domain& domain = states_->as<ir::States>()->domain;
    interpreter_.at(domain.span, [&] {
      model::OrderPtr order =
          domain.kind != ir::Domain::Kind::Value
              ? range_order(assembly_, domain, states_->frame)
              : order_from(interpreter_.evaluate(*domain.value, states_->frame), domain.worsening,
                           "an order or a range of whole numbers");
      instance_.state = assembly_.add_variable(instance_.path.empty() ? "state" : instance_.path,
                                               instance_.name(), Role::Component, std::move(order));
    });
  }

  // Parts are made when first needed, since one's range or model may mention a later one.
  void bind_slots() {
    eval::Frame& frame = *instance_.frame;
    for (std::size_t slot = 0; slot < frame.slots.size(); ++slot) {
      const ir::Binding::Kind kind = frame.scope->bindings[slot].kind;
      if (kind == ir::Binding::Kind::State) {
        frame.slots[slot] = eval::Slot(Value(std::shared_ptr<const eval::Part>(instance_.state)));
      } else if (kind == ir::Binding::Kind::Level) {
        frame.slots[slot] = eval::Slot([&instance = instance_] { return instance.level(); });
      }
    }
    instance_.declared_parts.resize(part_statements_.size());
    for (const auto& entry : statements_by_slot_) {
      frame.slots[entry.first] =
          eval::Slot([this, slot = entry.first] { return make_parts(slot); });
    }
    for (const Placed& placed : part_statements_) {
      interpreter_.force(instance_.frame, placed.as<ir::Parts>()->name.slot);
    }
  }

  Value make_parts(int slot) {
    const std::string& name = instance_.frame->scope->bindings[slot].name;
    const std::vector<std::size_t>& statements = statements_by_slot_[slot];
    eval::Map array;
    for (const std::size_t statement : statements) {
      const Placed& placed = part_statements_[statement];
      const ir::Parts& parts = *placed.as<ir::Parts>();
      List& made = instance_.declared_parts[statement];
      made.clear();
      if (!parts.name.indices.empty()) {
        interpreter_.at(parts.name.span, [&] { add_to_array(placed, name, array, made); });
        continue;
      }
      if (statements.size() > 1) {
        throw Error(parts.name.span, fmt::format("the part `{}` is declared more than once", name),
                    fmt::format("for several parts, write `{}[1..n] : ...`", name));
      }
      return made.emplace_back(
          make_part(parts, placed.frame, part_type(parts, placed.frame), name));
    }
    return array;
  }

  void add_to_array(const Placed& placed, const std::string& name, eval::Map& array, List& made) {
    const ir::Parts& parts = *placed.as<ir::Parts>();
    const ir::Loop& indices = parts.name.indices;
    const auto& bindings = indices.front().scope.bindings;
    const bool all_alike = indices.size() == 1 && bindings.size() == 1 && bindings[0].name.empty();
    Value type;
    const auto add = [&](const FramePtr& turn) {
      const Value key = loop_key(indices, turn);
      const std::string element = eval::subscripted(name, key);
      if (type.is_none() || !all_alike) type = part_type(parts, turn);
      made.push_back(make_part(parts, turn, type, element));
      if (Instance* copy = all_alike && made.size() > 1 ? instance_in(made.back()) : nullptr)
        copy->original = instance_in(made.front());
      if (!array.add(key, made.back())) {
        throw Error(fmt::format("the part `{}` is declared more than once", element));
      }
    };
    const Value source =
        all_alike ? interpreter_.evaluate(*indices[0].source, placed.frame) : Value();
    if (!source.is_numeric() && source.kind() != eval::Kind::Symbol) {
      return interpreter_.run_fixed_loop(indices, placed.frame, add);
    }
    if (statements_by_slot_[parts.name.slot].size() == 1 && placed.frame == instance_.frame) {
      throw Error("an array of parts needs a list of indices",
                  fmt::format("write `{}[1..{}]`", name, indices[0].source->span.text()));
    }
    const FramePtr turn = eval::make_frame(indices[0].scope, placed.frame);
    turn->slots[0] = eval::Slot(source);
    add(turn);
  }

  // A model or an order.
  Value part_type(const ir::Parts& parts, const FramePtr& frame) {
    return interpreter_.at(parts.type.span, [&]() -> Value {
      if (parts.type.kind != ir::Domain::Kind::Value)
        return range_order(assembly_, parts.type, frame);
      Value type = interpreter_.evaluate_part_type(*parts.type.value, frame);
      if (type.kind() == eval::Kind::Model) return type;
      if (type.kind() == eval::Kind::Law) {
        eval::throw_expected("a model", type,
                             fmt::format("a part with this life is `Life({})`", eval::spell(type)));
      }
      return order_from(type, parts.type.worsening, "a component, a system, an order or a range");
    });
  }

  Value make_part(const ir::Parts& parts, const FramePtr& frame, const Value& type,
                  const std::string& name) {
    return interpreter_.at(parts.type.span, [&]() -> std::shared_ptr<const eval::Part> {
      const std::string path = instance_.qualified(name);
      if (auto order = type.shared<model::Order>()) {
        auto variable = assembly_.add_variable(path, path, Role::Plain, std::move(order));
        if (parts.initial) set_initial(assembly_, *variable, *parts.initial, frame);
        return variable;
      }
      auto part = declare(assembly_, *type.as<eval::ModelValue>(), path, instance_.depth + 1);
      if (!parts.initial) return part;
      if (!part->state) {
        throw Error(parts.initial->span,
                    fmt::format("`{}` is a system, and has no one state", path));
      }
      set_initial(assembly_, *part->state, *parts.initial, frame);
      return part;
    });
  }

  Instance& instance_;
  Assembly& assembly_;
  eval::Interpreter& interpreter_;
  std::optional<Placed> states_;
  std::optional<Placed> levels_;
  std::vector<Placed> part_statements_;
  std::map<int, std::vector<std::size_t>> statements_by_slot_;
};

}  // namespace

std::shared_ptr<Instance> declare(Assembly& assembly, const eval::ModelValue& value,
                                  std::string path, int depth) {
  eval::Interpreter& interpreter = assembly.interpreter;
  if (value.declaration == nullptr) {
    throw Error(fmt::format("`{}` was made by a function, and can be measured but not be a part",
                            value.name));
  }
  if (static_cast<std::size_t>(depth) > interpreter.limits().max_nesting) {
    throw LimitError(fmt::format("`{}` is nested more than {} deep", value.name,
                                 interpreter.limits().max_nesting),
                     "a system that has itself as a part needs a case in which it does not; if it "
                     "has one, raise the limit with --max-nesting");
  }
  if (++assembly.instance_count % 4096 == 0) interpreter.limits().check_memory(0, "this model");

  auto instance = std::make_shared<Instance>(assembly);
  instance->declaration = value.declaration;
  instance->path = std::move(path);
  instance->origin = value.call.is_users() ? value.call : interpreter.place();
  instance->depth = depth;
  interpreter.at(instance->origin, [&] {
    instance->frame = assembly.frames.emplace_back(interpreter.model_frame(value));
    const auto failure = interpreter.catching([&] { Declarer(*instance).run(); });
    if (!failure) return;
    // A `require` that refuses these arguments explains more than what came of them.
    for (std::size_t slot = 0; slot < instance->frame->slots.size(); ++slot) {
      const ir::Binding::Kind kind = instance->frame->scope->bindings[slot].kind;
      if (kind == ir::Binding::Kind::Part) instance->frame->slots[slot].deferred = nullptr;
    }
    const auto refusal = interpreter.catching([&] { check_requirements(*instance); });
    throw Error(refusal && refusal->span == instance->origin ? *refusal : *failure);
  });
  return instance;
}

}  // namespace relc::instantiate
