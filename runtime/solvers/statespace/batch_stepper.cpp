#include "runtime/solvers/statespace/batch_stepper.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <set>
#include <tuple>

#include "runtime/model/flat/slice.h"
#include "runtime/support/parallel/cores.h"

namespace relc::statespace {
namespace {

using model::TermId;
using model::TermPool;
constexpr std::size_t kBatch = BatchEvaluator::kWidth;
using Batch = std::array<Word, kBatch>;

RELC_VECTORIZED void unpack_field(const Batch& states, unsigned shift, Word mask,
                                  double* __restrict positions) {
  for (std::size_t i = 0; i < kBatch; ++i)
    positions[i] = static_cast<std::int32_t>(states[i] >> shift & mask);
}

// A fault is not 0 either.
RELC_VECTORIZED bool are_all_zero(const double* rates) {
  Word bits = 0;
  for (std::size_t i = 0; i < kBatch; ++i) bits |= std::bit_cast<Word>(rates[i]);
  return bits == 0;
}

// Gives whether a rate faults.
RELC_VECTORIZED bool set_fields(const Batch& states, Word kept, Word set,
                                const double* __restrict rates, Word* __restrict targets) {
  Word faults = 0;
  for (std::size_t i = 0; i < kBatch; ++i) {
    targets[i] = (states[i] & kept) | set;
    faults |= std::isnan(rates[i]) ? 1 : 0;
  }
  return faults != 0;
}

// Gives whether a position that is needed faults.
RELC_VECTORIZED bool add_field(const double* __restrict positions, const double* __restrict rates,
                               unsigned shift, Word* __restrict targets) {
  std::array<double, kBatch> needed;
  Word faults = 0;
  for (std::size_t i = 0; i < kBatch; ++i) {
    const double position = positions[i];
    needed[i] = rates[i] > 0 ? position : 0;
  }
  for (std::size_t i = 0; i < kBatch; ++i) faults |= std::isnan(needed[i]) ? 1 : 0;
  if (faults != 0) return true;
  for (std::size_t i = 0; i < kBatch; ++i)
    targets[i] |= static_cast<Word>(static_cast<std::int32_t>(needed[i])) << shift;
  return false;
}

// The last state fills up a batch that is short.
Batch evaluated(std::span<const Word> states, const Layout& layout, BatchEvaluator& evaluator) {
  Batch batch;
  std::fill(std::copy_n(states.begin(), std::min(states.size(), kBatch), batch.begin()),
            batch.end(), states.back());
  for (std::size_t entry = 0; entry < layout.entries(); ++entry) {
    if (double* positions = evaluator.input(entry))
      unpack_field(batch, layout.field(entry).shift, layout.field(entry).mask, positions);
  }
  evaluator.run();
  return batch;
}

// An event with one outcome for each assignment.
struct Alternative {
  TermId rate;
  std::vector<std::pair<int, TermId>> positions;
};

std::vector<Alternative> alternatives_of(const model::FlatModel& model, const model::Event& event) {
  constexpr std::size_t kMost = 16;
  TermPool& pool = *model.terms;
  std::vector<Alternative> all{
      {pool.if_else(model::full_guard(model, event), event.timing.intensity, TermPool::kZero)}};
  for (const model::Assignment& assignment : event.assignments) {
    if (all.size() * assignment.outcomes.size() > kMost) return {};
    std::vector<Alternative> longer;
    for (const Alternative& known : all) {
      for (const model::Outcome& outcome : assignment.outcomes) {
        Alternative& next = longer.emplace_back(known);
        next.positions.emplace_back(assignment.variable, outcome.position);
        if (outcome.chance == TermPool::kOne) continue;
        next.rate = pool.if_else(pool.make(model::Op::Less, {TermPool::kZero, known.rate}),
                                 pool.make(model::Op::Product, {known.rate, outcome.chance}),
                                 TermPool::kZero);
      }
    }
    all = std::move(longer);
  }
  return all;
}

// Whether each event is a transition from one state to another, and no two are between the same.
bool are_distinct_moves(const model::FlatModel& model, const Group& group) {
  std::set<std::tuple<int, model::StatePosition, TermId>> moves;
  return std::ranges::all_of(group.events, [&](int index) {
    const model::Event& event = model.events[index];
    if (!event.component || !event.source || event.assignments.size() != 1) return false;
    return std::ranges::all_of(event.assignments[0].outcomes, [&](const model::Outcome& outcome) {
      return model.terms->is_constant(outcome.position) &&
             (*model.terms)[outcome.position].value != *event.source &&
             moves.emplace(*event.component, *event.source, outcome.position).second;
    });
  });
}

}  // namespace

std::optional<BatchStepper> BatchStepper::of(const model::FlatModel& model, const Group& group,
                                             const Layout& layout) {
  // Every event is tried in every state, which does not pay for a long list of transitions.
  if (model.time != model::Time::Continuous || layout.words() > 1 ||
      group.events.size() > 256 + 16 * group.variables.size())
    return std::nullopt;
  std::vector<Jump> jumps;
  std::vector<TermId> roots;
  for (const int index : group.events) {
    const model::Event& event = model.events[index];
    if (event.guard == TermPool::kZero) continue;
    if (event.timing.kind != model::Timing::Kind::Rate) return std::nullopt;
    const std::vector<Alternative> alternatives = alternatives_of(model, event);
    if (alternatives.empty()) return std::nullopt;
    for (const Alternative& alternative : alternatives) {
      Jump& jump = jumps.emplace_back(Jump{index, roots.size()});
      roots.push_back(alternative.rate);
      for (const auto& [variable, position] : alternative.positions) {
        const Layout::Field& field = layout.field(
            std::ranges::lower_bound(group.variables, variable) - group.variables.begin());
        jump.kept &= ~(field.mask << field.shift);
        if (model.terms->is_constant(position)) {
          jump.set |= static_cast<Word>((*model.terms)[position].value) << field.shift;
        } else {
          jump.computed.emplace_back(roots.size(), field.shift);
          roots.push_back(position);
        }
      }
    }
  }
  BatchStepper stepper(layout, std::move(jumps), {*model.terms, roots, group.variables});
  stepper.may_repeat_targets_ = !are_distinct_moves(model, group);
  return stepper;
}

bool BatchStepper::find_live_jumps(std::span<const Word> states) {
  const Batch batch = evaluated(states, *layout_, evaluator_);
  live_.clear();
  for (const Jump& jump : jumps_) {
    const double* rates = evaluator_.output(jump.rate_root);
    if (are_all_zero(rates)) continue;
    Word* targets = &targets_[live_.size() * kBatch];
    live_.push_back({rates, jump.event});
    if (set_fields(batch, jump.kept, jump.set, rates, targets)) return false;
    for (const auto& [root, shift] : jump.computed) {
      if (add_field(evaluator_.output(root), rates, shift, targets)) return false;
    }
  }
  return true;
}

bool BatchStepper::step(std::span<const Word> states, JumpRows& rows) {
  rows.ends.resize(states.size());
  std::uint32_t count = 0;
  for (std::size_t first = 0; first < states.size(); first += kBatch) {
    if (!find_live_jumps(states.subspan(first))) return false;
    if (const std::size_t room = count + live_.size() * kBatch + 1; rows.rates.size() < room) {
      rows.rates.resize(room);
      rows.targets.resize(room);
      if (rows.names_events) rows.events.resize(room);
    }
    // Every jump is written, and those with a rate are kept: a branch here could not be foreseen.
    Word* __restrict kept_targets = rows.targets.data();
    double* __restrict kept_rates = rows.rates.data();
    int* __restrict kept_events = rows.names_events ? rows.events.data() : nullptr;
    const std::span<const LiveJump> live = live_;
    for (std::size_t lane = 0; lane < std::min(kBatch, states.size() - first); ++lane) {
      const Word* target = &targets_[lane];
      for (const LiveJump& jump : live) {
        const double rate = jump.rates[lane];
        kept_targets[count] = *target;
        kept_rates[count] = rate;
        if (kept_events != nullptr) kept_events[count] = jump.event;
        count += rate > 0 ? 1 : 0;
        target += kBatch;
      }
      rows.ends[first + lane] = count;
    }
  }
  return true;
}

void evaluate_in(std::span<const Word> states, const Layout& layout, BatchEvaluator& evaluator,
                 double* values) {
  for (std::size_t first = 0; first < states.size(); first += kBatch) {
    evaluated(states.subspan(first), layout, evaluator);
    std::copy_n(evaluator.output(0), std::min(kBatch, states.size() - first), values + first);
  }
}

}  // namespace relc::statespace
