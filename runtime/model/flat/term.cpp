#include "runtime/model/flat/term.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>

#include "runtime/model/flat/exact_number.h"
#include "runtime/model/flat/term_range.h"
#include "runtime/support/base/numbers.h"

namespace relc::model {
namespace {

std::size_t hash_of(const Term& term) {
  std::size_t hash = std::bit_cast<std::uint64_t>(term.value) ^ static_cast<std::size_t>(term.op);
  const auto mix = [&](std::size_t word) {
    hash = (hash ^ word) * 0x9E3779B97F4A7C15ULL;
    hash ^= hash >> 29;
  };
  mix(term.op == Op::Constant ? 0 : term.detail);
  for (const TermId operand : term.operands) mix(operand);
  return hash;
}

bool is_commutative(Op op) {
  return (op >= Op::Sum && op <= Op::Or) || op == Op::Equal;
}

bool can_fault_itself(Op op) {
  return op == Op::Divide || op == Op::Power || op == Op::Mod || op == Op::Choose ||
         op == Op::Log || op == Op::Sqrt || op == Op::Factorial || op == Op::Gamma;
}

// The constant that leaves the other operands of an associative operation as they are.
std::optional<double> neutral_element(Op op) {
  if (op == Op::Sum || op == Op::Or) return 0;
  if (op == Op::Product || op == Op::And) return 1;
  if (op == Op::Min) return kInfinity;
  if (op == Op::Max) return -kInfinity;
  return std::nullopt;
}

bool is_just(const Term& term, double value) {
  return term.op == Op::Constant && term.detail == 0 && term.value == value;
}

// The operand of a Select that makes the selection needless, if there is one.
std::optional<TermId> selected_operand(const TermPool& pool, const std::vector<TermId>& operands) {
  const Term& selector = pool[operands[0]];
  const double last = static_cast<double>(operands.size()) - 2;
  if (selector.op == Op::Constant && selector.value >= 0 && selector.value <= last) {
    return operands[1 + static_cast<std::size_t>(selector.value)];
  }
  if (selector.range.low < 0 || selector.range.high > last) return std::nullopt;
  bool identity = true;
  bool uniform = !selector.range.may_fault;
  for (std::size_t i = 1; i < operands.size(); ++i) {
    const Term& branch = pool[operands[i]];
    identity &= is_just(branch, static_cast<double>(i - 1));
    uniform &= operands[i] == operands[1];
  }
  if (identity) return operands[0];
  return uniform ? std::optional(operands[1]) : std::nullopt;
}

// An operand that has the same value as the whole term, if there is one.
std::optional<TermId> equivalent_operand(const TermPool& pool, const Term& term) {
  const std::vector<TermId>& operands = term.operands;
  if (neutral_element(term.op) && operands.size() == 1) return operands[0];
  if (term.op == Op::Select) return selected_operand(pool, operands);
  const Term& first = pool[operands[0]];
  if (term.op == Op::Not && first.op == Op::Not) return first.operands[0];
  if (term.op == Op::RoundLevel && (first.range.whole || first.op == Op::RoundLevel)) {
    return operands[0];
  }
  if (term.op == Op::Less && operands[0] == TermPool::kZero && pool[operands[1]].range.is_truth()) {
    return operands[1];
  }
  return std::nullopt;
}

}  // namespace

TermPool::TermPool() {
  constant(0);
  constant(1);
}

TermId TermPool::constant(double value) {
  if (value == 0) value = 0;  // one zero, without a sign
  return intern({Op::Constant, 0, value, {}, {value, value, value == std::floor(value), false}});
}

TermId TermPool::constant(double value, const ExactPtr& exact) {
  if (!exact || std::isinf(value)) return constant(value);
  if (!exact->reads_params() && exact->operands.empty() && !exact->form &&
      exact->fraction == exact_number(value).fraction)
    return constant(value);
  // Even where its double is whole, it may be a little off, or move with a param.
  Term term{Op::Constant, 0, value == 0 ? 0 : value, {}, {value, value, false, false}};
  for (auto [entry, end] = by_hash_.equal_range(hash_of(term)); entry != end; ++entry) {
    const Term& known = terms_[entry->second];
    if (known.op == Op::Constant && known.value == value && known.detail > 0 &&
        exact_[known.detail - 1]->is_same(*exact))
      return entry->second;
  }
  exact_.push_back(exact);
  term.detail = static_cast<std::int32_t>(exact_.size());
  return intern(std::move(term));
}

TermId TermPool::bound_of(const Range& range, bool is_upper) {
  const double end = is_upper ? range.high : range.low;
  // The end of a range is rounded, and so may lie just inside a fraction.
  if (keeps_exact && !range.whole && end != 0) return constant(is_upper ? kInfinity : -kInfinity);
  return constant(end);
}

ExactPtr TermPool::exact(TermId constant) const {
  const Term& term = terms_[constant];
  return term.detail > 0 ? exact_[term.detail - 1]
                         : std::make_shared<const ExactNumber>(exact_number(term.value));
}

std::vector<ExactPtr> TermPool::exact_constants() const {
  std::vector<ExactPtr> all;
  for (TermId id = 0; id < size(); ++id) {
    if (is_constant(id) && std::isfinite(terms_[id].value)) all.push_back(exact(id));
  }
  return all;
}

TermId TermPool::variable(int index, const Range& range) {
  return intern({Op::Variable, index, 0, {}, range});
}

TermId TermPool::fault(Diagnostic diagnostic, std::vector<TermId> shown) {
  const auto same = [&](const Diagnostic& known) {
    return known.span == diagnostic.span && known.message == diagnostic.message;
  };
  // Copies of a part make the same faults one after another, and must get the same terms.
  const auto recent = faults_.end() - std::min<std::ptrdiff_t>(std::ssize(faults_), 64);
  const auto index = std::find_if(recent, faults_.end(), same) - faults_.begin();
  if (index == std::ssize(faults_)) faults_.push_back(std::move(diagnostic));
  const Range no_values{kInfinity, -kInfinity, true, true};
  return intern({Op::Fault, static_cast<std::int32_t>(index), 0, std::move(shown), no_values});
}

TermId TermPool::make(Op op, std::vector<TermId> operands, const Span& place) {
  return simplified({op, 0, 0, std::move(operands), {}}, place);
}

TermId TermPool::kth_largest(int k, std::vector<TermId> operands) {
  if (k == 1) return make(Op::Max, std::move(operands));
  if (k == std::ssize(operands)) return make(Op::Min, std::move(operands));
  return simplified({Op::KthLargest, k, 0, std::move(operands), {}}, {});
}

TermId TermPool::connected(Network network, std::vector<TermId> edge_levels) {
  const auto index = std::find(networks_.begin(), networks_.end(), network) - networks_.begin();
  if (index == std::ssize(networks_)) networks_.push_back(std::move(network));
  return simplified(
      {Op::Connected, static_cast<std::int32_t>(index), 0, std::move(edge_levels), {}}, {});
}

TermId TermPool::if_else(TermId condition, TermId then_value, TermId else_value) {
  return make(Op::Select, {condition, else_value, then_value});
}

TermId TermPool::remake(TermId original, std::vector<TermId> operands) {
  if (operands == terms_[original].operands) return original;
  Term term = terms_[original];
  term.operands = std::move(operands);
  if (term.op == Op::Fault) return intern(std::move(term));
  const auto place = places_.find(original);
  return simplified(std::move(term), place == places_.end() ? Span{} : Span(place->second));
}

void TermPool::renumber_variables(const std::vector<int>& new_index) {
  by_hash_.clear();
  for (TermId id = 0; id < terms_.size(); ++id) {
    Term& term = terms_[id];
    if (term.op == Op::Variable) term.detail = new_index[term.detail];
    by_hash_.emplace(hash_of(term), id);
  }
}

TermId TermPool::simplified(Term term, const Span& place) {
  std::vector<TermId>& operands = term.operands;
  if (const auto neutral = neutral_element(term.op)) {
    std::erase_if(operands, [&](TermId id) { return is_just(terms_[id], *neutral); });
    if (operands.empty()) return constant(*neutral);
  }
  if (is_commutative(term.op)) std::sort(operands.begin(), operands.end());
  if (term.op == Op::And && operands[0] == kZero) return kZero;
  if (term.op == Op::Or && operands[0] == kOne) return kOne;

  if (std::all_of(operands.begin(), operands.end(), [&](TermId id) { return is_constant(id); })) {
    std::vector<double> values(operands.size());
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = terms_[operands[i]].value;
    if (const double value = apply(term, values); !std::isnan(value)) return folded(term, value);
  }
  const auto operand = equivalent_operand(*this, term);
  // Even an operand may have one value, if it is a variable with one state.
  term.range = operand ? terms_[*operand].range : range_of(*this, term);
  const bool is_zero = operands[0] == kZero && (term.op == Op::Product || term.op == Op::Divide);
  if (!term.range.may_fault && term.range.low == term.range.high &&
      (!keeps_exact || term.range.whole || is_zero))
    return constant(term.range.low);
  if (operand) return *operand;
  const bool may_fault = term.range.may_fault;
  // The same division, written in two places, may fault in only one of them.
  if (can_fault_itself(term.op))
    term.detail = may_fault ? static_cast<std::int32_t>(place.begin) : 0;
  const TermId id = intern(std::move(term));
  if (may_fault && place.file != nullptr) places_.emplace(id, place);
  return id;
}

TermId TermPool::folded(const Term& term, double value) {
  const Op op = term.op;
  const bool is_truth = op == Op::And || op == Op::Or || op == Op::Not || op == Op::Less ||
                        op == Op::LessEqual || op == Op::Equal;
  if (!keeps_exact || is_truth) return constant(value);
  if (const auto operand = equivalent_operand(*this, term)) return *operand;
  std::vector<ExactPtr> operands;
  for (const TermId operand : term.operands) {
    // An order statistic is one of the operands that have its value.
    const bool picks = op == Op::Min || op == Op::Max || op == Op::KthLargest;
    if (!picks || terms_[operand].value == value) operands.push_back(exact(operand));
  }
  return constant(value, exact_operation(op, std::move(operands), Bounded::rounded(value)));
}

TermId TermPool::intern(Term term) {
  const std::size_t hash = hash_of(term);
  for (auto [entry, end] = by_hash_.equal_range(hash); entry != end; ++entry) {
    const Term& known = terms_[entry->second];
    // A derived model may give a variable other states.
    const bool other_range = known.range.low != term.range.low ||
                             known.range.high != term.range.high ||
                             known.range.whole != term.range.whole;
    if (term.op == Op::Variable && other_range) continue;
    if (known.op == term.op && known.detail == term.detail && known.value == term.value &&
        known.operands == term.operands) {
      return entry->second;
    }
  }
  const auto id = static_cast<TermId>(terms_.size());
  terms_.push_back(std::move(term));
  by_hash_.emplace(hash, id);
  return id;
}

}  // namespace relc::model
