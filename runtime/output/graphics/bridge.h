#pragma once

// Recognising the bridge of five parts, which has a picture of its own:
//
//     ┌─ 0 ─┬─ 3 ─┐
//    ─┤     2     ├─
//     └─ 1 ─┴─ 4 ─┘

#include <array>
#include <optional>
#include <set>
#include <utility>
#include <vector>

namespace relc::graphics {

// The part that stands in each of these places.
using BridgeOrder = std::array<std::size_t, 5>;

std::optional<BridgeOrder> bridge_of_edges(const std::vector<std::pair<int, int>>& edges,
                                           int source, int sink);
// From minimal paths, or cuts, of the parts 0 to 4.
std::optional<BridgeOrder> bridge_of_sets(const std::vector<std::set<std::size_t>>& sets,
                                          bool are_cuts);

}  // namespace relc::graphics
