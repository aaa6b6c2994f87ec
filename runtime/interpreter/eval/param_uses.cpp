#include "runtime/interpreter/eval/param_uses.h"

#include "runtime/interpreter/eval/exact.h"
#include "runtime/interpreter/eval/gradient.h"
#include "runtime/interpreter/eval/symbolic.h"
#include "runtime/support/algebra/elementary.h"
#include "runtime/support/base/attempt.h"

namespace relc::eval {
namespace {

// Less those that cancel, as in 0 · λ.
std::set<std::string> symbols_under(const model::ExactPtr& number, const Limits& limits) {
  std::set<std::string> names = params_in(std::span(&number, 1));
  if (!names.empty())
    refusal_of<Inexact>(limits, [&] { names = algebra::symbols_in(rational_of(*number)); });
  return names;
}

}  // namespace

bool may_leave_zero(const Context& context, const Value& value) {
  if (context.param_uses == nullptr || context.param_uses->wants_formulas) return false;
  if (!value.is_numeric()) return !exact_numbers_in(value).empty();
  const auto moves = [](const auto& entry) {
    return std::abs(entry.second.value) > entry.second.error;
  };
  return value.number().value == 0 &&
         std::ranges::any_of(gradient_of(value.number()).by_param, moves);
}

void note_shape(const Context& context, const Value& value) {
  if (context.param_uses == nullptr) return;
  for (const std::string& name : params_in(exact_numbers_in(value)))
    context.param_uses->shaping.emplace(name, context.place());
}

void note_fixed_sum(const Context& context, const Number& sum) {
  if (context.param_uses == nullptr) return;
  for (const auto& [name, slope] : gradient_of(sum).by_param) {
    if (std::abs(slope.value) > 1e-12 + 4 * slope.error)
      context.param_uses->shaping.emplace(name, context.place());
  }
}

void note_common_cycle(const Context& context, const model::TermPool& pool,
                       const std::set<double>& lengths) {
  if (context.param_uses == nullptr || context.param_uses->wants_formulas) return;
  std::map<std::string, std::vector<double>> growths;  // relative, of the intervals that read each
  std::size_t count = 0;
  for (const auto& [own_pool, length] : context.param_uses->intervals) {
    if (own_pool != &pool || !lengths.contains(length.value)) continue;
    const Gradient gradient = gradient_of(length);
    if (!gradient.unknown.empty()) return;
    for (const auto& [name, slope] : gradient.by_param)
      growths[name].push_back(slope.value / length.value);
    ++count;
  }
  for (auto& [name, own] : growths) {
    own.resize(count);
    const auto [least, most] = std::ranges::minmax(own);
    if (most - least > 1e-9 * std::abs(most)) context.param_uses->detuning.insert(name);
  }
}

void note_piecewise(const Context& context, std::span<const model::ExactPtr> numbers) {
  ParamUses* uses = context.param_uses;
  if (uses == nullptr || uses->requirements > 0) return;
  if (!uses->wants_formulas) return note_untraced(context, numbers);
  for (const model::ExactPtr& number : numbers) {
    for (const std::string& name : symbols_under(number, context.limits()))
      uses->shaping.emplace(name, context.place());
  }
}

void note_untraced(const Context& context, std::span<const model::ExactPtr> numbers) {
  if (context.param_uses != nullptr) context.param_uses->untraced.merge(params_in(numbers));
}

void note_comparison(const Context& context, const Value& left, const Value& right, bool is_users) {
  if (context.param_uses == nullptr || left.is_none() || right.is_none()) return;
  const auto is_edge = [](const Value& x) {
    return x.is_numeric() && !exact_of(x.number())->has_params &&
           (x.number().value == 0 || x.number().value == 1 || std::isinf(x.number().value));
  };
  const bool are_plain = left.is_numeric() && right.is_numeric();
  const bool is_tie = are_plain && left.number().value == right.number().value;
  if (is_tie && exact_of(left.number())->is_same(*exact_of(right.number()))) return;
  // The library tests for the edges of a range only to leave out what has no effect there.
  if (!is_users && !is_tie && (is_edge(left) || is_edge(right))) return;
  if (are_plain && !is_tie && !context.param_uses->wants_formulas) return;
  note_piecewise(context, exact_numbers_in(List{operand_of(left), operand_of(right)}));
}

}  // namespace relc::eval
