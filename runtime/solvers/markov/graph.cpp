#include "runtime/solvers/markov/graph.h"

#include <algorithm>
#include <numeric>

#include "runtime/solvers/markov/solve.h"

namespace relc::markov {
namespace {

// Tarjan's algorithm, on a stack of its own: a path may have millions of states.
class ClassSearch {
 public:
  explicit ClassSearch(const Chain& chain)
      : chain_(chain), visit_(chain.size(), 0), finished_as_(chain.size(), kNoState) {}

  void search_from(StateIndex root) {
    if (visit_[root] != 0) return;
    enter(root);
    while (!path_.empty()) {
      Frame& frame = path_.back();
      const std::size_t end = chain_.row_start[frame.state + 1];
      for (; frame.move < end; ++frame.move) {
        const StateIndex seen = visit_[chain_.target[frame.move]];
        if (seen == 0) break;
        frame.low = std::min(frame.low, seen);
      }
      if (frame.move < end) {
        enter(chain_.target[frame.move++]);
      } else {
        leave();
      }
    }
  }

  StateIndex count() const { return count_; }

  // A class is finished after all that it leads to, so the numbers are reversed.
  std::vector<StateIndex> take_classes() {
    for (StateIndex& c : finished_as_) {
      if (c != kNoState) c = count_ - 1 - c;
    }
    return std::move(finished_as_);
  }

 private:
  struct Frame {
    std::size_t move;
    StateIndex state;
    StateIndex low;
  };

  void enter(StateIndex state) {
    visit_[state] = ++visits_;
    open_.push_back(state);
    path_.push_back({chain_.row_start[state], state, visits_});
  }

  void leave() {
    const Frame frame = path_.back();
    path_.pop_back();
    if (frame.low < visit_[frame.state]) {
      path_.back().low = std::min(path_.back().low, frame.low);
      return;
    }
    for (StateIndex member = kNoState; member != frame.state; open_.pop_back()) {
      member = open_.back();
      visit_[member] = kNoState;
      finished_as_[member] = count_;
    }
    ++count_;
  }

