#include "runtime/interpreter/explain/lumped_chain.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "runtime/model/symmetry/lump.h"
#include "runtime/solvers/non_markov/clock_variables.h"
#include "runtime/support/base/attempt.h"
#include "runtime/support/base/sequences.h"
#include "runtime/support/base/wording.h"

namespace relc::explain {
namespace {

// Beyond this, copies are counted first.
constexpr std::size_t kMostStatesLumped = 3000;

struct WholeChain {
  LumpedChain chain;
  std::vector<int> variables;
  std::vector<model::State> positions;
};

// In discrete time all parts move at once, and a limit on states is heeded only between steps.
bool has_wide_steps(const model::FlatModel& model, const statespace::Group& group) {
  constexpr double kMostSuccessors = 1e5;
  if (model.time != model::Time::Discrete || group.variables.size() < 2) return false;
  double successors = 1;
  for (const int variable : group.variables)
    successors *= std::max(model.variables[variable].order->size(), 1);
  return successors > kMostSuccessors;
}

// In closed forms or, where a rate has none, in the doubles' own fractions.
WholeChain whole_chain(const ChainQuestion& question) {
  const measures::Analysis& analysis = question.analysis;
  const model::FlatModel& model = analysis.model();
  const bool needs_all = question.keeps_states || !question.amounts.empty();
  const statespace::Group group = analysis.groups().joined(
      needs_all ? analysis.groups().all() : analysis.groups_of(question.term));
  if (group.variables.empty() || non_markov::has_event(model, group, model::Timing::Kind::After) ||
      non_markov::has_event(model, group, model::Timing::Kind::Calendar) ||
      has_wide_steps(model, group))
    throw Inexact();
  const model::TermId stop = question.stops ? analysis.terms().make(model::Op::Not, {question.term})
                                            : model::TermPool::kZero;
  Limits few = analysis.limits();
  few.max_states = kMostStatesLumped;
  const statespace::StateSpace space(model, {group, question.start.states, stop}, few);
  const markov::Chain& graph = space.chain();
  exact::Rationals weights, initial, values, amounts;
  const auto refusal = refusal_of<Error>(few, [&] {
    const exact::RationalChain exact(model, few, group, question.start, stop, question.amounts);
    values = exact.values_of(question.term);
    std::tie(weights, initial, amounts) =
        std::tie(exact.weight, exact.initial, exact.amount_per_time);
  });
  if (refusal) {
    const auto fractions = [](const std::vector<double>& doubles) {
      return mapped<Rational>(doubles,
                              [](double x) { return std::isfinite(x) ? x : throw Inexact(); });
    };
    weights = fractions(graph.weight.plain());
    initial = fractions(space.initial());
    values = fractions(space.values_of(question.term));
    amounts = question.amounts.empty() ? exact::Rationals(space.size())
                                       : fractions(space.tally(question.amounts, few).per_time);
  }
  WholeChain whole{{.is_discrete = graph.discrete, .initial = initial}, group.variables};
  for (std::size_t state = 0; state < space.size(); ++state) {
    whole.positions.push_back(space.positions(state));
    whole.chain.states.push_back({"", "", values[state], amounts[state], space.is_stopped(state)});
    auto& row = whole.chain.moves.emplace_back();
    for (std::size_t move = graph.row_start[state]; move < graph.row_start[state + 1]; ++move)
      row[graph.target[move]] = weights[move];
  }
  return whole;
}

using Partition = std::vector<std::size_t>;  // by state, its block

std::map<std::size_t, Rational> moves_to_other_blocks(const LumpedChain& chain, std::size_t state,
                                                      const Partition& blocks) {
  std::map<std::size_t, Rational> moves;
  for (const auto& [to, weight] : chain.moves[state]) {
    if (blocks[to] != blocks[state]) moves[blocks[to]] += weight;
  }
  return moves;
}

// Blocks are numbered as their first states are, but for the stopped one, which comes last.
Partition coarsest_lumping(const LumpedChain& chain, std::size_t most) {
  using Signature = std::tuple<std::size_t, Rational, Rational, std::map<std::size_t, Rational>>;
  auto order = first_numbers<std::size_t>(chain.states.size());
  std::stable_partition(order.begin(), order.end(),
                        [&](std::size_t state) { return !chain.states[state].is_stopped; });
  Partition blocks(order.size());
  while (true) {
    std::vector<Signature> known;
    Partition finer(blocks.size());
    for (const std::size_t state : order) {
      const Signature own{blocks[state], chain.states[state].value, chain.states[state].amount,
                          moves_to_other_blocks(chain, state, blocks)};
      finer[state] = std::find(known.begin(), known.end(), own) - known.begin();
      if (finer[state] == known.size()) known.push_back(own);
      if (known.size() > most) throw Inexact();
    }
    if (finer == blocks) return blocks;
    blocks = std::move(finer);
  }
}

class StateNames {
 public:
  StateNames(const model::FlatModel& model, const WholeChain& whole)
      : model_(model), whole_(whole) {}

  bool has_one_variable() const { return whole_.variables.size() == 1; }

  // "2 × pump down" if it `counts` copies, and else "pump[1] down, pump[2] down or …".
  std::string of(const std::vector<std::size_t>& members, bool counts) const {
    constexpr std::size_t kMostAlternatives = 3;
    std::vector<std::string> names;
    for (const std::size_t member : members) {
      const std::string name =
          of_state(whole_.positions[member],
                   counts && (members.size() > 1 || has_even_arrays(whole_.positions[member])));
      if (std::ranges::count(names, name) == 0) names.push_back(name);
    }
    if (names.size() > kMostAlternatives) return names[0] + ", or the like";
    const bool has_lists = std::ranges::any_of(
        names, [](const std::string& name) { return name.find(", ") != std::string::npos; });
    return join(names, has_lists ? "; or " : " or ");
  }

