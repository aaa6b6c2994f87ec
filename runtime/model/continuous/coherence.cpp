#include "runtime/model/continuous/coherence.h"

#include <fmt/core.h>

#include <algorithm>
#include <random>
#include <utility>

#include "runtime/model/flat/evaluator.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::continuous {
namespace {

std::vector<int> every_variable(const model::FlatModel& model) {
  return first_numbers<int>(model.variables.size());
}

// From worst to best: a grid of levels, or all the positions.
std::vector<double> ladder_of(const model::Variable& variable) {
  constexpr int kSteps = 32;
  const model::Order& order = *variable.order;
  if (!is_continuous(variable) && (!order.is_finite() || !order.is_chain())) {
    throw Error(
        fmt::format("beside continuous parts, this needs each part's states in one finite "
                    "chain, but those of `{}` are {}",
                    variable.name, order.description()));
  }
  std::vector<double> ladder(is_continuous(variable) ? kSteps + 1 : order.size());
  for (int step = 0; step < std::ssize(ladder); ++step) {
    if (is_continuous(variable)) {
      ladder[step] = std::lerp(order.low(), order.high(), static_cast<double>(step) / kSteps);
    } else {
      ladder[order.height(step)] = step;
    }
  }
  return ladder;
}

class Search {
 public:
  Search(const model::FlatModel& model, const Limits& limits)
      : model_(model),
        limits_(limits),
        roots_{model.required_level(), model.utility.value_or(model.required_level())},
        evaluator_(*model.terms, roots_, every_variable(model)) {
    for (std::size_t part = 0; part < model.visible_count(); ++part)
      ladders_.push_back(ladder_of(model.variables[part]));
  }

  Coherence run() {
    bool is_strong = true;
    for (int part = 0; part < std::ssize(ladders_); ++part) is_strong &= examine(part);
    bool never_falls = true;
    bool always_rises = true;
    for (auto next = utilities_.begin(), last = next++; next != utilities_.end(); last = next++) {
      never_falls &= compare_levels(next->second, last->second) >= 0;
      always_rises &= next->second > last->second || next->first - last->first < 1e-6;
    }
    const auto all = [](const std::vector<bool>& truths) {
      return std::ranges::count(truths, false) == 0;
    };
    if (found_.reversal || !never_falls || !all(found_.relevant)) return found_;
    found_.kind = !always_rises || !all(found_.fully_relevant) ? Coherence::Kind::Weak
                  : is_strong                                  ? Coherence::Kind::Strong
                                                               : Coherence::Kind::Coherent;
    return found_;
  }

