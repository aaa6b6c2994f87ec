// `derivative` and `sensitivities`. One traced run gives the derivatives by all params. Differences
// serve where it loses a param, or too many digits.

#include <fmt/core.h>

#include <algorithm>

#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/gradient.h"
#include "runtime/interpreter/parameters/differences.h"
#include "runtime/interpreter/parameters/natives.h"
#include "runtime/support/algebra/elementary.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::parameters {
namespace {

// A difference of two simulated values is less sure than either.
constexpr double kSimulatedDerivativeTolerance = 0.05;

struct Column {
  Scalar param;
  std::vector<Number> slopes;  // by number of the expression; none while they are not known
  bool has_effect = true;
};

class Differentiation {
 public:
  // With no params, it takes those that have an effect and do not fix the shape.
  Differentiation(const eval::NativeCall& call, const Quoted& expression,
                  const std::vector<Named>& params)
      : call_(call),
        expression_(expression),
        chooses_(params.empty()),
        tolerance_(call.tolerance()) {
    if (!chooses_) traced_.chosen = bindings_of(scalars_of(params));
    first_ = traced_.of({expression.interpreter, expression.frame,
                         [&](eval::Interpreter& runner, const FramePtr& frame) {
                           return differentiable(expression.evaluate(runner, frame));
                         }});
    first_.raise_failure();
    values = eval::numbers_in(first_.value);
    for (const MethodUse& use : first_.methods) call.interpreter().used(use);
    std::ranges::copy(first_.diagnostics, std::back_inserter(call.interpreter().diagnostics));
    for (Scalar& param : scalars_of(chooses_ ? first_.read : params)) {
      const auto shaping = first_.uses.shaping.find(param.name);
      if (first_.uses.detuning.contains(param.name)) {
        refuse_detuning(param);
      } else if (shaping == first_.uses.shaping.end()) {
        columns.push_back({std::move(param)});
      } else if (!chooses_) {
        throw_fixes_shape(param, "derivative by", {shaping->second});
      }
    }
  }

  void solve() {
    const bool is_simulated = std::ranges::any_of(values, &Number::simulated);
    if (is_simulated) tolerance_ = call_.tolerance(kSimulatedDerivativeTolerance);
    leave_shape_untraced();
    if (first_.uses.at_zero.empty()) read_gradients(first_, columns);
    if (!first_.uses.at_zero.empty()) approach_zeros();
    Method method{.kind = is_simulated ? ErrorKind::Ci95 : ErrorKind::Estimate};
    for (Column& column : columns) {
      const bool is_read =
          std::ranges::count(first_.read, column.param.binding, &Named::binding) > 0;
      if (!is_read) column = {column.param, std::vector<Number>(values.size()), false};
      if (!is_read) warn_of_unread(column.param);
      // A whole number without a derivative may have been read as a count.
      const bool may_count =
          is_read && !column.has_effect && !chooses_ && is_whole(column.param.value.value);
      const bool is_enough =
          !column.slopes.empty() && relative_error(column) <= tolerance_ && !may_count;
      method.include({is_enough      ? "adjoint"
                      : is_simulated ? "common random numbers"
                                     : "finite differences"});
      if (!is_enough) take_differences(column, is_simulated, method);
    }
    std::erase_if(columns, [&](const Column& column) { return chooses_ && !column.has_effect; });
    for (Column& column : columns) {
      method.error = std::max(method.error, relative_error(column));
      for (std::size_t i = 0; i < values.size(); ++i) {
        Number& slope = column.slopes[i];
        if (std::abs(slope.value) <= slope.error && !slope.simulated)
          slope = {0, 0, slope.error + std::abs(slope.value)};
        slope.dimension = product_dimension(values[i].dimension,
                                            power_dimension(column.param.value.dimension, -1));
      }
    }
    if (columns.empty()) return;
    if (is_simulated && method.error <= tolerance_)
      return call_.interpreter().used({call_.name(), method});
    call_.used(method);
  }

  const Value& value() const { return first_.value; }

  std::vector<Number> values;
  std::vector<Column> columns;
  bool ranks = false;  // the params are compared, so each is held to the tolerance of the greatest

 private:
  static Value differentiable(const Value& value) {
    const std::vector<Number> numbers = eval::numbers_in(value);
    if (!is_plain_data(value) || numbers.empty())
      eval::throw_expected("a number, or a list or map of numbers", value);
    if (std::ranges::any_of(numbers, [](const Number& x) { return std::isinf(x.value); }))
      throw Error("this is infinite, so it has no derivative");
    return value;
  }

