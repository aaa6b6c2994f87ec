// What the properties of PRISM models call.

#include <algorithm>
#include <map>

#include "runtime/interpreter/builtins/measure_call.h"
#include "runtime/solvers/markov/adjoint.h"
#include "runtime/support/base/numbers.h"

namespace relc::builtins {
namespace {

// The model stands still once it has failed.
Value prism_totals(const NativeCall& call) {
  constexpr std::size_t kFewStarts = 64;
  const MeasureCall measure(call);
  const model::FlatModel& model = measure.model();
  const Limits& limits = measure.analysis().limits();
  const statespace::Groups& groups = measure.analysis().groups();
  const statespace::StateSpace space(model, {groups.joined(groups.all())}, limits);
  std::map<model::State, std::size_t> starts;
  for (std::size_t state = 0; state < space.size(); ++state) {
    if (space.initial()[state] > 0) starts[space.positions(state)] = state;
  }
  if (starts.size() <= kFewStarts) return {};
  const auto times =
      markov::total_sojourn(space.chain(), space.initial(), {limits, kDefaultTolerance});
  const markov::Vector works = space.values_of(model.works(std::nullopt));
  markov::Reward reward{space.tally(model.event_costs(), limits).per_time, 8 * kRoundoff};
  const markov::Vector costs = space.values_of(model.cost);
  std::size_t failed = 0;
  for (std::size_t state = 0; state < space.size(); ++state) {
    if (std::isinf(times.value[state]) && works[state] != 0) return {};
    if (works[state] == 0) failed = state;
    reward.by_state[state] += costs[state];
  }
  const std::vector<Bounded> potentials =
      total_adjoint(space.chain(), times, reward, limits).by_start;
  Method method{"backward solution", space.size()};
  List totals;
  for (const auto& [positions, state] : starts) {
    const Bounded total = works[state] == 0 ? Bounded{} : potentials[state] - potentials[failed];
    if (total.error > kDefaultTolerance * std::abs(total.value)) return {};
    if (total.value != 0)
      method.error = std::max(method.error, total.error / std::abs(total.value));
    totals.emplace_back(
        Number{total.value, 0, total.error + model.input_error * std::abs(total.value)});
  }
  measure.used(method);
  return totals;
}

}  // namespace

void bind_prism(eval::NativeTable& table) {
  table["prism_totals"] = {prism_totals};
}

}  // namespace relc::builtins
