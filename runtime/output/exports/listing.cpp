#include "runtime/output/exports/listing.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "runtime/analysis/measures/state_list.h"
#include "runtime/model/flat/evaluator.h"
#include "runtime/solvers/decision_processes/sojourns.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::exports {
namespace {

// The listing, and the text that is made of it, take about this much for each move.
constexpr std::size_t kBytesPerMove = 200;

void sort_entries(Listing& listing) {
  auto order = first_numbers<std::size_t>(listing.entries.size());
  std::ranges::sort(order, [&](std::size_t a, std::size_t b) {
    return listing.entries[a].state < listing.entries[b].state;
  });
  std::vector<std::size_t> place(order.size());
  for (std::size_t i = 0; i < order.size(); ++i) place[order[i]] = i;
  std::vector<Listing::Entry> sorted;
  sorted.reserve(order.size());
  for (const std::size_t index : order) {
    for (Listing::Option& option : sorted.emplace_back(std::move(listing.entries[index])).options) {
      for (auto& move : option.moves) move.first = place[move.first];
      std::ranges::sort(option.moves);
    }
  }
  listing.entries = std::move(sorted);
}

}  // namespace

std::string Listing::describe(const model::FlatModel& model, const Entry& entry) const {
  std::vector<std::string> pieces;
  for (std::size_t i = 0; i < variables.size(); ++i) {
    const model::Variable& variable = model.variables[variables[i]];
    const std::string state = variable.order->state_name(entry.state[i]);
    pieces.push_back(i == 0 && measures::is_component(model)
                         ? state
                         : fmt::format("{} = {}", variable.name, state));
  }
  return join(pieces, ", ");
}

std::vector<double> Listing::values_of(const model::FlatModel& model, model::TermId term) const {
  model::Evaluator evaluator(*model.terms, {&term, 1}, variables);
  std::vector<double> values;
  for (const Entry& entry : entries) {
    evaluator.run(entry.state);
    if (std::isnan(evaluator[0])) model.raise(evaluator.fault(0), variables, entry.state);
    values.push_back(evaluator[0]);
  }
  return values;
}

std::optional<Diagnostic> obstacle_to_listing(const model::FlatModel& model) {
  for (const model::Variable& variable : model.variables) {
    if (variable.order->kind() == model::Order::Kind::Continuous) {
      return Diagnostic{Severity::Error, variable.span,
                        fmt::format("`{}` is continuous", variable.name),
                        fmt::format("export `discretize({}, n)`", model.name)};
    }
    if (!variable.order->is_finite()) {
      return Diagnostic{Severity::Error, variable.span,
                        fmt::format("`{}` has no last state", variable.name), "give it one"};
    }
  }
  for (const model::Event& event : model.events) {
    if (event.guard == model::TermPool::kZero) continue;
    if (event.timing.kind == model::Timing::Kind::After) {
      return Diagnostic{Severity::Error, event.span, "this time is not exponential",
                        "write it as a few stages, each with a `rate`"};
    }
    if (event.timing.kind == model::Timing::Kind::Calendar)
      return Diagnostic{Severity::Error, event.span, "this event goes by the calendar"};
  }
  return std::nullopt;
}

Listing list_chain(const model::FlatModel& model, const Limits& limits, bool with_unreached) {
  const statespace::Groups groups(model);
  statespace::Exploration whole{groups.joined(groups.all())};
  const statespace::StateSpace reached(model, whole, limits);
  std::optional<statespace::StateSpace> widened;
  if (with_unreached && measures::is_component(model)) {
    const model::StatePosition size = model.variables[0].order->size();
    limits.check_states(size);
    for (model::StatePosition position = 0; position < size; ++position)
      whole.start.push_back({{position}, 1.0 / size});
    widened.emplace(model, whole, limits);
  }
  const statespace::StateSpace& space = widened ? *widened : reached;
  const markov::Chain& chain = space.chain();
  limits.check_memory((chain.size() + chain.target.size()) * kBytesPerMove, "the list of states");
  const std::vector<model::TermId> costs = model.event_costs();
  const statespace::Tally lumps = space.tally(costs, limits);
  Listing listing{space.variables(), {}, lumps.at_start};
  for (std::size_t state = 0; state < space.size(); ++state) {
    Listing::Option option{"", lumps.per_time.empty() ? 0 : lumps.per_time[state]};
    for (std::size_t move = chain.row_start[state]; move < chain.row_start[state + 1]; ++move)
      option.moves.emplace_back(chain.target[move], chain.weight[move]);
    if (chain.discrete && chain.stay[state] > 0)
      option.moves.emplace_back(state, chain.stay[state]);
    if (model.time == model::Time::Static) option.moves = {{state, 1.0}};
    const model::State positions = space.positions(state);
    const auto index = reached.find(positions);
    listing.entries.push_back(
        {positions, index ? reached.initial()[*index] : 0, {std::move(option)}});
  }
  sort_entries(listing);
  return listing;
}

Listing list_decisions(const decision_processes::ControlledModel& controlled,
                       const Limits& limits) {
  decision_processes::Sojourns stays(controlled, 0, limits);
  const statespace::Layout& layout = stays.layout();
  statespace::StateStore seen(layout.words());
  Listing listing{controlled.variables};
  const auto running =
      std::ranges::find(listing.variables, controlled.running) - listing.variables.begin();
  listing.variables.erase(listing.variables.begin() + running);
  const auto index_of = [&](const statespace::Word* state) -> std::size_t {
    if (const auto known = seen.find(state)) return *known;
    limits.check_states(seen.size() + 1);
    model::State& positions = listing.entries.emplace_back().state;
    layout.unpack(state, positions);
    positions.erase(positions.begin() + running);
    return seen.add(state);
  };
  statespace::WeightedStates starts =
      statespace::starting_states(controlled.model, {controlled.variables}, {}, layout, limits);
  listing.starting_cost = stays.settle(starts);
  for (std::size_t i = 0; i < starts.size(); ++i) {
    const std::size_t index = index_of(starts[i]);
    listing.entries[index].initial += starts.weight(i);
  }
  for (std::size_t index = 0; index < seen.size(); ++index) {
    if (index % 4096 == 0) {
      limits.check_time();
      limits.check_memory(index * kBytesPerMove, "the list of states");
    }
    const std::vector<statespace::Word> state(seen[index], seen[index] + layout.words());
    for (const decision_processes::Choice choice : std::vector(stays.allowed(state.data()))) {
      decision_processes::Sojourn stay = stays.stay(state.data(), choice);
      stay.next.merge();
      Listing::Option option{controlled.choices[choice].name, stay.cost};
      for (std::size_t i = 0; i < stay.next.size(); ++i)
        option.moves.emplace_back(index_of(stay.next[i]), stay.next.weight(i));
      listing.entries[index].options.push_back(std::move(option));
    }
    if (listing.entries[index].options.empty()) {
      throw Error(controlled.model.span,
                  fmt::format("neither waiting nor any action is allowed in the state {}",
                              listing.describe(controlled.model, listing.entries[index])));
    }
  }
  sort_entries(listing);
  return listing;
}

}  // namespace relc::exports
