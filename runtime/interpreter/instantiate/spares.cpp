#include "runtime/interpreter/instantiate/spares.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/instantiate/timing.h"
#include "runtime/model/distributions/traits.h"
#include "runtime/model/flat/slice.h"
#include "runtime/support/base/sequences.h"

namespace relc::instantiate {

Store::Store(const Instance& owner, const Placed& placed, Repairs& repairs)
    : assembly_(owner.assembly), pool_(assembly_.pool) {
  const ir::Spares& spares = *placed.as<ir::Spares>();
  stock_ = read_stock(*spares.count, placed.frame);
  parts_ = repairs.read(spares.parts, placed.frame);
  TimingClauses lead(owner);
  lead.add({&spares.lead.front(), placed.frame});
  const model::Timing timing = lead.timing().value_or(model::Timing{});
  if (parts_.empty()) {
    assembly_.interpreter.report(Severity::Warning, "none of these parts ever needs a spare",
                                 "a spare is for a transition to a better state, not for an event");
    return;
  }
  lead.note_time();
  is_lumpable_ = are_interchangeable(repairs);
  const auto size = static_cast<int>(parts_.size());
  for (const RepairedPart& part : parts_)
    claims_.push_back(assembly_.add_hidden_variable(part.variable->name() + ".spare", size + 1));
  needs_ = add_variable("needs", size);
  deficit_ = add_variable("deficit", stock_ + size);
  add_counting();
  add_queue();
  add_ordering(pipeline_for(timing));
}

int Store::read_stock(const ir::Expr& count, const FramePtr& frame) const {
  constexpr int kLargestStock = 10'000;
  return assembly_.read(count, frame, [&](const Value& value) {
    const std::int64_t stock = eval::to_integer(assembly_.interpreter, value);
    if (stock < 0 || stock > kLargestStock) {
      throw Error(fmt::format("the number of spares lies between 0 and {}, but this is {}",
                              kLargestStock, stock));
    }
    return static_cast<int>(stock);
  });
}

// Whether the number that want repair tells all: each rise is one need, each fall a spare fitted.
bool Store::are_interchangeable(const Repairs& repairs) const {
  const std::optional<model::StatePosition> waiting = repairs.only_waiting_state(parts_.front());
  return waiting && assembly_.model.actions.empty() &&
         std::ranges::all_of(parts_, [&](const RepairedPart& part) {
           return repairs.is_copy(parts_.front(), part) &&
                  ignoring_others(part.wants, part.variable->index()) == part.wants &&
                  leaves_only_by_repair(part, *waiting);
         });
}

bool Store::leaves_only_by_repair(const RepairedPart& part, model::StatePosition waiting) const {
  const model::FlatModel& model = assembly_.model;
  const auto there = [&](TermId term) {
    return at_position(pool_, term, part.variable->term(), waiting);
  };
  const auto stays = [&](const model::Outcome& outcome) {
    return there(outcome.position) == pool_.constant(waiting);
  };
  for (int index = 0; index < std::ssize(model.events); ++index) {
    const model::Event& event = model.events[index];
    const auto change =
        std::ranges::find(event.assignments, part.variable->index(), &model::Assignment::variable);
    if (change == event.assignments.end()) continue;
    // It might fail one part at the instant when another is repaired.
    if (event.timing.kind == model::Timing::Kind::Instant) return false;
    const auto repair = std::ranges::find(part.repairs, index, &Repair::event);
    const bool is_held = repair != part.repairs.end() && there(repair->improves) == TermPool::kOne;
    if (!is_held && there(model::full_guard(model, event)) != TermPool::kZero &&
        !std::ranges::all_of(change->outcomes, stays))
      return false;
  }
  return true;
}

// With each condition on other variables taken to hold.
TermId Store::ignoring_others(TermId truth, int variable) const {
  const std::vector<int> read = model::variables_of(pool_, {&truth, 1});
  if (read.empty() || read == std::vector{variable}) return truth;
  model::Term term = pool_[truth];
  if (term.op != Op::And && term.op != Op::Or) return TermPool::kOne;
  for (TermId& operand : term.operands) operand = ignoring_others(operand, variable);
  return pool_.make(term.op, std::move(term.operands));
}

TermId Store::add_variable(const std::string& purpose, int most) const {
  return assembly_.add_hidden_variable(parts_.front().variable->name() + "." + purpose, most);
}

model::Assignment Store::changed(TermId variable, double change) const {
  const TermId sum = pool_.make(Op::Sum, {variable, pool_.constant(change)});
  return assignment_to(pool_, variable, pool_.make(Op::Max, {TermPool::kZero, sum}));
}

TermId Store::shortage() const {
  return changed(deficit_, -stock_).outcomes[0].position;
}

TermId Store::has_spare(std::size_t place) const {
  return pool_.make(Op::Equal, {claims_[place], TermPool::kOne});
}

TermId Store::supplied_count() const {
  const TermId less_waiting = pool_.make(Op::Product, {pool_.constant(-1), shortage()});
  return pool_.make(Op::Max, {TermPool::kZero, pool_.make(Op::Sum, {needs_, less_waiting})});
}

// These come before the queue's events, and so see each change of a claim.
void Store::add_counting() {
  std::vector<TermId> in_need;
  std::vector<int> served;
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    in_need.push_back(is_lumpable_ ? parts_[i].wants : is_positive(pool_, claims_[i]));
    served.push_back(parts_[i].variable->index());
  }
  const TermId actual = pool_.make(Op::Sum, std::move(in_need));
  add_hidden_event(assembly_, pool_.make(Op::Less, {actual, needs_}), {changed(needs_, -1)});
  const TermId is_stocked = pool_.make(Op::Less, {deficit_, pool_.constant(stock_)});
  for (const bool is_met : {true, false}) {
    if (is_met && stock_ == 0) continue;
    const TermId guard =
        pool_.make(Op::And, {pool_.make(Op::Less, {needs_, actual}),
                             is_met ? is_stocked : pool_.make(Op::Not, {is_stocked})});
    add_hidden_event(assembly_, guard, {changed(needs_, 1), changed(deficit_, 1)}).need =
        model::Event::Need{served, is_met};
  }
}

