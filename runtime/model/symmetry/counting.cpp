#include "runtime/model/symmetry/counting.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "runtime/model/symmetry/aggregates.h"
#include "runtime/model/symmetry/local_states.h"
#include "runtime/support/base/sequences.h"

namespace relc::symmetry {
namespace {

struct CopyClass {
  std::vector<int> members;  // the first stands for them all
  std::vector<model::State> states;
  std::vector<TermId> counts;
  std::vector<int> variables;  // of the counts. The first has none: it is what the others leave.
  std::set<std::size_t> waiting_states;
};

class Counter {
 public:
  Counter(Draft& draft, const std::vector<Member>& members, const Copies& copies)
      : draft_(draft),
        pool_(draft.pool()),
        members_(members),
        copies_(copies),
        class_of_(members.size(), kNobody) {}

  std::vector<Counted> run() {
    std::vector<Counted> counted;
    for (const std::vector<int>& copy_class : copies_.classes) {
      auto states = local_states(draft_, members_, copies_, copy_class);
      if (!states) continue;
      for (const int member : copy_class) class_of_[member] = static_cast<int>(classes_.size());
      counted.push_back(
          {add_counts(classes_.emplace_back(CopyClass{copy_class, std::move(*states)}))});
    }
    if (classes_.empty()) return {};
    for (std::size_t index = 0; index < draft_.model.events.size(); ++index) {
      const int member = copies_.member_of_event[index];
      if (member == kNobody || class_of_[member] == kNobody) {
        add_shared_event(draft_.model.events[index]);
      } else if (CopyClass& copy_class = classes_[class_of_[member]];
                 copy_class.members[0] == member) {
        for (std::size_t state = 0; state < copy_class.states.size(); ++state)
          add_own_event(draft_.model.events[index], copy_class, state);
      }
    }
    draft_.term = counted_term(draft_.term, 0);
    draft_.model.events = std::move(events_);
    for (std::size_t i = 0; i < counted.size(); ++i)
      counted[i].waiting_states = classes_[i].waiting_states.size();
    return counted;
  }

 private:
  const CopyClass* class_of(int member) const {
    return member == kNobody || class_of_[member] == kNobody ? nullptr
                                                             : &classes_[class_of_[member]];
  }

  // Retires the members' variables, and gives their origins.
  std::vector<int> add_counts(CopyClass& copy_class) {
    const Member& first = members_[copy_class.members[0]];
    Draft::Standing standing{true, draft_.standings[first[0]].chain};
    std::map<model::State, int> at_start;
    for (const int member : copy_class.members) {
      ++at_start[start_of(draft_, members_[member])];
      for (const int variable : members_[member]) {
        Draft::Standing& own = draft_.standings[variable];
        own.is_in_use = false;
        standing.origins.insert(standing.origins.end(), own.origins.begin(), own.origins.end());
      }
    }
    sort_unique(standing.origins);

    const auto size = static_cast<double>(copy_class.members.size());
    std::vector<TermId> rest{pool_.constant(size)};
    copy_class.counts = {0};
    copy_class.variables = {kNobody};
    for (std::size_t state = 1; state < copy_class.states.size(); ++state) {
      const auto index = static_cast<int>(draft_.standings.size());
      copy_class.variables.push_back(index);
      copy_class.counts.push_back(pool_.variable(index, {0, size}));
      rest.push_back(pool_.make(Op::Product, {pool_.constant(-1), copy_class.counts.back()}));
      draft_.standings.push_back(standing);
      draft_.model.variables.push_back(
          {fmt::format("copies with [{}]", draft_.model.describe(first, copy_class.states[state])),
           model::Variable::Role::Plain,
           model::Order::integers(0, size, true),
           copy_class.counts.back(),
           {{at_start[copy_class.states[state]], 1.0}},
           nullptr,
           draft_.model.variables[first[0]].span});
    }
    const TermId left = pool_.make(Op::Sum, std::move(rest));
    copy_class.counts[0] =
        pool_[left].range.low < 0 ? pool_.make(Op::Max, {TermPool::kZero, left}) : left;
    return standing.origins;
  }

  // A term that belongs to the first of a class is taken in this local state.
  TermId counted_term(TermId id, std::size_t state) {
    const CopyClass* owner = class_of(copies_.member_of_term[id]);
    const std::uint64_t key = std::uint64_t{id} << 32 | (owner != nullptr ? state : 0);
    if (const auto known = counted_.find(key); known != counted_.end()) return known->second;
    model::Term term = pool_[id];
    if (term.op == Op::Variable && owner != nullptr) {
      const Member& first = members_[owner->members[0]];
      return pool_.constant(
          owner->states[state][std::ranges::find(first, term.detail) - first.begin()]);
    }
    const auto is_counted = [&](TermId operand) {
      return class_of(copies_.member_of_term[operand]) != nullptr;
    };
    if (owner == nullptr && std::ranges::any_of(term.operands, is_counted))
      return counted_[key] = counted_aggregate(term);
    for (TermId& operand : term.operands) operand = counted_term(operand, state);
    return counted_[key] = pool_.remake(id, std::move(term.operands));
  }

