#include "runtime/solvers/statespace/chain_structure.h"

#include <algorithm>
#include <cmath>

#include "runtime/solvers/statespace/search.h"
#include "runtime/support/base/memo.h"

namespace relc::statespace {
namespace {

using model::TermId;

// A smaller chain is searched as quickly as it is looked up, and a larger one in batches.
constexpr std::size_t kFewestStatesKept = 16;
constexpr std::size_t kMostStatesKept = 2000;

// All that a search reads, but for the rates.
class StructureKey {
 public:
  StructureKey(const model::FlatModel& model, const Exploration& exploration)
      : pool_(*model.terms) {
    add(number_of(exploration.stop), exploration.merge_stopped, exploration.group.variables.size());
    for (const int index : exploration.group.variables) {
      const model::Variable& variable = model.variables[index];
      add(index, variable.order->size(), variable.initial.size());
      for (const auto& [position, chance] : variable.initial) add(position, chance);
    }
    for (const auto& [state, chance] : exploration.start) {
      for (const model::StatePosition position : state) add(position);
      add(chance);
    }
    for (const int index : exploration.group.events) {
      const model::Event& event = model.events[index];
      add(event.timing.kind, event.component.value_or(-1), event.source.value_or(-1),
          event.is_instant_action, number_of(event.guard), event.assignments.size());
      for (const model::Assignment& assignment : event.assignments) {
        add(assignment.variable, assignment.outcomes.size());
        for (const model::Outcome& outcome : assignment.outcomes)
          add(number_of(outcome.position), number_of(outcome.chance));
      }
    }
  }

  std::string text = "chain";

 private:
  void add(const auto&... numbers) {
    (text.append(reinterpret_cast<const char*>(&numbers), sizeof numbers), ...);
  }

  // A term's own id depends on the rates, since equal constants are one term.
  std::size_t number_of(TermId root) {
    for (const TermId id : numbers_.contains(root) ? std::vector<TermId>()
                                                   : model::reachable_terms(pool_, {&root, 1})) {
      if (!numbers_.emplace(id, numbers_.size()).second) continue;
      const model::Term& term = pool_[id];
      add(term.op, term.detail, term.value, term.operands.size());
      for (const TermId operand : term.operands) add(numbers_.at(operand));
      if (term.op != model::Op::Connected) continue;
      const model::Network& network = pool_.network(term);
      add(network.source, network.sink, network.is_directed, network.further_sinks.size());
      for (const int sink : network.further_sinks) add(sink);
      for (const auto& [from, to] : network.edges) add(from, to);
    }
    return numbers_.at(root);
  }

  const model::TermPool& pool_;
  std::unordered_map<TermId, std::size_t> numbers_;
};

bool may_be_kept(const model::FlatModel& model, const Exploration& exploration) {
  double states = 1;
  for (const int variable : exploration.group.variables) {
    const model::Order& order = *model.variables[variable].order;
    if (!order.is_finite()) return false;
    states *= order.size();
  }
  const auto is_markov = [&](int event) {
    const model::Timing::Kind kind = model.events[event].timing.kind;
    return kind == model::Timing::Kind::Rate || kind == model::Timing::Kind::Instant;
  };
  return model.time == model::Time::Continuous && states >= kFewestStatesKept &&
         exploration.least_reach == 0 && std::ranges::all_of(exploration.group.events, is_markov);
}

}  // namespace

// The rates always come from weigh(), so a result does not depend on what was asked before.
void StateSpace::explore(const Limits& limits) {
  if (!may_be_kept(model_, exploration_)) return Search(*this, limits).run();
  const std::string key = StructureKey(model_, exploration_).text;
  const auto known = limits.memo != nullptr ? limits.memo->find<Structure>(key) : nullptr;
  if (known && known->states.size() <= limits.max_states && weigh(*known)) return;
  limits.announce("exploring");
  Search(*this, limits).run();
  if (size() < kFewestStatesKept || size() > kMostStatesKept) return;
  auto found = std::make_shared<const Structure>(structure(limits));
  if (weigh(*found) && limits.memo != nullptr) limits.memo->keep(key, std::move(found));
}

StateSpace::Structure StateSpace::structure(const Limits& limits) const {
  Structure made{states_, chain_, initial_, stopped_};
  Stepper stepper(model_, exploration_.group, layout_, limits, {}, exploration_.stop);
  const std::vector<int>& events = exploration_.group.events;
  // Only stopped states that were merged are not in the list.
  const auto sink = static_cast<StateIndex>(std::ranges::find(stopped_, true) - stopped_.begin());
  for (StateIndex state = 0; state < size(); ++state) {
    const auto add_firing = [&](int event, bool has_rate, const WeightedStates& successors) {
      const auto row = chain_.target.begin() + chain_.row_start[state];
      const auto row_end = chain_.target.begin() + chain_.row_start[state + 1];
      for (std::size_t i = 0; i < successors.size(); ++i) {
        const auto move = std::find(row, row_end, states_.find(successors[i]).value_or(sink));
        if (move == row_end) continue;
        made.moves.push_back(
            {static_cast<std::uint32_t>(move - chain_.target.begin()), successors.weight(i)});
      }
      made.firings.push_back(
          {static_cast<std::uint32_t>(std::ranges::find(events, event) - events.begin()), has_rate,
           static_cast<std::uint32_t>(made.moves.size())});
    };
    if (!stopped_[state]) stepper.for_each_jump(states_[state], add_firing);
    made.firings_ends.push_back(made.firings.size());
  }
  return made;
}

bool StateSpace::weigh(const Structure& structure) {
  std::vector<TermId> rates;
  for (const int event : exploration_.group.events)
    rates.push_back(model_.events[event].timing.intensity);
  model::Evaluator evaluator(*model_.terms, rates, variables());
  std::vector<double> weights(structure.chain.weight.size());
  model::State unpacked;
  for (std::size_t state = 0, next = 0, move = 0; state < structure.states.size(); ++state) {
    layout_.unpack(structure.states[state], unpacked);
    evaluator.run(unpacked);
    for (; next < structure.firings_ends[state]; ++next) {
      const Structure::Firing& firing = structure.firings[next];
      const double rate = evaluator[firing.event];
      if (std::isnan(rate) || (rate != 0) != firing.has_rate) return false;
      for (; move < firing.moves_end; ++move)
        weights[structure.moves[move].place] += rate * structure.moves[move].chance;
    }
  }
  if (std::ranges::count(weights, 0.0) > 0) return false;
  states_ = structure.states;
  chain_ = structure.chain;
  chain_.weight = std::move(weights);
  initial_ = structure.initial;
  stopped_ = structure.stopped;
  return true;
}

}  // namespace relc::statespace
