#include "runtime/model/flat/order.h"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/support/base/numbers.h"
#include "runtime/support/base/wording.h"

namespace relc::model {

OrderPtr Order::named(std::string name, std::vector<std::string> states,
                      const std::vector<std::pair<int, int>>& worse_better) {
  auto order = std::make_shared<Order>();
  const auto size = static_cast<StatePosition>(states.size());
  order->name_ = std::move(name);
  order->size_ = size;
  order->names_ = std::move(states);
  order->heights_.assign(size, 0);
  order->at_or_below_.assign(size, std::vector<bool>(size));

  std::vector<std::vector<int>> above(size);
  std::vector<int> unfinished_below(size);
  for (const auto& [worse, better] : worse_better) {
    above[worse].push_back(better);
    ++unfinished_below[better];
  }
  std::vector<int> ready;
  for (int state = 0; state < size; ++state) {
    order->positions_[order->names_[state]] = state;
    order->at_or_below_[state][state] = true;
    if (unfinished_below[state] == 0) ready.push_back(state);
  }
  while (!ready.empty()) {
    const int state = ready.back();
    ready.pop_back();
    for (const int better : above[state]) {
      order->heights_[better] = std::max(order->heights_[better], order->heights_[state] + 1);
      for (int lower = 0; lower < size; ++lower) {
        if (order->at_or_below_[state][lower]) order->at_or_below_[better][lower] = true;
      }
      if (--unfinished_below[better] == 0) ready.push_back(better);
    }
  }
  return order;
}

OrderPtr Order::integers(double low, double high, bool worsening) {
  auto order = std::make_shared<Order>();
  order->kind_ = Kind::Integers;
  order->low_ = low;
  order->high_ = high;
  order->worsening_ = worsening;
  order->size_ = static_cast<StatePosition>(
      std::min<double>(high - low + 1, std::numeric_limits<StatePosition>::max()));
  return order;
}

OrderPtr Order::continuous(double low, double high) {
  auto order = std::make_shared<Order>();
  order->kind_ = Kind::Continuous;
  order->low_ = low;
  order->high_ = high;
  return order;
}

OrderPtr Order::steps(double low, double high, int count) {
  auto order = std::make_shared<Order>(*integers(0, count, false));
  order->low_ = low;
  order->high_ = high;
  return order;
}

OrderPtr Order::clock(int last) {
  auto order = std::make_shared<Order>(*integers(0, last, true));
  order->clock_ = true;
  return order;
}

double Order::number_at(StatePosition position) const {
  if (!is_finite() || high_ - low_ == size_ - 1) return low_ + position;
  return round_level(low_ + (high_ - low_) * position / (size_ - 1));
}

double Order::position_of(double number) const {
  if (!is_finite() || high_ - low_ == size_ - 1) return number - low_;
  const double position = (number - low_) / (high_ - low_) * (size_ - 1);
  return std::abs(position - std::round(position)) < 1e-9 ? std::round(position) : position;
}

bool Order::is_finite() const {
  return kind_ != Kind::Continuous && high_ != kInfinity;
}

bool Order::is_chain() const {
  return !is_named() || *std::max_element(heights_.begin(), heights_.end()) == size_ - 1;
}

std::optional<StatePosition> Order::find(const std::string& name) const {
  const auto entry = positions_.find(name);
  if (entry == positions_.end()) return std::nullopt;
  return entry->second;
}

std::string Order::state_name(StatePosition position) const {
  return is_named() ? names_[position] : format_number(number_at(position));
}

std::string Order::description() const {
  if (!name_.empty()) return name_;
  if (kind_ == Kind::Integers && number_at(1) != low_ + 1) {
    return fmt::format("{}..{} in {} steps", format_number(low_), format_number(high_), size_ - 1);
  }
  if (!is_named()) {
    return fmt::format("{}{}..{}{}", kind_ == Kind::Continuous ? "continuous " : "",
                       format_number(low_), format_number(high_), worsening_ ? " worsening" : "");
  }
  if (!is_chain()) return join(names_, ", ");
  std::vector<std::string> rising(size_);
  for (StatePosition state = 0; state < size_; ++state) rising[heights_[state]] = names_[state];
  return join(rising, " < ");
}

bool Order::at_most(StatePosition a, StatePosition b) const {
  if (is_named()) return at_or_below_[b][a];
  if (clock_) return true;
  return worsening_ ? a >= b : a <= b;
}

int Order::height(StatePosition position) const {
  if (is_named()) return heights_[position];
  return worsening_ ? size_ - 1 - position : position;
}

std::optional<StatePosition> Order::extreme(bool top) const {
  if (!is_named()) {
    if (kind_ == Kind::Integers && top == worsening_) return 0;
    return is_finite() ? std::optional(size_ - 1) : std::nullopt;
  }
  const auto [lowest, highest] = std::minmax_element(heights_.begin(), heights_.end());
  const auto candidate = static_cast<StatePosition>((top ? highest : lowest) - heights_.begin());
  for (StatePosition other = 0; other < size_; ++other) {
    if (!(top ? at_most(other, candidate) : at_most(candidate, other))) return std::nullopt;
  }
  return candidate;
}

std::optional<StatePosition> Order::best() const {
  return extreme(true);
}

std::optional<StatePosition> Order::worst() const {
  return extreme(false);
}

bool Order::same_as(const Order& other) const {
  return kind_ == other.kind_ && low_ == other.low_ && high_ == other.high_ &&
         size_ == other.size_ && worsening_ == other.worsening_ && names_ == other.names_ &&
         at_or_below_ == other.at_or_below_;
}

}  // namespace relc::model