// Each need joins the end of the queue, which then moves up as far as there are spares. A part
// keeps its claim while only other parts put its repair off.
void Store::add_queue() {
  const TermId gap = add_variable("place", static_cast<int>(parts_.size()) + 1);
  add_closing_up(assembly_, gap, claims_);
  std::vector<TermId> waits;
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    waits.push_back(pool_.make(Op::Less, {TermPool::kOne, claims_[i]}));
    const TermId is_done =
        pool_.make(Op::Not, {ignoring_others(parts_[i].wants, parts_[i].variable->index())});
    model::Event& leaving = add_hidden_event(
        assembly_, pool_.make(Op::And, {is_positive(pool_, claims_[i]), is_done}),
        {assignment_to(pool_, claims_[i], TermPool::kZero),
         assignment_to(pool_, gap, pool_.if_else(waits[i], claims_[i], TermPool::kZero))});
    if (is_lumpable_) continue;
    const TermId withdrawn = changed(deficit_, -1).outcomes[0].position;
    leaving.assignments.push_back(
        assignment_to(pool_, deficit_, pool_.if_else(waits[i], withdrawn, deficit_)));
  }
  const TermId length = pool_.make(Op::Sum, std::move(waits));
  const TermId last = pool_.make(Op::Sum, {length, pool_.constant(2)});
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    const TermId is_new = pool_.make(Op::Equal, {claims_[i], TermPool::kZero});
    add_hidden_event(assembly_, pool_.make(Op::And, {parts_[i].wants, is_new}),
                     {assignment_to(pool_, claims_[i], last)});
  }
  add_hidden_event(assembly_, pool_.make(Op::Less, {shortage(), length}),
                   {assignment_to(pool_, gap, TermPool::kOne)});
}

// A spare that finds the shelf full, as after a need was withdrawn, goes back.
void Store::add_delivery(TermId count, const model::Timing& timing) {
  add_hidden_event(assembly_, is_positive(pool_, count),
                   {changed(count, -1), changed(deficit_, -1)})
      .timing = timing;
}

