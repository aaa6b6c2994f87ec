#include "runtime/model/continuous/nested.h"

#include <fmt/core.h>

#include "runtime/model/continuous/jump_search.h"
#include "runtime/model/flat/evaluator.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::continuous {
namespace {

class OutOfBudget : public std::exception {};

// A number whose sign changes where the truth does, and which is smooth if the truth compares two
// smooth terms.
TermId margin_of(model::TermPool& pool, TermId truth) {
  while (pool[truth].op == Op::Not) truth = pool[truth].operands[0];
  const model::Term term = pool[truth];
  const bool compares = term.op == Op::Less || term.op == Op::LessEqual;
  const TermId subtracted = compares ? term.operands[0] : pool.constant(0.5);
  return pool.make(Op::Sum, {compares ? term.operands[1] : truth,
                             pool.make(Op::Product, {pool.constant(-1), subtracted})});
}

std::vector<int> in_order_of_nesting(const model::FlatModel& model, TermId term,
                                     std::optional<int> last) {
  std::vector<int> variables = levels_read(model, {&term, 1});
  std::stable_partition(variables.begin(), variables.end(),
                        [&](int variable) { return variable != last; });
  return variables;
}

class NestedMean {
 public:
  NestedMean(const model::FlatModel& model, TermId term, const Trends& trends, const Limits& limits)
      : model_(model),
        limits_(limits),
        has_one_change_(trends.monotone_in.has_value()),
        variables_(in_order_of_nesting(model, term, trends.monotone_in)),
        roots_{term, has_one_change_ ? margin_of(*model.terms, term) : term},
        evaluator_(*model.terms, roots_, variables_),
        point_(variables_.size()),
        jumps_(*model.terms, term, variables_),
        may_hide_regions_(!trends.is_monotone_in_each && jumps_.may_jump()) {
    for (const int variable : variables_) laws_.push_back(law_of(model.variables[variable]));
    if (!may_hide_regions_ || laws_.size() < 2) return;
    JumpSearch::Box whole;
    for (const LevelLaw& law : laws_) whole.push_back(law.support());
    island_cuts_ = jumps_.cuts_round_islands(whole);
  }

  Integral over(std::size_t depth, double tolerance) {
    if (depth == point_.size()) {
      evaluate();
      return {evaluator_[0], std::abs(evaluator_[0]), 0};
    }
    if (has_one_change_ && depth + 1 == point_.size()) return chance_by_root();
    return laws_[depth].mean_of(
        [&](double level) {
          point_[depth] = level;
          return over(depth + 1, tolerance / 8);
        },
        tolerance / 4, first_cuts(depth));
  }

 private:
  // The outer levels start from an even grid, and from the edges of small regions.
  std::vector<double> first_cuts(std::size_t depth) {
    if (!may_hide_regions_) return {};
    const auto [low, high] = laws_[depth].support();
    if (depth + 1 == point_.size()) return jumps_.cuts(point_, low, high);
    const std::size_t outer = point_.size() - 1;
    const int count = outer == 1 ? 64 : outer == 2 && has_one_change_ ? 8 : 1;
    std::vector<double> cuts = island_cuts_[depth];
    for (int i = 1; i < count; ++i) cuts.push_back(low + (high - low) / count * i);
    std::erase_if(cuts, [from = low, to = high](double cut) { return cut <= from || cut >= to; });
    sort_unique(cuts);
    return cuts;
  }

  void evaluate() {
    constexpr std::size_t kMostEvaluations = 25'000'000;
    if (++evaluations_ > kMostEvaluations) throw OutOfBudget();
    if (evaluations_ % 4096 == 0) limits_.check_time();
    evaluator_.run(std::span<const double>(point_));
    if (std::isfinite(evaluator_[0])) return;
    std::vector<std::string> levels;
    for (std::size_t i = 0; i < point_.size(); ++i)
      levels.push_back(
          fmt::format("{} = {}", model_.variables[variables_[i]].name, format_number(point_[i])));
    Diagnostic fault = std::isnan(evaluator_[0])
                           ? evaluator_.fault(0)
                           : Diagnostic{.message = "this quantity is infinite"};
    fault.message += fmt::format(" (where {})", join(levels, ", "));
    throw Error(std::move(fault));
  }

  struct Probe {
    double level;
    bool holds;
    double margin;
  };
  Probe probe(double level) {
    point_.back() = level;
    evaluate();
    return {level, evaluator_[0] != 0, evaluator_[1]};
  }

