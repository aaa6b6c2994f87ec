#include "runtime/interpreter/instantiate/crews.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

namespace relc::instantiate {
namespace {

using model::Event;
using model::Timing;

struct Repair {
  int event;
  TermId improves;  // where the transition can lead to a better state
};

struct Member {
  const VariablePart* variable;
  const model::Unit* unit;
  std::vector<Repair> repairs;
  TermId wants = TermPool::kZero;
};

class CrewPool {
 public:
  CrewPool(Assembly& assembly, const Placed& placed, const std::vector<const model::Unit*>& unit_of,
           std::unordered_set<int>& served)
      : assembly_(assembly), pool_(assembly.pool), model_(assembly.model) {
    const ir::Crews& crews = *placed.as<ir::Crews>();
    discipline_ = crews.discipline;
    count_ = assembly.read(*crews.count, placed.frame,
                           [&](const Value& value) { return count_term(value); });
    for (const ir::ExprPtr& parts : crews.parts) {
      assembly.read(*parts, placed.frame, [&](const Value& value) {
        for (const VariablePart* variable : variables_in(value)) {
          if (unit_of[variable->index()] == nullptr) continue;
          if (!served.insert(variable->index()).second) {
            throw Error(fmt::format("`{}` has crews already", variable->name()),
                        "a part has one pool of crews at most");
          }
          add_member(*variable, *unit_of[variable->index()]);
        }
      });
    }
  }

  void apply() {
    std::erase_if(members_, [](const Member& member) { return member.wants == TermPool::kZero; });
    if (discipline_ == ir::Discipline::Unstated) check_discipline_is_needless();
    if (pool_[count_].range.low >= static_cast<double>(members_.size())) return;
    const std::vector<TermId> shares = discipline_ == ir::Discipline::Priority  ? by_priority()
                                       : discipline_ == ir::Discipline::Arrival ? by_arrival()
                                                                                : by_sharing();
    const bool takes_turns =
        (discipline_ == ir::Discipline::Priority || discipline_ == ir::Discipline::Arrival) &&
        has_single_exponential_repair(members_.front());
    const TermId even_share = takes_turns ? by_sharing().front() : TermPool::kOne;
    for (std::size_t i = 0; i < members_.size(); ++i) {
      for (const Repair& repair : members_[i].repairs) {
        Event& event = model_.events[repair.event];
        TermId& pace =
            event.timing.kind == Timing::Kind::After ? event.timing.speed : event.timing.intensity;
        const auto held_up = [&, full = pace](TermId share) {
          return pool_.make(Op::Product,
                            {full, pool_.if_else(repair.improves, share, TermPool::kOne)});
        };
        pace = held_up(shares[i]);
        if (takes_turns) {
          event.turn = {pace, held_up(even_share), members_.front().variable->index(),
                        static_cast<int>(members_.size())};
        }
      }
    }
  }

 private:
  TermId count_term(const Value& value) {
    const TermId count = eval::to_term(assembly_.interpreter, pool_, value);
    const TermId whole = pool_[count].range.whole
                             ? TermPool::kOne
                             : pool_.make(Op::Equal, {count, pool_.make(Op::Round, {count})});
    const TermId valid =
        pool_.make(Op::And, {whole, pool_.make(Op::LessEqual, {TermPool::kZero, count})});
    return assembly_.checked(count, valid,
                             "the number of crews is a whole number from 0 up, but this is {}");
  }

