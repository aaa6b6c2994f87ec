#include "runtime/model/flat/term_range.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "runtime/support/base/numbers.h"

namespace relc::model {
namespace {

constexpr Range kAnyValue{-kInfinity, kInfinity, false, true};

// The range of an operation that is monotone in each operand.
template <class Operation>
Range corner_range(const Range& a, const Range& b, Operation operation) {
  std::array corners{operation(a.low, b.low), operation(a.low, b.high), operation(a.high, b.low),
                     operation(a.high, b.high)};
  if (std::any_of(corners.begin(), corners.end(), [](double x) { return std::isnan(x); })) {
    return kAnyValue;
  }
  const auto [low, high] = std::minmax_element(corners.begin(), corners.end());
  return {*low, *high, a.whole && b.whole, false};
}

Range comparison_range(Op op, const Range& a, const Range& b) {
  const int most = compare_levels(a.high, b.low);
  const int least = compare_levels(a.low, b.high);
  if (op == Op::Equal) return {0, most < 0 || least > 0 ? 0.0 : 1.0, true, false};
  const int limit = op == Op::Less ? 0 : 1;
  return {most < limit ? 1.0 : 0.0, least < limit ? 1.0 : 0.0, true, false};
}

// For an operation that never falls when an operand rises.
Range rising_range(const TermPool& pool, const Term& term, const std::vector<Range>& operands) {
  std::vector<double> lows;
  std::vector<double> highs;
  bool whole = true;
  for (const Range& operand : operands) {
    lows.push_back(operand.low);
    highs.push_back(operand.high);
    whole &= operand.whole;
  }
  if (term.op == Op::Exp || term.op == Op::Log || term.op == Op::Sqrt) whole = false;
  if (term.op == Op::Floor || term.op == Op::Ceil || term.op == Op::Round) whole = true;
  const Range range{pool.apply(term, lows), pool.apply(term, highs), whole, false};
  return std::isnan(range.low) || std::isnan(range.high) ? kAnyValue : range;
}

Range selection_range(const std::vector<Range>& operands) {
  const Range& selector = operands[0];
  const bool may_miss =
      selector.low < 0 || selector.high > static_cast<double>(operands.size()) - 2;
  Range range{kInfinity, -kInfinity, true, may_miss};
  for (std::size_t i = 1; i < operands.size(); ++i) {
    range.low = std::min(range.low, operands[i].low);
    range.high = std::max(range.high, operands[i].high);
    range.whole &= operands[i].whole;
  }
  return range;
}

}  // namespace

Range range_of(const TermPool& pool, const Term& term, const std::vector<Range>& operands) {
  const Range& first = operands.front();
  const Range& last = operands.back();
  switch (term.op) {
    case Op::Select:
      return selection_range(operands);
    case Op::And:
    case Op::Or:
    case Op::Not:
      return {0, 1, true, false};
    case Op::Less:
    case Op::LessEqual:
    case Op::Equal:
      return comparison_range(term.op, first, last);
    case Op::Product: {
      Range range{1, 1, true, false};
      for (const Range& factor : operands) {
        if (!range.may_fault) range = corner_range(range, factor, std::multiplies<>());
      }
      return range;
    }
    case Op::Divide: {
      if (last.low <= 0 && last.high >= 0) return kAnyValue;
      Range range = corner_range(first, last, std::divides<>());
      range.whole = false;
      return range;
    }
    case Op::Power: {
      if (first.low < 0 || (first.low == 0 && last.low < 0)) return kAnyValue;
      Range range = corner_range(first, last, [](double a, double b) { return std::pow(a, b); });
      range.whole &= last.low >= 0;
      return range;
    }
    case Op::Mod:
      if (last.low <= 0) return kAnyValue;
      return {0, last.high, first.whole && last.whole, std::isinf(first.high - first.low)};
    case Op::Abs:
      return {std::max({0.0, first.low, -first.high}), std::max(first.high, -first.low),
              first.whole, false};
    case Op::Choose:
    case Op::Factorial:
    case Op::Gamma:
      return kAnyValue;
    default:
      return rising_range(pool, term, operands);
  }
}

Range range_of(const TermPool& pool, const Term& term) {
  std::vector<Range> operands;
  bool may_fault = false;
  for (const TermId id : term.operands) {
    operands.push_back(pool[id].range);
    may_fault |= operands.back().may_fault;
  }
  Range range = range_of(pool, term, operands);
  range.may_fault |= may_fault;
  return range;
}

}  // namespace relc::model
