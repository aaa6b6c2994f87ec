#include "runtime/interpreter/instantiate/timing.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "runtime/interpreter/eval/convert.h"
#include "runtime/interpreter/eval/exact.h"
#include "runtime/interpreter/eval/operators.h"
#include "runtime/interpreter/eval/param_uses.h"
#include "runtime/model/distributions/traits.h"
#include "runtime/support/base/numbers.h"

namespace relc::instantiate {
namespace {

using Trigger = ir::Clause::Kind;
using model::Timing;

Trigger trigger_of(const Placed& placed) {
  return placed.as<ir::Clause>()->kind;
}

const ir::Expr& expression_of(const Placed& placed) {
  return *placed.as<ir::Clause>()->value;
}

std::string_view users_text(const ir::Expr& expression) {
  return expression.span.is_users() ? expression.span.text() : "";
}

// A normal law always has some mass below 0, which counts as no time at all.
void check_is_a_time(eval::Context& context, const distributions::Law& law) {
  constexpr std::size_t kFewPhases = 256;
  const double negative = law.phases(kFewPhases) ? 0 : law.cdf(-1e-300).value;
  if (negative == 0) return;
  const std::string fault =
      fmt::format("{} is below 0 with chance {:.3g}", law.description(), negative);
  if (negative >= 0.5 || law.shape().low > -kInfinity)
    throw Error("a time cannot be negative, but " + fault);
  if (negative > 1e-9) {
    context.report(Severity::Warning, fault + ", and then the move is made at once",
                   "`lognormal`, `gamma` and `weibull` are never negative");
  }
}

}  // namespace

bool TimingClauses::add(const Placed& placed) {
  if (placed.as<ir::Clause>() == nullptr) return false;
  const Trigger kind = trigger_of(placed);
  if (kind == Trigger::Speed || kind == Trigger::First) {
    set_once(kind == Trigger::Speed ? speed_ : first_, placed,
             kind == Trigger::Speed ? "`speed`" : "`first`");
    return true;
  }
  const bool has_intensity = kind == Trigger::Rate || kind == Trigger::Prob;
  if (!has_intensity && kind != Trigger::After && kind != Trigger::Instant &&
      kind != Trigger::Every && kind != Trigger::At) {
    return false;
  }
  if (!has_intensity) require_unguarded(placed);
  if (!triggers_.empty() && (trigger_of(triggers_[0]) != kind || placed.guard == TermPool::kOne)) {
    throw Error("this says a second time when it happens",
                "keep one of `rate`, `prob`, `after`, `instant`, `every` and `at`");
  }
  triggers_.push_back(placed);
  return true;
}

void TimingClauses::note_time() const {
  if (triggers_.empty()) return;
  const Trigger kind = trigger_of(triggers_[0]);
  if (kind == Trigger::Prob) instance_.assembly.use_time(model::Time::Discrete, instance_);
  if (kind == Trigger::Rate || kind == Trigger::After) {
    instance_.assembly.use_time(model::Time::Continuous, instance_);
  }
}

std::optional<Timing> TimingClauses::timing() {
  const auto is = [&](Trigger kind) {
    return !triggers_.empty() && trigger_of(triggers_[0]) == kind;
  };
  if (speed_ && !is(Trigger::After) && !is(Trigger::Rate)) {
    throw Error(speed_->span(), "`speed` goes with `after` or `rate`");
  }
  if (first_ && !is(Trigger::Every)) throw Error(first_->span(), "`first` goes with `every`");
  if (triggers_.empty()) return std::nullopt;
  if (is(Trigger::Instant)) return Timing{.kind = Timing::Kind::Instant};
  if (is(Trigger::Prob)) return probability();
  if (is(Trigger::Every) || is(Trigger::At)) return calendar();

  TermPool& pool = instance_.assembly.pool;
  Timing timing;
  if (is(Trigger::After)) {
    timing = after_law();
  } else {
    std::vector<TermId> rates;
    for (const Placed& placed : triggers_) rates.push_back(rate_term(placed, "rate"));
    timing.intensity = pool.make(Op::Sum, std::move(rates));
  }
  if (speed_) {
    TermId& scaled = timing.kind == Timing::Kind::Rate ? timing.intensity : timing.speed;
    scaled = pool.make(Op::Product, {scaled, rate_term(*speed_, "speed")});
  }
  return timing;
}

TermId TimingClauses::rate_term(const Placed& placed, std::string_view noun) {
  Assembly& assembly = instance_.assembly;
  TermPool& pool = assembly.pool;
  const ir::Expr& expression = expression_of(placed);
  return assembly.read(expression, placed.frame, [&](const Value& value) {
    if (value.kind() == eval::Kind::Law)
      eval::throw_expected("a number", value, "a law follows `after`");
    if (noun == "rate") {
      eval::require_rate(
          eval::dimension_of(value),
          expression.span.is_users()
              ? "what follows `rate`"
              : fmt::format("`{}` of `{}`", expression.span.text(), instance_.declaration->name),
          users_text(expression));
    }
    TermId rate = eval::to_term(assembly.interpreter, pool, value);
    rate = assembly.checked(rate, pool.make(Op::LessEqual, {TermPool::kZero, rate}),
                            fmt::format("a {} cannot be negative, but this is {{}}", noun));
    rate = assembly.checked(rate, pool.make(Op::Less, {rate, pool.constant(kInfinity)}),
                            fmt::format("a {} cannot be infinite", noun),
                            "for a change that takes no time, use an event with `instant`");
    return pool.if_else(placed.guard, rate, TermPool::kZero);
  });
}

Timing TimingClauses::probability() {
  Assembly& assembly = instance_.assembly;
  TermPool& pool = assembly.pool;
  std::vector<TermId> chances;
  for (const Placed& placed : triggers_) {
    chances.push_back(assembly.read(expression_of(placed), placed.frame, [&](const Value& value) {
      const TermId chance = assembly.probability(value);
      chance_ = eval::arithmetic(assembly.interpreter, ir::BinaryOp::Add, chance_,
                                 eval::merge(assembly.interpreter, pool, placed.guard,
                                             {Value::exact(0), eval::operand_of(value)}));
      return pool.if_else(placed.guard, chance, TermPool::kZero);
    }));
  }
  return {.kind = Timing::Kind::Prob, .intensity = pool.make(Op::Sum, std::move(chances))};
}

Timing TimingClauses::after_law() {
  Assembly& assembly = instance_.assembly;
  TermPool& pool = assembly.pool;
  return assembly.read(expression_of(triggers_[0]), triggers_[0].frame, [&](const Value& value) {
    Timing timing{.kind = Timing::Kind::After};
    std::vector<distributions::LawPtr>& laws = timing.law.laws;
    timing.law.selector =
        eval::term_by_cases(assembly.interpreter, pool, value, [&](const Value& one) {
          if (one.kind() != eval::Kind::Law) {
            eval::throw_expected("a law", one, "a delay that is always the same is `fixed(...)`");
          }
          laws.push_back(one.shared<distributions::Law>());
          if (pool.keeps_exact) timing.law.inputs.push_back(eval::exact_numbers_in(one));
          check_is_a_time(assembly.interpreter, *laws.back());
          assembly.interpreter.note_input_error(laws.back()->parameter_error());
          return pool.constant(static_cast<double>(laws.size() - 1));
        });
    std::vector<TermId> rates{timing.law.selector};
    for (const distributions::LawPtr& law : laws) {
      const std::optional<double> rate = law->exponential_rate();
      if (!rate) return timing;
      rates.push_back(timing.law.constant(pool, rates.size() - 1, *rate));
    }
    return Timing{.intensity = pool.make(Op::Select, std::move(rates))};
  });
}

DoubleDouble TimingClauses::calendar_time(const Placed& placed, std::string_view keyword) {
  Assembly& assembly = instance_.assembly;
  return assembly.read(expression_of(placed), placed.frame, [&](const Value& value) {
    const eval::Number time = eval::to_number(assembly.interpreter, eval::operand_of(value));
    eval::require_duration(time.dimension, fmt::format("the time after `{}`", keyword),
                           users_text(expression_of(placed)));
    const bool is_period = keyword == "every";
    if (time.value < 0 || (is_period && time.value == 0) || time.value == kInfinity) {
      throw Error(fmt::format("`{}` needs a finite time {}, but this is {}", keyword,
                              is_period ? "above 0" : "from 0 up", format_number(time.value)));
    }
    // A date is no term, so the params that it reads are kept among the constants.
    if (assembly.interpreter.options().keeps_params)
      eval::constant_term(assembly.pool, time.value, time);
    if (is_period && assembly.interpreter.param_uses != nullptr)
      assembly.interpreter.param_uses->intervals.push_back({&assembly.pool, time});
    return DoubleDouble{assembly.interpreter.note_input(time), time.residual};
  });
}

Timing TimingClauses::calendar() {
  const bool is_once = trigger_of(triggers_[0]) == Trigger::At;
  const DoubleDouble period = is_once ? DoubleDouble{} : calendar_time(triggers_[0], "every");
  const DoubleDouble first = is_once  ? calendar_time(triggers_[0], "at")
                             : first_ ? calendar_time(*first_, "first")
                                      : period;
  return {.kind = Timing::Kind::Calendar,
          .first = first.value,
          .period = period.value,
          .first_residual = first.residual,
          .period_residual = period.residual};
}

Value complement_of(eval::Context& context, const Value& chance) {
  return eval::arithmetic(context, ir::BinaryOp::Subtract, Value::exact(1), chance);
}

void warn_of_merged_dates(eval::Context& context, const model::FlatModel& model) {
  std::map<double, Span> dates;
  for (const model::Event& event : model.events) {
    if (event.timing.kind == Timing::Kind::Calendar) dates.emplace(event.timing.first, event.span);
  }
  double before = 0;
  for (const auto& [date, span] : dates) {
    if (densities::snapped_gap(date, before) == 0 &&
        date - before > (8 * kRoundoff + context.inputs.error) * date) {
      context.at(span, [&, later = date] {
        context.report(
            Severity::Warning,
            fmt::format(
                "the dates {} and {} are too close to be told apart, and count as one instant",
                before, later),
            "dates must differ within their first 12 digits");
      });
    }
    before = date;
  }
}

}  // namespace relc::instantiate
