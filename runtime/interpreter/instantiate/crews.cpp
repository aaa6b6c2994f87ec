#include "runtime/interpreter/instantiate/crews.h"

#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <span>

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
    if (discipline_ == ir::Discipline::Priority) return serve_by_priority();
    const bool by_turns = discipline_ == ir::Discipline::Arrival;
    const std::vector<TermId> shares = by_turns ? by_arrival() : by_sharing();
    hold_up(0, shares,
            by_turns && may_share() ? std::optional(by_sharing().front()) : std::nullopt);
  }

 private:
  bool may_share() { return repairs_.only_waiting_state(members_.front()) && has_one_store(); }

  // Scales the repairs of the members from `first` on. `even_share` is what each would get if they
  // shared their crews; see Event::turn.
  void hold_up(std::size_t first, const std::vector<TermId>& shares,
               std::optional<TermId> even_share) {
    for (std::size_t i = 0; i < shares.size(); ++i) {
      for (const Repair& repair : members_[first + i].repairs) {
        Event& event = model_.events[repair.event];
        TermId& pace =
            event.timing.kind == Timing::Kind::After ? event.timing.speed : event.timing.intensity;
        const auto held_up = [&, full = pace](TermId share) {
          return pool_.make(Op::Product,
                            {full, pool_.if_else(repair.improves, share, TermPool::kOne)});
        };
        pace = held_up(shares[i]);
        if (even_share) {
          event.turn = {pace, held_up(*even_share), members_[first].variable->index(),
                        static_cast<int>(shares.size())};
        }
      }
    }
  }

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
    return std::vector<TermId>(members_.size(), share_of(count_, std::move(wanting)));
  }

  TermId share_of(TermId crews, std::vector<TermId> wanting) {
    const TermId demand =
        pool_.make(Op::Max, {TermPool::kOne, pool_.make(Op::Sum, std::move(wanting))});
    return pool_.make(Op::Min, {TermPool::kOne, pool_.make(Op::Divide, {crews, demand})});
  }

  // The shares of these members, where `ahead` others want a crew before them.
  std::vector<TermId> by_priority(std::span<const TermId> wishes, TermId ahead) {
    std::vector<TermId> shares;
    for (const TermId wish : wishes) {
      shares.push_back(pool_.make(Op::Less, {ahead, count_}));
      ahead = pool_.make(Op::Sum, {ahead, wish});
    }
    return shares;
  }

  // Each run of copies has the crews that those before it leave, so it can be lumped by itself.
  void serve_by_priority() {
    std::vector<std::size_t> starts{0};
    for (std::size_t i = 1; i < members_.size(); ++i) {
      if (stores_[i] != nullptr || stores_[i - 1] != nullptr ||
          !repairs_.is_copy(members_[i - 1], members_[i]))
        starts.push_back(i);
    }
    if (starts.size() == 1 || starts.size() == members_.size()) {
      return hold_up(0, by_priority(wishes_, TermPool::kZero),
                     may_share() ? std::optional(by_sharing().front()) : std::nullopt);
    }
    starts.push_back(members_.size());
    TermId ahead = TermPool::kZero;
    for (std::size_t run = 0; run + 1 < starts.size(); ++run) {
      const std::vector<TermId> own(wishes_.begin() + starts[run],
                                    wishes_.begin() + starts[run + 1]);
      const TermId left = pool_.make(
          Op::Max,
          {TermPool::kZero,
           pool_.make(Op::Sum, {count_, pool_.make(Op::Product, {pool_.constant(-1), ahead})})});
      const bool are_alike = own.size() > 1 && repairs_.only_waiting_state(members_[starts[run]]);
      hold_up(starts[run], by_priority(own, ahead),
              are_alike ? std::optional(share_of(left, own)) : std::nullopt);
      ahead = pool_.make(Op::Sum, {ahead, pool_.make(Op::Sum, own)});
    }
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
