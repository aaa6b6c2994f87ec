#include "runtime/analysis/first_passage/before_failure.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/analysis/measures/state_list.h"
#include "runtime/model/flat/evaluator.h"
#include "runtime/solvers/decision_diagrams/structure_function.h"
#include "runtime/solvers/markov/builder.h"
#include "runtime/solvers/phase_type/survivors.h"
#include "runtime/support/base/numbers.h"

namespace relc::first_passage {
namespace {

using statespace::StateSpace;

constexpr double kMostListedStates = 1e5;

// Each state on that side with 0, or none if the model is large.
ByState listed_states(Analysis& analysis, TermId works, bool working) {
  const model::FlatModel& model = analysis.model();
  std::vector<int> visible;
  double combinations = 1;
  for (std::size_t i = 0; i < model.visible_count(); ++i) {
    visible.push_back(static_cast<int>(i));
    combinations *= model.variables[i].order->size();
  }
  ByState zeros;
  if (combinations > kMostListedStates) return zeros;
  const TermId at_first = decision_diagrams::without_hidden(model, works);
  model::Evaluator evaluator(analysis.terms(), std::span(&at_first, 1), visible);
  for (model::State& state : measures::state_list(analysis)) {
    evaluator.run(state);
    if (evaluator[0] == (working ? 1 : 0)) zeros.emplace_hint(zeros.end(), std::move(state), 0);
  }
  return zeros;
}

// `wanted` is 1 in the states of `space` whose values count.
ByState by_state(Analysis& analysis, ByState listed, const StateSpace& space, const Vector& values,
                 const Vector& wanted) {
  analysis.limits().check_list_length(markov::sum(wanted));
  const std::size_t visible = analysis.model().visible_count();
  for (std::size_t state = 0; state < space.size(); ++state) {
    if (wanted[state] == 0 || (space.is_truncated() && values[state] == 0)) continue;
    model::State positions = space.positions(state);
    positions.resize(visible);
    listed[std::move(positions)] += values[state];
  }
  return listed;
}

// The whole model, stopped at its first failure.
struct Stopped {
  Method basis{.kind = ErrorKind::Bound};
  Explored chain;
  Vector alive;

  Stopped(Analysis& analysis, TermId works, const Question& question, bool merge_failed = true)
      : chain(explore_until(analysis,
                            {analysis.groups().joined(analysis.groups().all()), question.from,
                             analysis.terms().make(model::Op::Not, {works}), merge_failed},
                            question.tolerance, basis)),
        alive(chain.space.size()) {
    for (std::size_t i = 0; i < alive.size(); ++i) alive[i] = chain.space.is_stopped(i) ? 0 : 1;
  }

  const StateSpace& space() const { return chain.space; }
  bool starts_alive() const { return markov::dot(space().initial(), alive) > 0; }

