// The times that a model takes, as laws.

#include <fmt/core.h>

#include "runtime/analysis/ageing/closure.h"
#include "runtime/analysis/first_passage/system_life.h"
#include "runtime/interpreter/builtins/simulated_call.h"
#include "runtime/interpreter/eval/describe.h"
#include "runtime/solvers/simulation/time_laws.h"
#include "runtime/support/base/numbers.h"

namespace relc::builtins {
namespace {

using measures::Plan;

// "up_time(Plant, level = 2)".
std::string law_name(const NativeCall& call, std::optional<double> level) {
  std::string arguments = eval::spell(call["S"]);
  if (level) arguments += ", level = " + format_number(*level);
  for (const char* parameter : {"from", "to"}) {
    if (!call.has(parameter)) continue;
    const bool is_written =
        call[parameter].kind() == eval::Kind::Function && call.span(parameter).is_users();
    arguments +=
        fmt::format(", {} = {}", parameter,
                    is_written ? call.span(parameter).text() : eval::spell(call[parameter]));
  }
  return fmt::format("{}({})", call.name(), arguments);
}

// What is later asked of a law is held to the run's tolerance, whatever the law was made with.
Plan law_plan(const SimulatedCall& measure, Measure law, model::TermId term) {
  const auto& of_run = measure.call().interpreter().options().tolerance;
  return measure.plan(law, term, {}, {},
                      std::min(measure.question().tolerance, of_run.value_or(kDefaultTolerance)));
}

simulation::Query law_query(const SimulatedCall& measure, simulation::Quantity quantity) {
  simulation::Query query = measure.query(std::move(quantity));
  query.tolerance =
      std::min(query.tolerance,
               measure.call().interpreter().options().tolerance.value_or(kSimulationTolerance));
  if (!query.owner) query.owner = measure.subject();
  return query;
}

Value time_to_failure(const NativeCall& call) {
  const SimulatedCall measure(call);
  return measure.by_level([&](std::optional<double> level) -> Value {
    const model::TermId works = measure.model().works(level);
    const Plan plan = law_plan(measure, Measure::Life, works);
    const auto numeric = [&] {
      return ageing::with_closure_theorems(
          first_passage::time_to_failure(plan, measure.subject(), law_name(call, level)),
          {measure.subject(), &plan.analysis}, works, measure.question().from);
    };
    return solve_or_simulate(plan, numeric, [&] {
      const model::TermId fails = plan.analysis.terms().make(model::Op::Not, {works});
      return simulation::time_to_stop(law_query(measure, {.stop = fails}), law_name(call, level));
    });
  });
}

Value passage_time(const NativeCall& call) {
  const SimulatedCall measure(call);
  const model::TermId target = measure.target("to");
  return measure.by_level([&](std::optional<double> level) -> Value {
    const Plan plan = law_plan(measure, Measure::Passage,
                               measure.analysis().terms().make(model::Op::Not, {target}));
    const auto numeric = [&] {
      return first_passage::time_to_failure(plan, measure.subject(), law_name(call, level));
    };
    return solve_or_simulate(plan, numeric, [&] {
      return simulation::time_to_stop(law_query(measure, {.stop = target}), law_name(call, level));
    });
  });
}

template <first_passage::UpOrDownTime which>
Value up_or_down_time(const NativeCall& call) {
  const SimulatedCall measure(call);
  return measure.by_level([&](std::optional<double> level) -> Value {
    const model::TermId works = measure.model().works(level);
    const Plan plan = law_plan(measure, Measure::UpOrDownTime, works);
    const auto numeric = [&] {
      return measures::run(plan, [&](const Plan& own) -> distributions::LawPtr {
        return first_passage::up_or_down_time_law(own.analysis, own.goal.term, which,
                                                  own.goal.question, law_name(call, level));
      });
    };
    distributions::LawPtr law = solve_or_simulate(plan, numeric, [&] {
      const model::TermId side = which == first_passage::UpOrDownTime::Down
                                     ? measure.analysis().terms().make(model::Op::Not, {works})
                                     : works;
      return simulation::up_or_down_time_law(law_query(measure, {side}),
                                             which == first_passage::UpOrDownTime::Cycle,
                                             law_name(call, level));
    });
    if (law) return law;
    throw Error(fmt::format("in the long run `{}` does not keep failing and recovering, so it has "
                            "no `{}`",
                            measure.model().name, call.name()),
                "the time to its first failure is `time_to_failure`");
  });
}

}  // namespace

void bind_passages(eval::NativeTable& table) {
  table["time_to_failure"] = {time_to_failure};
  table["passage"] = {passage_time};
  table["up_time"] = {up_or_down_time<first_passage::UpOrDownTime::Up>};
  table["down_time"] = {up_or_down_time<first_passage::UpOrDownTime::Down>};
  table["cycle_time"] = {up_or_down_time<first_passage::UpOrDownTime::Cycle>};
}

}  // namespace relc::builtins
