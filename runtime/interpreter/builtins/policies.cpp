// Finding, judging and following maintenance policies.

#include <fmt/core.h>

#include <cmath>

#include "runtime/interpreter/builtins/discounting.h"
#include "runtime/interpreter/builtins/policy_record.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/solvers/decision_processes/policy_iteration.h"
#include "runtime/solvers/decision_processes/theorems.h"
#include "runtime/solvers/decision_processes/ties.h"
#include "runtime/solvers/decision_processes/under.h"
#include "runtime/solvers/decision_processes/uniformize.h"
#include "runtime/support/base/numbers.h"

namespace relc::builtins {
namespace {

struct Criterion {
  decision_processes::Discounting discounting;
  std::optional<std::size_t> horizon;
  double input_error = 0;  // relative, of the killing rate
  std::string text;

  bool is_average() const { return !horizon && discounting.killing == 0; }
};

Number discount_rate_of(const NativeCall& call) {
  const double rate = call.rate("discount_rate");
  if (rate <= 0 || std::isinf(rate)) {
    call.fail(
        "discount_rate",
        fmt::format("a discount rate is finite and above 0, but this is {}", format_number(rate)),
        "for no discount, leave it out");
  }
  return call.number("discount_rate");
}

Criterion discrete_criterion(const NativeCall& call) {
  Criterion criterion{.text = "long-run average cost per period"};
  if (call.has("discount")) {
    const Number factor = call.number("discount");
    const Number rest = std::isinf(factor.value) ? Number{} : Number{1} - factor;
    if (factor.value <= 0 || rest.value <= 0) {
      call.fail(
          "discount",
          fmt::format("a discount lies strictly between 0 and 1, but this is {}",
                      format_number(factor.value)),
          "it is what a cost counts for one period later, such as 0.95; for none, leave it out");
    }
    criterion = {{factor.value, rest.value},
                 {},
                 factor.error / std::min(factor.value, rest.value),
                 fmt::format("total cost, discounted by {} a period",
                             rest.value < 1e-11 ? "1 - " + format_number(rest.value)
                                                : format_number(factor.value))};
  }
  if (!call.has("horizon")) return criterion;
  const std::int64_t periods = call.integer("horizon");
  if (periods < 1)
    call.fail("horizon", fmt::format("a horizon is at least 1 period, but this is {}", periods));
  call.interpreter().limits().check_list_length(static_cast<double>(periods));
  criterion.horizon = periods;
  criterion.text =
      fmt::format("{} over {} period{}", call.has("discount") ? criterion.text + "," : "total cost",
                  periods, periods == 1 ? "" : "s");
  return criterion;
}

Criterion criterion_of(const NativeCall& call, const model::FlatModel& model) {
  refuse_other_discount(call, model.name, model.time == model::Time::Continuous);
  if (model.time != model::Time::Continuous) return discrete_criterion(call);
  if (call.has("horizon")) {
    call.fail(
        "horizon",
        fmt::format("a horizon counts periods, but `{}` moves in continuous time", model.name),
        "a given policy's cost up to a time is `total_cost(under(...), t)`");
  }
  if (!call.has("discount_rate")) return {.text = "long-run average cost per unit of time"};
  const Number rate = discount_rate_of(call);
  return {{1, rate.value},
          {},
          rate.error / rate.value,
          fmt::format("total cost, discounted at the rate {}", format_number(rate.value))};
}

class PolicyCall {
 public:
  explicit PolicyCall(const NativeCall& call)
      : call_(call),
        limits_(call.interpreter().limits()),
        control_(control_argument(call, "S")),
        controlled_(control_->controlled),
        criterion_(criterion_of(call, controlled_.model)),
        space_(controlled_, criterion_.discounting, limits_) {}

  Value optimum() const {
    try {
      if (criterion_.horizon) return over_horizon({});
      return answer(decision_processes::optimal_policy(space_.process(), limits_));
    } catch (const decision_processes::HiddenDependence& dependence) {
      throw Error(
          fmt::format("in {}, the best action depends on something that the state does not show",
                      controlled_.describe(space_.positions(dependence.state))),
          "a policy cannot see a queue for crews, or what `recovers` remembers; keep that "
          "in a plain variable, or use crews `by priority`");
    }
  }

  Value evaluation() const {
    const Value& given = call_["policy"];
    const List* schedule = schedule_in(given);
    if (schedule == nullptr) {
      decision_processes::Policy policy = read(given);
      if (criterion_.horizon)
        return over_horizon([&](std::size_t) -> const auto& { return policy; });
      return answer(decision_processes::appraise(space_.process(), std::move(policy), limits_));
    }
    if (criterion_.horizon != schedule->size()) {
      call_.fail("policy",
                 fmt::format("this schedule has a policy for each of {} periods", schedule->size()),
                 fmt::format("add `horizon = {}`", schedule->size()));
    }
    decision_processes::Policy policy;
    return over_horizon([&](std::size_t period) -> const auto& {
      const Value& own = (*schedule)[period];
      if (policy.empty() || !own.shares_content_with((*schedule)[period + 1])) policy = read(own);
      return policy;
    });
  }

