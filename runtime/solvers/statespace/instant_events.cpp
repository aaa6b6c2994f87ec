#include "runtime/solvers/statespace/instant_events.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/model/flat/exact_evaluator.h"
#include "runtime/solvers/markov/direct_solver.h"
#include "runtime/solvers/markov/solve.h"

namespace relc::statespace {
namespace {

// A run of instant events that is longer than this, beyond one turn each, may be a loop.
constexpr std::size_t kPlainRounds = 16;
constexpr std::size_t kLongestInstantRun = 2'000'000;

}  // namespace

template <class Weight>
std::optional<std::size_t> InstantEvents<Weight>::first_enabled(const Word* state, int end) {
  table_.move_to(state);
  for (std::size_t i = 0; i < table_.size() && table_.model_index(i) < end; ++i) {
    if (table_.is_enabled(i)) return i;
  }
  return std::nullopt;
}

template <class Weight>
Weight InstantEvents<Weight>::settle(BasicWeightedStates<Weight>& states, int end) {
  if (empty()) return 0;
  std::swap(states, open_);
  states.truncate(0);
  Weight amount = 0;
  for (std::size_t round = 0; open_.size() > 0; ++round) {
    if (round > kPlainRounds + table_.size()) return amount + settle_loops(states, end);
    next_.truncate(0);
    for (std::size_t i = 0; i < open_.size(); ++i) {
      // One state is followed while it does not branch, as little changes from step to step.
      for (std::size_t steps = 0;; ++steps) {
        const auto event = first_enabled(open_[i], end);
        if (!event) {
          states.add(open_[i], open_.weight(i));
          break;
        }
        const std::size_t waiting = next_.size();
        amount += open_.weight(i) * table_.amount(*event);
        table_.fire(*event, open_[i], open_.weight(i), next_);
        if (next_.size() != waiting + 1 || steps == kPlainRounds) break;
        std::copy_n(next_[waiting], words_, open_[i]);
        open_.weight(i) = next_.weight(waiting);
        next_.truncate(waiting);
      }
    }
    if (next_.size() > open_.size()) next_.merge();
    std::swap(open_, next_);
  }
  return amount;
}

// The states between instant events form a discrete chain, whose expected visits give the rest.
template <class Weight>
Weight InstantEvents<Weight>::settle_loops(BasicWeightedStates<Weight>& settled, int end) {
  StateStore seen(words_);
  open_.merge();
  std::vector<Weight> initial;
  Weight total = 0;
  for (std::size_t i = 0; i < open_.size(); ++i) total += open_.weight(i);
  for (std::size_t i = 0; i < open_.size(); ++i) {
    seen.add(open_[i]);
    initial.push_back(open_.weight(i) / total);
  }
  markov::Chain chain;
  chain.discrete = true;
  std::vector<Weight> weight;
  std::vector<std::optional<Weight>> amounts;  // nothing for a state at rest
  for (std::size_t state = 0; state < seen.size(); ++state) {
    if (state > kLongestInstantRun && first_enabled(seen[state], end))
      throw_endless(seen[state], end);
    const auto event = first_enabled(seen[state], end);
    amounts.push_back(event ? std::optional(table_.amount(*event)) : std::nullopt);
    next_.truncate(0);
    if (event) table_.fire(*event, seen[state], 1, next_);
    next_.merge();
    chain.stay.push_back(event ? 0 : 1);
    for (std::size_t i = 0; i < next_.size(); ++i) {
      const auto known = seen.find(next_[i]);
      if (known == state) {
        if constexpr (std::is_same_v<Weight, double>) chain.stay.back() = next_.weight(i);
      } else {
        chain.target.push_back(known ? *known : seen.add(next_[i]));
        weight.push_back(next_.weight(i));
      }
    }
    chain.row_start.push_back(chain.target.size());
  }
  initial.resize(seen.size());
  std::vector<Weight> visits;
  if constexpr (std::is_same_v<Weight, double>) {
    constexpr double kTolerance = 1e-12;
    chain.weight = weight;
    auto solved = markov::total_sojourn(chain, initial, {limits_, kTolerance, {}});
    for (std::size_t state = 0; state < seen.size(); ++state) {
      if (amounts[state] && std::isinf(solved.value[state])) throw_endless(seen[state], end);
    }
    if (solved.method.error > 100 * kTolerance) {
      throw LimitError(table_.event(0).span,
                       "the instant events form too large a loop to be solved accurately");
    }
    visits = std::move(solved.value);
  } else {
    visits = markov::DirectSolver<Weight>(chain, weight, limits_).passage(initial);
  }
  std::vector<Weight> arrivals = initial;
  Weight amount = 0;
  for (std::size_t state = 0; state < seen.size(); ++state) {
    if (!amounts[state]) continue;
    amount += total * visits[state] * amounts[state].value_or(0);
    for (std::size_t move = chain.row_start[state]; move < chain.row_start[state + 1]; ++move) {
      arrivals[chain.target[move]] += visits[state] * weight[move];
    }
  }
  for (std::size_t state = 0; state < seen.size(); ++state) {
    if (!amounts[state] && arrivals[state] != 0) settled.add(seen[state], total * arrivals[state]);
  }
  return amount;
}

template <class Weight>
void InstantEvents<Weight>::throw_endless(const Word* state, int end) {
  const model::Event& event = table_.event(first_enabled(state, end).value_or(0));
  table_.raise({Severity::Error, event.span,
                fmt::format("the instant event `{}` fires without end", event.name),
                "what an instant event sets has to make its `when` false sooner or later"});
}

template class InstantEvents<double>;
template class InstantEvents<Rational>;
template class InstantEvents<model::Dual>;

}  // namespace relc::statespace
