#include "runtime/output/graphics/bridge.h"

#include <algorithm>

namespace relc::graphics {
namespace {

template <class Fits>
std::optional<BridgeOrder> first_order(const Fits& fits) {
  BridgeOrder order{0, 1, 2, 3, 4};
  do {
    if (fits(order)) return order;
  } while (std::next_permutation(order.begin(), order.end()));
  return std::nullopt;
}

}  // namespace

std::optional<BridgeOrder> bridge_of_edges(const std::vector<std::pair<int, int>>& edges,
                                           int source, int sink) {
  if (edges.size() != BridgeOrder().size()) return std::nullopt;
  return first_order([&](const BridgeOrder& order) {
    const auto joins = [&](std::size_t place, int from, int to) {
      return edges[order.at(place)] == std::pair(from, to) ||
             edges[order.at(place)] == std::pair(to, from);
    };
    const auto fits = [&](int upper, int lower) {
      return std::set{source, sink, upper, lower}.size() == 4 && joins(0, source, upper) &&
             joins(1, source, lower) && joins(3, upper, sink) && joins(4, lower, sink);
    };
    const auto [one, other] = edges[order[2]];
    return fits(one, other) || fits(other, one);
  });
}

std::optional<BridgeOrder> bridge_of_sets(const std::vector<std::set<std::size_t>>& sets,
                                          bool are_cuts) {
  using Sets = std::set<std::set<std::size_t>>;
  const Sets given(sets.begin(), sets.end());
  return first_order([&](const BridgeOrder& order) {
    const auto [a, b, c, d, e] = order;
    return given == Sets{{a, are_cuts ? b : d}, {are_cuts ? d : b, e}, {a, c, e}, {b, c, d}};
  });
}

}  // namespace relc::graphics
