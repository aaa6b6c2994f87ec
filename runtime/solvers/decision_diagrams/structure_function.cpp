#include "runtime/solvers/decision_diagrams/structure_function.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "runtime/solvers/decision_diagrams/compile_term.h"

namespace relc::decision_diagrams {

using model::TermId;

std::vector<Factor> part_factors(const model::FlatModel& model, const Limits& limits) {
  std::vector<Factor> factors(model.visible_count());
  for (std::size_t part = 0; part < factors.size(); ++part) {
    const model::Variable& variable = model.variables[part];
    if (!variable.order->is_finite()) {
      const bool is_continuous = variable.order->kind() == model::Order::Kind::Continuous;
      throw Error(
          fmt::format("this needs parts with finitely many states, and `{}` has the states {}",
                      variable.name, variable.order->description()),
          is_continuous ? "use `discretize(model, n)`" : "give its states an upper end");
    }
    limits.check_states(variable.order->size());
    factors[part].variables = {static_cast<int>(part)};
    factors[part].states.resize(variable.order->size());
    std::iota(factors[part].states.begin(), factors[part].states.end(), 0);
  }
  return factors;
}

TermId without_hidden(const model::FlatModel& model, TermId term) {
  std::unordered_map<TermId, TermId> zeros;
  for (std::size_t i = model.visible_count(); i < model.variables.size(); ++i) {
    zeros[model.variables[i].term] = model::TermPool::kZero;
  }
  return zeros.empty() ? term : model::substitute(*model.terms, std::span(&term, 1), zeros)[0];
}

std::optional<model::State> state_where(const model::FlatModel& model, TermId truth,
                                        const Limits& limits) {
  const std::vector<Factor> factors = part_factors(model, limits);
  const auto diagram =
      compile_term(model, without_hidden(model, truth), factors, Split::All, limits);
  if (diagram->values.back() == 0) return std::nullopt;
  model::State state = state_of_greatest(model, factors, *diagram);
  state.resize(factors.size());
  return state;
}

StructureFunction::StructureFunction(const model::FlatModel& model, TermId term,
                                     const Limits& limits)
    : model_(model),
      term_(without_hidden(model, term)),
      limits_(limits),
      factors_(part_factors(model, limits)),
      diagram_(model, term_, factors_, limits) {}

const IndexedDiagram& StructureFunction::flat_diagram() const {
  if (diagram_.outermost() == 0) return diagram_;
  if (!flat_diagram_) {
    flat_diagram_ = std::make_unique<IndexedDiagram>(model_, term_, factors_, limits_, Split::None);
  }
  return *flat_diagram_;
}

const std::optional<StructureFunction::Move>& StructureFunction::reversing_move() const {
  if (is_checked_) return reversing_move_;
  Influence influence(diagram_, limits_);
  for (int part = 0; part < std::ssize(factors_) && !reversing_move_; ++part) {
    const PartOrder order(model_.variables[part].order, false);
    for (StatePosition worse = 0; worse < order.size() && !reversing_move_; ++worse) {
      for (const StatePosition better : order.covers(worse)) {
        if (influence.can_drop(part, worse, better)) reversing_move_ = {part, worse, better};
      }
    }
  }
  is_checked_ = true;
  return reversing_move_;
}

std::optional<Reversal> StructureFunction::reversal() const {
  const std::optional<Move>& move = reversing_move();
  if (!move) return std::nullopt;
  std::vector<std::uint32_t> states;
  for (std::size_t part = 0; part < factors_.size(); ++part) {
    states.push_back(model_.variables[part].order->best().value_or(0));
  }
  Influence(diagram_, limits_).steer_to_drop(move->part, move->worse, move->better, states);
  Reversal found{move->part, {states.begin(), states.end()}, {states.begin(), states.end()}};
  found.worse[move->part] = move->worse;
  found.better[move->part] = move->better;
  return found;
}

std::unique_ptr<const MinimalVectors> StructureFunction::find_vectors(bool outcome,
                                                                      std::uint64_t most_steps,
                                                                      bool flat) const {
  std::vector<PartOrder> orders;
  orders.reserve(factors_.size());
  for (std::size_t part = 0; part < factors_.size(); ++part) {
    orders.emplace_back(model_.variables[part].order, outcome);
  }
  const bool have_tops =
      std::ranges::all_of(orders, [](const PartOrder& order) { return order.top().has_value(); });
  return std::make_unique<MinimalVectors>(have_tops && !flat ? diagram_ : flat_diagram(),
                                          std::move(orders), outcome, is_monotone(), limits_,
                                          most_steps);
}

const MinimalVectors& StructureFunction::cuts(std::uint64_t most_steps) const {
  if (!cuts_) cuts_ = find_vectors(false, most_steps);
  return *cuts_;
}

const MinimalVectors& StructureFunction::paths(std::uint64_t most_steps) const {
  if (!paths_) paths_ = find_vectors(true, most_steps);
  return *paths_;
}

}  // namespace relc::decision_diagrams
