#include "runtime/solvers/non_markov/stretch_graph.h"

#include <algorithm>
#include <queue>

#include "runtime/model/densities/profile.h"
#include "runtime/solvers/markov/arithmetic.h"
#include "runtime/solvers/markov/builder.h"
#include "runtime/solvers/non_markov/calendar_chain.h"
#include "runtime/support/base/numbers.h"
#include "runtime/support/base/unsolvable.h"

namespace relc::non_markov {
namespace {

// Ages can grow without end. An aged stretch is given up once it has no more than this share of
// the chance of each of its states.
constexpr double kNegligibleShare = 1e-13;
constexpr double kWorkOfStretch = 500;

}  // namespace

bool AgedState::operator<(const AgedState& other) const {
  if (state != other.state) return state < other.state;
  return std::ranges::lexicographical_compare(
      ages, other.ages, [](double a, double b) { return densities::snapped_gap(a, b) < 0; });
}

void throw_too_many_histories() {
  throw TooLarge("the clocks of this model can have too many ages for a numerical method",
                 "ask for an earlier time, or leave out `method` to have it simulated");
}

void Stretches::charge(double work) {
  work_left_ -= work;
  if (work_left_ < 0) throw_too_many_histories();
}

StretchGraph::StretchGraph(Stretches& stretches, const Limits& limits)
    : stretches_(stretches), timetable_(stretches.calendar.timetable()), limits_(limits) {}

std::size_t StretchGraph::end_of(std::size_t instant) {
  const StretchEnd end =
      std::isinf(timetable_.time_of(instant))
          ? StretchEnd{kInfinity}
          : StretchEnd{timetable_.gap_before(instant), timetable_.due_at(instant)};
  const auto known = std::ranges::find_if(ends_, [&](const StretchEnd& other) {
    return other.due == end.due &&
           (other.gap == end.gap || densities::snapped_gap(other.gap, end.gap) == 0);
  });
  if (known != ends_.end()) return known - ends_.begin();
  ends_.push_back(end);
  return ends_.size() - 1;
}

std::size_t StretchGraph::node_of(const AgedState& start, std::size_t end) {
  if (const auto known = by_start_.find({end, start}); known != by_start_.end())
    return known->second;
  stretches_.charge(kWorkOfStretch);
  nodes_.push_back({stretches_.from(start, ends_[end]),
                    ends_[end].gap,
                    {{start.state, 1.0}},
                    start.ages.empty()});
  return by_start_[{end, start}] = nodes_.size() - 1;
}

const Handover& StretchGraph::handover(std::size_t number) {
  std::optional<Handover>& known = nodes_[number].handover;
  if (!known) {
    limits_.check_time();
    known = nodes_[number].stretch->hand_over();
  }
  return *known;
}

const Entries& StretchGraph::totals(std::size_t number, Of what) {
  std::optional<Entries>& known = nodes_[number].totals.at(static_cast<std::size_t>(what));
  if (known) return *known;
  limits_.check_time();
  Entries found = nodes_[number].stretch->at(nodes_[number].gap, what, true);
  if (what == Of::Firings) {
    add_scaled(found.values, 1, handover(number).fired);
    found.error = std::max(found.error, handover(number).error);
  }
  return known.emplace(std::move(found));
}

// The chances are scaled to a sum of 1, so that no error builds up in the likeliest of them.
const StretchGraph::Mix& StretchGraph::successors(std::size_t number, std::size_t instant) {
  const std::size_t end = end_of(instant);
  Node& node = nodes_[number];
  if (const auto known = node.successors.find(end); known != node.successors.end())
    return known->second;
  const Handover& left = handover(number);
  Mix next;
  const double rest = markov::sum(left.rest);
  double total = rest;
  for (const auto& [point, chance] : left.points) {
    next[node_of(point, end)] += chance;
    total += chance;
  }
  if (rest > 0) {
    Shares start;
    for (StateIndex state = 0; state < left.rest.size(); ++state) {
      if (left.rest[state] > 0) start.emplace_back(state, left.rest[state] / rest);
    }
    stretches_.charge(kWorkOfStretch);
    next[nodes_.size()] = rest;
    nodes_.push_back({node.stretch->next(ends_[end]), ends_[end].gap, std::move(start)});
  }
  for (auto& entry : next) entry.second /= total;
  node.handover->error = std::max(left.error, std::abs(total - 1));
  return node.successors[end] = std::move(next);
}

StretchGraph::Mix StretchGraph::start() {
  Mix mix;
  const Vector initial = stretches_.calendar.jumps().initial();
  for (StateIndex state = 0; state < initial.size(); ++state) {
    if (initial[state] > 0) mix[node_of({state}, end_of(first_instant()))] = initial[state];
  }
  return mix;
}

StretchGraph::Mix StretchGraph::advance(const Mix& mix, std::size_t instant, double& error) {
  Mix next;
  double worst = 0;
  double drift = 0;
  for (const auto& [number, weight] : mix) {
    for (const auto& [successor, chance] : successors(number, instant + 1)) {
      next[successor] += weight * chance;
      drift += weight * chance * (1 - chance) * handover(number).error;
    }
    worst = std::max(worst, handover(number).error);
  }
  stretches_.charge(16 * static_cast<double>(mix.size() + next.size()));
  std::map<StateIndex, double> chances;
  for (const auto& [number, weight] : next) {
    for (const auto& [state, share] : nodes_[number].start) chances[state] += weight * share;
  }
  // A rare history has the errors of its few unlikely steps, and a common one those of all its
  // turns.
  error = std::max(error, 2 * worst) + drift;
  std::erase_if(next, [&](const auto& entry) {
    const auto is_negligible = [&](const auto& start) {
      return entry.second * start.second < kNegligibleShare * chances[start.first];
    };
    const Node& node = nodes_[entry.first];
    return entry.second < densities::kLeastResult ||
           (!node.is_fresh && std::ranges::all_of(node.start, is_negligible));
  });
  return next;
}

// Takes the stretches in the order of the likeliest history that leads to each. The chance of one
// that is given up goes to the likeliest with the same state.
class StretchGraph::ChainWriter {
 public:
  ChainWriter(StretchGraph& graph, const Mix& first) : graph_(graph) {
    for (const auto& [number, weight] : first) open_.emplace(weight, Key{number, 0});
    while (!open_.empty()) {
      const auto [weight, key] = open_.top();
      open_.pop();
      if (!index_of_.contains(key)) take(key, weight);
    }
    markov::ChainBuilder builder(made.nodes.size(), true);
    for (const Key& key : made.nodes) {
      for (const auto& [number, chance] : successors_of(key))
        builder.add(index_of_.at({number, place_after(key)}), chance);
      builder.end_row();
      made.error = std::max(made.error, graph_.handover(key.first).error);
    }
    made.chain = builder.take();
    made.initial.resize(made.nodes.size());
    for (const auto& [number, weight] : first) made.initial[index_of_.at({number, 0})] += weight;
    // An error in each row can enter a result several times along a path.
    made.error = 4 * made.error + kNegligibleShare * given_up_;
  }

