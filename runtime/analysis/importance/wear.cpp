#include "runtime/analysis/importance/wear.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/analysis/measures/timed_process.h"

namespace relc::importance {
namespace {

using measures::Horizon;
using measures::ProcessPtr;

ProcessPtr process_of(const Study& study, int part) {
  return study.analysis().group_process(study.analysis().groups().group_of(part), {});
}

// The process's first variable is the part.
std::vector<Flow> flows_of(const measures::Process& process, const measures::Vector& chances) {
  std::vector<Flow> flows;
  if (process.chain_space() == nullptr) return flows;
  const markov::Chain& chain = process.chain_space()->chain();
  for (std::size_t state = 0; state < chain.size(); ++state) {
    for (std::size_t move = chain.row_start[state]; move < chain.row_start[state + 1]; ++move) {
      flows.push_back({process.factor().row(state)[0], process.factor().row(chain.target[move])[0],
                       chances[state] * chain.weight[move]});
    }
  }
  return flows;
}

std::vector<Flow> flows_of_firings(const measures::Process& process,
                                   const measures::Vector& rates) {
  std::vector<Flow> flows;
  for (std::size_t place = 0; place < rates.size(); ++place) {
    const non_markov::Firing& firing = process.solution()->jumps().firings()[place];
    for (const non_markov::Outcome& outcome : firing.outcomes) {
      const StatePosition from = process.factor().row(firing.from)[0];
      const StatePosition to = process.factor().row(outcome.to)[0];
      if (from != to && std::isfinite(rates[place]))
        flows.push_back({from, to, rates[place] * outcome.chance});
    }
  }
  return flows;
}

bool moves_at_set_times(const measures::Process& process) {
  const non_markov::TransientSolution* solution = process.solution();
  for (std::size_t place = 0; solution != nullptr && place < solution->jumps().firings().size();
       ++place) {
    if (solution->fires_at_set_times(place)) return true;
  }
  return false;
}

}  // namespace

std::optional<Diagnostic> obstacle_to_wear(const Study& study, TermId term, bool needs_rates) {
  const model::FlatModel& model = study.model();
  const auto refusal = [](const std::string& reason, std::string hint = {}) {
    return Diagnostic{Severity::Error,
                      {},
                      "this needs parts that only wear, in continuous time, but " + reason,
                      std::move(hint)};
  };
  if (model.time == model::Time::Static) {
    return refusal(fmt::format("`{}` is static", model.name),
                   "`barlow_proschan_structural` needs no laws of life");
  }
  if (model.time == model::Time::Discrete) {
    return refusal(
        fmt::format("`{}` moves in periods, in which several parts can fail at once", model.name));
  }
  if (auto found = dependence(study, term, Horizon::Kind::At)) return found;
  for (const int part : model::variables_of(study.terms(), {&term, 1})) {
    const ProcessPtr process = process_of(study, part);
    const std::string& name = model.variables[part].name;
    if (!process->only_wears()) {
      return refusal(fmt::format("`{}` can be repaired", name),
                     "`birnbaum` and `criticality` take repairable parts");
    }
    if (needs_rates && moves_at_set_times(*process)) {
      return refusal(
          fmt::format("`{}` can fail at a set time, and so together with other parts", name));
    }
  }
  return std::nullopt;
}

Wear wear_of(const Study& study, TermId term, double tolerance) {
  if (auto obstacle = obstacle_to_wear(study, term)) throw Error(std::move(*obstacle));
  const std::vector<ProcessPtr> processes = part_processes(study, Horizon::Kind::At);
  Wear wear;
  wear.scales = measures::time_scales_of(processes, study.limits());
  wear.at = [&study, processes, tolerance](const std::vector<double>& times) {
    const auto solved =
        measures::marginals(study.analysis(), processes, {Horizon::Kind::At, times}, tolerance);
    Solved<std::vector<WearMoment>> moments{{}, solved.method};
    for (const std::vector<measures::Vector>& by_process : solved.value) {
      WearMoment& moment = moments.value.emplace_back();
      moment.chances = summed_by_part(study, processes, by_process);
      moment.flows.resize(moment.chances.size());
      for (std::size_t p = 0; p < processes.size(); ++p) {
        moment.flows[processes[p]->factor().variables[0]] = flows_of(*processes[p], by_process[p]);
      }
    }
    for (const ProcessPtr& process : processes) {
      if (process->solution() == nullptr) continue;
      const auto rates = process->solution()->at(times, non_markov::Of::Firings);
      moments.method.error =
          std::max(moments.method.error, solved.method.error + rates.method.error);
      for (std::size_t i = 0; i < times.size(); ++i)
        moments.value[i].flows[process->factor().variables[0]] =
            flows_of_firings(*process, rates.value[i]);
    }
    return moments;
  };
  wear.moves_after = [&study](int part, double t) {
    const ProcessPtr process = process_of(study, part);
    return process->fastest_rate() * process->unsettled_time(t, study.limits());
  };
  return wear;
}

Wear even_wear(const Study& study, int height) {
  std::vector<std::vector<StatePosition>> chains(study.part_count());
  for (int part = 0; part < std::ssize(chains); ++part) {
    chains[part] = decision_diagrams::rising_states(study.order(part));
  }
  Wear wear;
  wear.scales.fastest_rate = static_cast<double>(chains.size());
  wear.moves_after = [](int, double t) { return std::exp(-t); };
  wear.at = [chains, height](const std::vector<double>& times) {
    Solved<std::vector<WearMoment>> moments;
    for (const double t : times) {
      WearMoment& moment = moments.value.emplace_back();
      for (const std::vector<StatePosition>& chain : chains) {
        std::vector<double>& chances = moment.chances.emplace_back(chain.size());
        std::vector<Flow>& flows = moment.flows.emplace_back();
        if (height >= std::ssize(chain)) {
          chances[chain.back()] = 1;
          continue;
        }
        chances[chain[height]] = std::exp(-t);
        chances[chain[height - 1]] = -std::expm1(-t);
        flows.push_back({chain[height], chain[height - 1], std::exp(-t)});
      }
    }
    return moments;
  };
  return wear;
}

}  // namespace relc::importance