  const Chain& chain_;
  std::vector<StateIndex> visit_;  // 0 before the visit, kNoState once the class is finished
  std::vector<StateIndex> finished_as_;
  std::vector<StateIndex> open_;
  std::vector<Frame> path_;
  StateIndex visits_ = 0;
  StateIndex count_ = 0;
};

// Most large chains are one class, but for states without moves. A few passes in order show that
// far sooner than a search in depth: all states are reached from the first, and lead back to it.
std::optional<std::vector<StateIndex>> plain_classes(const Chain& chain, StateIndex& count) {
  constexpr int kMostPasses = 6;
  constexpr std::size_t kMostLookedAhead = 32;
  std::vector<char> is_marked(chain.size());
  is_marked[0] = 1;
  for (std::size_t i = 0; i < chain.size(); ++i) {
    if (is_marked[i] == 0) return std::nullopt;
    for (std::size_t move = chain.row_start[i]; move < chain.row_start[i + 1]; ++move)
      is_marked[chain.target[move]] = 1;
  }
  std::fill(is_marked.begin() + 1, is_marked.end(), 0);
  std::vector<StateIndex> of_state(chain.size());
  std::vector<StateIndex> open;
  count = 1;
  const auto targets_of = [&](StateIndex i, std::size_t most = ~std::size_t{0}) {
    return std::span(chain.target)
        .subspan(chain.row_start[i], std::min(chain.row_start[i + 1] - chain.row_start[i], most));
  };
  const auto is_back = [&](StateIndex j) { return is_marked[j] != 0; };
  // The way back often starts with a move to a later state, such as the start of a repair.
  const auto is_next_to_back = [&](StateIndex j) {
    return std::ranges::any_of(targets_of(j, kMostLookedAhead), is_back);
  };
  const auto leads_back = [&](StateIndex i) {
    const bool leads = std::ranges::any_of(targets_of(i), is_back) ||
                       std::ranges::any_of(targets_of(i), is_next_to_back);
    is_marked[i] = leads ? 1 : 0;
    return leads;
  };
  for (StateIndex i = 1; i < chain.size(); ++i) {
    if (chain.row_start[i] == chain.row_start[i + 1]) {
      of_state[i] = count++;
    } else if (!leads_back(i)) {
      open.push_back(i);
    }
  }
  for (std::size_t work = 0; !open.empty(); work += open.size()) {
    if (std::erase_if(open, leads_back) == 0 || work > kMostPasses * chain.size())
      return std::nullopt;
  }
  return of_state;
}

void list_members(Classes& classes, std::size_t count) {
  classes.start.assign(count + 1, 0);
  classes.place.assign(classes.of_state.size(), kNoState);
  for (StateIndex i = 0; i < classes.of_state.size(); ++i) {
    if (classes.is_reached(i)) classes.place[i] = classes.start[classes.of_state[i] + 1]++;
  }
  std::partial_sum(classes.start.begin(), classes.start.end(), classes.start.begin());
  classes.states.resize(classes.start.back());
  for (StateIndex i = 0; i < classes.of_state.size(); ++i) {
    if (!classes.is_reached(i)) continue;
    classes.states[classes.start[classes.of_state[i]] + classes.place[i]] = i;
  }
}

// The greatest common divisor of the lengths of the cycles in a closed class.
std::size_t period_of(const Chain& chain, StateIndex root, std::vector<StateIndex>& depth) {
  std::size_t period = 0;
  std::vector<StateIndex> queue{root};
  depth[root] = 0;
  for (std::size_t next = 0; next < queue.size() && period != 1; ++next) {
    const StateIndex i = queue[next];
    if (chain.stay[i] > 0) return 1;
    for (std::size_t move = chain.row_start[i]; move < chain.row_start[i + 1]; ++move) {
      const StateIndex j = chain.target[move];
      if (depth[j] == kNoState) {
        depth[j] = depth[i] + 1;
        queue.push_back(j);
      }
      period = std::gcd(period, std::size_t{depth[i] + 1 - depth[j]});
    }
  }
  return period;
}

}  // namespace

Classes find_classes(const Chain& chain, std::span<const double> initial) {
  constexpr std::size_t kLargeChain = 10'000;
  Classes classes;
  StateIndex count = 0;
  auto plain =
      chain.size() > kLargeChain && initial[0] > 0 ? plain_classes(chain, count) : std::nullopt;
  if (!plain) {
    ClassSearch search(chain);
    for (StateIndex i = 0; i < chain.size(); ++i) {
      if (initial[i] > 0) search.search_from(i);
    }
    plain = search.take_classes();
    count = search.count();
  }
  classes.of_state = std::move(*plain);
  list_members(classes, count);
  classes.closed.assign(count, true);
  for (std::size_t c = 0; c + 1 < classes.count(); ++c) {
    classes.closed[c] = std::ranges::all_of(classes.members(c), [&](StateIndex i) {
      return std::all_of(chain.target.begin() + chain.row_start[i],
                         chain.target.begin() + chain.row_start[i + 1],
                         [&](StateIndex j) { return classes.of_state[j] == c; });
    });
  }
  return classes;
}

Block::Block(const Chain& whole, const Classes& classes, std::size_t c, double killing)
    : whole_(&whole) {
  const auto members = classes.members(c);
  if (!classes.closed[c]) leak_.assign(members.size(), killing);
  if (members.size() == whole.size()) return;
  Chain& own = own_.emplace();
  for (const StateIndex i : members) {
    for (std::size_t move = whole.row_start[i]; move < whole.row_start[i + 1]; ++move) {
      const StateIndex j = whole.target[move];
      if (classes.of_state[j] == c) {
        own.target.push_back(classes.place[j]);
        own.weight.push_back(whole.weight[move]);
      } else {
        leak_[classes.place[i]] += whole.weight[move];
      }
    }
    own.row_start.push_back(own.target.size());
  }
}

std::vector<StateIndex> reach_ends(const Chain& chain) {
  std::vector<StateIndex> ends(chain.size());
  StateIndex greatest = 0;
  for (StateIndex i = 0; i < chain.size(); ++i) {
    greatest = std::max(greatest, i);
    for (std::size_t move = chain.row_start[i]; move < chain.row_start[i + 1]; ++move) {
      greatest = std::max(greatest, chain.target[move]);
    }
    ends[i] = greatest + 1;
  }
  return ends;
}

bool is_periodic(const Chain& chain) {
  if (!chain.discrete) return false;
  const Classes classes = find_classes(chain, Vector(chain.size(), 1));
  std::vector<StateIndex> depth(chain.size(), kNoState);
  for (std::size_t c = 0; c < classes.count(); ++c) {
    if (classes.closed[c] && period_of(chain, classes.members(c)[0], depth) > 1) return true;
  }
  return false;
}

}  // namespace relc::markov
