#include "runtime/analysis/importance/interventions.h"

#include "runtime/solvers/decision_diagrams/sensitivity.h"

namespace relc::importance {
namespace {

// What an intervention makes of one row of its part's table.
struct Detour {
  std::uint32_t row;
  std::uint32_t worse;
  std::uint32_t better;
};

std::vector<Detour> detours_of(const Intervention& intervention, JointStates& states,
                               const std::vector<std::uint32_t>& reachable) {
  std::vector<Detour> detours;
  const int part = intervention.part.value_or(-1);
  const std::optional<std::size_t> table = states.table_of(part);
  for (std::uint32_t row = 0; table && row < reachable[*table]; ++row) {
    if (!intervention.counted.empty() && !intervention.counted[states.position(row, part)])
      continue;
    detours.push_back(
        {row, states.with(*table, row, {{part, intervention.worse}}),
         intervention.better ? states.with(*table, row, {{part, *intervention.better}}) : row});
  }
  return detours;
}

}  // namespace

Figures effects_of(const Study& study, TermId works, const std::vector<Intervention>& interventions,
                   const measures::Horizon& horizon, double tolerance) {
  const JointChances joint(study.analysis(), study.analysis().groups_of(works), {}, horizon,
                           tolerance);
  JointStates states(joint.processes(), model::variables_of(study.terms(), {&works, 1}),
                     study.limits());
  std::vector<std::uint32_t> reachable;  // by table: how many rows
  for (std::size_t table = 0; table < joint.processes().size(); ++table)
    reachable.emplace_back(states.size(table));
  std::vector<std::vector<Detour>> detours;
  detours.reserve(interventions.size());
  for (const Intervention& one : interventions)
    detours.push_back(detours_of(one, states, reachable));
  const decision_diagrams::IndexedDiagram diagram(study.model(), works, states.factors(),
                                                  study.limits());
  return joint.means([&](const std::vector<measures::Vector>& by_process) {
    const std::vector<measures::Vector> chances = states.chances(by_process);
    decision_diagrams::Sensitivity sensitivity(diagram, chances, study.limits());
    Figures effects{std::vector<Mean>(interventions.size()), sensitivity_method(diagram)};
    for (std::size_t i = 0; i < interventions.size(); ++i) {
      const bool is_difference = interventions[i].better.has_value();
      const std::optional<std::size_t> table = states.table_of(interventions[i].part.value_or(-1));
      if (!table) {
        effects.value[i] = {is_difference ? 0 : narrowed(sensitivity.chances().below_most)};
        continue;
      }
      decision_diagrams::Change sum;
      for (const auto [row, worse, better] : detours[i]) {
        const long double failure = is_difference ? 0 : sensitivity.given(*table, worse).below_most;
        const auto own = is_difference ? sensitivity.change(*table, worse, better)
                                       : decision_diagrams::Change{failure, failure};
        sum.value += chances[*table][row] * own.value;
        sum.size += chances[*table][row] * own.size;
      }
      effects.value[i] = as_mean(sum);
    }
    return effects;
  });
}

TermId effect_term(const Study& study, TermId works, const Intervention& intervention) {
  using model::Op;
  model::TermPool& pool = study.terms();
  if (!intervention.part) return pool.make(Op::Not, {works});
  const TermId own = study.model().variables[*intervention.part].term;
  const auto works_at = [&](StatePosition state) {
    return model::substitute(pool, {&works, 1}, {{own, pool.constant(state)}})[0];
  };
  const TermId low = works_at(intervention.worse);
  const TermId high = intervention.better ? works_at(*intervention.better) : model::TermPool::kOne;
  if (low == high) return model::TermPool::kZero;
  const TermId effect =
      intervention.better
          ? pool.if_else(low, pool.if_else(high, model::TermPool::kZero, pool.constant(-1)), high)
          : pool.make(Op::Not, {low});
  if (intervention.counted.empty()) return effect;
  return pool.if_else(is_among(study, *intervention.part, intervention.counted), effect,
                      model::TermPool::kZero);
}

}  // namespace relc::importance
