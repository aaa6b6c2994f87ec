#include "runtime/interpreter/eval/gradient.h"

#include <unordered_map>

#include "runtime/interpreter/eval/exact.h"
#include "runtime/support/base/stack.h"

namespace relc::eval {
namespace {

using Adjoints = std::unordered_map<const model::ExactNumber*, Number>;

// Operands come first.
void list_nodes(const model::ExactNumber& node, Adjoints& seen,
                std::vector<const model::ExactNumber*>& order) {
  if (!node.has_params || !seen.try_emplace(&node).second) return;
  check_stack();
  for (const model::ExactPtr& operand : node.operands) list_nodes(*operand, seen, order);
  order.push_back(&node);
}

Number value_in(const model::ExactNumber& node) {
  if (!node.fraction) return {node.nearest, 0, node.error};
  const double residual = Fraction(*node.fraction - node.nearest).get_d();
  return {node.nearest, residual, 1e-15 * std::abs(residual)};
}

std::optional<Number> partial_of(const model::ExactNumber& node, std::size_t i) {
  using enum model::Op;
  if (!node.slopes.empty()) {
    const Bounded slope = node.slopes[i];
    return std::isfinite(slope.value + slope.error)
               ? std::optional(Number{slope.value, 0, slope.error})
               : std::nullopt;
  }
  const bool picks = node.op == Min || node.op == Max || node.op == KthLargest;
  if (!node.param.empty() || node.op == Sum || node.op == RoundLevel ||
      (picks && node.operands.size() == 1))
    return Number{1};
  const Number a = value_in(*node.operands.front());
  const Number b = value_in(*node.operands.back());
  Number product{1};
  switch (node.op) {
    case Product:
      for (std::size_t k = 0; k < node.operands.size(); ++k)
        product = k == i ? product : product * value_in(*node.operands[k]);
      return product;
    case Divide:
      return i == 0 ? product / b : -value_in(node) / b;
    case Power:
      if (i == 0 && (a.value != 0 || b.value >= 1)) return b * power(a, b - product);
      if (i == 1 && a.value > a.error) return value_in(node) * apply_function(Log, a);
      return std::nullopt;
    case Exp:
      return value_in(node);
    case Log:
      return product / a;
    case Sqrt:
      return a.value > 0 ? std::optional(Number{0.5} / value_in(node)) : std::nullopt;
    default:
      return std::nullopt;
  }
}

}  // namespace

Gradient gradient_of(const Number& number) {
  const model::ExactPtr root = exact_of(number);
  Adjoints adjoints;
  std::vector<const model::ExactNumber*> order;
  list_nodes(*root, adjoints, order);
  adjoints[root.get()] = {1};
  Gradient gradient;
  for (std::size_t k = order.size(); k-- > 0;) {
    const model::ExactNumber& node = *order[k];
    const Number adjoint = adjoints[&node];
    if (!node.param.empty())
      gradient.by_param[node.param] = gradient.by_param[node.param] + adjoint;
    for (std::size_t i = 0; i < node.operands.size(); ++i) {
      if (!node.operands[i]->has_params) continue;
      Number& below = adjoints[node.operands[i].get()];
      if (const auto partial = partial_of(node, i)) {
        below = below + adjoint * *partial;
      } else {
        gradient.unknown.merge(model::params_in({&node.operands[i], 1}));
      }
    }
  }
  return gradient;
}

}  // namespace relc::eval