  CycleChain made;

 private:
  using Key = std::pair<std::size_t, std::size_t>;

  std::size_t place_after(const Key& key) const {
    return (key.second + 1) % graph_.timetable_.cycle_size();
  }
  const Mix& successors_of(const Key& key) {
    return graph_.successors(key.first, graph_.timetable_.prelude_size() + key.second + 1);
  }

  void take(const Key& key, double weight) {
    const Node& node = graph_.nodes_[key.first];
    const auto is_negligible = [&](const auto& start) {
      const auto known = likeliest_.find({start.first, key.second});
      return known != likeliest_.end() &&
             weight * start.second <= kNegligibleShare * known->second.first;
    };
    if (!node.is_fresh && std::ranges::all_of(node.start, is_negligible)) {
      const StateIndex state = std::ranges::max(node.start, {}, &Shares::value_type::second).first;
      index_of_[key] = likeliest_.at({state, key.second}).second;
      given_up_ = static_cast<double>(made.nodes.size());
      return;
    }
    const StateIndex index = index_of_[key] = made.nodes.size();
    made.nodes.push_back(key);
    for (const auto& [state, share] : node.start) {
      auto& likeliest = likeliest_[{state, key.second}];
      likeliest = std::max(likeliest, {weight * share, index});
    }
    graph_.stretches_.charge(kWorkOfStretch);
    for (const auto& [number, chance] : successors_of(key))
      open_.emplace(weight * chance, Key{number, place_after(key)});
  }

  StretchGraph& graph_;
  std::priority_queue<std::pair<double, Key>> open_;
  std::map<Key, StateIndex> index_of_;
  std::map<Key, std::pair<double, StateIndex>> likeliest_;  // by state and place
  double given_up_ = 0;  // no history that was given up had more stretches than this
};

StretchGraph::CycleChain StretchGraph::cycle_chain(const Mix& first) {
  return ChainWriter(*this, first).made;
}

}  // namespace relc::non_markov