// Orders are counted by their exponential phase or, under any other law, have a clock each.
Store::Pipeline Store::pipeline_for(const model::Timing& lead) {
  constexpr std::size_t kMostPhases = 16;
  const int most = stock_ + static_cast<int>(parts_.size());
  const auto each_at = [&](TermId count, TermId rate) {
    return model::Timing{.intensity = pool_.make(Op::Product, {count, rate})};
  };
  if (lead.kind == model::Timing::Kind::Rate) {
    const TermId count = add_variable("orders", most);
    add_delivery(count, each_at(count, lead.intensity));
    return {{count}, {{TermPool::kOne}}};
  }
  Pipeline pipeline;
  const auto phases =
      lead.law.laws.size() == 1 ? lead.law.laws[0]->phases(kMostPhases) : std::nullopt;
  for (int i = 0; i < (phases ? std::ssize(phases->list) : most); ++i)
    pipeline.counts.push_back(add_variable(fmt::format("orders[{}]", i + 1), phases ? most : 1));
  if (!phases) {
    std::vector<TermId> idle;
    for (int i = 0; i < most; ++i) {
      add_delivery(pipeline.counts[i], lead);
      idle.push_back(
          pool_.if_else(pipeline.counts[i], pool_.constant(most), pool_.constant(i + 1)));
    }
    pipeline.starts = {{pool_.make(Op::Min, std::move(idle))}};
    return pipeline;
  }
  const auto constant = [&](double value) { return lead.law.constant(pool_, 0, value); };
  for (std::size_t i = 0; i < phases->list.size(); ++i) {
    const distributions::Phases::Phase& phase = phases->list[i];
    const TermId count = pipeline.counts[i];
    if (phase.initial > 0) {
      pipeline.starts.push_back({pool_.constant(static_cast<double>(i + 1)),
                                 phase.initial == 1 ? TermPool::kOne : constant(phase.initial)});
    }
    if (phase.finishing > 0) add_delivery(count, each_at(count, constant(phase.finishing)));
    for (const auto& [next, rate] : phase.moves) {
      if (next == i) continue;
      add_hidden_event(assembly_, is_positive(pool_, count),
                       {changed(count, -1), changed(pipeline.counts[next], 1)})
          .timing = each_at(count, constant(rate));
    }
  }
  return pipeline;
}

void Store::add_ordering(const Pipeline& pipeline) {
  const TermId start = add_variable("order", static_cast<int>(pipeline.counts.size()));
  std::vector<model::Assignment> placing{assignment_to(pool_, start, TermPool::kZero)};
  for (std::size_t i = 0; i < pipeline.counts.size(); ++i) {
    const TermId is_here =
        pool_.make(Op::Equal, {start, pool_.constant(static_cast<double>(i + 1))});
    placing.push_back(assignment_to(pool_, pipeline.counts[i],
                                    pool_.make(Op::Sum, {pipeline.counts[i], is_here})));
  }
  add_hidden_event(assembly_, is_positive(pool_, start), std::move(placing));
  add_hidden_event(assembly_,
                   pool_.make(Op::Less, {pool_.make(Op::Sum, pipeline.counts), deficit_}),
                   {{pool_[start].detail, pipeline.starts}});
}

void Store::hold_up_repairs(const Repairs& repairs) const {
  if (parts_.empty()) return;
  // Where crews take turns too, they do so among just these parts. Other crews might leave one copy
  // idle with its spare, and then it matters which one has it.
  const auto is_served_alike = [&](const RepairedPart& part) {
    return assembly_.model.events[part.repairs.front().event].turn ||
           repairs.is_copy(parts_.front(), part);
  };
  const bool takes_turns = is_lumpable_ && std::ranges::all_of(parts_, is_served_alike);
  const TermId even_share =
      pool_.make(Op::Divide, {supplied_count(), pool_.make(Op::Max, {TermPool::kOne, needs_})});
  const model::Event::Turn own{0, 0, parts_.front().variable->index(),
                               static_cast<int>(parts_.size())};
  for (std::size_t i = 0; i < parts_.size(); ++i) {
    for (const Repair& repair : parts_[i].repairs) {
      model::Event& event = assembly_.model.events[repair.event];
      const auto held_up = [&](TermId full, TermId share) {
        return pool_.make(Op::Product,
                          {full, pool_.if_else(repair.improves, share, TermPool::kOne)});
      };
      if (event.timing.kind == model::Timing::Kind::After) {
        const TermId may_start = pool_.if_else(repair.improves, has_spare(i), TermPool::kOne);
        event.guard = pool_.make(Op::And, {event.guard, may_start});
        continue;
      }
      const TermId if_shared =
          event.turn ? event.turn->intensity_if_shared : event.timing.intensity;
      event.timing.intensity = held_up(event.timing.intensity, has_spare(i));
      event.turn = takes_turns ? std::optional(event.turn.value_or(own)) : std::nullopt;
      if (!event.turn) continue;
      event.turn->intensity = event.timing.intensity;
      event.turn->intensity_if_shared = held_up(if_shared, even_share);
    }
  }
}

}  // namespace relc::instantiate
