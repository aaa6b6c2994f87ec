#pragma once

// An operation on diagrams, done level by level. On the way down, each level's calls are gathered,
// equal ones are merged, and each asks for one call a branch. On the way up the nodes are made.
// Unlike recursion, this knows what it will read next, and its tables span one level only, so it
// seldom waits for memory. It also knows each call's chance of arising before it works on it.

#include <algorithm>
#include <array>
#include <functional>
#include <optional>
#include <queue>
#include <utility>
#include <vector>

#include "runtime/solvers/decision_diagrams/doubt.h"
#include "runtime/solvers/decision_diagrams/mdd.h"

namespace relc::decision_diagrams {

// Marks the `width` greatest of `masses`.
std::vector<bool> heaviest(const std::vector<double>& masses, std::size_t width);

// Keeps those calls of each level whose chance, times what their stand-ins leave open, is greatest.
struct Beam {
  std::size_t width = 0;
  std::vector<std::vector<double>> branch_chances;      // by level
  std::function<Edge(std::span<const Edge>)> stand_in;  // by default, the unknown terminal
  bool has_dropped = false;
};

template <std::size_t kOperands>
class LevelSweep {
 public:
  using Call = std::array<Edge, kOperands>;

  LevelSweep(Mdd& mdd, WorkMeter& meter, Beam* beam = nullptr)
      : mdd_(mdd), meter_(meter), beam_(beam) {}

  bool is_running() const { return !answers_.empty(); }

  // Some operand is not a terminal.
  void start(const Call& call) {
    waiting_.resize(mdd_.level_count());
    answers_.assign(1, 0);
    masses_.assign(1, 1);
    ask(call, 0);
  }

  // Goes down one level, and returns the result after the last. `shortcut` takes a call, which it
  // may put in a standard form, and gives its result if that needs no work.
  template <class Shortcut>
  std::optional<Edge> advance(const Shortcut& shortcut) {
    const std::uint32_t level = levels_.top();
    levels_.pop();
    merge_calls(level);
    expand(level, shortcut);
    return levels_.empty() ? std::optional(make_nodes()) : std::nullopt;
  }

 private:
  static constexpr std::size_t kAhead = 12;  // how early memory is asked for
  static constexpr std::uint32_t kFree = ~0U;

  struct Request {
    Call call;
    std::uint32_t place;  // of its answer; in table_, the number of the call
  };
  struct Link {
    std::uint32_t place;
    std::uint32_t call;
  };
  struct Layer {
    std::uint32_t level;
    std::size_t first_answer;
    std::vector<Link> links;
  };

  void ask(const Call& call, std::uint32_t place) {
    std::uint32_t level = Mdd::kTerminalLevel;
    for (const Edge operand : call) level = std::min(level, mdd_.level(operand));
    if (waiting_[level].empty()) levels_.push(level);
    waiting_[level].push_back({call, place});
  }

  void merge_calls(std::uint32_t level) {
    const std::vector<Request> requests = std::move(waiting_[level]);
    table_.assign(requests.size() * 3 / 2 + 1, {{}, kFree});
    const auto home = [&](const Request& request) {
      return std::uint64_t{hash_of_row<Edge>(0, request.call)} * table_.size() >> 32;
    };
    std::vector<Link>& links = layers_.emplace_back(Layer{level, answers_.size()}).links;
    links.resize(requests.size());
    calls_.clear();
    for (std::size_t i = 0; i < requests.size(); ++i) {
      if (i + kAhead < requests.size()) __builtin_prefetch(&table_[home(requests[i + kAhead])]);
      std::size_t at = home(requests[i]);
      while (table_[at].place != kFree && !is_same(table_[at].call, requests[i].call))
        at = at + 1 == table_.size() ? 0 : at + 1;
      if (table_[at].place == kFree) {
        table_[at] = {requests[i].call, static_cast<std::uint32_t>(calls_.size())};
        calls_.push_back(requests[i].call);
      }
      links[i] = {requests[i].place, table_[at].place};
    }
    if (beam_ != nullptr) narrow(level, links);
  }