  // Regula falsi in its Illinois form, with every third step a halving.
  double root_between(Probe low, Probe high) {
    int last_moved = 0;
    const double low_sign = low.margin * high.margin < 0 ? std::copysign(1.0, low.margin) : 0;
    for (int step = 1; step < 300 && high.level - low.level > 4 * kRoundoff * high.level; ++step) {
      const double share = low.margin / (low.margin - high.margin);
      const bool halves = step % 3 == 0 || !(share > 0 && share < 1);
      const Probe next = probe(low.level + (high.level - low.level) * (halves ? 0.5 : share));
      const bool has_two_signs = low.margin * high.margin < 0;
      if (next.margin == 0 && has_two_signs && probe(next.level * (1 - 1e-9)).margin != 0 &&
          probe(std::min(high.level, next.level * (1 + 1e-9))).margin != 0) {
        return next.level;
      }
      const bool is_low =
          low_sign * next.margin != 0 ? next.margin * low_sign > 0 : next.holds == low.holds;
      if (last_moved == (is_low ? -1 : 1)) (is_low ? high : low).margin /= 2;
      last_moved = is_low ? -1 : 1;
      const bool holds = (is_low ? low : high).holds;
      (is_low ? low : high) = {next.level, holds, next.margin};
    }
    return high.level;
  }

  Integral chance_by_root() {
    const LevelLaw& law = laws_.back();
    const double inset = kRoundoff * (law.high() - law.low());
    Probe low = probe(law.low() + inset * kRoundoff);
    Probe high = probe(law.high() - inset);
    // A comparison at 12 digits calls it a tie where the root is that near to an end, but a density
    // that is infinite there has much of its mass so near.
    Probe& nearer = std::abs(low.margin) < std::abs(high.margin) ? low : high;
    if (low.holds == high.holds && low.margin * high.margin < 0) nearer.holds = !nearer.holds;
    const bool has_root = low.holds != high.holds;
    const double root = has_root ? root_between(low, high) : law.high();
    const double from = low.holds ? law.low() : root;
    const double to = high.holds ? law.high() : root;
    Integral chance = law.chance_between(from, to);
    // The root itself is rounded, which next to an end may count for the same reason.
    const double place = has_root ? root : nearer.level;
    const bool is_at_end = has_root ? std::min(root - law.low(), law.high() - root) < 1e12 * inset
                                    : nearer.margin == 0 && low.margin != high.margin;
    if (is_at_end) {
      double reach = std::max(16 * kRoundoff * std::abs(place), inset * kRoundoff);
      const auto is_tie = [&](double level) {
        return level > law.low() && level < law.high() && probe(level).margin == 0;
      };
      while (reach < 64 * inset && (is_tie(place - reach) || is_tie(place + reach))) reach *= 4;
      chance.error += law.chance_between(std::max(law.low(), place - reach),
                                         std::min(law.high(), place + reach))
                          .value;
    }
    for (const densities::Atom& atom : law.atoms()) {
      const bool is_counted = from < atom.at && atom.at < to;
      chance.value += atom.mass * (static_cast<double>(probe(atom.at).holds) - is_counted);
    }
    chance.magnitude = chance.value;
    return chance;
  }

  const model::FlatModel& model_;
  const Limits& limits_;
  bool has_one_change_;
  std::vector<int> variables_;
  std::array<TermId, 2> roots_;
  model::Evaluator evaluator_;
  std::vector<double> point_;
  JumpSearch jumps_;
  bool may_hide_regions_;
  std::vector<LevelLaw> laws_;
  std::vector<std::vector<double>> island_cuts_;  // by variable
  std::size_t evaluations_ = 0;
};

}  // namespace

LevelLaw law_of(const model::Variable& variable) {
  return {variable.initial_law, variable.order->low(), variable.order->high()};
}

std::optional<Integral> nested_mean(const model::FlatModel& model, TermId term,
                                    const Trends& trends, double tolerance, const Limits& limits) {
  NestedMean mean(model, term, trends, limits);
  std::optional<Integral> best;
  try {
    // The rough results are in case the budget runs out, which it seldom does with two parts.
    const bool is_small = levels_read(model, {&term, 1}).size() <= 2;
    for (const double stage :
         is_small ? std::vector{1e-3, 0.0} : std::vector{1e-2, 1e-4, 1e-6, 0.0}) {
      best = mean.over(0, std::max(stage, tolerance));
      if (stage <= tolerance || best->error <= tolerance * best->magnitude) break;
    }
  } catch (const OutOfBudget&) {
    return best;
  }
  return best;
}

}  // namespace relc::continuous
