#include "runtime/analysis/first_passage/hypotheses.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/analysis/measures/state_list.h"
#include "runtime/analysis/measures/unbounded.h"
#include "runtime/solvers/markov/builder.h"
#include "runtime/support/base/disjoint_sets.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"

namespace relc::first_passage {
namespace {

using markov::StateIndex;
using statespace::Group;
using stochastic_order::OrderedChain;

constexpr std::string_view kOnlySearched =
    ", among the first states of a model that has no last one";

VisibleChain chain_of_group(Analysis& analysis, Group group, Start start) {
  const model::FlatModel& model = analysis.model();
  if (measures::is_component(model) && model.variables[0].order->is_finite()) {
    const model::StatePosition size = model.variables[0].order->size();
    analysis.limits().check_states(size);
    start.clear();
    for (model::StatePosition p = 0; p < size; ++p) start.emplace_back(model::State{p}, 1.0 / size);
  }
  statespace::Exploration exploration{std::move(group), std::move(start)};
  if (const auto ceiling = measures::first_ceiling(model, exploration)) {
    exploration.ceiling = std::max(*ceiling, exploration.group.variables.size() > 1 ? 64 : 2048);
  }
  return visible_chain(model, *analysis.space(exploration));
}

// The first failure of `check`, or else a success for this reason.
Finding check_each_group(Analysis& analysis, const Start& start, std::string reason,
                         const std::function<Finding(const VisibleChain&)>& check) {
  const auto visible = static_cast<int>(analysis.model().visible_count());
  Finding success{.reason = std::move(reason)};
  for (const int index : analysis.groups().all()) {
    const Group& group = analysis.groups()[index];
    if (group.events.empty() || group.variables.empty() || group.variables[0] >= visible) continue;
    const VisibleChain chain = chain_of_group(analysis, group, start);
    Finding finding = check(chain);
    if (!finding.holds) return finding;
    success.proved = success.proved && chain.ordered.unsure.empty();
  }
  if (!success.proved) success.reason += kOnlySearched;
  return success;
}

model::State state_in(const OrderedChain& chain, StateIndex state) {
  return {chain.states[state].begin(), chain.states[state].end()};
}

std::string spell_in(const OrderedChain& chain, StateIndex state) {
  return spell_state(chain.states.order(), chain.states[state]);
}

std::string spell_weight(const OrderedChain& chain, double weight) {
  return (chain.chain.discrete ? "with chance " : "at rate ") + format_number(weight);
}

// `of_worse` and `of_better` follow the names of the two states.
Finding disorder_found(const VisibleChain& worse, const VisibleChain& better,
                       const stochastic_order::Disorder& disorder, const std::string& of_worse,
                       const std::string& of_better) {
  const stochastic_order::ProductOrder& order = worse.ordered.states.order();
  const stochastic_order::Excess& excess = disorder.excess;
  Finding finding = failure_on(order, worse.parts);
  finding.reason += fmt::format(
      "{}{} moves to {} {}, and {}{}, which is at least as good, does so {}",
      spell_in(worse.ordered, disorder.worse), of_worse, spell_set(order, excess),
      spell_weight(worse.ordered, excess.of_worse), spell_in(better.ordered, disorder.better),
      of_better, spell_weight(better.ordered, excess.of_better));
  finding.fields = {{"worse", state_in(worse.ordered, disorder.worse)},
                    {"better", state_in(better.ordered, disorder.better)}};
  add_set(finding, (excess.increasing ? worse : better).ordered.states, excess);
  finding.fields.emplace_back("from_worse", excess.of_worse);
  finding.fields.emplace_back("from_better", excess.of_better);
  return finding;
}

Finding check_sideways(const VisibleChain& chain) {
  const auto move = stochastic_order::find_sideways_move(chain.ordered);
  if (!move) return {};
  Finding finding = failure_on(chain.ordered.states.order(), chain.parts);
  finding.reason +=
      fmt::format("{} moves to {}, which is neither better nor worse",
                  spell_in(chain.ordered, move->first), spell_in(chain.ordered, move->second));
  finding.fields = {{"from", state_in(chain.ordered, move->first)},
                    {"to", state_in(chain.ordered, move->second)}};
  return finding;
}

// In discrete time the groups step together, so one may go up while another goes down.
Finding check_joint_steps(Analysis& analysis, const Start& start) {
  std::vector<int> rising;
  std::vector<int> falling;
  for (const int index : analysis.groups().all()) {
    const Group& group = analysis.groups()[index];
    if (group.events.empty() || group.variables.empty()) continue;
    const OrderedChain chain = chain_of_group(analysis, group, start).ordered;
    for (StateIndex i = 0; i < chain.chain.size(); ++i) {
      markov::for_each_step(chain.chain, i, [&](StateIndex j, double) {
        std::vector<int>& movers = chain.states.at_most(i, j) ? rising : falling;
        if (i != j && (movers.empty() || movers.back() != index)) movers.push_back(index);
      });
    }
  }
  for (const int up : rising) {
    for (const int down : falling) {
      if (up == down) continue;
      const Group pair = analysis.groups().joined(std::vector{up, down});
      Finding finding = check_sideways(chain_of_group(analysis, pair, start));
      if (!finding.holds) return finding;
    }
  }
  return {};
}

Finding check_balance(const VisibleChain& chain, double tie) {
  const auto imbalance = stochastic_order::find_irreversible(chain.ordered.chain, tie);
  if (!imbalance) return {};
  Finding finding = failure_on(chain.ordered.states.order(), chain.parts);
  std::vector<model::State> cycle;
  std::vector<std::string> names;
  for (const StateIndex state : imbalance->cycle) {
    cycle.push_back(state_in(chain.ordered, state));
    names.push_back(spell_in(chain.ordered, state));
  }
  if (cycle.size() == 2) {
    finding.reason += fmt::format("{} moves to {}, but there is no move back", names[0], names[1]);
  } else {
    double ratio = 0;
    for (std::size_t k = 0; k < cycle.size(); ++k) {
      ratio += std::log(imbalance->forward[k] / imbalance->backward[k]);
    }
    if (names.size() > 8) names = {names[0], names[1], names[2], "…", names.back()};
    finding.reason += fmt::format(
        "around the cycle {} the {} multiply to {} times as much as they "
        "do the other way round",
        join(names, ", "), chain.ordered.chain.discrete ? "chances" : "rates",
        format_number(std::exp(ratio)));
  }
  finding.fields = {{"cycle", std::move(cycle)},
                    {"forward", imbalance->forward},
                    {"backward", imbalance->backward}};
  return finding;
}

void require_comparable(const model::FlatModel& a, const model::FlatModel& b) {
  bool same = a.visible_count() == b.visible_count();
  for (std::size_t i = 0; same && i < a.visible_count(); ++i) {
    same = a.variables[i].order->same_as(*b.variables[i].order);
  }
  if (!same) {
    throw Error(fmt::format("`{}` and `{}` do not have the same states", a.name, b.name),
                "one model can dominate another only if their parts have the same orders, in turn");
  }
  if (a.time != b.time && a.time != model::Time::Static && b.time != model::Time::Static) {
    throw Error(
        fmt::format("one of `{}` and `{}` is in discrete time, and the other in continuous time",
                    a.name, b.name));
  }
}

// The finest sets of visible variables that are independent in both models.
std::map<std::size_t, std::vector<int>> common_blocks(const Analysis& a, const Analysis& b) {
  const std::size_t count = a.model().visible_count();
  DisjointSets linked(count);
  for (int variable = 0; variable < static_cast<int>(count); ++variable) {
    for (const statespace::Groups* groups : {&a.groups(), &b.groups()}) {
      linked.join(variable, (*groups)[groups->group_of(variable)].variables[0]);
    }
  }
  std::map<std::size_t, std::vector<int>> blocks;
  for (std::size_t i = 0; i < count; ++i) blocks[linked.leader(i)].push_back(static_cast<int>(i));
  return blocks;
}

// A static model goes with either kind of time.
void match_time(markov::Chain& chain, const markov::Chain& other) {
  if (chain.discrete || !other.discrete) return;
  chain.discrete = true;
  chain.stay.assign(chain.size(), 1);
}

}  // namespace

Finding check_monotone(const VisibleChain& chain, double tie, const Limits& limits) {
  const auto disorder = stochastic_order::find_non_monotone(chain.ordered, tie, limits);
  return disorder ? disorder_found(chain, chain, *disorder, "", "") : Finding();
}

Finding check_monotone(Analysis& analysis, const Start& start) {
  return check_each_group(
      analysis, start, "a better state never rises more slowly, or falls faster, than a worse one",
      [&](const VisibleChain& chain) {
        return check_monotone(chain, tie_in(analysis.model()), analysis.limits());
      });
}

Finding check_up_down(Analysis& analysis, const Start& start) {
  Finding each = check_each_group(
      analysis, start, "every move is to a better state or to a worse one", check_sideways);
  if (!each.holds || analysis.model().time != model::Time::Discrete) return each;
  Finding joint = check_joint_steps(analysis, start);
  return joint.holds ? each : joint;
}

Finding check_associated_steps(Analysis& analysis, const Start& start) {
  return check_each_group(analysis, start, "", [](const VisibleChain& chain) {
    if (!chain.ordered.chain.discrete || chain.ordered.states.as_chain())
      return check_sideways(chain);
    Finding finding = failure_on(chain.ordered.states.order(), chain.parts);
    finding.reason += "time is discrete and the states are not totally ordered";
    return finding;
  });
}

Finding check_reversible(Analysis& analysis) {
  return check_each_group(
      analysis, {}, "around every cycle the moves multiply to the same both ways",
      [&](const VisibleChain& chain) { return check_balance(chain, tie_in(analysis.model())); });
}

Finding check_dominated(Analysis& worse, Analysis& better) {
  require_comparable(worse.model(), better.model());
  const double tie = tie_in(worse.model()) + tie_in(better.model());
  Finding success{.reason =
                      "the first model never rises faster, or falls more slowly, than the "
                      "second does from a state at least as good"};
  for (const auto& [leader, variables] : common_blocks(worse, better)) {
    const Group in_worse = worse.groups().joined(worse.groups().holding(variables));
    const Group in_better = better.groups().joined(better.groups().holding(variables));
    if (in_worse.events.empty() && in_better.events.empty()) continue;
    VisibleChain a = chain_of_group(worse, in_worse, {});
    VisibleChain b = chain_of_group(better, in_better, {});
    match_time(a.ordered.chain, b.ordered.chain);
    match_time(b.ordered.chain, a.ordered.chain);
    if (const auto disorder =
            stochastic_order::find_non_dominated(a.ordered, b.ordered, tie, worse.limits())) {
      return disorder_found(a, b, *disorder, " in the first model", " in the second");
    }
    success.proved = success.proved && a.ordered.unsure.empty() && b.ordered.unsure.empty();
  }
  if (!success.proved) success.reason += kOnlySearched;
  return success;
}

}  // namespace relc::first_passage
