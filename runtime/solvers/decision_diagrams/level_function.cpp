#include "runtime/solvers/decision_diagrams/level_function.h"

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <cmath>
#include <set>

#include "runtime/support/base/numbers.h"

namespace relc::decision_diagrams {
namespace {

using model::Op;
using model::TermId;

// Takes out the latest term, and puts in those that its value depends on.
const model::Term& open_latest(const model::TermPool& pool, std::set<TermId>& waiting) {
  const model::Term& term = pool[waiting.extract(std::prev(waiting.end())).value()];
  for (const TermId operand : term.operands) {
    if (!pool.is_constant(operand) && term.op != Op::Fault) waiting.insert(operand);
  }
  return term;
}

using Chord = LevelFunction::Chord;
template <class Item>
using Few = boost::container::small_vector<Item, 8>;

bool is_flat(const Chord& chord) {
  return chord.is_straight && chord.first == chord.last;
}

// Two lines that are in one order at both ends do not cross.
bool stays_straight(Op op, const Few<Chord>& operands) {
  const auto varying = std::ssize(operands) - std::ranges::count_if(operands, is_flat);
  const auto is_line = [](const Chord& chord) {
    return chord.is_straight && std::isfinite(chord.last - chord.first);
  };
  if (varying == 0) return true;
  if (!std::ranges::all_of(operands, is_line)) return false;
  const Chord& a = operands.front();
  const Chord& b = operands.back();
  switch (op) {
    case Op::Sum:
    case Op::Not:
      return true;
    case Op::RoundLevel:  // where it only takes off the noise of doubles at both ends
      return std::abs(round_level(a.first) - a.first) <= 4 * kRoundoff * std::abs(a.first) &&
             std::abs(round_level(a.last) - a.last) <= 4 * kRoundoff * std::abs(a.last);
    case Op::Product:
      return varying == 1;
    case Op::Divide:
      return is_flat(b);
    case Op::Min:
    case Op::Max:
      return operands.size() == 2 && (a.first < b.first) == (a.last < b.last);
    case Op::Less:
    case Op::LessEqual:
    case Op::Equal:
      return compare_levels(a.first, b.first) == compare_levels(a.last, b.last);
    default:
      return false;
  }
}

}  // namespace

std::optional<LevelFunction> LevelFunction::of(const model::TermPool& pool, TermId term,
                                               TermId level) {
  LevelFunction function;
  function.pool_ = &pool;
  function.level_ = level;
  for (std::set<TermId> waiting{term}; !waiting.empty();) {
    function.terms_.push_back(*waiting.rbegin());
    if (function.terms_.back() == level) {
      waiting.erase(level);
    } else if (open_latest(pool, waiting).op == Op::Variable) {
      return std::nullopt;
    }
  }
  std::ranges::reverse(function.terms_);
  return function;
}

std::optional<LevelFunction> LevelFunction::of_picked_level(const model::TermPool& pool,
                                                            TermId term) {
  return of_innermost(pool, term, [](Op op) {
    return op == Op::Min || op == Op::Max || op == Op::KthLargest || op == Op::Connected;
  });
}

std::optional<LevelFunction> LevelFunction::of_sum(const model::TermPool& pool, TermId term) {
  return of_innermost(pool, term, [](Op op) { return op == Op::Sum; });
}

std::optional<LevelFunction> LevelFunction::of_innermost(const model::TermPool& pool, TermId term,
                                                         bool (*is_level)(Op)) {
  std::optional<TermId> innermost;
  for (std::set<TermId> waiting{term}; !waiting.empty();) {
    const TermId id = *waiting.rbegin();
    const bool is_alone = waiting.size() == 1;
    const Op op = open_latest(pool, waiting).op;
    if (op == Op::Variable) break;
    if (is_alone && is_level(op) && waiting.size() > 1) innermost = id;
  }
  return innermost ? of(pool, term, *innermost) : std::nullopt;
}

LevelFunction::Chord LevelFunction::between(double first_level, double last_level) const {
  Few<Chord> chords;
  Few<Chord> operands;
  const auto chord_of = [&](TermId id) {
    const double constant = (*pool_)[id].value;
    return pool_->is_constant(id) ? Chord{constant, constant}
                                  : chords[std::ranges::lower_bound(terms_, id) - terms_.begin()];
  };
  for (const TermId id : terms_) {
    const model::Term& term = (*pool_)[id];
    if (id == level_) {
      chords.push_back({first_level, last_level});
      continue;
    }
    if (term.op == Op::Select) {
      const Chord selector = chord_of(term.operands[0]);
      const auto branch = [&](double place) {
        const bool exists = place >= 0 && place + 1 < static_cast<double>(term.operands.size());
        return exists ? chord_of(term.operands[1 + static_cast<std::size_t>(place)])
                      : Chord{std::nan(""), std::nan("")};
      };
      const Chord first = branch(selector.first);
      chords.push_back(
          {first.first, branch(selector.last).last, is_flat(selector) && first.is_straight});
      continue;
    }
    operands.clear();
    for (std::size_t i = 0; term.op != Op::Fault && i < term.operands.size(); ++i)
      operands.push_back(chord_of(term.operands[i]));
    const auto at = [&](double Chord::*end) {
      Few<double> values;
      for (const Chord& operand : operands) values.push_back(operand.*end);
      return pool_->apply(term, {values.data(), values.size()});
    };
    chords.push_back({at(&Chord::first), at(&Chord::last), stays_straight(term.op, operands)});
  }
  return chords.back();
}

}  // namespace relc::decision_diagrams
