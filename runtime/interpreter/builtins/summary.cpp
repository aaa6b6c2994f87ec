#include "runtime/interpreter/builtins/summary.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/analysis/exact/exact_measures.h"
#include "runtime/analysis/measures/expectation.h"
#include "runtime/analysis/measures/state_list.h"
#include "runtime/interpreter/builtins/simulated_call.h"
#include "runtime/interpreter/builtins/subject.h"
#include "runtime/interpreter/eval/exact.h"
#include "runtime/interpreter/eval/param_uses.h"
#include "runtime/support/base/numbers.h"

namespace relc::builtins {
namespace {

constexpr std::size_t kMostStatesInSummary = 500'000;
constexpr std::size_t kMostEventsInSummary = 10'000'000;

class Summary {
 public:
  Summary(eval::Interpreter& interpreter, const model::FlatModel& model)
      : interpreter_(interpreter),
        model_(model),
        limits_(interpreter.limits()),
        analysis_(model, limits_) {
    limits_.max_states = std::min(limits_.max_states, kMostStatesInSummary);
    limits_.max_events = std::min(limits_.max_events, kMostEventsInSummary);
    question_.tolerance = interpreter.options().tolerance.value_or(kDefaultTolerance);
  }

  Value run() {
    const bool continuous = model_.time == model::Time::Continuous;
    const bool discrete = model_.time == model::Time::Discrete;
    fields_.add(std::string("time"), std::string(continuous ? "continuous"
                                                 : discrete ? "discrete"
                                                            : "static"));
    if (!measures::is_component(model_))
      fields_.add(std::string("parts"), Value::exact(model_.visible_count()));
    if (!model_.actions.empty())
      fields_.add(std::string("actions"), Value::exact(model_.actions.size()));
    if (!model_.may_always_wait()) return fields_;

    const auto finite = [](const model::Variable& variable) { return variable.order->is_finite(); };
    if (std::all_of(model_.variables.begin(), model_.variables.end(), finite)) {
      add("states", [&] {
        const double count = measures::reachable_state_count(analysis_);
        return Number{count, 0, count > 0x1p53 ? 1e-12 * count : 0};
      });
    }
    if (model_.level) add_level_measures(continuous || discrete);
    const std::vector<model::TermId> lumps = analysis_.model().event_costs();
    if (model_.cost != model::TermPool::kZero ||
        std::any_of(lumps.begin(), lumps.end(), std::identity())) {
      add_long_run("expected_cost", model_.cost, lumps);
    }
    return fields_;
  }

 private:
  void add_level_measures(bool moves) {
    const model::TermId works = model_.works(std::nullopt);
    add_long_run(moves ? "availability" : "reliability", works);
    add_long_run(moves ? "unavailability" : "unreliability",
                 analysis_.terms().make(model::Op::Not, {works}));
    if (moves) {
      const measures::Horizon for_ever{measures::Horizon::Kind::UpTo, {kInfinity}};
      add("mttf", [&] {
        return mean(
            "mttf", {measures::Measure::Survival, works, for_ever, question_},
            model_.time == model::Time::Continuous ? eval::kMeasuredDuration : eval::Dimension{});
      });
    }
    const model::TermId utility = model_.utility.value_or(works);
    if (!analysis_.terms()[utility].range.is_truth()) add_long_run("expected_utility", utility);
  }

  void add_long_run(const std::string& name, model::TermId term,
                    const std::vector<model::TermId>& lumps = {}) {
    add(name, [&] {
      return mean(name, {measures::Measure::Mean, term, {}, question_, lumps}, {});
    });
  }

  Number mean(const std::string& name, const measures::Goal& goal, eval::Dimension dimension) {
    Number found;
    analysis_.with_growth([&] {
      found = run(name, measures::plan_for(analysis_, goal, measures::Way::Auto), dimension);
    });
    const eval::ParamUses* uses = interpreter_.param_uses;
    if (uses == nullptr || !uses->wants_formulas || std::isinf(found.value)) return found;
    return eval::number_of(goal.measure == measures::Measure::Mean
                               ? exact::mean<Rational>({analysis_}, goal.term, goal.amounts)
                               : exact::survival<Rational>(
                                     {analysis_, {}, {goal.horizon.kind, {kInfinity}}}, goal.term));
  }

  // A simulation here is short, and shows the interval that it has reached.
  Number run(const std::string& name, const measures::Plan& plan, eval::Dimension dimension) {
    note_plan(interpreter_, name, plan);
    Solved<std::vector<measures::Mean>> solved;
    if (!measures::is_solved_by(plan, [&] { solved = measures::means(plan); })) {
      const auto query =
          measures::query_for(analysis_, measures::quantity_of(plan), {{}, kSimulationTolerance},
                              interpreter_.options().seed);
      simulation::Estimate found = measures::simulate(query, plan.goal.horizon).front();
      if (!found.doubt.empty()) throw LimitError(found.doubt);
      found.method.error = std::min(found.method.error, 1.0);
      interpreter_.used({name, found.method});
      return {found.total.value, 0, found.total.half_width, dimension, true};
    }
    if (solved.method.name.empty()) solved.method.name = "enumeration";
    interpreter_.used({name, solved.method});
    solved.method.error += model_.input_error;
    return eval::measured(solved.value[0].gains, solved.method, dimension) -
           eval::measured(solved.value[0].losses, solved.method, dimension);
  }

  void add(const std::string& name, const std::function<Number()>& measure) {
    const auto failure = interpreter_.catching([&] {
      const auto refusal = refusal_of<Unsolvable>(limits_, [&] { fields_.add(name, measure()); });
      // With several general clocks, there is no chain whose states could be counted.
      if (refusal && name != "states") throw LimitError(refusal->reason.message);
    });
    if (!failure) return;
    if (failure->severity != Severity::Limit) throw Error(*failure);
    limits_.check_time();
    interpreter_.report(
        Severity::Warning,
        fmt::format("the summary of `{}` leaves out `{}`: {}", model_.name, name, failure->message),
        fmt::format("ask for it with `show {}({})`", name == "states" ? "state_count" : name,
                    model_.name));
  }

  eval::Interpreter& interpreter_;
  const model::FlatModel& model_;
  Limits limits_;
  measures::Analysis analysis_;
  measures::Question question_;
  eval::Map fields_;
};

}  // namespace

Value summarize(eval::Interpreter& interpreter, const Value& model) {
  const SubjectPtr subject = subject_of(interpreter, model);
  return Summary(interpreter, subject->analysis.model()).run();
}

}  // namespace relc::builtins
