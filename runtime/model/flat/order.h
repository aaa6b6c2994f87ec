#pragma once

#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "runtime/model/flat/term.h"

namespace relc::model {

class Order;
using OrderPtr = std::shared_ptr<const Order>;

// The states of one variable, partially ordered from worse to better.
class Order {
 public:
  enum class Kind { Named, Integers, Continuous };

  // `worse_better` has no cycle, and is closed transitively here.
  static OrderPtr named(std::string name, std::vector<std::string> states,
                        const std::vector<std::pair<int, int>>& worse_better);
  // `high` may be infinite.
  static OrderPtr integers(double low, double high, bool worsening);
  static OrderPtr continuous(double low, double high);
  // Like integers, but `count` equal steps lead from `low` to `high`.
  static OrderPtr steps(double low, double high, int count);
  // The phases 0 to `last` of a clock. Each is as good as any other.
  static OrderPtr clock(int last);

  Kind kind() const { return kind_; }
  bool is_named() const { return kind_ == Kind::Named; }
  bool is_finite() const;
  bool is_worsening() const { return worsening_; }
  bool is_clock() const { return clock_; }
  // Whether every two states are related.
  bool is_chain() const;
  // The ends of a range of numbers.
  double low() const { return low_; }
  double high() const { return high_; }
  // Of Integers: the number at a position, and the position of a number, which may not be whole.
  double number_at(StatePosition position) const;
  double position_of(double number) const;
  // Of an unbounded range, the positions that a StatePosition can hold. 0 if continuous.
  StatePosition size() const { return size_; }

  const std::vector<std::string>& names() const { return names_; }
  std::optional<StatePosition> find(const std::string& name) const;
  std::string state_name(StatePosition position) const;
  // "Breaker", "down < up" or "0..3".
  std::string description() const;

  // Whether state a is b or worse than b.
  bool at_most(StatePosition a, StatePosition b) const;
  bool below(StatePosition a, StatePosition b) const { return a != b && at_most(a, b); }
  // The length of the longest chain below the state.
  int height(StatePosition position) const;
  // The state above, or below, all others, if there is one.
  std::optional<StatePosition> best() const;
  std::optional<StatePosition> worst() const;

  // The same states in the same places, in the same relation.
  bool same_as(const Order& other) const;

 private:
  std::optional<StatePosition> extreme(bool top) const;

  Kind kind_ = Kind::Named;
  std::string name_;
  StatePosition size_ = 0;
  double low_ = 0;
  double high_ = 0;
  bool worsening_ = false;
  bool clock_ = false;
  std::vector<std::string> names_;
  std::unordered_map<std::string, StatePosition> positions_;
  std::vector<std::vector<bool>> at_or_below_;  // [b][a]: a <= b
  std::vector<int> heights_;
};

}  // namespace relc::model