 private:
  double level_at(const Levels& state) {
    evaluator_.run(std::span<const double>(state));
    for (const std::size_t root : {0, 1}) {
      if (std::isnan(evaluator_[root])) throw Error(evaluator_.fault(root));
    }
    if (utilities_.size() < 100'000) utilities_.emplace(evaluator_[0], evaluator_[1]);
    return evaluator_[0];
  }

  // Each part at the same share of its way from worst to best.
  Levels diagonal(double share) const {
    Levels state(model_.variables.size());
    for (std::size_t part = 0; part < ladders_.size(); ++part) state[part] = along(part, share);
    return state;
  }

  double along(std::size_t part, double share) const {
    const std::vector<double>& ladder = ladders_[part];
    if (is_continuous(model_.variables[part]))
      return std::lerp(ladder.front(), ladder.back(), share);
    return ladder[std::lround(share * static_cast<double>(ladder.size() - 1))];
  }

  // Corners show what decides an order statistic, and inner points what decides a smooth function.
  Levels other_state(int trial) {
    if (trial < 2) return diagonal(trial);
    const auto uniform = [&] { return static_cast<double>(random_() >> 11) * 0x1p-53; };
    const double high_share = uniform();
    Levels state = diagonal(0);
    for (std::size_t part = 0; part < ladders_.size(); ++part)
      state[part] =
          along(part, trial % 3 == 0 ? uniform() : static_cast<double>(uniform() < high_share));
    return state;
  }

  // Whether the level is the part's own at this step, and differs at the steps beside it.
  bool decides(int part, std::size_t step, Levels state) {
    const std::vector<double>& ladder = ladders_[part];
    const double own =
        is_continuous(model_.variables[part]) ? ladder[step] : static_cast<double>(step);
    for (std::size_t other = step == 0 ? 0 : step - 1; other <= step + 1 && other < ladder.size();
         ++other) {
      state[part] = ladder[other];
      if ((std::abs(level_at(state) - own) < 1e-9) != (other == step)) return false;
    }
    return true;
  }

  bool decides_on_diagonal(int part, std::size_t step) {
    double low = 0;
    double high = 1;
    for (int halving = 0; halving < 50; ++halving) {
      Levels state = diagonal((low + high) / 2);
      state[part] = ladders_[part][step];
      (level_at(state) < state[part] ? low : high) = (low + high) / 2;
    }
    return decides(part, step, diagonal(high));
  }

  // Says whether the part is relevant in the strong sense.
  bool examine(int part) {
    constexpr int kTrials = 400;
    const std::vector<double>& ladder = ladders_[part];
    std::vector<bool> matters(ladder.size() - 1);
    std::vector<bool> has_decided(ladder.size());
    for (int trial = 0; trial < kTrials; ++trial) {
      limits_.check_time();
      Levels state = other_state(trial);
      double before = 0;
      for (std::size_t step = 0; step < ladder.size(); ++step) {
        const double previous = std::exchange(state[part], ladder[step]);
        const double level = level_at(state);
        if (step > 0 && level != before) matters[step - 1] = true;
        if (step > 0 && compare_levels(level, before) < 0 && !found_.reversal) {
          found_.reversal = {part, state, state, before, level};
          found_.reversal->worse[part] = previous;
        }
        before = level;
        if (!has_decided[step])
          has_decided[step] =
              decides(part, step, state) || (trial == 0 && decides_on_diagonal(part, step));
      }
    }
    found_.relevant.push_back(std::ranges::count(matters, true) > 0);
    found_.fully_relevant.push_back(std::ranges::count(matters, false) == 0);
    return std::ranges::count(has_decided, false) == 0;
  }

  const model::FlatModel& model_;
  const Limits& limits_;
  std::array<TermId, 2> roots_;
  model::Evaluator evaluator_;
  std::vector<std::vector<double>> ladders_;
  std::map<double, double> utilities_;  // by level
  std::mt19937_64 random_;
  Coherence found_;
};

}  // namespace

Coherence search_coherence(const model::FlatModel& model, const Limits& limits) {
  return Search(model, limits).run();
}

model::FlatModel dual(const model::FlatModel& model) {
  model::TermPool& pool = *model.terms;
  const auto subtracted_from = [&](double whole, TermId term) {
    return pool.make(Op::Sum,
                     {pool.constant(whole), pool.make(Op::Product, {pool.constant(-1), term})});
  };
  std::unordered_map<TermId, TermId> reflections;
  std::unordered_map<TermId, TermId> at_best;
  for (const model::Variable& variable : std::span(model.variables).first(model.visible_count())) {
    const std::vector<double> ladder = ladder_of(variable);
    at_best[variable.term] = pool.constant(ladder.back());
    std::vector<TermId> table(ladder.size() + 1, variable.term);
    for (std::size_t step = 0; step < ladder.size() && !is_continuous(variable); ++step)
      table[1 + std::lround(ladder[step])] = pool.constant(ladder[ladder.size() - 1 - step]);
    reflections[variable.term] =
        is_continuous(variable) ? subtracted_from(ladder.front() + ladder.back(), variable.term)
                                : pool.make(Op::Select, std::move(table));
  }
  const TermId old_level = model.required_level();
  const TermId greatest = model::substitute(pool, {&old_level, 1}, at_best)[0];
  if (!pool.is_constant(greatest) || std::isinf(pool[greatest].value))
    throw Error(fmt::format("`{}` has no dual, as its level at its best is no number", model.name));
  const TermId reflected = model::substitute(pool, {&old_level, 1}, reflections)[0];
  const TermId level =
      pool.make(Op::RoundLevel, {subtracted_from(pool[greatest].value, reflected)});

  model::FlatModel result = model;
  result.name = fmt::format("dual({})", model.name);
  result.level = level;
  if (model.utility)
    result.utility = model::substitute(pool, {&*model.utility, 1}, {{old_level, level}})[0];
  if (!result.units.empty()) result.units[0].level = level;
  return result;
}

}  // namespace relc::continuous