  TermId counted_aggregate(const model::Term& term) {
    Multiset operands;
    for (const TermId operand : term.operands) {
      const int member = copies_.member_of_term[operand];
      const CopyClass* owner = class_of(member);
      if (owner == nullptr) operands[counted_term(operand, 0)].push_back(TermPool::kOne);
      for (std::size_t state = 0;
           owner != nullptr && owner->members[0] == member && state < owner->states.size(); ++state)
        operands[counted_term(operand, state)].push_back(owner->counts[state]);
    }
    return aggregate_of(pool_, term, operands);
  }

  // The chance that the event takes a copy from one local state to another.
  TermId chance_of_move(const model::Event& event, const CopyClass& copy_class, std::size_t from,
                        std::size_t to) {
    const Member& first = members_[copy_class.members[0]];
    std::vector<TermId> factors;
    for (std::size_t place = 0; place < first.size(); ++place) {
      const auto assignment =
          std::ranges::find(event.assignments, first[place], &model::Assignment::variable);
      if (assignment == event.assignments.end()) {
        if (copy_class.states[from][place] != copy_class.states[to][place]) return TermPool::kZero;
        continue;
      }
      std::vector<TermId> chances;
      for (const model::Outcome& outcome : assignment->outcomes) {
        const TermId chance = counted_term(outcome.chance, from);
        const TermId is_there = pool_.make(
            Op::Equal,
            {counted_term(outcome.position, from), pool_.constant(copy_class.states[to][place])});
        chances.push_back(pool_.if_else(pool_.make(Op::Less, {TermPool::kZero, chance}),
                                        pool_.if_else(is_there, chance, TermPool::kZero),
                                        TermPool::kZero));
      }
      factors.push_back(pool_.make(Op::Sum, std::move(chances)));
      if (factors.back() == TermPool::kZero) return TermPool::kZero;
    }
    return pool_.make(Op::Product, std::move(factors));
  }

  // Without what it does to the copies.
  model::Event counted_event(model::Event event, std::size_t state) {
    std::erase_if(event.assignments, [&](const model::Assignment& assignment) {
      return class_of(copies_.member_of_variable[assignment.variable]) != nullptr;
    });
    Draft::map_terms_of(event, [&](TermId id) { return counted_term(id, state); });
    return event;
  }

  void add_own_event(const model::Event& original, CopyClass& copy_class, std::size_t from) {
    model::Event event = counted_event(original, from);
    if (event.guard == TermPool::kZero || event.timing.intensity == TermPool::kZero) return;
    if (event.turn) copy_class.waiting_states.insert(from);
    event.turn.reset();
    event.guard = pool_.if_else(pool_.make(Op::Less, {TermPool::kZero, copy_class.counts[from]}),
                                event.guard, TermPool::kZero);
    for (std::size_t to = 0; to < copy_class.states.size(); ++to) {
      const TermId chance = chance_of_move(original, copy_class, from, to);
      if (chance == TermPool::kZero) continue;
      model::Event& move = events_.emplace_back(event);
      if (event.timing.kind == Trigger::Rate) {
        const TermId rate =
            pool_.make(Op::Product, {copy_class.counts[from], event.timing.intensity});
        // Where the rate is 0, a target that does not exist is no fault.
        const TermId moving = pool_.make(Op::Product, {rate, chance});
        move.timing.intensity = pool_[chance].range.may_fault
                                    ? pool_.if_else(pool_.make(Op::Less, {TermPool::kZero, rate}),
                                                    moving, TermPool::kZero)
                                    : moving;
      } else {
        move.guard = pool_.if_else(event.guard, chance, TermPool::kZero);
      }
      for (const auto& [state, change] : {std::pair(from, -1), std::pair(to, 1)}) {
        if (state > 0 && from != to)
          move.assignments.push_back(
              {copy_class.variables[state],
               {{pool_.make(Op::Sum, {copy_class.counts[state], pool_.constant(change)})}}});
      }
    }
  }

  void add_shared_event(const model::Event& original) {
    model::Event event = counted_event(original, 0);
    std::set<const CopyClass*> moved;
    for (const model::Assignment& assignment : original.assignments)
      moved.insert(class_of(copies_.member_of_variable[assignment.variable]));
    moved.erase(nullptr);
    for (const CopyClass* copy_class : moved) {
      for (std::size_t to = 1; to < copy_class->states.size(); ++to) {
        std::vector<TermId> arriving;
        for (std::size_t from = 0; from < copy_class->states.size(); ++from) {
          const TermId count = copy_class->counts[from];
          arriving.push_back(
              pool_.if_else(pool_.make(Op::Less, {TermPool::kZero, count}),
                            pool_.if_else(chance_of_move(original, *copy_class, from, to), count,
                                          TermPool::kZero),
                            TermPool::kZero));
        }
        event.assignments.push_back(
            {copy_class->variables[to], {{pool_.make(Op::Sum, std::move(arriving))}}});
      }
    }
    events_.push_back(std::move(event));
  }

  Draft& draft_;
  TermPool& pool_;
  const std::vector<Member>& members_;
  const Copies& copies_;
  std::vector<int> class_of_;  // by member
  std::vector<CopyClass> classes_;
  std::unordered_map<std::uint64_t, TermId> counted_;
  std::vector<model::Event> events_;
};

}  // namespace

std::vector<Counted> count_copies(Draft& draft, const std::vector<Member>& members,
                                  const Copies& copies) {
  return Counter(draft, members, copies).run();
}

}  // namespace relc::symmetry