  Solved<ByState> on_working_states(Analysis& analysis, TermId works, Solved<Vector> found) const {
    found.method.include(basis);
    return {by_state(analysis, listed_states(analysis, works, true), space(), found.value, alive),
            std::move(found.method)};
  }
};

// The distributions on the working states do not depend on the start, so any working one will do.
Stopped stopped_from_working(Analysis& analysis, TermId works, Question question) {
  Stopped from_start(analysis, works, question);
  if (from_start.starts_alive()) return from_start;
  const ByState working = question.from.empty() ? listed_states(analysis, works, true) : ByState();
  for (const auto& [state, zero] : working) {
    question.from.emplace_back(state, 1 / static_cast<double>(working.size()));
  }
  Stopped from_all(analysis, works, question);
  if (from_all.starts_alive()) return from_all;
  throw Error(fmt::format("`{}` has already failed at the start", analysis.model().name),
              "start it in a working state with `from`, or lower the `level`");
}

// Truncation is judged by the time spent, but a late survivor may be found where little is spent.
void require_finite(const Analysis& analysis, const Stopped& stopped) {
  if (!stopped.space().is_truncated()) return;
  throw Error(fmt::format("`{}` has infinitely many working states, so the distribution of its "
                          "survivors cannot be found",
                          analysis.model().name),
              "give its states an upper end");
}

Error reducible(const Analysis& analysis, std::string_view why) {
  return Error(
      fmt::format("the working states of `{}` are reducible: {}", analysis.model().name, why),
      "start it inside one of them with `from`");
}

}  // namespace

Solved<ByState> survivor_probabilities(Analysis& analysis, TermId works, double time,
                                       const Question& question) {
  const Stopped stopped(analysis, works, question);
  if (time == kInfinity && stopped.starts_alive()) {
    auto limit = quasi_stationary(analysis, works, question);
    return {std::move(limit.value.shares), std::move(limit.method)};
  }
  const markov::Request request{analysis.limits(), question.tolerance / 4};
  if (stopped.space().is_truncated()) {
    const std::vector<Vector> then =
        stopped.chain.process
            ->at(std::span(&time, 1), {request.limits, request.tolerance, {stopped.alive}})
            .value;
    if (markov::dot(then[0], stopped.alive) < 1e-250) require_finite(analysis, stopped);
  }
  auto found = phase_type::survivors_at(stopped.space().chain(), stopped.space().initial(),
                                        stopped.alive, time, request);
  if (found) return stopped.on_working_states(analysis, works, std::move(*found));
  throw Error(fmt::format("`{}` has surely failed by time {}, so it has no survivors",
                          analysis.model().name, format_number(time)));
}

Solved<ByState> sojourn_times(Analysis& analysis, TermId works, const Question& question) {
  const Stopped stopped(analysis, works, question);
  return stopped.on_working_states(
      analysis, works, stopped.chain.process->total({analysis.limits(), question.tolerance / 2}));
}

Solved<ByState> failure_states(Analysis& analysis, TermId works, const Question& question) {
  const Stopped stopped(analysis, works, question, false);
  auto ends = markov::long_run(stopped.space().chain(), stopped.space().initial(),
                               {analysis.limits(), question.tolerance / 2});
  ends.method.include(stopped.basis);
  Vector failed = stopped.alive;
  for (double& flag : failed) flag = 1 - flag;
  return {by_state(analysis, listed_states(analysis, works, false), stopped.space(), ends.value,
                   failed),
          std::move(ends.method)};
}

Solved<RateAndShares> quasi_stationary(Analysis& analysis, TermId works, const Question& question) {
  const Stopped stopped = stopped_from_working(analysis, works, question);
  require_finite(analysis, stopped);
  auto limit =
      phase_type::limit_of_survivors(stopped.space().chain(), stopped.space().initial(),
                                     stopped.alive, {analysis.limits(), question.tolerance / 4});
  if (limit.value.shape.empty()) {
    throw reducible(analysis, stopped.space().chain().discrete && limit.value.rate == 1
                                  ? "each is left for good at once, so nothing survives for long"
                                  : "separate classes of them last equally long, so the survivors' "
                                    "distribution depends on the start");
  }
  auto shares =
      stopped.on_working_states(analysis, works, {std::move(limit.value.shape), limit.method});
  return {{limit.value.rate, std::move(shares.value)}, std::move(shares.method)};
}

Solved<RateAndShares> restricted_stationary(Analysis& analysis, TermId works,
                                            const Question& question) {
  const Stopped stopped = stopped_from_working(analysis, works, question);
  require_finite(analysis, stopped);
  const markov::Chain& chain = stopped.space().chain();
  markov::ChainBuilder builder(chain.size(), chain.discrete);
  Vector failing(chain.size());
  Vector start = stopped.space().initial();
  for (StateIndex i = 0; i < chain.size(); ++i) {
    markov::for_each_step(chain, i, [&](StateIndex j, double weight) {
      builder.add(stopped.alive[j] > 0 ? j : i, weight);
      failing[i] += weight * (stopped.alive[i] - stopped.alive[j]);
    });
    builder.end_row();
    start[i] *= stopped.alive[i];
  }
  const markov::Chain restricted = builder.take();
  if (std::ranges::count(markov::find_classes(restricted, start).closed, true) > 1) {
    throw reducible(analysis,
                    "without its failures it has several closed classes, and so no single "
                    "stationary distribution");
  }
  auto found = markov::long_run(restricted, start, {analysis.limits(), question.tolerance / 2});
  const double rate = markov::dot(found.value, failing);
  auto shares = stopped.on_working_states(analysis, works, std::move(found));
  return {{rate, std::move(shares.value)}, std::move(shares.method)};
}

Solved<ByState> ergodic_exit(Analysis& analysis, TermId works, const Question& question) {
  JointLongRun joint = joint_long_run(analysis, analysis.groups().all(), question);
  const Vector working = joint.chain.space.values_of(works);
  const double availability = markov::dot(joint.shares.value, working);
  if (availability < 1e-280) {
    throw Error(
        fmt::format("in the long run `{}` does not work, so it has no ergodic exit distribution",
                    analysis.model().name),
        "`quasi_stationary` gives the distribution of those that have not failed yet");
  }
  for (double& share : joint.shares.value) share /= availability;
  joint.shares.method.error *= 2;
  return {by_state(analysis, listed_states(analysis, works, true), joint.chain.space,
                   joint.shares.value, working),
          std::move(joint.shares.method)};
}

}  // namespace relc::first_passage
