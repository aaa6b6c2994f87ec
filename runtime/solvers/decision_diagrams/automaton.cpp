#include "runtime/solvers/decision_diagrams/automaton.h"

#include <algorithm>

namespace relc::decision_diagrams {
namespace {

// Makes the diagrams that go on to one of several targets, by the value of one input.
class Switch {
 public:
  Switch(Mdd& mdd, Edge input, const std::vector<ValueId>& readings)
      : mdd_(mdd), input_(input), readings_(readings) {
    if (is_terminal(input)) return;
    for (std::uint32_t branch = 0; branch < mdd.arity(mdd.level(input)); ++branch) {
      const Edge child = mdd.child(input, branch);
      if (!is_terminal(child)) {
        reading_of_branch_.clear();
        return;
      }
      reading_of_branch_.push_back(reading_of(child));
    }
    children_.resize(reading_of_branch_.size());
  }

  Edge to(std::span<const Edge> targets) {
    if (is_terminal(input_)) return targets[reading_of(input_)];
    const std::uint32_t level = mdd_.level(input_);
    const auto is_below = [&](Edge target) { return mdd_.level(target) > level; };
    if (!children_.empty() && std::ranges::all_of(targets, is_below)) {
      for (std::size_t i = 0; i < children_.size(); ++i) {
        children_[i] = targets[reading_of_branch_[i]];
      }
      return mdd_.node(level, children_);
    }
    if (readings_.size() == 2 && readings_[1] == 1) {
      return mdd_.choose(input_, targets[1], targets[0]);
    }
    return among(0, targets.size(), targets);
  }

 private:
  std::uint32_t reading_of(Edge end) const {
    return std::ranges::lower_bound(readings_, value_id(end)) - readings_.begin();
  }

  // A binary search on the input's value, known to be one of the readings [first, end).
  Edge among(std::size_t first, std::size_t end, std::span<const Edge> targets) {
    if (end - first == 1) return targets[first];
    const std::size_t middle = (first + end) / 2;
    from_reading_.resize(readings_.size());
    if (from_reading_[middle] == 0) {
      from_reading_[middle] = mdd_.combine(input_, input_, [&](ValueId value, ValueId) {
        return static_cast<ValueId>(value >= readings_[middle]);
      });
    }
    const Edge lower = among(first, middle, targets);
    return mdd_.choose(from_reading_[middle], among(middle, end, targets), lower);
  }

  Mdd& mdd_;
  Edge input_;
  const std::vector<ValueId>& readings_;
  std::vector<std::uint32_t> reading_of_branch_;  // if the input is a single node
  std::vector<Edge> children_;
  std::vector<Edge> from_reading_;  // whether the reading is this one or later; 0 until needed
};

}  // namespace

Edge run_on_diagrams(const Automaton& automaton, Mdd& mdd, std::span<const Edge> inputs,
                     const std::vector<std::vector<ValueId>>& readings, WorkMeter& meter) {
  std::vector<Edge> below;
  std::vector<Edge> here;
  for (std::size_t i = automaton.size(); i-- > 0;) {
    Switch by_input(mdd, inputs[i], readings[i]);
    std::vector<Edge> targets(readings[i].size());
    here.clear();
    for (auto next = automaton[i].begin(); next != automaton[i].end();) {
      for (Edge& target : targets) {
        target = is_terminal(*next) ? *next : below[*next];
        ++next;
      }
      here.push_back(by_input.to(targets));
      meter.step(targets.size());
    }
    below.swap(here);
  }
  return below[0];
}

}  // namespace relc::decision_diagrams
