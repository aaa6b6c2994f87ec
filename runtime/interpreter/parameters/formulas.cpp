// A formula is derived at one point and checked, against the ordinary methods, at another. Both lie
// a little off the params' own values, so that no rate is 0 and no two are equal by chance.

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

#include "runtime/analysis/exact/exact_importances.h"
#include "runtime/interpreter/builtins/study_call.h"
#include "runtime/interpreter/eval/closed_form.h"
#include "runtime/interpreter/parameters/natives.h"
#include "runtime/support/algebra/elementary.h"
#include "runtime/support/algebra/evaluation.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::parameters {
namespace {

// From 0 to 1, and far from those of other indices.
double scattered(std::size_t index) {
  return std::fmod(static_cast<double>(index + 1) * std::numbers::phi, 1.0);
}

struct FormulaSymbol {
  Scalar scalar;  // without a binding for an argument of the function
  bool is_whole = false;
  std::array<double, 2> points{};  // where it is checked, and where it is derived

  void place_near(double value, std::size_t index, bool whole) {
    is_whole = whole;
    for (std::size_t k = 0; k < points.size(); ++k) {
      const double share = 0.01 + 0.03 * static_cast<double>(k) + 0.02 * scattered(index);
      points[k] = whole        ? value + 1 + static_cast<double>(k)
                  : value == 0 ? share / 100
                               : value * (1 - share);
    }
  }

  Fraction fraction_at(std::size_t point) const {
    const Fraction size =
        eval::parse_fraction(fmt::format("{:.7g}", std::abs(points[point]))).value_or(0);
    return points[point] < 0 ? Fraction(-size) : size;
  }
};

class Derivation {
 public:
  Derivation(const Quoted& expression, const std::vector<Named>& params) : expression_(expression) {
    const Rerun::Outcome first =
        Rerun().of({expression.interpreter, expression.frame,
                    [&](eval::Interpreter& runner, const FramePtr& frame) {
                      return read_function(expression.evaluate(runner, frame));
                    }});
    first.raise_failure();
    chooses_ = params.empty() && !is_function_;
    place_arguments();
    place_params(scalars_of(chooses_ ? first.read : params));
  }

  Value formulas() {
    const ClosedForms wanted(expression_.interpreter.limits());
    Rerun::Outcome derived = run(symbols_, kDerived);
    while (drop_shaping(derived.uses.shaping)) derived = run(symbols_, kDerived);
    derived.raise_failure();
    const std::vector<Number> checks = eval::numbers_in(checked_.value);
    algebra::Point point;
    for (const FormulaSymbol& symbol : symbols_)
      point[symbol.scalar.name] = symbol.fraction_at(kChecked);
    std::set<std::string> found;
    std::size_t next = 0;
    Value result = eval::with_each_number(
        derived.value, "", [&](const std::string&, const Number& x) -> Value {
          const Number check = next < checks.size() ? checks[next++] : Number{std::nan("")};
          if (std::isinf(x.value) && x.value == check.value) return x;
          const Rational form = algebra::in_real_form(form_in(x));
          require_agreement(algebra::value_at(form, point), check);
          found.merge(algebra::symbols_in(form));
          return eval::ClosedForm{form, parameters(),
                                  is_function_ ? eval::Dimension{} : x.dimension};
        });
    for (const FormulaSymbol& symbol : symbols_) {
      if (symbol.is_whole && !found.contains(symbol.scalar.name)) refuse(symbol, {});
    }
    for (const Diagnostic& said : checked_.diagnostics) {
      if (said.severity == Severity::Warning) expression_.interpreter.diagnostics.push_back(said);
    }
    expression_.interpreter.used(
        {"formula", {"computer algebra, checked numerically", 0, 0, ErrorKind::Bound}});
    return result;
  }

 private:
  static constexpr std::size_t kChecked = 0;
  static constexpr std::size_t kDerived = 1;
  using Symbols = std::vector<FormulaSymbol>;

  Value read_function(const Value& value) {
    const auto* closure = value.as<eval::Closure>();
    is_function_ = closure != nullptr;
    if (closure == nullptr) return require_numbers(value);
    for (const ir::Parameter& parameter : closure->function->parameters) {
      if (!parameter.default_value && !parameter.by_name_only)
        symbols_.push_back({{nullptr, parameter.name}});
    }
    return {};
  }

