#include "runtime/analysis/first_passage/failure_flow.h"

#include "runtime/analysis/first_passage/instant_failures.h"
#include "runtime/analysis/measures/expectation.h"
#include "runtime/analysis/measures/independent_totals.h"
#include "runtime/analysis/measures/run.h"
#include "runtime/analysis/measures/thresholds.h"
#include "runtime/analysis/measures/time_integral.h"
#include "runtime/analysis/measures/timed_process.h"
#include "runtime/solvers/decision_diagrams/influence.h"
#include "runtime/solvers/decision_diagrams/sensitivity.h"
#include "runtime/solvers/markov/arithmetic.h"
#include "runtime/solvers/markov/builder.h"
#include "runtime/solvers/non_markov/vanishing_states.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::first_passage {
namespace {

using measures::Process;
using measures::ProcessPtr;
using model::Op;

bool is_discrete(const Analysis& analysis) {
  return analysis.model().time == model::Time::Discrete;
}

// Calls visit(from, to, weight) for each move, and in discrete time for staying too.
template <class Visit>
void for_each_move_of(const Process& process, const Visit& visit) {
  const statespace::StateSpace* space = space_of(process);

  for (StateIndex i = 0; i < process.size(); ++i) {
    if (space == nullptr) {
      visit(i, i, 1.0);
    } else {
      markov::for_each_step(space->chain(), i,
                            [&](StateIndex j, double weight) { visit(i, j, weight); });
    }
  }
}

// The state between two firings at one instant does not count, which matters if one of them may
// bring the model down and another bring it back.
void refuse_undone_failures(const non_markov::TransientSolution& solution, const Vector& working) {
  const model::Event* failing = nullptr;
  bool restores = false;
  for (const std::size_t place : solution.tied_firings()) {
    const non_markov::Firing& firing = solution.jumps().firings()[place];
    for (const non_markov::Outcome& outcome : firing.outcomes) {
      restores = restores || working[outcome.to] > working[firing.from];
      if (working[outcome.to] < working[firing.from])
        failing = &solution.jumps().model().events[firing.events[0]];
    }
  }
  if (failing != nullptr && restores) non_markov::throw_vanishing_states(*failing);
}

Solved<std::vector<Mean>> flow_in_one(Analysis& analysis, const Process& process, TermId works,
                                      const Horizon& horizon, double tolerance) {
  const Vector working = process.values_of(works);
  if (const non_markov::TransientSolution* solution = process.solution()) {
    refuse_undone_failures(*solution, working);
    Vector fatal;
    for (const non_markov::Firing& firing : solution->jumps().firings()) {
      double& chance = fatal.emplace_back();
      for (const non_markov::Outcome& outcome : firing.outcomes)
        chance += working[firing.from] != 0 && working[outcome.to] == 0 ? outcome.chance : 0;
    }
    return measures::weighted_firings(*solution, fatal, horizon);
  }
  Vector failing(process.size());
  for_each_move_of(process, [&](StateIndex from, StateIndex to, double weight) {
    if (working[from] != 0 && working[to] == 0) failing[from] += weight;
  });
  return measures::mean_over(process, failing, horizon, tolerance, analysis.limits());
}

Solved<std::vector<Mean>> count_by_quadrature(Analysis& analysis,
                                              const std::vector<ProcessPtr>& processes,
                                              TermId works, const Horizon& horizon,
                                              double tolerance) {
  const FailureFlow flow(analysis, processes, works);
  measures::TimeIntegrand integrand{
      .scales = measures::time_scales_of(processes, analysis.limits()),
      .discrete = is_discrete(analysis)};
  integrand.at = [&](const std::vector<double>& times) {
    return flow.at({Horizon::Kind::At, times}, tolerance / 4);
  };
  // If the failures stop at all, they have stopped once every process has settled.
  integrand.tail = [&](double t) {
    double unsettled = 0;
    for (const ProcessPtr& process : processes) {
      unsettled += process->unsettled_time(t, analysis.limits());
    }
    return integrand.scales.fastest_rate * unsettled;
  };
  const bool for_ever = horizon.is_endless() && flow.goes_on();
  auto counts = measures::integrate_in_time(
      integrand, std::span(horizon.times).first(horizon.size() - (for_ever ? 1 : 0)), tolerance,
      analysis.limits());
  if (for_ever) counts.value.push_back({kInfinity, 0});
  return counts;
}

std::vector<decision_diagrams::Factor> factors_of(const std::vector<ProcessPtr>& processes) {
  return mapped<decision_diagrams::Factor>(processes,
                                           [](const ProcessPtr& one) { return one->factor(); });
}

// Whether one of the firings that `is_meant` picks brings the model down, in some state of the
// others.
bool may_fail_by(Analysis& analysis, const std::vector<ProcessPtr>& processes, TermId works,
                 const std::function<bool(const Process&, std::size_t firing)>& is_meant) {
  if (std::ranges::none_of(processes, &Process::solution)) return false;
  const decision_diagrams::IndexedDiagram diagram(analysis.model(), works, factors_of(processes),
                                                  analysis.limits());
  decision_diagrams::Influence influence(diagram, analysis.limits());
  for (std::size_t p = 0; p < processes.size(); ++p) {
    if (processes[p]->solution() == nullptr) continue;
    const std::vector<non_markov::Firing>& firings = processes[p]->solution()->jumps().firings();
    for (std::size_t place = 0; place < firings.size(); ++place) {
      const auto is_fatal = [&](const non_markov::Outcome& outcome) {
        return influence.can_drop(p, firings[place].from, outcome.to);
      };
      if (std::ranges::any_of(firings[place].outcomes, is_fatal) && is_meant(*processes[p], place))
        return true;
    }
  }
  return false;
}

// Nothing unless the parts have a common cycle, in which the model never fails at a set time.
std::optional<Solved<std::vector<Mean>>> flow_in_cycle(Analysis& analysis,
                                                       const measures::Leaf& leaf, TermId works,
                                                       double tolerance) {
  const auto cycle = measures::common_cycle(analysis, leaf.step.whole.groups, leaf.start);
  if (!cycle || may_fail_at_set_times(analysis, cycle->parts.processes, works)) return std::nullopt;
  auto count = count_by_quadrature(analysis, cycle->parts.processes, works,
                                   {Horizon::Kind::UpTo, {cycle->period}}, tolerance);
  count.value[0].gains /= cycle->period;
  return count;
}

Solved<std::vector<Mean>> flow_over(Analysis& analysis, const measures::Independent& parts,
                                    TermId works, const Horizon& horizon, double tolerance) {
  const std::vector<ProcessPtr>& processes = parts.processes;
  if (processes.size() < 2) {
    const ProcessPtr single = processes.empty() ? analysis.process(parts.joint) : processes[0];
    return flow_in_one(analysis, *single, works, horizon, tolerance);
  }
  if (horizon.kind != Horizon::Kind::UpTo) {
    return FailureFlow(analysis, processes, works).at(horizon, tolerance);
  }
  double states = 1;
  bool is_markov = true;
  bool is_periodic = false;
  for (const ProcessPtr& process : processes) {
    states *= static_cast<double>(process->size());
    is_markov = is_markov && (space_of(*process) != nullptr || process->fastest_rate() == 0);
    is_periodic = is_periodic || process->is_periodic();
  }
  if (may_fail_at_set_times(analysis, processes, works) ||
      (is_markov && (is_periodic || states <= measures::kThresholds.joint_states_for_failures))) {
    return flow_in_one(analysis, *analysis.process(parts.joint), works, horizon, tolerance);
  }
  return count_by_quadrature(analysis, processes, works, horizon, tolerance);
}

}  // namespace