  // A count that is traced, such as that of crews, has corners that stop the adjoint for all.
  void leave_shape_untraced() {
    const auto is_lost = [&](const Column& one) {
      return first_.uses.untraced.contains(one.param.name);
    };
    if (first_.uses.shaping.empty() || std::ranges::none_of(columns, is_lost)) return;
    traced_.chosen = bindings_of(mapped<Scalar>(columns, std::mem_fn(&Column::param)));
    Rerun::Outcome again = traced_.of(expression_);
    if (!again.failure) first_ = std::move(again);
  }

  // At the next value the calendars drift through all their phases, so the long run jumps.
  void refuse_detuning(const Scalar& param) const {
    const std::string reason = fmt::format(
        "the long run has no derivative by `{}`, since any change of it takes the model's "
        "calendars out of step",
        param.name);
    const std::string hint = fmt::format(
        "compare its values with `given(…, {} = …)`, or write the other intervals as its multiples",
        param.binding->name);
    if (!chooses_) throw Error(param.span, reason, hint);
    call_.interpreter().report(Severity::Warning, reason, hint);
  }

  void warn_of_unread(const Scalar& param) const {
    call_.interpreter().at(param.span, [&] {
      call_.interpreter().report(
          Severity::Warning,
          fmt::format("the expression does not read `{}`, so its derivative is 0",
                      param.binding->name),
          "a number that comes in as an argument is held at its value");
    });
  }

  static void read_gradients(const Rerun::Outcome& run, std::vector<Column>& all) {
    const std::vector<eval::Gradient> gradients =
        mapped<eval::Gradient>(eval::numbers_in(run.value), eval::gradient_of);
    for (Column& column : all) {
      const std::string& name = column.param.name;
      const auto is_lost = [&](const eval::Gradient& own) { return own.unknown.contains(name); };
      if (run.uses.are_all_untraced || run.uses.untraced.contains(name) ||
          run.uses.at_zero.contains(name) || std::ranges::any_of(gradients, is_lost))
        continue;
      column.has_effect = false;
      for (const eval::Gradient& own : gradients) {
        const auto found = own.by_param.find(name);
        column.has_effect |= found != own.by_param.end();
        column.slopes.push_back(found != own.by_param.end() ? found->second : Number{});
      }
    }
  }

  // A rate or a chance of 0 leaves its move out of the chain. So the params at 0 or 1 that it reads
  // are moved inside by ε and by 2ε, and the derivatives are extrapolated back.
  void approach_zeros() {
    const Fraction epsilon = eval::parse_fraction("1e-60").value_or(0);
    std::array<std::vector<Column>, 2> found{columns, columns};
    for (const int k : {0, 1}) {
      Rerun inside = traced_;
      inside.change = [&](const std::string& name, const Number& own) {
        const bool moves = first_.uses.at_zero.contains(name) &&
                           !first_.uses.shaping.contains(name) &&
                           (own.value == 0 || own.value == 1) && eval::fraction_of(own) &&
                           !eval::exact_of(own)->has_params;
        return moves ? eval::with_fraction(own, own.value + (1 - 2 * own.value) * (k + 1) * epsilon,
                                           true)
                     : own;
      };
      const Rerun::Outcome run = inside.of(expression_);
      const std::vector<Number> near = eval::numbers_in(run.value);
      if (run.failure || near.size() != values.size()) return;
      for (std::size_t i = 0; i < near.size(); ++i) {
        if (!(std::abs(near[i].value - values[i].value) <=
              4 * (near[i].error + values[i].error) + 1e-15 * std::abs(values[i].value) + 1e-35))
          return;
      }
      read_gradients(run, found[k]);
    }
    for (std::size_t c = 0; c < columns.size(); ++c) {
      if (found[0][c].slopes.size() != found[1][c].slopes.size()) continue;
      columns[c] = found[0][c];
      for (std::size_t i = 0; i < columns[c].slopes.size(); ++i) {
        Number& slope = columns[c].slopes[i];
        const double change = found[1][c].slopes[i].value - slope.value;
        slope = {slope.value - change, 0,
                 slope.error + 4 * std::abs(change) + 2 * kRoundoff * std::abs(slope.value)};
      }
    }
  }