  static Value require_numbers(const Value& value) {
    if (!is_plain_data(value) || eval::numbers_in(value).empty())
      eval::throw_expected("a number, a list or map of numbers, or a function that gives one",
                           value);
    return value;
  }

  Rerun::Outcome run(const Symbols& symbols, std::size_t point) const {
    std::vector<Scalar> params;
    std::map<std::string, Value> values;
    List arguments;
    for (const FormulaSymbol& symbol : symbols) {
      Number x = eval::with_fraction({0, 0, kInfinity, symbol.scalar.value.dimension},
                                     symbol.fraction_at(point));
      if (point == kChecked) x.exact = nullptr;
      const Value value = point == kChecked ? Value(x) : eval::as_param(x, symbol.scalar.name);
      if (symbol.scalar.binding == nullptr) arguments.push_back(value);
      if (symbol.scalar.binding != nullptr) values[params.emplace_back(symbol.scalar).name] = value;
    }
    const Rerun rerun{.mode = point == kChecked ? Rerun::Mode::Precise : Rerun::Mode::Formulas,
                      .chosen = bindings_of(params),
                      .change = [&](const std::string& name, const Number& own) {
                        return values.contains(name) ? values[name] : Value(own);
                      }};
    return rerun.of({expression_.interpreter, expression_.frame,
                     [&](eval::Interpreter& runner, const FramePtr& frame) {
                       const Value value = expression_.evaluate(runner, frame);
                       return require_numbers(is_function_ ? runner.call(value, arguments) : value);
                     }});
  }

  // Nothing says what the arguments are, so chances, small chances, periods and hours are tried.
  void place_arguments() {
    if (!is_function_) return;
    std::optional<Diagnostic> first_failure;
    for (const double scale : {1.0, 0.01, -1.0, -2.0, 1000.0}) {
      for (std::size_t i = 0; i < symbols_.size(); ++i) {
        const auto place = static_cast<double>(i);
        const bool is_whole =
            scale == -2 || (scale == -1 && is_one_of(symbols_[i].scalar.name, {"t", "n", "k"}));
        const double share =
            0.3 + 0.6 * (place + scattered(i) / 2) / static_cast<double>(symbols_.size());
        symbols_[i].place_near(
            is_whole ? 2 + place : share * std::max(scale, scale < 0 ? 1.0 : 0.0), i, is_whole);
      }
      checked_ = run(symbols_, kChecked);
      if (!checked_.failure) return;
      if (!first_failure) first_failure = checked_.failure;
    }
    throw Error(first_failure.value_or(Diagnostic{}));
  }

  void place_params(const std::vector<Scalar>& params) {
    Symbols all = symbols_;
    for (const Scalar& param : params) {
      if (std::ranges::any_of(
              symbols_, [&](const FormulaSymbol& own) { return own.scalar.name == param.name; }))
        throw Error(param.span,
                    fmt::format("`{}` is both an argument of the function and a param", param.name),
                    "give the argument another name");
      all.push_back({param});
      all.back().place_near(param.value.value, all.size(), false);
    }
    if (is_function_ && params.empty()) return;
    if (try_to_take(all)) return;
    for (const FormulaSymbol& param : Symbols(all.begin() + std::ssize(symbols_), all.end())) {
      Symbols more = symbols_;
      more.push_back(param);
      if (try_to_take(more) || chooses_) continue;
      const Diagnostic failure = checked_.failure.value_or(Diagnostic{});
      // A time in periods is whole, and yet may be a symbol.
      more.back().place_near(param.scalar.value.value, 0, true);
      if (!is_whole(param.scalar.value.value) || !try_to_take(more))
        refuse(param, {failure.span, failure.message});
    }
    checked_ = run(symbols_, kChecked);
    checked_.raise_failure();
  }

  bool try_to_take(const Symbols& symbols) {
    checked_ = run(symbols, kChecked);
    if (checked_.failure && checked_.failure->severity == Severity::Limit) checked_.raise_failure();
    if (!checked_.failure) symbols_ = symbols;
    return !checked_.failure;
  }

  [[noreturn]] static void refuse(const FormulaSymbol& symbol, const Note& reason) {
    throw_fixes_shape(symbol.scalar, "formula in", reason);
  }

  bool drop_shaping(const std::map<std::string, Span>& shaping) {
    const auto shapes = [&](const FormulaSymbol& symbol) {
      return shaping.contains(symbol.scalar.name);
    };
    const auto first = std::ranges::find_if(symbols_, shapes);
    if (first == symbols_.end()) return false;
    if (!chooses_) refuse(*first, {shaping.at(first->scalar.name)});
    std::erase_if(symbols_, shapes);
    checked_ = run(symbols_, kChecked);
    checked_.raise_failure();
    return true;
  }

