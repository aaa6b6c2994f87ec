#include "runtime/analysis/exact/rate_slopes.h"

#include <algorithm>
#include <cmath>

#include "runtime/model/flat/exact_number.h"
#include "runtime/solvers/statespace/batch_stepper.h"
#include "runtime/support/algebra/rational.h"
#include "runtime/support/base/numbers.h"

namespace relc::exact {
namespace {

using model::Op;
using model::TermId;
using Powers = std::map<TermId, int>;

// Of the constants with params, if the term is a product of such powers wherever
// it is not 0. Params move a whole number only by a jump, which has no slope.
std::optional<Powers> powers_in(const model::TermPool& pool, TermId root) {
  std::map<TermId, std::optional<Powers>> known;
  const auto is_fixed = [&](TermId id) { return known.at(id) == Powers(); };
  const auto powers_of = [&](TermId id) -> std::optional<Powers> {
    const model::Term& term = pool[id];
    if (term.range.whole || term.op == Op::Fault) return Powers();
    if (term.op == Op::Constant && pool.exact(id)->has_params)
      return std::isnormal(term.value) ? std::optional(Powers{{id, 1}}) : std::nullopt;
    if (std::ranges::all_of(term.operands, is_fixed)) return Powers();
    if (term.op != Op::Product && term.op != Op::Divide && term.op != Op::Select)
      return std::nullopt;
    const bool selects = term.op == Op::Select;
    std::optional<Powers> all;
    for (const TermId operand : std::span(term.operands).subspan(selects ? 1 : 0)) {
      if (selects && (operand == model::TermPool::kZero || pool[operand].op == Op::Fault)) continue;
      const std::optional<Powers>& own = known.at(operand);
      if (!own || (selects && all && all != own)) return std::nullopt;
      if (!all || selects) {
        all = own;
        continue;
      }
      for (const auto& [constant, power] : *own)
        (*all)[constant] += term.op == Op::Divide ? -power : power;
    }
    return all;
  };
  for (const TermId id : model::reachable_terms(pool, {&root, 1})) known[id] = powers_of(id);
  return known.at(root);
}

// In its rate. Nothing if it brings an amount, or if params enter its outcomes.
std::optional<Powers> powers_of_event(const model::FlatModel& model, int index,
                                      std::span<const TermId> amounts) {
  const model::Event& event = model.events[index];
  if (!amounts.empty() && amounts[index] != model::TermPool::kZero) return std::nullopt;
  for (const model::Assignment& assignment : event.assignments) {
    for (const model::Outcome& outcome : assignment.outcomes) {
      if (powers_in(*model.terms, outcome.chance) != Powers()) return std::nullopt;
    }
  }
  return powers_in(*model.terms, event.timing.intensity);
}

struct EventWorth {
  long double value = 0;
  double error = 0;
};

// A row mostly lists its moves in the order of the jumps. A jump that is not among them leads to
// the one stopped state that stands for all.
void add_row(const statespace::StateSpace& space, std::size_t from,
             const statespace::JumpRows& rows, std::size_t row, std::span<const Bounded> by_weight,
             std::vector<EventWorth>& worths) {
  const auto targets = space.chain().targets_of(from);
  std::size_t next = 0;
  for (std::size_t jump = row == 0 ? 0 : rows.ends[row - 1]; jump < rows.ends[row]; ++jump) {
    if (rows.targets[jump] == *space.packed()[from]) continue;
    const auto is_target = [&](markov::StateIndex j) {
      return *space.packed()[j] == rows.targets[jump];
    };
    auto move = next < targets.size() && is_target(targets[next])
                    ? targets.begin() + static_cast<std::ptrdiff_t>(next)
                    : std::ranges::find_if(targets, is_target);
    if (move != targets.end()) {
      next = move - targets.begin() + 1;
    } else {
      move =
          std::ranges::find_if(targets, [&](markov::StateIndex j) { return space.is_stopped(j); });
      if (move == targets.end()) throw Inexact();
    }
    const Bounded worth = by_weight[space.chain().row_start[from] + (move - targets.begin())];
    EventWorth& sum = worths[rows.events[jump]];
    sum.value += rows.rates[jump] * worth.value;
    sum.error += rows.rates[jump] * (worth.error + 8 * kRoundoff * std::abs(worth.value));
  }
}

}  // namespace

std::optional<std::map<TermId, Bounded>> slopes_of_rates(const model::FlatModel& model,
                                                         const statespace::StateSpace& space,
                                                         std::span<const TermId> amounts,
                                                         std::span<const Bounded> by_weight,
                                                         const Limits& limits) {
  constexpr std::size_t kStatesAtOnce = 512;
  const statespace::Group& group = space.exploration().group;
  if (space.size() < 4 * kStatesAtOnce) return std::nullopt;
  std::map<int, Powers> powers;
  for (const int event : group.events) {
    std::optional<Powers> own = powers_of_event(model, event, amounts);
    if (!own) return std::nullopt;
    powers[event] = std::move(*own);
  }
  auto stepper = statespace::BatchStepper::of(model, group, space.layout());
  if (!stepper) return std::nullopt;
  statespace::JumpRows rows{.names_events = true};
  std::vector<EventWorth> worths(model.events.size());
  for (std::size_t first = 0; first < space.size(); first += kStatesAtOnce) {
    limits.check_time();
    const std::size_t count = std::min(kStatesAtOnce, space.size() - first);
    if (!stepper->step({space.packed()[first], count}, rows)) return std::nullopt;
    for (std::size_t row = 0; row < count; ++row) {
      if (!space.is_stopped(first + row)) add_row(space, first + row, rows, row, by_weight, worths);
    }
  }
  std::map<TermId, Bounded> slopes;
  for (const auto& [event, own] : powers) {
    const Bounded worth =
        Bounded::rounded(static_cast<double>(worths[event].value), worths[event].error);
    for (const auto& [constant, power] : own)
      slopes[constant] += worth * Bounded::rounded(power / (*model.terms)[constant].value);
  }
  return slopes;
}

}  // namespace relc::exact
