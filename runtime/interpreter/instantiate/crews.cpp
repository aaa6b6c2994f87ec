#include "runtime/interpreter/instantiate/crews.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/interpreter/eval/param_uses.h"

namespace relc::instantiate {
namespace {

using model::Event;
using model::Timing;

class CrewPool {
 public:
  CrewPool(Assembly& assembly, const Placed& placed, Repairs& repairs,
           const std::vector<Store>& stores)
      : assembly_(assembly), pool_(assembly.pool), model_(assembly.model), repairs_(repairs) {
    const ir::Crews& crews = *placed.as<ir::Crews>();
    discipline_ = crews.discipline;
    count_ = assembly.read(*crews.count, placed.frame,
                           [&](const Value& value) { return count_term(value); });
    members_ = repairs.read(crews.parts, placed.frame);
    for (const RepairedPart& member : members_) add_wish(member, stores);
  }

  void apply() {
    if (discipline_ == ir::Discipline::Unstated) check_discipline_is_needless();
    if (pool_[count_].range.low >= static_cast<double>(members_.size())) return;
    const std::vector<TermId> shares = discipline_ == ir::Discipline::Priority  ? by_priority()
                                       : discipline_ == ir::Discipline::Arrival ? by_arrival()
                                                                                : by_sharing();
    const bool takes_turns =
        (discipline_ == ir::Discipline::Priority || discipline_ == ir::Discipline::Arrival) &&
        repairs_.only_waiting_state(members_.front()) && has_one_store();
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
    eval::note_shape(assembly_.interpreter, value);
    const TermId count = eval::to_term(assembly_.interpreter, pool_, value);
    const TermId whole = pool_[count].range.whole
                             ? TermPool::kOne
                             : pool_.make(Op::Equal, {count, pool_.make(Op::Round, {count})});
    const TermId valid =
        pool_.make(Op::And, {whole, pool_.make(Op::LessEqual, {TermPool::kZero, count})});
    return assembly_.checked(count, valid,
                             "the number of crews is a whole number from 0 up, but this is {}");
  }

  // A part that draws on a store wants a crew only once it has its spare.
  void add_wish(const RepairedPart& member, const std::vector<Store>& stores) {
    wishes_.push_back(member.wants);
    stores_.push_back(nullptr);
    for (const Store& store : stores) {
      const auto part = std::ranges::find(store.parts(), member.variable, &RepairedPart::variable);
      if (part == store.parts().end()) continue;
      wishes_.back() =
          pool_.make(Op::And, {member.wants, store.has_spare(part - store.parts().begin())});
      stores_.back() = &store;
    }
  }

  // Whether the members are just the parts of one store, or have none.
  bool has_one_store() const {
    return std::ranges::count(stores_, stores_[0]) == std::ssize(stores_) &&
           (stores_[0] == nullptr || stores_[0]->parts().size() == members_.size());
  }

  void check_discipline_is_needless() {
    if (members_.size() < 2) return;
    const RepairedPart& first = members_.front();
    std::size_t other = 1;
    while (other < members_.size() && stores_[other] == stores_[0] &&
           repairs_.is_copy(first, members_[other]))
      ++other;
    if (other == members_.size() && repairs_.only_waiting_state(first)) return;
    throw Error(other < members_.size()
                    ? fmt::format("`{}` and `{}` differ, so it matters which is repaired first",
                                  first.variable->name(), members_[other].variable->name())
                    : fmt::format("the repair of `{}` is not one exponential step, so it matters "
                                  "which part is repaired first",
                                  first.variable->name()),
                "add `by arrival`, `by priority` or `by sharing`");
  }

  // A store's own count needs no queue, so its parts can be lumped.
  std::vector<TermId> by_sharing() {
    std::vector<TermId> wanting;
    for (std::size_t i = 0; i < members_.size(); ++i) {
      const Store* store = stores_[i];
      if (store == nullptr || !store->is_lumpable() ||
          std::ranges::count(stores_, store) < std::ssize(store->parts())) {
        wanting.push_back(wishes_[i]);
      } else if (members_[i].variable == store->parts().front().variable) {
        wanting.push_back(store->supplied_count());
      }
    }
    const TermId demand =
        pool_.make(Op::Max, {TermPool::kOne, pool_.make(Op::Sum, std::move(wanting))});
    const TermId share =
        pool_.make(Op::Min, {TermPool::kOne, pool_.make(Op::Divide, {count_, demand})});
    return std::vector<TermId>(members_.size(), share);
  }

  std::vector<TermId> by_priority() {
    std::vector<TermId> shares;
    TermId ahead = TermPool::kZero;
    for (const TermId wish : wishes_) {
      shares.push_back(pool_.make(Op::Less, {ahead, count_}));
      ahead = pool_.make(Op::Sum, {ahead, wish});
    }
    return shares;
  }

  // Those who are done leave first. Parts that arrive together join in the order listed.
  std::vector<TermId> by_arrival() {
    std::vector<TermId> places;
    std::vector<TermId> queued;
    std::vector<TermId> shares;
    for (const RepairedPart& member : members_) {
      places.push_back(assembly_.add_hidden_variable(member.variable->name() + ".queue",
                                                     static_cast<int>(members_.size())));
      queued.push_back(is_positive(pool_, places.back()));
      shares.push_back(pool_.make(Op::LessEqual, {places.back(), count_}));
    }
    const TermId gap = assembly_.add_hidden_variable(members_.front().variable->name() + ".gap",
                                                     static_cast<int>(members_.size()));
    add_closing_up(assembly_, gap, places);
    const TermId length = pool_.make(Op::Sum, queued);
    for (std::size_t i = 0; i < members_.size(); ++i) {
      // The last in the queue leaves no gap.
      const TermId left =
          pool_.if_else(pool_.make(Op::Less, {places[i], length}), places[i], TermPool::kZero);
      add_hidden_event(
          assembly_, pool_.make(Op::And, {queued[i], pool_.make(Op::Not, {wishes_[i]})}),
          {assignment_to(pool_, gap, left), assignment_to(pool_, places[i], TermPool::kZero)});
    }
    const TermId last = pool_.make(Op::Sum, {length, TermPool::kOne});
    for (std::size_t i = 0; i < members_.size(); ++i) {
      add_hidden_event(assembly_,
                       pool_.make(Op::And, {wishes_[i], pool_.make(Op::Not, {queued[i]})}),
                       {assignment_to(pool_, places[i], last)});
    }
    return shares;
  }

  Assembly& assembly_;
  TermPool& pool_;
  model::FlatModel& model_;
  const Repairs& repairs_;
  ir::Discipline discipline_;
  TermId count_ = 0;
  std::vector<RepairedPart> members_;
  std::vector<TermId> wishes_;        // by member: where it wants a crew
  std::vector<const Store*> stores_;  // by member; null without one
};

}  // namespace

void add_crews(Assembly& assembly, const std::vector<Placed>& statements,
               const std::vector<Store>& stores) {
  Repairs repairs(assembly, "crews");
  for (const Placed& placed : statements) {
    assembly.interpreter.at(placed.span(),
                            [&] { CrewPool(assembly, placed, repairs, stores).apply(); });
  }
}

}  // namespace relc::instantiate
