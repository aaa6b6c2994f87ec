#include "runtime/analysis/measures/simulated.h"

#include <algorithm>

#include "runtime/analysis/measures/lumped.h"
#include "runtime/support/base/numbers.h"

namespace relc::measures {
namespace {

// A few phases cost little, and their rates can be tilted where a law cannot.
bool is_better_in_phases(const model::FlatModel& model) {
  constexpr int kFewPhases = 16;
  const auto is_general = [](const model::Event& event) {
    return event.timing.kind == model::Timing::Kind::After;
  };
  const auto is_long = [](const model::Variable& variable) {
    return variable.order->is_clock() && variable.order->size() > kFewPhases;
  };
  return std::ranges::none_of(model.events, is_general) &&
         std::ranges::none_of(model.variables, is_long);
}

// Where the quantity's terms are all one term, or its negation.
std::optional<simulation::Query> lumped_query(Analysis& analysis, simulation::Quantity quantity,
                                              const Question& question, std::uint64_t seed) {
  using model::TermPool;
  const model::TermId term = quantity.stop != TermPool::kZero    ? quantity.stop
                             : quantity.works != TermPool::kZero ? quantity.works
                                                                 : quantity.rate;
  const auto counted = quantity.keys.empty()
                           ? lumped(analysis, term, question.from, Joining::All, quantity.amounts)
                           : std::nullopt;
  if (!counted) return std::nullopt;
  for (model::TermId* id : {&quantity.rate, &quantity.works, &quantity.stop}) {
    if (*id == TermPool::kZero) continue;
    if (*id != term && *id != analysis.terms().make(model::Op::Not, {term})) return std::nullopt;
    *id = *id == term ? counted->term
                      : counted->analysis->terms().make(model::Op::Not, {counted->term});
  }
  quantity.amounts = counted->amounts;
  return simulation::Query{
      counted->analysis->model(), std::move(quantity), {}, question.tolerance, seed,
      analysis.limits(),          counted->analysis};
}

}  // namespace

simulation::Quantity quantity_of(const Plan& plan) {
  const Goal& goal = plan.goal;
  if (goal.measure == Measure::Mean) return {goal.term, goal.amounts};
  if (goal.measure == Measure::FailureFrequency) return {.works = goal.term};
  const model::TermId fails = plan.analysis.terms().make(model::Op::Not, {goal.term});
  return {.rate = goal.measure == Measure::Survival ? goal.term : fails, .stop = fails};
}

simulation::Query query_for(Analysis& analysis, simulation::Quantity quantity,
                            const Question& question, std::uint64_t seed) {
  if (auto counted = lumped_query(analysis, quantity, question, seed)) return std::move(*counted);
  const bool in_phases = is_better_in_phases(analysis.model());
  const model::FlatModel& model = in_phases ? analysis.model() : analysis.written_model();
  if (!in_phases && !quantity.amounts.empty()) {
    const auto first =
        quantity.amounts.begin() + static_cast<std::ptrdiff_t>(analysis.first_written_event());
    quantity.amounts = std::vector(first, first + std::ssize(model.events));
  }
  return {model, std::move(quantity), question.from, question.tolerance, seed, analysis.limits()};
}

std::vector<simulation::Estimate> simulate(const simulation::Query& query, const Horizon& horizon) {
  if (horizon.kind == Horizon::Kind::UpTo) return simulation::totals_up_to(query, horizon.times);
  if (horizon.kind == Horizon::Kind::At) return simulation::at_moments(query, horizon.times);
  if (query.model.events.empty()) return simulation::at_moments(query, std::vector{0.0});
  if (query.quantity.stop != model::TermPool::kZero)
    return simulation::at_moments(query, {&kInfinity, 1});

  return {simulation::in_long_run(query)};
}

}  // namespace relc::measures
