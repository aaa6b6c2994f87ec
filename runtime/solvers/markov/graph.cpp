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

// In one pass, which turns back only for a state that it had passed by.
bool is_all_reached(const Chain& chain) {
  std::vector<char> is_reached(chain.size());
  std::vector<StateIndex> passed;
  is_reached[0] = 1;
  for (StateIndex i = 0; i < chain.size(); ++i) {
    if (is_reached[i] == 0) continue;
    for (passed.push_back(i); !passed.empty();) {
      const StateIndex from = passed.back();
      passed.pop_back();
      for (const StateIndex j : chain.targets_of(from)) {
        if (is_reached[j] == 0 && j < i) passed.push_back(j);
        is_reached[j] = 1;
      }
    }
  }
  return std::ranges::count(is_reached, 0) == 0;
}

// Whether every state with moves leads to the first, as far as a few passes each way can tell.
bool do_all_lead_back(const Chain& chain) {
  constexpr std::size_t kMostPasses = 16;
  constexpr std::size_t kMostLookedAhead = 32;
  constexpr int kTrials = 1000;
  std::vector<char> is_marked(chain.size());
  is_marked[0] = 1;
  const auto is_back = [&](StateIndex j) { return is_marked[j] != 0; };
  // The way back often starts with a move to a later state, such as the start of a repair. This
  // looks for that while it pays.
  int credit = kTrials;
  const auto first_targets = [&](StateIndex i) {
    const auto targets = chain.targets_of(i);
    return targets.first(std::min(targets.size(), kMostLookedAhead));
  };
  const auto is_next_to_back = [&](StateIndex j) {
    return std::ranges::any_of(first_targets(j), is_back);
  };
  const auto leads_back = [&](StateIndex i) {
    bool leads = std::ranges::any_of(chain.targets_of(i), is_back);
    if (!leads && credit > 0) {
      leads = std::ranges::any_of(first_targets(i), is_next_to_back);
      credit = std::min(credit + (leads ? 4 : -1), kTrials);
    }
    is_marked[i] = leads ? 1 : 0;
    return leads;
  };
  std::vector<StateIndex> open;
  open.reserve(chain.size());
  for (StateIndex i = 1; i < chain.size(); ++i) {
    if (!chain.targets_of(i).empty() && !leads_back(i)) open.push_back(i);
  }
  for (std::size_t work = 0; !open.empty(); work += open.size()) {
    std::ranges::reverse(open);
    credit = kTrials;
    if (std::erase_if(open, leads_back) == 0 || work > kMostPasses * chain.size()) return false;
  }
  return true;
}

// Most large chains are one class, but for states without moves. Passes in order show that far
// sooner than a search in depth.
std::optional<std::vector<StateIndex>> plain_classes(const Chain& chain, StateIndex& count) {
  if (!do_all_lead_back(chain) || !is_all_reached(chain)) return std::nullopt;
  std::vector<StateIndex> of_state(chain.size());
  count = 1;
  for (StateIndex i = 1; i < chain.size(); ++i) {
    if (chain.targets_of(i).empty()) of_state[i] = count++;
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
      return std::ranges::all_of(chain.targets_of(i),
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
  std::size_t moves = 0;
  for (const StateIndex i : members) moves += whole.targets_of(i).size();
  own.reserve(moves);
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
    own.end_row();
  }
}

Reach::Reach(const Chain& chain) {
  ends_.reserve(chain.size() / kRun + 1);
  StateIndex greatest = 0;
  for (std::size_t first = 0; first < chain.size(); first += kRun) {
    const std::size_t end = std::min(first + kRun, chain.size());
    greatest = std::max(greatest, static_cast<StateIndex>(end - 1));
    for (std::size_t move = chain.row_start[first]; move < chain.row_start[end]; ++move)
      greatest = std::max(greatest, chain.target[move]);
    ends_.push_back(greatest + 1);
  }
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
