#include "runtime/analysis/measures/independent_totals.h"

#include <algorithm>

#include "runtime/analysis/measures/thresholds.h"
#include "runtime/analysis/measures/timed_process.h"
#include "runtime/support/base/numbers.h"

namespace relc::measures {
namespace {

// The values that the term goes on taking for ever, however small their chances.
std::vector<double> lasting_values(Analysis& analysis, const Independent& parts, TermId term,
                                   double tolerance) {
  const std::vector<Vector> shares =
      marginals(analysis, parts.processes, {}, tolerance).value.front();
  std::vector<decision_diagrams::Factor> lasting;
  for (std::size_t i = 0; i < shares.size(); ++i) {
    const decision_diagrams::Factor& whole = parts.processes[i]->factor();
    const Vector possible = possible_states(*parts.processes[i], {}, 0, shares[i]);
    std::vector<model::StatePosition>& kept =
        lasting.emplace_back(decision_diagrams::Factor{whole.variables, {}}).states;
    for (std::size_t entry = 0; entry < whole.states.size(); ++entry) {
      if (possible[entry / whole.variables.size()] != 0) kept.push_back(whole.states[entry]);
    }
  }
  return decision_diagrams::TermDiagram(analysis.model(), term, lasting, analysis.limits())
      .values();
}

// The processes that make the term 0 once they have settled, whatever the others do: a part in
// series that is sure to fail.
std::vector<ProcessPtr> deciding_processes(Analysis& analysis, const Independent& parts,
                                           TermId term) {
  constexpr std::size_t kMostTried = 64;
  const auto& processes = parts.processes;
  if (processes.size() > kMostTried) return {};
  const auto diagram = analysis.diagram(term, processes);
  std::vector<Vector> possible;
  possible.reserve(processes.size());
  for (const ProcessPtr& process : processes) possible.emplace_back(process->size(), 1);
  std::vector<ProcessPtr> deciding;
  for (std::size_t i = 0; i < processes.size(); ++i) {
    possible[i] = possible_states(*processes[i], {}, 0,
                                  processes[i]->long_run({analysis.limits(), 1e-3}).value);
    if (least_mean(diagram->distribution(possible).value, diagram->values()).magnitude() == 0)
      deciding.push_back(processes[i]);
    std::ranges::fill(possible[i], 1);
  }
  return deciding;
}

// Once every process has settled, the term stays 0 wherever its long-run mean is 0. So what is
// left after t is at most its largest size times the time for which some process is unsettled.
Solved<std::vector<Mean>> total_by_quadrature(Analysis& analysis, const Independent& parts,
                                              TermId term, const Horizon& horizon,
                                              double tolerance) {
  TimeIntegrand integrand;
  integrand.discrete = analysis.model().time == model::Time::Discrete;
  integrand.scales = time_scales_of(parts.processes, analysis.limits());
  integrand.at = [&](const std::vector<double>& times) {
    return mean_at_moments(analysis, parts, term, {Horizon::Kind::At, times}, tolerance / 4);
  };
  const std::vector<double> values = analysis.diagram(term, parts.processes)->values();
  std::vector<ProcessPtr> deciding;
  integrand.tail = [&](double t) {
    double unsettled = deciding.empty() ? 0 : kInfinity;
    for (const ProcessPtr& process : deciding.empty() ? parts.processes : deciding) {
      const double own = process->unsettled_time(t, analysis.limits());
      unsettled = deciding.empty() ? unsettled + own : std::min(unsettled, own);
    }
    return std::max(-values.front(), values.back()) * unsettled;
  };
  if (!horizon.is_endless())
    return integrate_in_time(integrand, horizon.times, tolerance, analysis.limits());

  Mean endless;
  for (const double value : lasting_values(analysis, parts, term, tolerance))
    endless.add(kInfinity, value);
  if (endless.magnitude() == 0) {
    deciding = deciding_processes(analysis, parts, term);
    return integrate_in_time(integrand, horizon.times, tolerance, analysis.limits());
  }
  auto totals = integrate_in_time(integrand, std::span(horizon.times).first(horizon.size() - 1),
                                  tolerance, analysis.limits());
  totals.value.push_back(endless);
  totals.method.include({"decision diagram", 0, 0, ErrorKind::Bound});
  return totals;
}

ProcessPtr joint_chain_if_better(Analysis& analysis, const Independent& parts, double end) {
  const auto& processes = parts.processes;
  const auto is_chain = [](const ProcessPtr& one) {
    return one->chain_space() != nullptr || one->solution() != nullptr || one->fastest_rate() == 0;
  };
  if (parts.is_settled || !std::ranges::all_of(processes, is_chain)) return nullptr;
  if (std::any_of(processes.begin(), processes.end(), [](const auto& one) {
        return one->solution() == nullptr && one->is_periodic();
      })) {
    return analysis.process(parts.joint);
  }
  // So long a non-Markov process, which strides would step over, cannot be summed period by period
  // either.
  constexpr double kManyPeriods = 1e5;
  if (analysis.model().time == model::Time::Discrete && end > kManyPeriods &&
      time_scales_of(processes, analysis.limits()).narrowest_peak(kManyPeriods) < 16)
    return analysis.process(parts.joint);
  // A discrete step of n parts has 2^n outcomes, before the search could give up.
  if (analysis.model().time == model::Time::Discrete && processes.size() > 12) return nullptr;
  return analysis.small_process(parts.joint, kThresholds.joint_states_for_total);
}

}  // namespace

Solved<std::vector<Mean>> total_over(Analysis& analysis, const Independent& parts, TermId term,
                                     const Horizon& horizon, double tolerance) {
  const ProcessPtr joint = joint_chain_if_better(analysis, parts, horizon.times.back());
  if (!joint) return total_by_quadrature(analysis, parts, term, horizon, tolerance);
  return mean_over(*joint, joint->values_of(term), horizon, tolerance, analysis.limits());
}

}  // namespace relc::measures
