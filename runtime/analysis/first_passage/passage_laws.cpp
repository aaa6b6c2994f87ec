#include "runtime/analysis/first_passage/passage_laws.h"

#include <algorithm>

#include "runtime/analysis/first_passage/instant_failures.h"
#include "runtime/analysis/measures/independent.h"
#include "runtime/solvers/markov/arithmetic.h"
#include "runtime/solvers/markov/builder.h"

namespace relc::first_passage {
namespace {

using statespace::StateSpace;

PhaseTypePtr law_of(Analysis& analysis, std::string description, phase_type::Absorption absorption,
                    double tolerance, Method basis) {
  basis.error += analysis.model().input_error;
  return std::make_shared<phase_type::PhaseType>(
      std::move(description), std::move(absorption),
      phase_type::PhaseType::Accuracy{analysis.limits(), tolerance, std::move(basis)});
}

// The product of the processes' own long runs, in each state of their joint chain.
Solved<Vector> product_of_long_runs(Analysis& analysis, const StateSpace& joint,
                                    const std::vector<measures::ProcessPtr>& processes,
                                    double tolerance) {
  auto marginals = measures::marginals(analysis, processes, {}, tolerance);
  std::vector<std::map<model::State, double>> tables(processes.size());
  std::vector<std::vector<std::size_t>> entries(processes.size());
  for (std::size_t p = 0; p < processes.size(); ++p) {
    const decision_diagrams::Factor& factor = processes[p]->factor();
    for (const int variable : factor.variables) {
      entries[p].push_back(std::ranges::lower_bound(joint.variables(), variable) -
                           joint.variables().begin());
    }
    for (std::size_t state = 0; state < factor.size(); ++state) {
      tables[p][{factor.row(state).begin(), factor.row(state).end()}] =
          marginals.value[0][p][state];
    }
  }
  Vector shares(joint.size(), 1);
  model::State own;
  for (std::size_t state = 0; state < joint.size(); ++state) {
    const model::State positions = joint.positions(state);
    for (std::size_t p = 0; p < processes.size(); ++p) {
      own.clear();
      for (const std::size_t entry : entries[p]) own.push_back(positions[entry]);
      shares[state] *= tables[p][own];
    }
  }
  return {std::move(shares), std::move(marginals.method)};
}

// Where the long-run flow enters the `inside` states; empty if there is no such flow.
Vector entry_distribution(const StateSpace& space, const Vector& shares,
                          const std::vector<bool>& inside) {
  const markov::Classes classes = markov::find_classes(space.chain(), space.initial());
  Vector flow(space.size());
  Vector is_entry(space.size());
  for (StateIndex i = 0; i < space.size(); ++i) {
    if (inside[i] || !classes.is_recurrent(i)) continue;
    markov::for_each_step(space.chain(), i, [&](StateIndex j, double weight) {
      if (!inside[j]) return;
      flow[j] += shares[i] * weight;
      is_entry[j] = 1;
    });
  }
  const double entries = markov::sum(is_entry);
  if (entries <= 1) return entries == 0 ? Vector() : is_entry;
  const double total = markov::sum(flow);
  if (total < 1e-280) {
    throw LimitError(
        "this model passes between working and failed too rarely to tell how: "
        "the frequency is below 1e-280");
  }
  for (double& share : flow) share /= total;
  return flow;
}

// The chain with one more state, the last, which takes every move from failed to working.
markov::Chain ending_at_recovery(const markov::Chain& chain, const std::vector<bool>& working) {
  const auto end = static_cast<StateIndex>(chain.size());
  markov::ChainBuilder builder(chain.size() + 1, chain.discrete);
  for (StateIndex i = 0; i < end; ++i) {
    markov::for_each_step(chain, i, [&](StateIndex j, double weight) {
      builder.add(!working[i] && working[j] ? end : j, weight);
    });
    builder.end_row();
  }
  builder.end_row();
  return builder.take();
}

}  // namespace

const StateSpace* space_of(const measures::Process& process) {
  return process.chain_space() != nullptr ? process.chain_space() : process.truncated_space();
}

Explored explore(Analysis& analysis, const statespace::Exploration& exploration) {
  measures::ProcessPtr process = analysis.process(exploration);
  if (space_of(*process) == nullptr) {
    process = measures::markov_process(analysis.model(), analysis.space(exploration));
  }
  const StateSpace& space = *space_of(*process);
  return {std::move(process), space};
}

Explored explore_until(Analysis& analysis, const statespace::Exploration& exploration,
                       double tolerance, Method& method) {
  Explored explored = explore(analysis, exploration);
  if (explored.space.is_truncated()) {
    const Method found = explored.process->total({analysis.limits(), tolerance / 100}).method;
    method.include({"truncation", found.states, found.error, ErrorKind::Estimate});
  }
  return explored;
}

PhaseTypePtr time_until(Analysis& analysis, TermId target, const Question& question,
                        std::string description) {
  Method basis{.kind = ErrorKind::Bound};
  const Explored explored = explore_until(
      analysis, {analysis.groups().joined(analysis.groups_of(target)), question.from, target, true},
      question.tolerance, basis);
  const StateSpace& space = explored.space;
  std::vector<bool> stopped(space.size());
  for (std::size_t state = 0; state < space.size(); ++state)
    stopped[state] = space.is_stopped(state);
  return law_of(analysis, std::move(description),
                phase_type::absorb(space.chain(), space.initial(), stopped), question.tolerance,
                basis);
}

JointLongRun joint_long_run(Analysis& analysis, const std::vector<int>& groups,
                            const Question& question) {
  const double tolerance = question.tolerance / 16;
  Explored joint = explore(analysis, {analysis.groups().joined(groups), question.from});
  const bool has_no_variables =
      !groups.empty() && analysis.groups()[groups.back()].variables.empty();
  if (groups.size() < 2 || question.from.size() > 1 || joint.space.is_truncated() ||
      has_no_variables) {
    Solved<Vector> shares = joint.process->long_run({analysis.limits(), tolerance});
    return {std::move(joint), std::move(shares)};
  }
  const measures::Independent parts = measures::independent_groups(
      analysis, groups, question.from, measures::Horizon::Kind::LongRun);
  Solved<Vector> shares = product_of_long_runs(analysis, joint.space, parts.processes, tolerance);
  return {std::move(joint), std::move(shares)};
}

PhaseTypePtr up_or_down_time_law(Analysis& analysis, TermId works, UpOrDownTime which,
                                 const Question& question, std::string description) {
  JointLongRun joint = joint_long_run(analysis, analysis.groups_of(works), question);
  const StateSpace& space = joint.chain.space;
  if (repairs_at_once(analysis, space, works)) {
    throw Error(
        "the law of an up or down time cannot be found where an instant action repairs a failure",
        "`mean_up_time`, `mtbf` and `time_to_failure` can");
  }
  std::vector<bool> inside;
  for (const double value : space.values_of(works)) {
    inside.push_back((value != 0) == (which != UpOrDownTime::Down));
  }
  Vector start = entry_distribution(space, joint.shares.value, inside);
  if (start.empty()) return nullptr;
  Method basis{.kind = ErrorKind::Bound};
  if (std::ranges::count(start, 0.0) + 1 < std::ssize(start) || space.is_truncated()) {
    basis = joint.shares.method;
    basis.error *= 2;
  }
  if (which != UpOrDownTime::Cycle) {
    inside.flip();
    return law_of(analysis, std::move(description),
                  phase_type::absorb(space.chain(), start, inside), question.tolerance, basis);
  }
  start.push_back(0);
  std::vector<bool> ended(start.size());
  ended.back() = true;
  return law_of(analysis, std::move(description),
                phase_type::absorb(ending_at_recovery(space.chain(), inside), start, ended),
                question.tolerance, basis);
}

}  // namespace relc::first_passage
