#include "runtime/analysis/measures/state_list.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "runtime/analysis/measures/expectation.h"
#include "runtime/analysis/measures/independent.h"
#include "runtime/analysis/measures/unbounded.h"
#include "runtime/model/flat/evaluator.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/sequences.h"

namespace relc::measures {
namespace {

using model::State;

// A process's states without its hidden variables.
struct VisibleStates {
  std::vector<int> variables;
  std::map<State, std::vector<std::size_t>> members;
};

VisibleStates visible_states(const model::FlatModel& model, const Process& process) {
  const decision_diagrams::Factor& factor = process.factor();
  VisibleStates visible{factor.variables, {}};
  std::erase_if(visible.variables, [&](int variable) {
    return model.variables[variable].role == model::Variable::Role::Hidden;
  });
  for (std::size_t state = 0; state < process.size(); ++state) {
    const model::StatePosition* first = factor.states.data() + state * factor.variables.size();
    visible.members[State(first, first + visible.variables.size())].push_back(state);
  }
  return visible;
}

// Parts that step in lock need not reach every combination of their own states. They do if each
// can wait in every state for the others.
bool reach_all_combinations(const Analysis& analysis, const std::vector<ProcessPtr>& processes) {
  if (analysis.model().time != model::Time::Discrete) return true;
  std::size_t moving = 0;
  bool all_can_wait = true;
  for (const ProcessPtr& process : processes) {
    const statespace::StateSpace* space = process->chain_space();
    if (space == nullptr || process->fastest_rate() == 0) continue;
    ++moving;
    all_can_wait &= std::count(space->chain().stay.begin(), space->chain().stay.end(), 0.0) == 0;
  }
  return moving <= 1 || all_can_wait;
}

std::vector<ProcessPtr> combinable_processes(Analysis& analysis, const Start& start) {
  Independent parts =
      independent_groups(analysis, analysis.groups().all(), start, Horizon::Kind::At);
  if (reach_all_combinations(analysis, parts.processes)) return parts.processes;
  return {analysis.process(parts.joint)};
}

// The same, for questions that no truncated chain can answer.
std::vector<ProcessPtr> complete_processes(Analysis& analysis) {
  std::vector<ProcessPtr> processes;
  analysis.with_growth([&] {
    processes = combinable_processes(analysis, {});
    for (const ProcessPtr& process : processes) require_every_state(analysis.model(), *process);
  });
  return processes;
}

// Calls `visit` with each combination of the processes' states, and the members that make it.
using Combination = std::vector<const std::vector<std::size_t>*>;
void for_each_combination(const Analysis& analysis, const std::vector<ProcessPtr>& processes,
                          const std::function<void(const State&, const Combination&)>& visit) {
  std::vector<VisibleStates> parts;
  double count = 1;
  for (const ProcessPtr& process : processes) {
    count *= static_cast<double>(
        parts.emplace_back(visible_states(analysis.model(), *process)).members.size());
  }
  State state(analysis.model().visible_count());
  if (count * static_cast<double>(state.size()) >
      3 * static_cast<double>(analysis.limits().max_list_length)) {
    throw LimitError(
        fmt::format("`{}` has {} states, too many to list", analysis.model().name,
                    format_number(count)),
        "`level_probabilities` and `probability` sum over the states without listing them");
  }
  Combination combination(parts.size());
  const std::function<void(std::size_t)> choose = [&](std::size_t part) {
    if (part == parts.size()) return visit(state, combination);
    for (const auto& [positions, members] : parts[part].members) {
      for (std::size_t i = 0; i < positions.size(); ++i)
        state[parts[part].variables[i]] = positions[i];
      combination[part] = &members;
      choose(part + 1);
    }
  };
  choose(0);
}

}  // namespace

bool is_component(const model::FlatModel& model) {
  return model.units.size() == 1 && !model.variables.empty() &&
         model.variables[0].role == model::Variable::Role::Component;
}

std::vector<double> declared_levels(const model::FlatModel& model) {
  auto levels = first_numbers<double>(model.level_names ? model.level_names->size() : 0);
  if (!is_component(model) || !model.variables[0].order->is_finite()) return levels;
  const model::TermId level = model.required_level();
  auto variables = first_numbers<int>(model.variables.size());
  model::Evaluator evaluator(*model.terms, {&level, 1}, variables);
  for (State state(variables.size()); state[0] < model.variables[0].order->size(); ++state[0]) {
    evaluator.run(state);
    if (!std::isnan(evaluator[0])) levels.push_back(evaluator[0]);
  }
  return levels;
}

double reachable_state_count(Analysis& analysis) {
  double count = 1;
  for (const ProcessPtr& process : complete_processes(analysis)) {
    const statespace::StateSpace* space = process->chain_space();
    const bool all_visible =
        space != nullptr &&
        (space->variables().empty() ||
         space->variables().back() < static_cast<int>(analysis.model().visible_count()));
    count *= static_cast<double>(
        all_visible ? process->size() : visible_states(analysis.model(), *process).members.size());
  }
  if (std::isinf(count)) {
    throw LimitError(fmt::format("`{}` has more than 1e308 states", analysis.model().name));
  }
  return count;
}

std::vector<State> state_list(Analysis& analysis) {
  std::vector<State> states;
  const model::FlatModel& model = analysis.model();
  if (is_component(model) && model.variables[0].order->is_finite()) {
    analysis.limits().check_list_length(model.variables[0].order->size());
    for (int position = 0; position < model.variables[0].order->size(); ++position)
      states.push_back({position});
    return states;
  }
  for_each_combination(analysis, complete_processes(analysis),
                       [&](const State& state, const Combination&) { states.push_back(state); });
  std::sort(states.begin(), states.end());
  return states;
}

Solved<std::vector<std::map<State, double>>> state_distribution(Analysis& analysis,
                                                                const Horizon& horizon,
                                                                const Question& question) {
  std::map<State, double> zeros;
  const bool is_endless =
      first_ceiling(analysis.model(), {analysis.groups().joined(analysis.groups().all())})
          .has_value();
  for (State& state : is_endless ? std::vector<State>() : state_list(analysis))
    zeros.emplace_hint(zeros.end(), std::move(state), 0);
  Solved<std::vector<std::map<State, double>>> solved{std::vector(horizon.size(), zeros),
                                                      {"", 0, 0, ErrorKind::Bound}};
  for_each_start(question, analysis.groups().size() <= 1, [&](const Start& start, double weight) {
    // Periodic processes must come joined. In discrete time they do, as no two can both wait.
    const std::vector<ProcessPtr> processes =
        analysis.model().time == model::Time::Discrete
            ? combinable_processes(analysis, start)
            : independent_groups(analysis, analysis.groups().all(), start, horizon.kind).processes;
    auto chances = marginals(analysis, processes, horizon, question.tolerance);
    for_each_combination(analysis, processes,
                         [&](const State& state, const Combination& combination) {
                           for (std::size_t time = 0; time < horizon.size(); ++time) {
                             double product = weight;
                             for (std::size_t part = 0; part < combination.size(); ++part) {
                               double sum = 0;
                               for (const std::size_t member : *combination[part])
                                 sum += chances.value[time][part][member];
                               product *= sum;
                             }
                             solved.value[time][state] += product;
                           }
                         });
    chances.method.error += 2 * kRoundoff * static_cast<double>(processes.size());
    include_alternative(solved.method, chances.method);
  });
  // An endless list stops where the chances are too small for a double.
  const auto is_empty = [&](const State& state) {
    return std::ranges::all_of(solved.value,
                               [&](const auto& chances) { return chances.at(state) == 0; });
  };
  while (is_endless && is_empty(solved.value[0].rbegin()->first)) {
    for (auto& chances : solved.value) chances.erase(std::prev(chances.end()));
  }
  return solved;
}

std::vector<Vector> generator_matrix(Analysis& analysis) {
  const model::FlatModel& model = analysis.model();
  const std::vector<State> states = state_list(analysis);
  const auto size = static_cast<double>(states.size());
  analysis.limits().check_list_length(size * size);
  statespace::Exploration whole{analysis.groups().joined(analysis.groups().all())};
  for (std::size_t i = 0; is_component(model) && i < states.size(); ++i)
    whole.start.emplace_back(states[i], 1 / size);
  const auto space = analysis.space(whole);

  std::vector<std::size_t> row_of;
  std::vector<bool> taken(states.size());
  for (std::size_t state = 0; state < space->size(); ++state) {
    State visible = space->positions(state);
    visible.resize(model.visible_count());
    row_of.push_back(std::lower_bound(states.begin(), states.end(), visible) - states.begin());
    if (taken.at(row_of.back())) {
      throw Error(
          fmt::format("the states of `{}` alone are not a Markov chain, so it has no generator",
                      model.name),
          "its next move also depends on a queue for crews, on spares, or on what `recovers` "
          "remembers");
    }
    taken[row_of.back()] = true;
  }
  const markov::Chain& chain = space->chain();
  std::vector<Vector> matrix(states.size(), Vector(states.size()));
  for (std::size_t row = 0; chain.discrete && row < states.size(); ++row) matrix[row][row] = 1;
  for (std::size_t state = 0; state < space->size(); ++state) {
    Vector& row = matrix[row_of[state]];
    long double leaving = 0;
    for (std::size_t move = chain.row_start[state]; move < chain.row_start[state + 1]; ++move) {
      leaving += row[row_of[chain.target[move]]] = chain.weight[move];
    }
    row[row_of[state]] = chain.discrete ? chain.stay[state] : 0 - static_cast<double>(leaving);
  }
  return matrix;
}

}  // namespace relc::measures
