// Each part's share of the lost utility.

#include "runtime/analysis/importance/losses.h"

#include "runtime/analysis/measures/thresholds.h"
#include "runtime/interpreter/builtins/simulated_call.h"

namespace relc::builtins {
namespace {

List simulated_losses(const SimulatedCall& measure, const importance::Losses& losses,
                      const measures::Horizon& horizon) {
  const simulation::Estimate estimate =
      measures::simulate(losses.query({measure.question().from, measure.tolerance()},
                                      measure.call().interpreter().options().seed),
                         horizon)
          .front();
  measure.note(estimate);
  List shares;
  for (const importance::Losses::Culprit& culprit : losses.culprits()) {
    const auto seen = estimate.by_key.find({static_cast<double>(shares.size())});
    const simulation::Interval share =
        seen != estimate.by_key.end()
            ? seen->second
            : simulation::Interval{0, culprit.best.empty() ? 0 : estimate.unseen};
    shares.emplace_back(
        measure.number_in({share.value * losses.scale(), share.half_width * losses.scale()}));
  }
  return shares;
}

Value losses(const NativeCall& call) {
  using Kind = measures::Horizon::Kind;
  const SimulatedCall measure(call);
  const model::FlatModel& model = measure.model();
  const model::TermId utility = model.utility ? *model.utility : model.required_level();
  const importance::Losses losses(measure.analysis(), utility);
  const auto shares_over = [&](const measures::Horizon& horizon) {
    if (horizon.is_endless()) call.fail("t", "a total of losses needs a finite time");
    const auto simulated = [&] { return simulated_losses(measure, losses, horizon); };
    const measures::Plan plan = measure.plan(measures::Measure::ByState, utility, horizon);
    if (plan.may_simulate && !importance::has_small_groups(measure.analysis(), utility,
                                                           measures::kThresholds.states_for_losses))
      return simulated();
    return solve_or_simulate(
        plan, [&] { return measure.results(losses.shares(horizon, measure.question())); },
        simulated);
  };
  return measure.by_time(call.truth("total") ? Kind::UpTo : Kind::At, [&](const auto& horizon) {
    List maps;
    for (std::size_t moment = 0; moment < horizon.size(); ++moment) {
      eval::Map map;
      for (const Value& share : shares_over(horizon.only(moment)))
        map.add(losses.culprits()[map.size()].name, share);
      maps.emplace_back(std::move(map));
    }
    return maps;
  });
}

}  // namespace

void bind_losses(eval::NativeTable& table) {
  table["losses"] = {losses};
}

}  // namespace relc::builtins