 private:
  static const List* schedule_in(const Value& policy) {
    if (const auto* record = policy.as<eval::Map>();
        record != nullptr && record->role == "policy") {
      const Value* schedule = record->find(std::string("schedule"));
      return schedule != nullptr ? schedule->as<List>() : nullptr;
    }
    const auto* list = policy.as<List>();
    if (list == nullptr || list->empty()) return nullptr;
    return list->front().is_collection() || list->front().kind() == eval::Kind::Function ? list
                                                                                         : nullptr;
  }

  decision_processes::Policy read(const Value& policy) const {
    return call_.interpreter().at(call_.span("policy"), [&] {
      return decision_processes::policy_in(
          space_, controlled_, to_policy_term(call_.interpreter(), *control_, policy, &space_));
    });
  }

  Value over_horizon(const decision_processes::GivenSchedule& given) const {
    auto [schedule, method] = decision_processes::solve_horizon(
        space_.process(), criterion_.horizon.value_or(1), given, limits_);
    return answer({std::move(schedule.first_period), std::move(method)},
                  std::move(schedule.stretches));
  }

  Value answer(Solved<decision_processes::Appraisal> solved,
               std::vector<decision_processes::Stretch> stretches = {}) const {
    // A relative error in the data acts on the same scale as the solver's own.
    constexpr double kSensitivity = 8;
    const double of_method = solved.method.error + kSensitivity * space_.error();
    const double in_all =
        of_method + kSensitivity * (controlled_.model.input_error + criterion_.input_error);
    const double growth = solved.method.error > 0 ? in_all / solved.method.error : 1;
    for (decision_processes::Figure& figure : solved.value.cost) figure.error *= growth;
    for (decision_processes::Figure& figure : solved.value.regret) figure.error *= growth;
    if (space_.error() > 0) solved.method.include({"quadrature", 0, kSensitivity * space_.error()});
    call_.used(solved.method);
    return policy_record(
        controlled_, space_,
        {criterion_.text, criterion_.is_average(), std::move(solved.value), std::move(stretches)});
  }

  const NativeCall& call_;
  const Limits& limits_;
  ControlPtr control_;
  const decision_processes::ControlledModel& controlled_;
  Criterion criterion_;
  decision_processes::DecisionSpace space_;
};

Value optimal_policy(const NativeCall& call) {
  return PolicyCall(call).optimum();
}

Value evaluate_policy(const NativeCall& call) {
  return PolicyCall(call).evaluation();
}

Value under(const NativeCall& call) {
  const ControlPtr control = control_argument(call, "S");
  eval::Interpreter& interpreter = call.interpreter();
  model::FlatModel model = interpreter.at(call.span("policy"), [&] {
    return decision_processes::model_under(
        control->controlled, to_policy_term(interpreter, *control, call["policy"], nullptr),
        interpreter.place());
  });
  return derived_model(std::make_shared<eval::Subject>(std::move(model), interpreter.limits(),
                                                       control->root, control->storage));
}

Value uniformize(const NativeCall& call) {
  const SubjectPtr original = subject_argument(call, "S");
  const ControlPtr control = control_argument(call, "S");
  const Limits& limits = call.interpreter().limits();
  const Number discount_rate =
      call.has("discount_rate") ? Number{discount_rate_of(call).value} : Number{};
  const double rate = decision_processes::uniform_rate(control->controlled, limits);
  const auto subject = std::make_shared<eval::Subject>(
      decision_processes::uniformized(original->analysis.model(), rate, discount_rate.value),
      limits, original->root, original->storage);
  subject->control = std::make_shared<Control>(
      Control{decision_processes::uniformized(control->controlled, rate, discount_rate.value),
              control->root, control->storage});
  const Value model = derived_model(subject);
  const Number ticks{rate, 0, rate * control->controlled.model.input_error, eval::kMeasuredRate};
  if (!call.has("discount_rate")) return eval::record({{"model", model}, {"rate", ticks}});
  return eval::record({{"model", model},
                       {"rate", ticks},
                       {"discount", Number{rate} / (Number{rate} + discount_rate)}});
}

Value theorem_verdict(const decision_processes::Finding& finding, const model::FlatModel& model) {
  List states;
  for (const model::StatePosition position : finding.states) {
    states.push_back(eval::state_value(model.variables[0].order, position));
  }
  return eval::verdict(finding.holds, finding.reason,
                       states.empty() ? Value() : eval::record({{"states", std::move(states)}}));
}

Value control_limit_conditions(const NativeCall& call) {
  const ControlPtr control = control_argument(call, "C");
  const decision_processes::ControlledModel& controlled = control->controlled;
  return theorem_verdict(
      decision_processes::check_control_limit(controlled, call.interpreter().limits()),
      controlled.model);
}

Value maintenance_theorems(const NativeCall& call) {
  const ControlPtr control = control_argument(call, "C");
  const decision_processes::ControlledModel& controlled = control->controlled;
  eval::Map verdicts;
  for (const decision_processes::Finding& finding :
       decision_processes::check_theorems(controlled, call.interpreter().limits())) {
    verdicts.add(finding.theorem, theorem_verdict(finding, controlled.model));
  }
  return verdicts;
}

}  // namespace

void bind_policies(eval::NativeTable& table) {
  table["optimal_policy"] = {optimal_policy};
  table["evaluate_policy"] = {evaluate_policy};
  table["under"] = {under};
  table["uniformize"] = {uniformize};
  table["control_limit_conditions"] = {control_limit_conditions};
  table["maintenance_theorems"] = {maintenance_theorems};
}

}  // namespace relc::builtins
