#include "runtime/interpreter/instantiate/domains.h"

#include <fmt/core.h>

#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/interpreter/eval/param_uses.h"
#include "runtime/interpreter/instantiate/outcomes.h"
#include "runtime/support/base/numbers.h"

namespace relc::instantiate {
namespace {

constexpr double kMostStatesOfOneVariable = 1e9;

void require_within_range(const distributions::Law& law, const model::Order& order) {
  const double below = law.cdf(order.low() - 1e-11 * order.low() - 1e-300).value;
  const double outside = below + law.survival(order.high() * (1 + 1e-11)).value;
  if (outside <= 1e-9) return;
  throw Error(
      fmt::format("{} gives a level outside {}..{} with chance {:.3g}", law.description(),
                  format_number(order.low()), format_number(order.high()), outside),
      "`beta` and `uniform` stay within a range; `states continuous a..b` declares a wider one");
}

}  // namespace

model::OrderPtr range_order(Assembly& assembly, const ir::Domain& domain, const FramePtr& frame) {
  const bool continuous = domain.kind == ir::Domain::Kind::Continuous;
  const auto end = [&](const ir::ExprPtr& expression) {
    return assembly.read(*expression, frame, [&](const Value& value) {
      const double number = eval::to_number(assembly.interpreter, eval::operand_of(value)).value;
      const bool open_ended = !continuous && expression == domain.high && number == kInfinity;
      if (!open_ended && !(continuous ? std::isfinite(number) : is_whole(number))) {
        eval::throw_expected(continuous ? "a finite number" : "a whole number", value);
      }
      eval::note_shape(assembly.interpreter, value);
      return number;
    });
  };
  const double low = end(domain.low);
  const double high = end(domain.high);
  const std::string range = fmt::format("{}..{}", format_number(low), format_number(high));
  if (high < low || (continuous && high == low)) {
    throw Error(domain.span, fmt::format("{} holds no states", range),
                "the smaller end comes first; add `worsening` if higher is worse");
  }
  if (continuous) {
    if (low < 0)
      throw Error(domain.span, fmt::format("a level cannot be negative, as in {}", range));
    return model::Order::continuous(low, high);
  }
  if (high - low > kMostStatesOfOneVariable && high != kInfinity) {
    throw LimitError(domain.span, fmt::format("{} has too many states; the limit is 1e9", range));
  }
  return model::Order::integers(low, high, domain.worsening);
}

model::OrderPtr order_from(const Value& value, bool worsening, std::string_view expected) {
  if (auto order = value.shared<model::Order>()) return order;
  const auto* list = value.as<List>();
  bool in_a_row = list != nullptr && !list->empty() && is_whole(list->front().number().value);
  for (std::size_t i = 0; in_a_row && i < list->size(); ++i) {
    in_a_row = (*list)[i].kind() == eval::Kind::Number &&
               (*list)[i].number().value == list->front().number().value + static_cast<double>(i);
  }
  if (!in_a_row) eval::throw_expected(expected, value);
  return model::Order::integers(list->front().number().value, list->back().number().value,
                                worsening);
}

void set_initial(Assembly& assembly, const VariablePart& variable, const ir::Expr& expression,
                 const FramePtr& frame) {
  assembly.read(expression, frame, [&](const Value& value) {
    if (variable.order()->kind() != model::Order::Kind::Continuous) {
      auto initial =
          fixed_distribution(assembly.interpreter, variable.order(), value, variable.name());
      assembly.model.variables[variable.index()].initial = std::move(initial);
      if (assembly.pool.keeps_exact)
        assembly.model.variables[variable.index()].initial_terms =
            initial_terms(assembly, variable, value);
      return;
    }
    if (value.kind() != eval::Kind::Law)
      eval::throw_expected("a law, such as `uniform(0, 1)`", value);
    require_within_range(*value.as<distributions::Law>(), *variable.order());
    assembly.model.variables[variable.index()].initial_law = value.shared<distributions::Law>();
  });
}

}  // namespace relc::instantiate
