#include "runtime/model/continuous/jump_search.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "runtime/model/flat/term_range.h"
#include "runtime/support/base/sequences.h"

namespace relc::continuous {
namespace {

using model::Op;
using model::Range;

bool is_one_value(const Range& range) {
  return range.low == range.high;
}

// Narrower than model::range_of, which serves for ranges that are not small.
Range narrow_range(const model::TermPool& pool, const model::Term& term,
                   std::vector<Range>& operands) {
  if (std::ranges::all_of(operands, is_one_value)) {
    std::vector<double> values(operands.size());
    std::ranges::transform(operands, values.begin(), &Range::low);
    const double value = pool.apply(term, values);
    if (!std::isnan(value)) return {value, value, false};
  }
  Range& first = operands.front();
  const Range& last = operands.back();
  if (term.op == Op::Select && is_one_value(first) && first.low >= 0 &&
      first.low + 1 < static_cast<double>(operands.size()))
    return operands[1 + static_cast<std::size_t>(first.low)];
  if (term.op == Op::Power && is_one_value(last) && last.low > 0 && first.low < 0) {
    if (std::fmod(last.low, 2) == 1)
      return {std::pow(first.low, last.low), std::pow(first.high, last.low), false};
    if (std::fmod(last.low, 2) == 0)
      first = {std::max(0.0, -first.high), std::max(first.high, -first.low), false};
  }
  if (term.op == Op::Mod && is_one_value(last) && last.low > 0) {
    const double below = std::floor(first.low / last.low) * last.low;
    if (first.high - below < last.low) return {first.low - below, first.high - below, false};
  }
  return model::range_of(pool, term, operands);
}

}  // namespace

JumpSearch::JumpSearch(const model::TermPool& pool, TermId term, std::vector<int> variables)
    : pool_(pool),
      variables_(std::move(variables)),
      terms_(model::reachable_terms(pool, {&term, 1})),
      ranges_(terms_.size()) {
  constexpr std::array kSteps{Op::Less, Op::LessEqual, Op::Floor, Op::Ceil, Op::Round};
  for (std::size_t place = 0; place < terms_.size(); ++place) {
    if (std::ranges::count(kSteps, pool[terms_[place]].op) > 0) steps_.push_back(place);
  }
}

std::vector<Range> JumpSearch::steps_over(std::span<const double> point, double from, double to) {
  std::vector<Range> operands;
  for (std::size_t place = 0; place <= steps_.back(); ++place) {
    const model::Term& term = pool_[terms_[place]];
    if (term.op == Op::Variable) {
      const std::size_t entry = std::ranges::find(variables_, term.detail) - variables_.begin();
      ranges_[place] = entry + 1 == point.size() ? Range{from, to, false}
                                                 : Range{point[entry], point[entry], false};
    } else if (term.op == Op::Constant || term.op == Op::Fault) {
      ranges_[place] = term.range;
    } else {
      operands.clear();
      for (const TermId id : term.operands)
        operands.push_back(ranges_[std::ranges::lower_bound(terms_, id) - terms_.begin()]);
      ranges_[place] = narrow_range(pool_, term, operands);
    }
  }
  return mapped<Range>(steps_, [&](std::size_t place) { return ranges_[place]; });
}

// Not where nothing jumps, or where one step alone does and the two ends show it.
bool JumpSearch::needs_halving(std::span<const double> point, double from, double to) {
  const std::vector<Range> steps = steps_over(point, from, to);
  const auto open = std::ranges::find_if_not(steps, is_one_value);
  if (open == steps.end()) return false;
  if (open->high - open->low > 1 || !std::all_of(open + 1, steps.end(), is_one_value)) return true;
  const auto step = open - steps.begin();
  return steps_over(point, from, from)[step].low == steps_over(point, to, to)[step].low;
}

std::vector<double> JumpSearch::cuts(std::span<const double> point, double low, double high) {
  constexpr int kMostHalvings = 44;
  constexpr std::size_t kMostCuts = 500;
  std::vector<double> found;
  std::vector<std::pair<double, double>> open{{low, high}};
  for (int depth = 0; depth < kMostHalvings && found.size() + open.size() < kMostCuts; ++depth) {
    for (const auto& [from, to] : std::exchange(open, {})) {
      if (!needs_halving(point, from, to)) continue;
      const double middle = found.emplace_back(from + (to - from) / 2);
      open.insert(open.end(), {{from, middle}, {middle, to}});
    }
  }
  std::ranges::sort(found);
  return found;
}

}  // namespace relc::continuous