bool may_fail_at_set_times(Analysis& analysis, const std::vector<ProcessPtr>& processes,
                           TermId works) {
  return may_fail_by(analysis, processes, works, [](const Process& process, std::size_t firing) {
    return process.solution()->fires_at_set_times(firing);
  });
}

FailureFlow::FailureFlow(Analysis& analysis, std::vector<ProcessPtr> processes, TermId works)
    : analysis_(analysis), processes_(std::move(processes)) {
  if (is_discrete(analysis)) {
    build_step_diagram(works);
    return;
  }
  move_diagram_.emplace(analysis.model(), works, factors_of(processes_), analysis.limits());
}

// Every variable gets a twin, which holds its state after the step.
void FailureFlow::build_step_diagram(TermId works) {
  model::FlatModel twins = analysis_.model();
  twins.terms = std::make_shared<model::TermPool>(*twins.terms);
  model::TermPool& pool = *twins.terms;
  const auto count = static_cast<int>(twins.variables.size());
  std::unordered_map<TermId, TermId> twin_of;
  for (int index = 0; index < count; ++index) {
    model::Variable twin = twins.variables[index];
    const model::Term own = pool[twin.term];
    if (own.op == Op::Variable)
      twin.term = twin_of[twin.term] = pool.variable(count + index, own.range);
    twins.variables.push_back(std::move(twin));
  }
  std::vector<decision_diagrams::Factor> factors;
  for (const ProcessPtr& process : processes_) {
    const decision_diagrams::Factor& own = process->factor();
    decision_diagrams::Factor& steps =
        factors.emplace_back(decision_diagrams::Factor{own.variables, {}});
    for (const int variable : own.variables) steps.variables.push_back(count + variable);
    for_each_move_of(*process, [&](StateIndex from, StateIndex to, double) {
      for (const StateIndex state : {from, to}) {
        steps.states.insert(steps.states.end(), own.row(state).begin(), own.row(state).end());
      }
    });
  }
  const TermId works_after = model::substitute(pool, std::span(&works, 1), twin_of)[0];
  const TermId fails = pool.make(Op::And, {works, pool.make(Op::Not, {works_after})});
  step_diagram_.emplace(twins, fails, factors, analysis_.limits());
}

