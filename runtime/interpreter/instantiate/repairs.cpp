#include "runtime/interpreter/instantiate/repairs.h"

#include <fmt/core.h>

#include <algorithm>

namespace relc::instantiate {

Repairs::Repairs(Assembly& assembly, std::string resource)
    : assembly_(assembly),
      pool_(assembly.pool),
      model_(assembly.model),
      resource_(std::move(resource)),
      unit_of_(model_.variables.size()) {
  for (const model::Unit& unit : model_.units) {
    // A component comes after the systems that hold it.
    if (unit.variables.empty()) continue;
    const int first = unit.variables.front();
    if (model_.variables[first].role == model::Variable::Role::Component) unit_of_[first] = &unit;
  }
}

std::vector<RepairedPart> Repairs::read(const std::vector<ir::ExprPtr>& lists,
                                        const FramePtr& frame) {
  std::vector<RepairedPart> parts;
  for (const ir::ExprPtr& list : lists) {
    assembly_.read(*list, frame, [&](const Value& value) {
      for (const VariablePart* variable : variables_in(value)) {
        if (unit_of_[variable->index()] == nullptr) continue;
        if (!served_.insert(variable->index()).second) {
          throw Error(fmt::format("`{}` has {} already", variable->name(), resource_),
                      fmt::format("a part has one pool of {} at most", resource_));
        }
        parts.push_back(repaired_part(*variable, *unit_of_[variable->index()]));
      }
    });
  }
  std::erase_if(parts, [](const RepairedPart& part) { return part.wants == TermPool::kZero; });
  return parts;
}

TermId Repairs::is_better(const model::Order& order, TermId from, TermId to) const {
  if (!order.is_named()) {
    return order.is_worsening() ? pool_.make(Op::Less, {to, from})
                                : pool_.make(Op::Less, {from, to});
  }
  if (!pool_.is_constant(from) || !pool_.is_constant(to)) {
    const bool split_from = !pool_.is_constant(from);
    std::vector<TermId> table{split_from ? from : to};
    for (int position = 0; position < order.size(); ++position) {
      const TermId fixed = pool_.constant(position);
      table.push_back(split_from ? is_better(order, fixed, to) : is_better(order, from, fixed));
    }
    return pool_.make(Op::Select, std::move(table));
  }
  const auto position = [&](TermId id) {
    return static_cast<model::StatePosition>(pool_[id].value);
  };
  return order.below(position(from), position(to)) ? TermPool::kOne : TermPool::kZero;
}

RepairedPart Repairs::repaired_part(const VariablePart& variable, const model::Unit& unit) const {
  RepairedPart part{&variable, &unit, {}};
  std::vector<TermId> possible;
  for (const int index : unit.events) {
    const model::Event& event = model_.events[index];
    if (!event.component) continue;
    const TermId from = event.source ? pool_.constant(*event.source) : variable.term();
    std::vector<TermId> rises;
    for (const model::Outcome& outcome : event.assignments[0].outcomes) {
      rises.push_back(pool_.make(Op::And, {is_positive(pool_, outcome.chance),
                                           is_better(*variable.order(), from, outcome.position)}));
    }
    const TermId improves = pool_.make(Op::Or, std::move(rises));
    if (improves == TermPool::kZero) continue;
    part.repairs.push_back({index, improves});
    const TermId at_source =
        event.source ? pool_.make(Op::Equal, {variable.term(), from}) : TermPool::kOne;
    possible.push_back(pool_.make(
        Op::And, {at_source, event.guard, is_positive(pool_, event.timing.intensity), improves}));
  }
  part.wants = pool_.make(Op::Or, std::move(possible));
  return part;
}

std::vector<TermId> Repairs::behaviour_of(const RepairedPart& part) const {
  std::vector<TermId> terms;
  for (const int index : part.unit->events) {
    const model::Event& event = model_.events[index];
    const std::vector<TermId> of_event = model::terms_of(event);
    terms.insert(terms.end(), of_event.begin(), of_event.end());
    terms.push_back(pool_.constant(event.source.value_or(-1)));
  }
  return terms;
}

bool Repairs::is_copy(const RepairedPart& first, const RepairedPart& other) const {
  const std::vector<TermId> original = behaviour_of(first);
  const std::vector<TermId> copy = behaviour_of(other);
  const TermId a = first.variable->term();
  const TermId b = other.variable->term();
  return first.unit->model_name == other.unit->model_name &&
         (copy == original || model::substitute(pool_, copy, {{a, b}, {b, a}}) == original);
}

std::optional<model::StatePosition> Repairs::only_waiting_state(const RepairedPart& part) const {
  const auto is_exponential = [&](const Repair& repair) {
    return model_.events[repair.event].timing.kind == model::Timing::Kind::Rate;
  };
  const model::Order& order = *part.variable->order();
  if (!order.is_finite() || !std::ranges::all_of(part.repairs, is_exponential)) return std::nullopt;
  std::unordered_set<model::StatePosition> wanting;
  for (const Repair& repair : part.repairs) {
    if (const auto source = model_.events[repair.event].source) {
      wanting.insert(*source);
      continue;
    }
    for (int position = 0; position < order.size() && wanting.size() < 2; ++position) {
      if (at_position(pool_, part.wants, part.variable->term(), position) != TermPool::kZero)
        wanting.insert(position);
    }
  }
  return wanting.size() == 1 ? std::optional(*wanting.begin()) : std::nullopt;
}

TermId is_positive(TermPool& pool, TermId term) {
  return pool.make(Op::Less, {TermPool::kZero, term});
}

TermId at_position(TermPool& pool, TermId term, TermId variable, model::StatePosition position) {
  return model::substitute(pool, {&term, 1}, {{variable, pool.constant(position)}})[0];
}

model::Assignment assignment_to(const TermPool& pool, TermId variable, TermId position) {
  return {pool[variable].detail, {{position}}};
}

model::Event& add_hidden_event(Assembly& assembly, TermId guard,
                               std::vector<model::Assignment> assignments) {
  return assembly.model.events.emplace_back(
      model::Event{.span = assembly.interpreter.place(),
                   .guard = guard,
                   .timing = {.kind = model::Timing::Kind::Instant},
                   .assignments = std::move(assignments)});
}

void add_closing_up(Assembly& assembly, TermId gap, const std::vector<TermId>& places) {
  TermPool& pool = assembly.pool;
  std::vector<model::Assignment> moves{assignment_to(pool, gap, TermPool::kZero)};
  for (const TermId place : places) {
    const TermId ahead = pool.make(Op::Sum, {place, pool.constant(-1)});
    moves.push_back(
        assignment_to(pool, place, pool.if_else(pool.make(Op::Less, {gap, place}), ahead, place)));
  }
  add_hidden_event(assembly, is_positive(pool, gap), std::move(moves));
}

}  // namespace relc::instantiate
