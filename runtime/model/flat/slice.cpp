#include "runtime/model/flat/slice.h"

#include <algorithm>
#include <utility>

#include "runtime/support/base/sequences.h"

namespace relc::model {
namespace {

class Slicer {
 public:
  explicit Slicer(const FlatModel& model)
      : model_(model),
        writers_(model.variables.size()),
        has_term_(model.terms->size()),
        has_event_(model.events.size()) {
    for (int index = 0; index < std::ssize(model.events); ++index) {
      const Event& event = model.events[index];
      for (const Assignment& assignment : event.assignments)
        writers_[assignment.variable].push_back(index);
      for (const int variable : event.renewed) writers_[variable].push_back(index);
    }
  }

  void add_term(TermId id) {
    if (!has_term_[id]) open_.push_back(id);
    has_term_[id] = true;
  }

  void add_event(int index) {
    const Event& event = model_.events[index];
    if (has_event_[index] || event.guard == TermPool::kZero) return;
    has_event_[index] = true;
    slice_.events.push_back(index);
    Event unpaid = event;
    unpaid.cost = TermPool::kZero;
    for (const TermId id : terms_of(unpaid)) add_term(id);
    if (event.component) add_term(model_.variables[*event.component].term);
    if (event.timing.kind == Timing::Kind::After && !event.component) add_renewers();
  }

  Slice finish() {
    while (!open_.empty()) {
      const Term& term = (*model_.terms)[open_.back()];
      open_.pop_back();
      for (const TermId operand : term.operands) add_term(operand);
      if (term.op != Op::Variable) continue;
      slice_.variables.push_back(term.detail);
      for (const int event : writers_[term.detail]) add_event(event);
    }
    sort_unique(slice_.variables);
    std::ranges::sort(slice_.events);
    return std::move(slice_);
  }

 private:
  // An event's clock may be restarted through any variable of its part.
  void add_renewers() {
    if (std::exchange(has_renewers_, true)) return;
    for (int index = 0; index < std::ssize(model_.events); ++index) {
      if (!model_.events[index].renewed.empty()) add_event(index);
    }
  }

  const FlatModel& model_;
  std::vector<std::vector<int>> writers_;
  std::vector<bool> has_term_;
  std::vector<bool> has_event_;
  std::vector<TermId> open_;
  bool has_renewers_ = false;
  Slice slice_;
};

}  // namespace

Slice slice_for(const FlatModel& model, std::span<const TermId> terms,
                std::span<const TermId> amounts) {
  Slicer slicer(model);
  for (const TermId id : terms) slicer.add_term(id);
  for (int index = 0; index < std::ssize(model.events); ++index) {
    const bool has_amount = !amounts.empty() && amounts[index] != TermPool::kZero;
    if (has_amount) slicer.add_term(amounts[index]);
    // An instant action shows a state that would otherwise be passed over.
    if (has_amount || model.events[index].is_instant_action) slicer.add_event(index);
  }
  return slicer.finish();
}

TermId full_guard(const FlatModel& model, const Event& event) {
  if (!event.component || !event.source) return event.guard;
  TermPool& pool = *model.terms;
  const TermId is_there =
      pool.make(Op::Equal, {model.variables[*event.component].term, pool.constant(*event.source)});
  return pool.if_else(is_there, event.guard, TermPool::kZero);
}

std::vector<int> units_of_events(const FlatModel& model) {
  std::vector<int> units(model.events.size(), -1);
  for (int unit = 0; unit < std::ssize(model.units); ++unit) {
    for (const int event : model.units[unit].events) units[event] = unit;
  }
  return units;
}

// An event's clock belongs to the part that declares it. A system's own clocks are not those of
// its parts, even where it has only one.
bool renews(const FlatModel& model, std::span<const int> units, int renewing, int renewed) {
  const std::vector<int>& variables = model.events[renewing].renewed;
  const auto is_renewed = [&](int variable) {
    return model.variables[variable].role == Variable::Role::Hidden ||
           std::ranges::count(variables, variable) > 0;
  };
  if (const auto component = model.events[renewed].component) return is_renewed(*component);
  if (units[renewed] < 0) return false;
  const Unit& unit = model.units[units[renewed]];
  if (unit.variables.empty() || !std::ranges::all_of(unit.variables, is_renewed)) return false;
  const std::string& first_part = model.variables[unit.variables[0]].name;
  const bool is_component = first_part == unit.name || model.units.size() == 1;
  return is_component || units[renewing] < units[renewed];
}

const Keeping* keeping_of(const FlatModel& model, std::span<const int> units, int event,
                          int clock) {
  const Event& cause = model.events[event];
  const Event& timed = model.events[clock];
  if (cause.kept.empty() || timed.timing.kind != Timing::Kind::After) return nullptr;
  if (!timed.component && !renews(model, units, event, clock)) return nullptr;
  const int variable = timed.component ? *timed.component : model.units[units[clock]].variables[0];
  const auto keeping = std::ranges::find(cause.kept, variable, &Keeping::variable);
  if (keeping == cause.kept.end()) return nullptr;
  if (cause.component != variable || !timed.source) return &*keeping;
  const auto may_enter = [&](const Outcome& outcome) {
    const Range& range = (*model.terms)[outcome.position].range;
    return range.low <= *timed.source && *timed.source <= range.high;
  };
  return std::ranges::any_of(cause.assignments[0].outcomes, may_enter) ? &*keeping : nullptr;
}

std::vector<bool> clocks_with_memory(const FlatModel& model) {
  const std::vector<int> units = units_of_events(model);
  std::vector<bool> remembers(model.events.size());
  for (int event = 0; event < std::ssize(model.events); ++event) {
    if (model.events[event].kept.empty()) continue;
    for (int clock = 0; clock < std::ssize(model.events); ++clock)
      remembers[clock] = remembers[clock] || keeping_of(model, units, event, clock) != nullptr;
  }
  return remembers;
}

}  // namespace relc::model