std::vector<std::vector<Vector>> FailureFlow::firings_at(const Horizon& horizon,
                                                         Method& method) const {
  std::vector<std::vector<Vector>> firings(horizon.size(), std::vector<Vector>(processes_.size()));
  Method worst{.kind = ErrorKind::Bound};
  for (std::size_t p = 0; p < processes_.size(); ++p) {
    if (processes_[p]->solution() == nullptr) continue;
    auto found = measures::firings_over(*processes_[p]->solution(), horizon);
    for (std::size_t time = 0; time < firings.size(); ++time)
      firings[time][p] = std::move(found.value[time]);
    measures::include_alternative(worst, found.method);
  }
  method.include(worst);
  return firings;
}

long double FailureFlow::flow_of_moves(const std::vector<Vector>& chances,
                                       const std::vector<Vector>& firings) const {
  decision_diagrams::Sensitivity sensitivity(*move_diagram_, chances, analysis_.limits());
  long double flow = 0;
  for (std::size_t p = 0; p < processes_.size(); ++p) {
    for (std::size_t place = 0; place < firings[p].size(); ++place) {
      const non_markov::Firing& firing = processes_[p]->solution()->jumps().firings()[place];
      for (const non_markov::Outcome& outcome : firing.outcomes) {
        if (firings[p][place] == 0 || outcome.to == firing.from) continue;
        const long double fatal = outcome.chance * sensitivity.drop(p, firing.from, outcome.to);
        if (fatal > 0) flow += firings[p][place] * fatal;
      }
    }
    for_each_move_of(*processes_[p], [&](StateIndex from, StateIndex to, double rate) {
      if (from == to || chances[p][from] == 0) return;
      flow += static_cast<long double>(chances[p][from]) * rate * sensitivity.drop(p, from, to);
    });
  }
  return flow;
}

Solved<double> FailureFlow::flow_of_steps(const std::vector<Vector>& chances,
                                          bool counts_ways) const {
  std::vector<Vector> steps(processes_.size());
  for (std::size_t p = 0; p < processes_.size(); ++p) {
    for_each_move_of(*processes_[p], [&](StateIndex from, StateIndex, double chance) {
      steps[p].push_back(chances[p][from] * (counts_ways ? 1 : chance));
    });
  }
  const auto chances_of_values = step_diagram_->distribution(steps);
  return {step_diagram_->values().back() == 0 ? 0 : chances_of_values.value.back(),
          chances_of_values.method};
}

// Even chances over the possible states keep the products from underflowing.
bool FailureFlow::is_possible(const Horizon& horizon, std::size_t moment,
                              std::vector<Vector> chances,
                              const std::vector<Vector>& firings) const {
  for (std::size_t p = 0; p < processes_.size(); ++p)
    chances[p] = measures::possible_states(*processes_[p], horizon, moment, std::move(chances[p]));
  if (!move_diagram_) return flow_of_steps(chances, true).value != 0;
  for (Vector& own : chances) {
    const double count = markov::sum(own);
    for (double& chance : own) chance /= count;
  }
  return flow_of_moves(chances, firings) > 0;
}

Solved<std::vector<Mean>> FailureFlow::at(const Horizon& horizon, double tolerance) const {
  auto chances = measures::marginals(analysis_, processes_, horizon, tolerance);
  Solved<std::vector<Mean>> flows{{}, std::move(chances.method)};
  Method combining;
  const auto firings = firings_at(horizon, flows.method);
  for (std::size_t moment = 0; moment < chances.value.size(); ++moment) {
    const std::vector<Vector>& then = chances.value[moment];
    auto flow = move_diagram_
                    ? Solved<double>{static_cast<double>(flow_of_moves(then, firings[moment])),
                                     move_diagram_->method()}
                    : flow_of_steps(then, false);
    const bool has_underflowed =
        flow.value == 0 && is_possible(horizon, moment, then, firings[moment]);
    flows.value.push_back(has_underflowed ? measures::least_mean({1}, {1}) : Mean{flow.value, 0});
    combining = std::move(flow.method);
  }
  flows.method.include(combining);
  return flows;
}

bool FailureFlow::goes_on() const {
  return at({}, 1e-3).value[0].value() > 0;
}

Solved<std::vector<Mean>> failure_frequency(const measures::Plan& plan) {
  return measures::run(plan, [](const measures::Plan& own) {
    const measures::Goal& goal = own.goal;
    if (own.root.kind == measures::Step::Kind::Watch)
      return count_watched_failures(own.analysis, goal.term, goal.horizon, goal.question);
    Solved<std::vector<Mean>> sum{std::vector<Mean>(goal.horizon.size()),
                                  {.kind = ErrorKind::Bound}};
    measures::for_each_leaf(own, [&](const measures::Leaf& leaf) {
      const double tolerance = goal.question.tolerance;
      const auto flow = leaf.step.kind == measures::Step::Kind::CommonCycle
                            ? flow_in_cycle(own.analysis, leaf, goal.term, tolerance)
                            : flow_over(own.analysis, measures::explore_pieces(own, leaf),
                                        goal.term, goal.horizon, tolerance);
      if (flow) measures::add_weighted(sum, leaf.weight, *flow);
      return flow.has_value();
    });
    return sum;
  });
}

}  // namespace relc::first_passage
