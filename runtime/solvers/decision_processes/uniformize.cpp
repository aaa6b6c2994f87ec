#include "runtime/solvers/decision_processes/uniformize.h"

#include <fmt/core.h>

#include "runtime/model/flat/exact_number.h"
#include "runtime/solvers/decision_processes/decision_space.h"

namespace relc::decision_processes {
namespace {

// All jumps become transitions of the one variable `clock`, so that a period has one at most.
void tick_by(model::FlatModel& model, int clock, double rate, double discount_rate) {
  using model::Op;
  model::TermPool& pool = *model.terms;
  const auto inputs = pool.keeps_exact ? pool.exact_constants() : std::vector<model::ExactPtr>();
  const auto divide = [&](model::TermId& term, double by) {
    term = pool.make(
        Op::Divide,
        {term, pool.constant(by, pool.keeps_exact ? model::traced_to(inputs, by) : nullptr)});
  };
  model.time = model::Time::Discrete;
  divide(model.cost, rate + discount_rate);
  for (model::Unit& unit : model.units) divide(unit.own_cost, rate + discount_rate);
  for (model::Event& event : model.events) {
    divide(event.cost, (rate + discount_rate) / rate);
    if (event.timing.kind != model::Timing::Kind::Rate) continue;
    event.timing.kind = model::Timing::Kind::Prob;
    divide(event.timing.intensity, rate);
    if (event.component && event.source && event.component != clock) {
      const model::TermId at_source = pool.make(
          Op::Equal, {model.variables[*event.component].term, pool.constant(*event.source)});
      event.guard = pool.make(Op::And, {event.guard, at_source});
      event.source.reset();
    }
    event.component = clock;
  }
}

}  // namespace

double uniform_rate(const ControlledModel& controlled, const Limits& limits) {
  const model::FlatModel& model = controlled.model;
  if (model.time != model::Time::Continuous) {
    throw Error(fmt::format("`{}` does not move in continuous time", model.name),
                "`uniformize` turns a model with rates into one with periods");
  }
  for (const model::Event& event : model.events) {
    if (event.timing.kind != model::Timing::Kind::After) continue;
    throw Error(event.span, "only a model whose times are all exponential can be uniformized",
                "`optimal_policy` takes other laws as they are");
  }
  const DecisionSpace space(controlled, {}, limits);
  if (const auto choice = space.sudden_choice()) {
    throw Error(fmt::format("`{}` changes the state at once, so it has no rate to uniformize",
                            controlled.choices[*choice].name),
                "`optimal_policy` takes the model as it is");
  }
  return space.fastest_rate() > 0 ? space.fastest_rate() : 1;
}

model::FlatModel uniformized(model::FlatModel model, double rate, double discount_rate) {
  const int clock = model.variables.size() == 1 ? 0 : add_hidden_variable(model, "tick", 0);
  tick_by(model, clock, rate, discount_rate);
  return model;
}

ControlledModel uniformized(ControlledModel controlled, double rate, double discount_rate) {
  tick_by(controlled.model, controlled.running, rate, discount_rate);
  return controlled;
}

}  // namespace relc::decision_processes