 private:
  static std::string without_indices(std::string name) {
    for (std::size_t at = 0; (at = name.find('[')) != std::string::npos;)
      name.erase(at, name.find(']', at) + 1 - at);
    return name;
  }

  // Whether the elements of each array are all in one state.
  bool has_even_arrays(const model::State& positions) const {
    std::map<std::string, model::StatePosition> by_array;
    for (std::size_t i = 0; i < positions.size(); ++i) {
      const model::Variable& variable = model_.variables[whole_.variables[i]];
      if (variable.role != model::Variable::Role::Hidden &&
          by_array.emplace(without_indices(variable.name), positions[i]).first->second !=
              positions[i])
        return false;
    }
    return true;
  }

  // A part at its best goes without saying.
  std::string of_state(const model::State& positions, bool counts) const {
    std::vector<std::pair<std::string, int>> entries;  // with a count, for the parts of an array
    std::set<std::string> best;
    for (std::size_t i = 0; i < positions.size(); ++i) {
      const model::Variable& variable = model_.variables[whole_.variables[i]];
      std::string state = variable.order->state_name(positions[i]);
      const bool is_part = variable.role == model::Variable::Role::Component;
      if (variable.role == model::Variable::Role::Hidden) continue;
      if (has_one_variable() && variable.name == "state") return state;
      if (constexpr std::string_view kCount = "copies with ["; variable.name.starts_with(kCount)) {
        const std::string copy =
            variable.name.substr(kCount.size(), variable.name.size() - kCount.size() - 1);
        entries.emplace_back(fmt::format("{} × {}", state, without_indices(copy)), 0);
        continue;
      }
      if (is_part && positions[i] == variable.order->best() && !has_one_variable()) {
        best.insert(state);
        continue;
      }
      const std::string entry = (counts ? without_indices(variable.name) : variable.name) +
                                (is_part && variable.order->is_named() ? " " : " = ") + state;
      const auto same = std::ranges::find(entries, entry, &std::pair<std::string, int>::first);
      if (same == entries.end())
        entries.emplace_back(entry, counts && variable.name.find('[') != std::string::npos ? 1 : 0);
      else
        ++same->second;
    }
    if (entries.empty()) return best.size() == 1 ? "all " + *best.begin() : "all at their best";
    if (counts) std::ranges::sort(entries);
    return join(mapped<std::string>(
                    entries,
                    [](const auto& entry) {
                      return entry.second == 0 ? entry.first
                                               : fmt::format("{} × {}", entry.second, entry.first);
                    }),
                ", ");
  }

  const model::FlatModel& model_;
  const WholeChain& whole_;
};

// States that only a queue or a phase tells apart get primes.
void name_states(LumpedChain& chain, const StateNames& names,
                 const std::vector<std::vector<std::size_t>>& members) {
  const auto counted =
      mapped<std::string>(members, [&](const auto& own) { return names.of(own, chain.is_lumped); });
  std::set<std::string> taken;
  for (std::size_t block = 0; block < members.size(); ++block) {
    LumpedChain::State& state = chain.states[block];
    state.name =
        state.is_stopped && members[block].size() > 1
            ? "failed"
            : names.of(members[block],
                       chain.is_lumped && std::ranges::count(counted, counted[block]) == 1);
    while (!taken.insert(state.name).second) state.name += "′";
    const bool is_own_index =
        names.has_one_variable() && !chain.is_lumped && state.name.find(' ') == std::string::npos;
    state.index = is_own_index ? state.name : std::to_string(block);
  }
}

LumpedChain lumped_from_whole(const ChainQuestion& question, std::size_t most) {
  const WholeChain whole = whole_chain(question);
  const std::size_t size = whole.positions.size();
  if (question.keeps_states && size > most) throw Inexact();
  const Partition blocks = question.keeps_states ? first_numbers<std::size_t>(size)
                                                 : coarsest_lumping(whole.chain, most);
  std::vector<std::vector<std::size_t>> members(std::ranges::max(blocks) + 1);
  LumpedChain chain{whole.chain.is_discrete, members.size() < size};
  chain.initial.resize(members.size());
  for (std::size_t state = 0; state < size; ++state) {
    members[blocks[state]].push_back(state);
    chain.initial[blocks[state]] += whole.chain.initial[state];
  }
  for (const std::vector<std::size_t>& own : members) {
    chain.states.push_back(whole.chain.states[own[0]]);
    chain.moves.push_back(moves_to_other_blocks(whole.chain, own[0], blocks));
  }
  name_states(chain, StateNames(question.analysis.model(), whole), members);
  return chain;
}

}  // namespace

LumpedChain lumped_chain(const ChainQuestion& question, std::size_t most) {
  const Limits& limits = question.analysis.limits();
  if (auto chain = attempt<LimitError>(limits, [&] { return lumped_from_whole(question, most); }))
    return std::move(*chain);
  const model::FlatModel& model = question.analysis.model();
  const statespace::Start& start = question.start.states;
  if (question.keeps_states || start.size() > 1) throw Inexact();
  auto counts = symmetry::lump(model, {question.term, question.amounts},
                               start.empty() ? model::State() : start[0].first,
                               std::vector<int>(model.variables.size()), limits);
  if (!counts) throw Inexact();
  measures::Analysis analysis(std::move(counts->model), limits);
  LumpedChain chain = lumped_from_whole(
      {analysis, {}, counts->question.term, counts->question.amounts, question.stops}, most);
  chain.is_lumped = true;
  return chain;
}

}  // namespace relc::explain