  static Rational form_in(const Number& x) {
    Rational::renew_budget();
    try {
      return rational_of(*eval::exact_of(x));
    } catch (const Inexact& refusal) {
      const Diagnostic& reason = refusal.diagnostic();
      throw Error("this has no formula" + (reason.message.empty() ? "" : ": " + reason.message),
                  reason.hint);
    }
  }

  static void require_agreement(const std::optional<algebra::Approximation>& found,
                                const Number& check) {
    if (found && std::abs(found->value - check.value + (found->residual - check.residual)) <=
                     16 * check.error +
                         1e-10 * std::min(std::abs(check.value),
                                          std::abs(1 - check.value - check.residual)) +
                         1e-30 * std::abs(check.value))
      return;
    throw Error("this has no one formula: it takes another form when the symbols change a little",
                "leave out the params that decide between cases, so that they keep their values");
  }

  std::vector<eval::ClosedForm::Parameter> parameters() const {
    std::vector<eval::ClosedForm::Parameter> all;
    for (const FormulaSymbol& symbol : symbols_) {
      const Scalar& own = symbol.scalar;
      const std::string& name = own.binding != nullptr ? own.binding->name : own.name;
      if (all.empty() || all.back().name != name) all.push_back({name});
      all.back().symbols.push_back(own.name);
    }
    return all;
  }

  const Quoted& expression_;
  bool is_function_ = false;
  bool chooses_ = false;  // no param was named
  Symbols symbols_;
  Rerun::Outcome checked_;
};

}  // namespace

Value formula_of(const Quoted& expression, const std::vector<Named>& params) {
  return Derivation(expression, params).formulas();
}

Value symbolic_value(const Quoted& expression) {
  eval::Interpreter& interpreter = expression.interpreter;
  const std::vector<MethodUse> before = interpreter.methods;
  Value value = expression.evaluate(interpreter, expression.frame);
  if (!is_plain_data(value) || eval::numbers_in(value).empty()) return value;
  const ir::Program& program = interpreter.program();
  std::vector<Named> params;
  for (const std::string& name : program.symbols) {
    // An exercise's own param hides the document's.
    const auto param = std::find_if(program.params.rbegin(), program.params.rend(),
                                    [&](const ir::Param& one) { return one.name == name; });
    if (param == program.params.rend()) continue;
    const FramePtr& holder = interpreter.module_frame(param->module);
    params.push_back(
        {&holder->scope->bindings[param->slot], interpreter.force(holder, param->slot)});
  }
  if (params.empty()) return value;
  const std::vector<MethodUse> numerical = std::exchange(interpreter.methods, before);
  const auto refusal = interpreter.catching([&] { value = formula_of(expression, params); });
  if (!refusal) return value;
  interpreter.limits().check_time();
  interpreter.methods = numerical;
  interpreter.report(Severity::Warning, "this is shown as a number, since " + refusal->message,
                     refusal->hint);
  return value;
}

Value structure_polynomial(const eval::NativeCall& call) {
  const builtins::SubjectPtr subject = builtins::subject_argument(call, "S");
  importance::Study& study = builtins::study_of(*subject);
  const model::FlatModel& model = subject->analysis.model();
  const ClosedForms wanted(call.interpreter().limits());
  Rational::renew_budget();
  exact::PartChances chances;
  eval::ClosedForm polynomial;
  for (int part = 0; part < study.part_count(); ++part) {
    const std::string& name = model.variables[part].name;
    const auto best = study.order(part).best();
    if (study.order(part).size() != 2 || !best)
      call.fail(
          "S",
          fmt::format("`{}` is not binary: it needs two states, of which one is the better", name),
          "`min_paths` describes any monotone structure");
    polynomial.parameters.push_back({name, {name}});
    const Rational works = algebra::symbol(name, 0.5 + scattered(part) / 4);
    chances.emplace_back(2, 1 - works)[*best] = works;
  }
  builtins::warn_of_memory(call, study);
  return builtins::for_each_level(call, model, [&](std::optional<double> level) -> Value {
    polynomial.form = exact::PartEffects(study, model.works(level), chances).mean();
    return polynomial;
  });
}

}  // namespace relc::parameters
