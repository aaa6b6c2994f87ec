#pragma once

// Graph layout by Graphviz's `dot`, run as a child process so that no other run pays for loading
// it. It is told sizes only, never a user's text.

#include <optional>

#include "runtime/output/graphics/drawing.h"

namespace relc::graphics {

struct SizedGraph {
  struct Link {
    std::size_t from = 0;
    std::size_t to = 0;
    Point label_size;  // zero for no label
  };
  std::string direction;  // Graphviz's rankdir
  std::vector<Point> node_sizes;
  std::vector<Link> links;
  std::optional<std::size_t> first;  // nodes that get the two ends to themselves
  std::optional<std::size_t> last;
};

struct PlacedGraph {
  struct Link {
    std::vector<Point> spline;  // from `from` to `to`: a point, and three more for each curve
    Point label;
  };
  Point size;
  std::vector<Point> nodes;
  std::vector<Link> links;
};

// Nothing if `dot` is not on the PATH, or fails.
std::optional<PlacedGraph> place_with_dot(const SizedGraph& graph);

}  // namespace relc::graphics
