#include "runtime/solvers/markov/aggregation.h"

#include <algorithm>
#include <numeric>

#include "runtime/solvers/markov/builder.h"

namespace relc::markov {
namespace {

constexpr StateIndex kAggregateSize = 6;
// A join is strong if it carries this share of the visits of its lighter end. So two heavy states
// never meet by way of a light one, and a slow exchange stays in sight of the next level.
constexpr double kStrongShare = 0.1;

class Grouping {
 public:
  Grouping(const Jumps& fine, const Vector& visits)
      : fine_(fine), visits_(visits), of_state_(visits.size(), kNoState) {
    for (StateIndex seed = 0; seed < visits.size(); ++seed) {
      if (!is_free(seed)) continue;
      const StateIndex size = grow_from(seed);
      if (size > 1 || !join_neighbour(seed)) sizes_.push_back(size);
    }
  }

  const std::vector<StateIndex>& sizes() const { return sizes_; }
  std::vector<StateIndex> take_aggregates() { return std::move(of_state_); }

 private:
  struct Candidate {
    StateIndex state;
    double flow;  // from the aggregate
  };

  bool is_free(StateIndex state) const {
    return state < visits_.size() && of_state_[state] == kNoState && visits_[state] > 0;
  }

  void add_candidates(StateIndex member) {
    constexpr std::size_t kMostCandidates = 64;
    const double time = visits_[member] * fine_.hold_of(member);
    for_each_step(fine_.chain, member, [&](StateIndex target, double weight) {
      if (!is_free(target)) return;
      const auto known = std::ranges::find(candidates_, target, &Candidate::state);
      if (known != candidates_.end()) {
        known->flow += time * weight;
      } else if (candidates_.size() < kMostCandidates) {
        candidates_.push_back({target, time * weight});
      }
    });
  }

  // Follows the greatest flow out of the aggregate. Gives its size.
  StateIndex grow_from(StateIndex member) {
    candidates_.clear();
    double total = 0;
    for (StateIndex size = 1;; ++size) {
      of_state_[member] = static_cast<StateIndex>(sizes_.size());
      if (size == kAggregateSize) return size;
      total += visits_[member];
      add_candidates(member);
      Candidate* best = nullptr;
      for (Candidate& one : candidates_) {
        if ((best == nullptr || one.flow > best->flow) &&
            one.flow >= kStrongShare * std::min(total / size, visits_[one.state]))
          best = &one;
      }
      if (best == nullptr) return size;
      member = best->state;
      *best = candidates_.back();
      candidates_.pop_back();
    }
  }

  bool join_neighbour(StateIndex state) {
    double strongest = kStrongShare;
    StateIndex best = kNoState;
    for_each_step(fine_.chain, state, [&](StateIndex target, double weight) {
      if (target == state || target >= of_state_.size() || of_state_[target] == kNoState) return;
      const double strength =
          weight * fine_.hold_of(state) * std::max(1.0, visits_[state] / visits_[target]);
      if (strength < strongest || sizes_[of_state_[target]] >= 2 * kAggregateSize) return;
      strongest = strength;
      best = of_state_[target];
    });
    if (best == kNoState) return false;
    of_state_[state] = best;
    ++sizes_[best];
    return true;
  }

  const Jumps& fine_;
  const Vector& visits_;
  std::vector<StateIndex> of_state_;
  std::vector<StateIndex> sizes_;
  std::vector<Candidate> candidates_;
};

// Aggregate by aggregate.
std::vector<StateIndex> members_in_order(const std::vector<StateIndex>& of_state,
                                         const std::vector<StateIndex>& sizes) {
  std::vector<StateIndex> next(sizes.size());
  std::exclusive_scan(sizes.begin(), sizes.end(), next.begin(), StateIndex{0});
  std::vector<StateIndex> members(sizes.empty() ? 0 : next.back() + sizes.back());
  for (StateIndex state = 0; state < of_state.size(); ++state) {
    if (of_state[state] != kNoState) members[next[of_state[state]]++] = state;
  }
  return members;
}

// The members' `share` holds their visits until then.
void add_aggregate(const Jumps& fine, std::span<const StateIndex> members, ChainBuilder& builder,
                   Aggregation& coarse) {
  const StateIndex own = coarse.of_state[members[0]];
  double leak = 0;
  double outflow = 0;
  for (const StateIndex i : members) {
    if (!fine.leak.empty()) leak += coarse.share[i] * fine.leak[i];
    const double time = coarse.share[i] * fine.hold_of(i);
    for_each_step(fine.chain, i, [&](StateIndex j, double weight) {
      const StateIndex other = j < coarse.of_state.size() ? coarse.of_state[j] : kNoState;
      if (other == own) return;
      (other == kNoState ? leak : outflow) += time * weight;
      if (other != kNoState) builder.add(other, time * weight);
    });
  }
  builder.end_row();
  outflow += leak;
  coarse.visits.push_back(outflow);
  coarse.leak.push_back(outflow > 0 ? leak / outflow : 1);
  for (const StateIndex i : members) coarse.share[i] = outflow > 0 ? coarse.share[i] / outflow : 0;
}

}  // namespace

Aggregation aggregate_states(const Jumps& fine, Vector visits) {
  Grouping grouping(fine, visits);
  Aggregation coarse{grouping.take_aggregates(), std::move(visits)};
  const std::vector<StateIndex> members = members_in_order(coarse.of_state, grouping.sizes());
  ChainBuilder builder(grouping.sizes().size(), false);
  builder.reserve(fine.chain.row_start[coarse.of_state.size()]);
  std::span<const StateIndex> rest = members;
  for (const StateIndex size : grouping.sizes()) {
    add_aggregate(fine, rest.first(size), builder, coarse);
    rest = rest.subspan(size);
  }
  coarse.chain = builder.take();
  for (std::size_t i = 0; i < coarse.chain.size(); ++i) {
    for (std::size_t move = coarse.chain.row_start[i]; move < coarse.chain.row_start[i + 1]; ++move)
      coarse.chain.weight.set(move, coarse.chain.weight[move] / coarse.visits[i]);
  }
  return coarse;
}

}  // namespace relc::markov
