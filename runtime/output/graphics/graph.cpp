// State diagrams, Hasse diagrams and networks.

#include <algorithm>
#include <cmath>

#include "runtime/output/graphics/bridge.h"
#include "runtime/output/graphics/graphviz.h"
#include "runtime/output/graphics/panels.h"

namespace relc::graphics {
namespace {

constexpr double kStateHeight = 32;
constexpr double kLabelHeight = 15;
constexpr double kComfortableWidth = 720;

std::string shown_text(const std::string& label) {
  return clipped(label, 48);
}

Point size_of(const Node& node) {
  if (node.kind == "junction" || node.kind == "terminal") return {8, 8};
  return {std::max(kStateHeight, text_width(shown_text(node.label)) + 22), kStateHeight};
}

// A network's parts become nodes, each between the two junctions of its edge.
Panel with_parts_as_nodes(const Panel& network) {
  Panel panel{network.kind, network.title, network.nodes};
  for (const Edge& edge : network.edges) {
    panel.edges.push_back({edge.from, panel.nodes.size()});
    panel.edges.push_back({panel.nodes.size(), edge.to});
    panel.nodes.push_back({edge.label, "event"});
  }
  return panel;
}

// States are numbered outwards from the start. Placing every arrow that way round puts those at one
// distance side by side.
bool is_placed_backwards(const Panel& panel, const Edge& edge) {
  return panel.kind == "states" && edge.from > edge.to;
}

SizedGraph sized(const Panel& panel, const std::string& direction) {
  SizedGraph graph{direction};
  for (const Node& node : panel.nodes) {
    if (node.kind == "terminal") (graph.first ? graph.last : graph.first) = graph.node_sizes.size();
    graph.node_sizes.push_back(size_of(node));
  }
  for (const Edge& edge : panel.edges) {
    const Point label{text_width(shown_text(edge.label), kSmallTextSize) + 8, kLabelHeight};
    graph.links.push_back({edge.from, edge.to, edge.label.empty() ? Point{} : label});
    if (is_placed_backwards(panel, edge)) std::swap(graph.links.back().from, graph.links.back().to);
  }
  return graph;
}

// States run from left to right, or downwards if that is much narrower.
std::optional<PlacedGraph> placed(const Panel& panel) {
  auto across = place_with_dot(sized(panel, panel.kind == "order" ? "BT" : "LR"));
  if (!across || panel.kind != "states" || across->size.x <= kComfortableWidth) return across;
  auto down = place_with_dot(sized(panel, "TB"));
  return down && down->size.x < 0.8 * across->size.x ? down : across;
}

void draw_link(Drawing& drawing, const Edge& edge, const PlacedGraph::Link& link, bool has_arrow) {
  const std::vector<Point>& points = link.spline;
  const bool is_action = edge.kind == "action";
  const Color color = is_action ? series_color(0) : has_arrow ? kQuietInk : kInk;
  Shape& shape = drawing.path(
      {color, kNoColor, 1.2, is_action ? std::vector<double>{5, 3} : std::vector<double>{}});
  shape.move(points.front());
  for (std::size_t i = 3; i < points.size(); i += 3)
    shape.curve(points[i - 2], points[i - 1], points[i]);
  if (has_arrow) {
    const Point tip = points.back();
    const auto behind = std::find_if(points.rbegin(), points.rend() - 1, [&](const Point& point) {
      return std::hypot(point.x - tip.x, point.y - tip.y) > 3;
    });
    drawing.arrowhead(*behind, tip, color);
  }
  if (edge.label.empty()) return;
  drawing.text({link.label, shown_text(edge.label), Anchor::Middle, kSmallTextSize,
                is_action ? color : kInk});
}

void draw_node(Drawing& drawing, const Node& node, Point at) {
  const Point size = size_of(node);
  if (size.y < kStateHeight)
    return drawing.circle(at, node.kind == "terminal" ? 5 : 4, {kNoColor, kInk});
  Pen pen{kInk, node.kind == "failed" ? kFailedTint : kWorkingTint,
          node.name == "initial" ? 2.4 : 1.2};
  if (node.kind == "more") pen = {kInk, kPaper, 1.2, {4, 3}};
  const double radius = node.kind == "event" ? 3 : size.x == size.y ? kStateHeight / 2 : 11;
  drawing.box(at, size.x, size.y, radius, pen);
  drawing.text({at, shown_text(node.label)});
}

// The source and the sink are a network's first two nodes.
std::optional<Panel> as_bridge(const Panel& network) {
  std::vector<std::pair<int, int>> ends;
  ends.reserve(network.edges.size());
  for (const Edge& edge : network.edges) ends.emplace_back(edge.from, edge.to);
  const std::optional<BridgeOrder> order = bridge_of_edges(ends, 0, 1);
  if (!order) return std::nullopt;
  Panel blocks{"blocks", "", {{"", "bridge"}}};
  for (const std::size_t edge : *order) {
    blocks.edges.push_back({0, blocks.nodes.size()});
    blocks.nodes.push_back({network.edges[edge].label, "event"});
  }
  return blocks;
}

}  // namespace

std::optional<Drawing> draw_graph(const Panel& graph) {
  if (const auto bridge = graph.kind == "network" ? as_bridge(graph) : std::nullopt)
    return draw_blocks(*bridge);
  const Panel panel = graph.kind == "network" ? with_parts_as_nodes(graph) : graph;
  std::optional<PlacedGraph> places = placed(panel);
  if (!places) return std::nullopt;
  Drawing drawing{places->size.x, places->size.y};
  for (std::size_t i = 0; i < panel.edges.size(); ++i) {
    if (is_placed_backwards(panel, panel.edges[i])) std::ranges::reverse(places->links[i].spline);
    draw_link(drawing, panel.edges[i], places->links[i], panel.kind == "states");
  }
  for (std::size_t i = 0; i < panel.nodes.size(); ++i)
    draw_node(drawing, panel.nodes[i], places->nodes[i]);
  return drawing;
}

}  // namespace relc::graphics
