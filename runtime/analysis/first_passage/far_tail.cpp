#include "runtime/analysis/first_passage/far_tail.h"

#include <algorithm>

#include "runtime/solvers/decision_diagrams/evaluation.h"
#include "runtime/solvers/non_markov/transient_solution.h"
#include "runtime/solvers/phase_type/wide_transient.h"
#include "runtime/support/base/numbers.h"

namespace relc::first_passage {
namespace {

using markov::StateIndex;
using markov::Wide;

// Chances from here up are right as the processes give them.
constexpr double kLeastPlainChance = 1e-180;

struct WidePart {
  struct Flow {
    StateIndex from;
    StateIndex to;
    Wide rate;
  };
  std::vector<Wide> chances;
  std::vector<bool> is_lost;  // the chance may be anything up to kLeastPlainChance
  std::vector<Flow> flows;
  double log_error = 0;
};

void add_chain(const statespace::StateSpace& space, double t, const Limits& limits,
               Solved<WidePart>& solved) {
  WidePart& part = solved.value;
  const markov::Chain& chain = space.chain();
  if (std::ranges::count(part.is_lost, true) > 0) {
    if (auto wide = phase_type::wide_transient(chain, space.initial(), t, limits)) {
      part.chances = std::move(wide->value);
      part.is_lost.assign(chain.size(), false);
      solved.method = std::move(wide->method);
    }
  }
  for (StateIndex state = 0; state < chain.size(); ++state) {
    for (std::size_t move = chain.row_start[state]; move < chain.row_start[state + 1]; ++move)
      part.flows.push_back({state, chain.target[move], part.chances[state] * chain.weight[move]});
  }
}

// A state that is only ever left holds as long as none of the clocks that start with it runs out.
// Sets its chance and the rates of its firings. False if it is no such state.
bool follow_first_state(const non_markov::Jumps& jumps, StateIndex state, double t,
                        Solved<WidePart>& solved, std::vector<Wide>& rates) {
  const auto enters = [&](const non_markov::Firing& firing) {
    return std::ranges::any_of(firing.outcomes, [&](const auto& one) { return one.to == state; });
  };
  if (std::ranges::any_of(jumps.firings(), enters)) return false;
  long double log_chance = std::log(static_cast<long double>(jumps.initial()[state]));
  std::vector<std::pair<std::size_t, double>> hazards;
  for (std::size_t place = 0; place < jumps.firings().size(); ++place) {
    const non_markov::Firing& firing = jumps.firings()[place];
    if (firing.from != state) continue;
    if (firing.clock < 0 && firing.rate == 0) return false;  // by the calendar
    hazards.emplace_back(place, firing.rate);
    log_chance -= static_cast<long double>(firing.rate) * t;
    if (firing.clock < 0) continue;
    const non_markov::Running& clock = jumps.known_running(state)[firing.clock];
    const double age = t * clock.speed;
    if (clock.law->survival(age).value == 0 &&
        !clock.law->may_be_positive(distributions::Law::Curve::Survival, age))
      return true;
    const auto [tail, method] = clock.law->log_tail(distributions::Law::Curve::Survival, age);
    log_chance += tail.log_chance;
    hazards.back().second = tail.hazard * clock.speed;
    solved.value.log_error += tail.log_error;
    solved.method.include(method);
  }
  if (log_chance < -1e15) return false;
  const Wide chance = solved.value.chances[state] = Wide::exp(log_chance);
  for (const auto& [place, hazard] : hazards) rates[place] = chance * hazard;
  return true;
}

// False at an atom.
bool add_non_markov(const non_markov::TransientSolution& solution, double t,
                    Solved<WidePart>& solved) {
  WidePart& part = solved.value;
  const auto [plain, method] = solution.at({&t, 1}, non_markov::Of::Firings);
  std::vector<Wide> rates;
  for (const double rate : plain[0]) {
    if (std::isinf(rate)) return false;
    rates.emplace_back(rate);
  }
  const std::vector<bool> possible = solution.possible_at(t);
  for (StateIndex state = 0; state < part.chances.size(); ++state) {
    part.is_lost[state] = part.is_lost[state] && (state >= possible.size() || possible[state]) &&
                          !follow_first_state(solution.jumps(), state, t, solved, rates);
  }
  for (std::size_t place = 0; place < rates.size(); ++place) {
    const non_markov::Firing& firing = solution.jumps().firings()[place];
    for (const non_markov::Outcome& outcome : firing.outcomes)
      part.flows.push_back({firing.from, outcome.to, rates[place] * outcome.chance});
  }
  return true;
}

std::optional<Solved<WidePart>> wide_part(const measures::Process& process, double t,
                                          const markov::Request& request) {
  auto [plain, method] = process.at({&t, 1}, request);
  Solved<WidePart> solved{{{plain[0].begin(), plain[0].end()}}, std::move(method)};
  for (const double chance : plain[0])
    solved.value.is_lost.push_back(chance < kLeastPlainChance && process.fastest_rate() > 0);
  if (process.solution() != nullptr && !add_non_markov(*process.solution(), t, solved))
    return std::nullopt;
  if (process.chain_space() != nullptr)
    add_chain(*process.chain_space(), t, request.limits, solved);
  return solved;
}

}  // namespace

std::optional<Solved<distributions::LogTail>> far_survival(measures::Analysis& analysis,
                                                           const measures::FirstFailure& plan,
                                                           double t, double tolerance) {
  const std::vector<measures::ProcessPtr>& processes = plan.parts.processes;
  const auto is_truncated = [](const auto& one) { return one->truncated_space() != nullptr; };
  if (std::isinf(t) || std::ranges::any_of(processes, is_truncated)) return std::nullopt;
  const auto function = analysis.diagram(plan.survived, processes);
  const decision_diagrams::ModularDiagram& diagram = function->diagram();
  const auto survival_with = [&](const decision_diagrams::Chances<Wide>& chances) {
    analysis.limits().check_time();
    return decision_diagrams::module_chances<Wide>(diagram, chances).back().back();
  };
  std::vector<WidePart> parts;
  decision_diagrams::Chances<Wide> chances;
  decision_diagrams::Chances<Wide> at_most;
  Method method{"", 0, analysis.model().input_error};
  double log_error = 0;
  for (const measures::ProcessPtr& process : processes) {
    auto found = wide_part(*process, t, {analysis.limits(), tolerance / (4 * processes.size())});
    if (!found) return std::nullopt;
    auto& [part, own] = *found;
    method.include(own);
    log_error += part.log_error;
    chances.push_back(part.chances);
    at_most.push_back(part.chances);
    for (std::size_t state = 0; state < part.chances.size(); ++state)
      at_most.back()[state] += part.is_lost[state] ? kLeastPlainChance : 0;
    parts.push_back(std::move(part));
  }
  const Wide survival = survival_with(chances);
  if (diagram.values.back() == 0 || survival == 0 ||
      survival * (1 + 1e-14) < survival_with(at_most))
    return std::nullopt;

  double hazard = 0;
  double outflow = 0;
  bool turns_on_tails = false;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const std::vector<std::uint32_t>* branches = nullptr;
    for (const decision_diagrams::Diagram& module : diagram.modules) {
      for (const decision_diagrams::Level& level : module.levels) {
        if (!level.is_module && level.source == i) branches = &level.branch_of_state;
      }
    }
    if (branches == nullptr) continue;
    // A path may skip the part, so what stands in for its distribution must add up to 1.
    const auto share_of = [&](StateIndex WidePart::Flow::*end) {
      std::vector<Wide>& weights = chances[i] = std::vector<Wide>(parts[i].chances.size());
      Wide total;
      for (const WidePart::Flow& flow : parts[i].flows) {
        if ((*branches)[flow.from] == (*branches)[flow.to]) continue;
        weights[flow.*end] += flow.rate;
        total += flow.rate;
      }
      if (total == 0) return 0.0;
      for (Wide& weight : weights) weight /= total;
      return (total * survival_with(chances) / survival).to_double();
    };
    const double out = share_of(&WidePart::Flow::from);
    const double in = share_of(&WidePart::Flow::to);
    chances[i] = parts[i].chances;
    hazard += out - in;
    outflow += out;
    // Unless a move of the part is the end at once, the result turns on the size of its tail.
    turns_on_tails |= in > 0;
  }
  method.include({"decision diagram", 0, 8 * kRoundoff * static_cast<double>(parts.size())});
  const long double log_chance = survival.log();
  const double of_parts = method.error + (turns_on_tails ? log_error : 0);
  log_error += method.error + analysis.model().input_error * std::abs(log_chance);
  method.error = 2 * of_parts * (hazard > 0 ? outflow / hazard : 1);
  return {{{log_chance, log_error, std::max(hazard, 0.0)}, std::move(method)}};
}

}  // namespace relc::first_passage