  void take_differences(Column& column, bool is_simulated, Method& method) const {
    const Differences found = is_simulated
                                  ? simulated_differences(expression_, column.param, tolerance_)
                                  : finite_differences(expression_, column.param, tolerance_);
    method.runs += found.runs;
    if (found.shaping && !column.slopes.empty() && column.has_effect) return;
    if (found.shaping && !chooses_)
      throw_fixes_shape(column.param, "derivative by", *found.shaping);
    if (column.slopes.empty()) column.has_effect = !found.shaping && !found.is_constant;
    column.slopes.resize(values.size(), {0, 0, kInfinity});
    for (std::size_t i = 0; i < found.slopes.size(); ++i) {
      if (found.slopes[i].error < column.slopes[i].error) column.slopes[i] = found.slopes[i];
    }
  }

  // A derivative that cannot be told from 0 is held to the tolerance of an elasticity of 1.
  double relative_error(const Column& column) const {
    const double size = std::abs(column.param.value.value);
    double worst = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      const Number& slope = column.slopes[i];
      const double value = std::abs(values[i].value);
      double scale = std::abs(slope.value);
      if (scale <= slope.error) {
        const double distance =
            value > 0.5 && value <= 1 ? std::abs(1 - value - values[i].residual) : value;
        scale = std::max({scale, distance / (size == 0 ? 1 : size), 1e-30});
      }
      for (std::size_t k = 0; ranks && size > 0 && k < columns.size(); ++k) {
        if (const Column& other = columns[k];
            !other.slopes.empty() && other.slopes[i].error < std::abs(other.slopes[i].value))
          scale = std::max(scale, std::abs(other.slopes[i].value * other.param.value.value) / size);
        if (slope.error <= tolerance_ * scale * 1e-3) break;
      }
      worst = std::max(worst, slope.error / scale);
    }
    return worst;
  }

  const eval::NativeCall& call_;
  const Quoted& expression_;
  bool chooses_;
  double tolerance_;
  Rerun traced_{.mode = Rerun::Mode::Derivatives};
  Rerun::Outcome first_;
};

// Inside `formula`, by one of its symbols.
std::optional<Value> symbolic_derivative(const Quoted& expression, const Named& param) {
  const eval::ParamUses* uses = expression.interpreter.param_uses;
  if (uses == nullptr || !uses->wants_formulas || param.value.kind() != eval::Kind::Number)
    return std::nullopt;
  const std::string symbol = eval::exact_of(param.value.number())->param;
  if (symbol.empty()) return std::nullopt;
  return eval::with_each_number(
      expression.evaluate(expression.interpreter, expression.frame), "",
      [&](const std::string&, const Number& x) {
        return eval::number_of(algebra::derivative(rational_of(*eval::exact_of(x)), symbol));
      });
}

}  // namespace

Value derivative_of(const eval::NativeCall& call, const Quoted& expression, const Named& param) {
  if (auto form = symbolic_derivative(expression, param)) return *form;
  Differentiation found(call, expression, {param});
  found.solve();
  return eval::with_each_number(
      param.value, param.binding->name, [&](const std::string& name, const Number&) {
        const auto column = std::ranges::find(found.columns, name,
                                              [](const Column& one) { return one.param.name; });
        std::size_t next = 0;
        if (column == found.columns.end()) return Value();
        return eval::with_each_number(found.value(), "", [&](const std::string&, const Number&) {
          return column->slopes[next++];
        });
      });
}

Value sensitivities_of(const eval::NativeCall& call, const Quoted& expression,
                       const std::vector<Named>& params) {
  Differentiation found(call, expression, params);
  if (found.value().kind() != eval::Kind::Number)
    eval::throw_expected("one number", found.value(), "`derivative` takes a list or a map");
  found.ranks = true;
  found.solve();
  if (found.columns.empty()) {
    call.interpreter().report(Severity::Warning,
                              "this depends on no param that can change a little",
                              "declare the numbers of the model with `param`");
  }
  Number value = found.values[0];
  value.exact = nullptr;
  std::multimap<float, Value> ranked;
  for (const Column& column : found.columns) {
    const Number& slope = column.slopes[0];
    Number elasticity = value.value == 0 ? Number{} : slope * column.param.value / value;
    elasticity.dimension = {};
    // In a float, those that differ only by rounding keep their order.
    ranked.emplace(static_cast<float>(-std::abs(elasticity.value)),
                   eval::record({{"parameter", column.param.name},
                                 {"value", column.param.value},
                                 {"derivative", slope},
                                 {"elasticity", value.value == 0 ? Value() : elasticity}},
                                "sensitivity"));
  }
  return mapped<Value>(ranked, [](const auto& entry) { return entry.second; });
}

}  // namespace relc::parameters