  TermId is_better(const model::Order& order, TermId from, TermId to) {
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

  TermId positive(TermId term) { return pool_.make(Op::Less, {TermPool::kZero, term}); }

  void add_member(const VariablePart& variable, const model::Unit& unit) {
    Member member{&variable, &unit, {}};
    std::vector<TermId> possible;
    for (const int index : unit.events) {
      const Event& event = model_.events[index];
      if (!event.component) continue;
      const TermId from = event.source ? pool_.constant(*event.source) : variable.term();
      std::vector<TermId> rises;
      for (const model::Outcome& outcome : event.assignments[0].outcomes) {
        rises.push_back(pool_.make(
            Op::And,
            {positive(outcome.chance), is_better(*variable.order(), from, outcome.position)}));
      }
      const TermId improves = pool_.make(Op::Or, std::move(rises));
      if (improves == TermPool::kZero) continue;
      member.repairs.push_back({index, improves});
      const TermId at_source =
          event.source ? pool_.make(Op::Equal, {variable.term(), from}) : TermPool::kOne;
      possible.push_back(pool_.make(
          Op::And, {at_source, event.guard, positive(event.timing.intensity), improves}));
    }
    member.wants = pool_.make(Op::Or, std::move(possible));
    members_.push_back(std::move(member));
  }

  std::vector<TermId> behaviour_of(const Member& member) {
    std::vector<TermId> terms;
    for (const int index : member.unit->events) {
      const Event& event = model_.events[index];
      const std::vector<TermId> of_event = model::terms_of(event);
      terms.insert(terms.end(), of_event.begin(), of_event.end());
      terms.push_back(pool_.constant(event.source.value_or(-1)));
    }
    return terms;
  }

  bool is_copy(const Member& first, const Member& other) {
    const std::vector<TermId> original = behaviour_of(first);
    const std::vector<TermId> copy = behaviour_of(other);
    const TermId a = first.variable->term();
    const TermId b = other.variable->term();
    return first.unit->model_name == other.unit->model_name &&
           (copy == original || model::substitute(pool_, copy, {{a, b}, {b, a}}) == original);
  }

  bool has_single_exponential_repair(const Member& member) {
    const auto is_exponential = [&](const Repair& repair) {
      return model_.events[repair.event].timing.kind == Timing::Kind::Rate;
    };
    const model::Order& order = *member.variable->order();
    if (!order.is_finite() ||
        !std::all_of(member.repairs.begin(), member.repairs.end(), is_exponential)) {
      return false;
    }
    std::unordered_set<int> wanting;
    for (const Repair& repair : member.repairs) {
      if (const auto source = model_.events[repair.event].source) {
        wanting.insert(*source);
        continue;
      }
      for (int position = 0; position < order.size() && wanting.size() < 2; ++position) {
        const auto fixed = model::substitute(pool_, {&member.wants, 1},
                                             {{member.variable->term(), pool_.constant(position)}});
        if (fixed[0] != TermPool::kZero) wanting.insert(position);
      }
    }
    return wanting.size() == 1;
  }

  void check_discipline_is_needless() {
    if (members_.size() < 2) return;
    const Member& first = members_.front();
    const auto differs = std::find_if(members_.begin(), members_.end(),
                                      [&](const Member& other) { return !is_copy(first, other); });
    if (differs == members_.end() && has_single_exponential_repair(first)) return;
    throw Error(differs != members_.end()
                    ? fmt::format("`{}` and `{}` differ, so it matters which is repaired first",
                                  first.variable->name(), differs->variable->name())
                    : fmt::format("the repair of `{}` is not one exponential step, so it matters "
                                  "which part is repaired first",
                                  first.variable->name()),
                "add `by arrival`, `by priority` or `by sharing`");
  }

  std::vector<TermId> by_sharing() {
    std::vector<TermId> wanting;
    for (const Member& member : members_) wanting.push_back(member.wants);
    const TermId demand =
        pool_.make(Op::Max, {TermPool::kOne, pool_.make(Op::Sum, std::move(wanting))});
    const TermId share =
        pool_.make(Op::Min, {TermPool::kOne, pool_.make(Op::Divide, {count_, demand})});
    return std::vector<TermId>(members_.size(), share);
  }

  std::vector<TermId> by_priority() {
    std::vector<TermId> shares;
    TermId ahead = TermPool::kZero;
    for (const Member& member : members_) {
      shares.push_back(pool_.make(Op::Less, {ahead, count_}));
      ahead = pool_.make(Op::Sum, {ahead, member.wants});
    }
    return shares;
  }

  void add_queue_event(TermId guard, std::vector<model::Assignment> assignments) {
    Event event;
    event.span = assembly_.interpreter.place();
    event.guard = guard;
    event.timing.kind = Timing::Kind::Instant;
    event.assignments = std::move(assignments);
    model_.events.push_back(std::move(event));
  }

  // Those who are done leave first. Parts that arrive together join in the order listed.
  std::vector<TermId> by_arrival() {
    std::vector<TermId> places;
    std::vector<TermId> queued;
    std::vector<TermId> shares;
    for (const Member& member : members_) {
      places.push_back(assembly_.add_hidden_variable(member.variable->name() + ".queue",
                                                     static_cast<int>(members_.size())));
      queued.push_back(positive(places.back()));
      shares.push_back(pool_.make(Op::LessEqual, {places.back(), count_}));
    }
    const TermId gap = assembly_.add_hidden_variable(members_.front().variable->name() + ".gap",
                                                     static_cast<int>(members_.size()));
    const auto set = [&](TermId variable, TermId position) {
      return model::Assignment{pool_[variable].detail, {{position}}};
    };
    std::vector<model::Assignment> close_up{set(gap, TermPool::kZero)};
    for (const TermId place : places) {
      const TermId ahead = pool_.make(Op::Sum, {place, pool_.constant(-1)});
      close_up.push_back(
          set(place, pool_.if_else(pool_.make(Op::Less, {gap, place}), ahead, place)));
    }
    add_queue_event(positive(gap), std::move(close_up));
    for (std::size_t i = 0; i < members_.size(); ++i) {
      add_queue_event(pool_.make(Op::And, {queued[i], pool_.make(Op::Not, {members_[i].wants})}),
                      {set(gap, places[i]), set(places[i], TermPool::kZero)});
    }
    const TermId last = pool_.make(Op::Sum, {pool_.make(Op::Sum, queued), TermPool::kOne});
    for (std::size_t i = 0; i < members_.size(); ++i) {
      add_queue_event(pool_.make(Op::And, {members_[i].wants, pool_.make(Op::Not, {queued[i]})}),
                      {set(places[i], last)});
    }
    return shares;
  }

  Assembly& assembly_;
  TermPool& pool_;
  model::FlatModel& model_;
  ir::Discipline discipline_;
  TermId count_ = 0;
  std::vector<Member> members_;
};

}  // namespace

void add_crews(Assembly& assembly, const std::vector<Placed>& statements) {
  const model::FlatModel& model = assembly.model;
  std::vector<const model::Unit*> unit_of(model.variables.size());
  for (const model::Unit& unit : model.units) {
    // A component comes after the systems that hold it.
    if (unit.variables.empty()) continue;
    const int first = unit.variables.front();
    if (model.variables[first].role == model::Variable::Role::Component) unit_of[first] = &unit;
  }
  std::unordered_set<int> served;
  for (const Placed& placed : statements) {
    assembly.interpreter.at(placed.span(),
                            [&] { CrewPool(assembly, placed, unit_of, served).apply(); });
  }
}

}  // namespace relc::instantiate
