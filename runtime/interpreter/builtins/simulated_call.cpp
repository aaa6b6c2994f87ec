#include "runtime/interpreter/builtins/simulated_call.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/analysis/first_passage/failure_flow.h"
#include "runtime/analysis/measures/expectation.h"
#include "runtime/analysis/measures/state_list.h"
#include "runtime/interpreter/builtins/state_map.h"
#include "runtime/interpreter/eval/param_uses.h"

namespace relc::builtins {
namespace {

// Of the calendars that a step of a plan for the long run solves together.
void note_cycles(const MeasureCall& measure, const measures::Analysis& analysis,
                 const measures::Step& step) {
  if (step.inner) note_cycles(measure, step.inner->analysis, step.inner->root);
  for (const measures::Step& own : step.steps) note_cycles(measure, analysis, own);
  const bool is_joint = step.kind == measures::Step::Kind::CommonCycle;
  for (const measures::Piece& piece : is_joint ? std::vector{step.whole} : step.pieces) {
    std::set<double> lengths;
    for (const int group : piece.groups) {
      if (analysis.groups()[group].variables.empty()) continue;  // its lumps only add up
      for (const int event : analysis.groups()[group].events)
        lengths.insert(analysis.model().events[event].timing.period);
    }
    eval::note_common_cycle(measure.call().interpreter(), measure.analysis().terms(), lengths);
  }
}

}  // namespace

void note_plan(eval::Interpreter& interpreter, const std::string& function,
               const measures::Plan& plan) {
  if (!interpreter.options().shows_plans) return;
  List rows;
  for (std::string& line : measures::describe(plan))
    rows.emplace_back(List{eval::Symbol{std::move(line)}});
  const std::string title = fmt::format("plan of {}({})", function, plan.analysis.model().name);
  const Value table =
      eval::record({{"title", title}, {"columns", List{std::string("step")}}, {"rows", rows}});
  if (std::ranges::none_of(interpreter.working,
                           [&](const Value& shown) { return eval::identical(shown, table); }))
    interpreter.working.push_back(table);
}

measures::Plan SimulatedCall::plan(measures::Measure measure, model::TermId term,
                                   measures::Horizon horizon, std::vector<model::TermId> amounts,
                                   std::optional<double> tolerance) const {
  const measures::Question asked{question().from, tolerance.value_or(question().tolerance)};
  measures::Plan made = measures::plan_for(
      analysis(), {measure, term, std::move(horizon), asked, std::move(amounts)}, way());
  note_plan(call().interpreter(), call().name(), made);
  using enum measures::Measure;
  if (call().interpreter().param_uses != nullptr &&
      made.goal.horizon.kind == measures::Horizon::Kind::LongRun &&
      (measure == Mean || measure == Distribution || measure == FailureFrequency))
    note_cycles(*this, analysis(), made.root);
  return made;
}

List SimulatedCall::means(const measures::Plan& plan, eval::Dimension dimension) const {
  const auto solve = plan.goal.measure == measures::Measure::FailureFrequency
                         ? first_passage::failure_frequency
                         : measures::means;
  Solved<std::vector<measures::Mean>> solved;
  if (measures::is_solved_by(plan, [&] { solved = solve(plan); })) {
    const bool is_rough = plan.may_simulate && analysis().has_continuous_parts() &&
                          solved.method.error > std::max(kSimulationTolerance, tolerance());
    if (!is_rough) return results(solved, dimension);
  }
  const double share = plan.goal.question.tolerance / question().tolerance;
  return numbers_in(
      measures::simulate(query(measures::quantity_of(plan), share), plan.goal.horizon), dimension);
}

List SimulatedCall::numbers_in(const std::vector<simulation::Estimate>& estimates,
                               eval::Dimension dimension) const {
  List numbers;
  for (const simulation::Estimate& estimate : estimates) {
    note(estimate);
    numbers.emplace_back(number_in(estimate.total, dimension));
  }
  return numbers;
}

simulation::Query SimulatedCall::query(simulation::Quantity quantity, double share) const {
  return measures::query_for(analysis(), std::move(quantity),
                             {question().from, share * tolerance()},
                             call().interpreter().options().seed);
}

void SimulatedCall::doubt(const std::string& reason) const {
  if (!reason.empty())
    call().interpreter().report(Severity::Limit, reason,
                                "longer runs may settle it: raise --max-events");
}

void SimulatedCall::note(const simulation::Estimate& estimate) const {
  eval::Interpreter& interpreter = call().interpreter();
  doubt(estimate.doubt);
  if (estimate.total.value != 0 || estimate.total.half_width == 0)
    return call().used(estimate.method);

  Method method = estimate.method;
  method.error = 1;
  interpreter.used({call().name(), method});
  const bool has_laws = std::ranges::any_of(model().events, [](const model::Event& event) {
    return event.timing.kind == model::Timing::Kind::After;
  });
  interpreter.report(
      Severity::Limit,
      fmt::format(
          "`{}` saw nothing in {} runs, so it has only an upper limit: {:.2g}, with 95% confidence",
          call().name(), method.runs, estimate.total.half_width),
      has_laws ? "a rare event that needs a clock to run unusually long, or a law with atoms to "
                 "end early, is out of reach, but for more runs: raise --max-events"
               : "it may be 0; --max-events allows more runs");
}

Number SimulatedCall::number_in(const simulation::Interval& interval,
                                eval::Dimension dimension) const {
  const double inherited = std::isfinite(interval.value) ? number(interval.value, {}).error : 0;
  return {interval.value, 0, interval.half_width + inherited, dimension, true};
}

std::vector<model::TermId> SimulatedCall::state_keys() const {
  std::vector<model::TermId> keys;
  for (std::size_t i = 0; i < model().visible_count(); ++i) {
    const model::Variable& variable = model().variables[i];
    if (variable.initial_law) statespace::throw_continuous(variable);
    keys.push_back(variable.term);
  }
  return keys;
}

Value SimulatedCall::map_by_state(const simulation::Estimate& estimate, model::TermId listed,
                                  eval::Dimension dimension) const {
  note(estimate);
  auto intervals = estimate.by_key;
  if (measures::is_component(model()) && model().variables[0].order->is_finite()) {
    model::TermPool& pool = analysis().terms();
    for (int position = 0; position < model().variables[0].order->size(); ++position) {
      const auto there = model::substitute(pool, {&listed, 1},
                                           {{model().variables[0].term, pool.constant(position)}});
      if (there[0] != model::TermPool::kZero)
        intervals.try_emplace({static_cast<double>(position)},
                              simulation::Interval{0, estimate.unseen});
    }
  }
  eval::Map map;
  map.key_orders = visible_orders(model());
  for (const auto& [key, interval] : intervals)
    map.add(system_state_value(model(), model::State(key.begin(), key.end())),
            number_in(interval, dimension));
  return map;
}

}  // namespace relc::builtins
