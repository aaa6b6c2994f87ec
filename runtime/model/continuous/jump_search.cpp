#include "runtime/model/continuous/jump_search.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <utility>

#include "runtime/model/flat/term_range.h"
#include "runtime/support/base/sequences.h"

namespace relc::continuous {
namespace {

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
  if (term.op == Op::And || term.op == Op::Or) {
    const double decisive = term.op == Op::Or ? 1 : 0;
    const auto decides = [&](const Range& one) { return is_one_value(one) && one.low == decisive; };
    if (std::ranges::any_of(operands, decides)) return {decisive, decisive, false};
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
  const auto is_logic = [&](TermId id) {
    return pool[id].op == Op::And || pool[id].op == Op::Or || pool[id].op == Op::Not;
  };
  std::set<TermId> read_as_numbers{term};
  for (const TermId id : terms_) {
    if (!is_logic(id)) read_as_numbers.insert(pool[id].operands.begin(), pool[id].operands.end());
  }
  for (std::size_t place = 0; place < terms_.size(); ++place) {
    if (read_as_numbers.contains(terms_[place]) &&
        (is_logic(terms_[place]) || std::ranges::binary_search(steps_, place)))
      outer_steps_.push_back(place);
  }
}

void JumpSearch::find_ranges(const Box& box) {
  std::vector<Range> operands;
  for (std::size_t place = 0; place <= outer_steps_.back(); ++place) {
    const model::Term& term = pool_[terms_[place]];
    if (term.op == Op::Variable) {
      const auto [low, high] = box[std::ranges::find(variables_, term.detail) - variables_.begin()];
      ranges_[place] = {low, high, false};
    } else if (term.op == Op::Constant || term.op == Op::Fault) {
      ranges_[place] = term.range;
    } else {
      operands.clear();
      for (const TermId id : term.operands)
        operands.push_back(ranges_[std::ranges::lower_bound(terms_, id) - terms_.begin()]);
      ranges_[place] = narrow_range(pool_, term, operands);
    }
  }
}

std::vector<Range> JumpSearch::steps_over(std::span<const double> point, double from, double to) {
  Box box;
  for (const double level : point) box.emplace_back(level, level);
  box.back() = {from, to};
  find_ranges(box);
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

bool JumpSearch::may_jump_in(const Box& box) {
  find_ranges(box);
  return std::ranges::any_of(outer_steps_,
                             [&](std::size_t at) { return !is_one_value(ranges_[at]); });
}

void JumpSearch::add_islands(const Box& box, int depth, std::vector<std::vector<double>>& cuts) {
  constexpr std::size_t kMostCuts = 64;
  const std::size_t most_cells = depth == 0 ? 2000 : 200;
  const std::size_t size = box.size();
  int halvings = 0;
  const auto box_of = [&](const Cell& low, const Cell& high) {
    Box part;
    for (std::size_t i = 0; i < size; ++i) {
      const double width = std::ldexp(box[i].second - box[i].first, -halvings);
      part.emplace_back(box[i].first + width * low[i], box[i].first + width * (high[i] + 1));
    }
    return part;
  };
  std::set<Cell> open{Cell(size)};
  do {
    ++halvings;
    for (const Cell& cell : std::exchange(open, {})) {
      for (unsigned corner = 0; corner < 1U << size; ++corner) {
        Cell child = cell;
        for (std::size_t i = 0; i < size; ++i) child[i] = 2 * cell[i] + (corner >> i & 1);
        if (may_jump_in(box_of(child, child))) open.insert(std::move(child));
      }
    }
  } while (!open.empty() && open.size() <= most_cells && halvings < 30);
  while (!open.empty() && cuts[0].size() < kMostCuts) {
    std::vector<Cell> region{open.extract(open.begin()).value()};
    Cell low = region[0];
    Cell high = region[0];
    for (std::size_t next = 0; next < region.size(); ++next) {
      for (std::size_t side = 0; side < 2 * size; ++side) {
        Cell cell = region[next];
        low[side / 2] = std::min(low[side / 2], cell[side / 2]);
        high[side / 2] = std::max(high[side / 2], cell[side / 2]);
        cell[side / 2] += side % 2 == 0 ? 1 : -1;
        if (open.erase(cell) > 0) region.push_back(std::move(cell));
      }
    }
    const Box island = box_of(low, high);
    bool is_coarse = false;
    for (std::size_t i = 0; i < size; ++i) {
      if (4 * (high[i] - low[i] + 1) > std::int64_t{1} << halvings) continue;
      cuts[i].insert(cuts[i].end(), {island[i].first, island[i].second});
      is_coarse |= high[i] - low[i] < 4;
    }
    if (is_coarse && depth < 4) add_islands(island, depth + 1, cuts);
  }
}

std::vector<std::vector<double>> JumpSearch::cuts_round_islands(const Box& whole) {
  std::vector<std::vector<double>> cuts(whole.size());
  add_islands(whole, 0, cuts);
  return cuts;
}

}  // namespace relc::continuous