  static bool is_same(const Call& a, const Call& b) {
    Edge difference = 0;
    for (std::size_t i = 0; i < kOperands; ++i) difference |= a[i] ^ b[i];
    return difference == 0;
  }

  void narrow(std::uint32_t level, std::vector<Link>& links) {
    std::vector<double> masses(calls_.size());
    for (const Link link : links) masses[link.call] += masses_[link.place];
    std::vector<Edge> stand_ins(calls_.size(), kUnknownEdge);
    std::vector<double> losses = masses;
    const bool has_stand_ins = beam_->stand_in && calls_.size() > beam_->width;
    for (std::size_t call = 0; has_stand_ins && call < calls_.size(); ++call) {
      stand_ins[call] = beam_->stand_in(calls_[call]);
      losses[call] *= doubt_of(stand_ins[call]);
    }
    const std::vector<bool> is_kept = heaviest(losses, beam_->width);
    std::vector<std::uint32_t> numbers(calls_.size(), kFree);
    std::uint32_t kept = 0;
    for (std::size_t call = 0; call < calls_.size(); ++call) {
      if (!is_kept[call]) continue;
      calls_[numbers[call] = kept++] = calls_[call];
      for (const double chance : beam_->branch_chances[level])
        masses_.push_back(masses[call] * chance);
    }
    beam_->has_dropped |= kept < calls_.size();
    calls_.resize(kept);
    for (Link& link : links) {
      if (!is_kept[link.call]) answers_[link.place] = stand_ins[link.call];
      link.call = numbers[link.call];
    }
    std::erase_if(links, [](Link link) { return link.call == kFree; });
  }

  template <class Shortcut>
  void expand(std::uint32_t level, const Shortcut& shortcut) {
    const std::uint32_t arity = mdd_.arity(level);
    meter_.count_nodes(calls_.size());
    meter_.reserve(calls_.size() * arity * 4 * sizeof(Request));
    std::size_t place = answers_.size();
    check_index(place + calls_.size() * arity, kFree);
    answers_.resize(place + calls_.size() * arity);
    table_.clear();
    for (std::size_t i = 0; i < calls_.size(); ++i) {
      if (i + kAhead < calls_.size()) prefetch(calls_[i + kAhead]);
      for (std::uint32_t branch = 0; branch < arity; ++branch, ++place) {
        Call next;
        for (std::size_t k = 0; k < kOperands; ++k)
          next[k] = mdd_.cofactor(calls_[i][k], level, branch);
        if (const std::optional<Edge> answer = shortcut(next)) {
          answers_[place] = *answer;
        } else {
          table_.push_back({next, static_cast<std::uint32_t>(place)});
        }
      }
    }
    for (std::size_t i = 0; i < table_.size(); ++i) {
      if (i + kAhead < table_.size()) prefetch(table_[i + kAhead].call);
      ask(table_[i].call, table_[i].place);
    }
  }

  void prefetch(const Call& call) const {
    for (const Edge operand : call) mdd_.prefetch(operand);
  }

  Edge make_nodes() {
    std::vector<Edge> nodes;
    for (; !layers_.empty(); layers_.pop_back()) {
      const Layer& layer = layers_.back();
      mdd_.make_nodes(layer.level, std::span(answers_).subspan(layer.first_answer), nodes);
      answers_.resize(layer.first_answer);
      for (const Link link : layer.links) answers_[link.place] = nodes[link.call];
      meter_.step(nodes.size());
    }
    return std::exchange(answers_, {}).front();
  }

  Mdd& mdd_;
  WorkMeter& meter_;
  Beam* beam_;
  std::vector<std::vector<Request>> waiting_;  // by level
  std::priority_queue<std::uint32_t, std::vector<std::uint32_t>, std::greater<>> levels_;
  std::vector<Layer> layers_;
  LargeArray<Edge> answers_;   // the result, and then a child for each branch of each call
  LargeArray<double> masses_;  // with a beam: the chance that each answer is needed
  LargeArray<Request> table_;
  LargeArray<Call> calls_;  // of one level
};

}  // namespace relc::decision_diagrams
