#pragma once

// What a diagram shows, before it is laid out.

#include <string>
#include <vector>

namespace relc::graphics {

struct Node {
  std::string label;
  // In a tree: "and", "or", "vote", "event", or "more" for what was left out.
  // Among blocks also "bridge", with five children in the order of bridge.h. In a fault tree also
  // "transfer", for a gate that is drawn on the page that its `name` gives.
  // In a "sequence_tree": "fork", whose `name` is its functional event, or "sequence".
  // In a network: "junction" or "terminal". Otherwise "state", "failed" or "more".
  std::string kind;
  // Of a gate, the event that it stands for. Of a state, "initial" if the model may start there.
  std::string name;
  std::vector<std::string> details;  // further lines, in smaller type

  bool operator==(const Node&) const = default;
};

struct Edge {
  std::size_t from = 0;
  std::size_t to = 0;
  std::string label;
  std::string kind;  // "action", or empty

  bool operator==(const Edge&) const = default;
};

struct Panel {
  // "blocks", "fault_tree", "event_tree" and "sequence_tree" are trees whose root is node 0. In an
  // "order" an edge leads to the better state. A "network" has a part on each edge. The last is
  // "states".
  std::string kind;
  std::string title;
  std::vector<Node> nodes;
  std::vector<Edge> edges;

  bool is_tree() const { return kind == "blocks" || kind.ends_with("_tree"); }
  bool looks_like(const Panel& other) const {
    return kind == other.kind && nodes == other.nodes && edges == other.edges;
  }

  std::vector<std::size_t> children(std::size_t node) const {
    std::vector<std::size_t> found;
    for (const Edge& edge : edges) {
      if (edge.from == node) found.push_back(edge.to);
    }
    return found;
  }
};

// A panel for each level or, where the whole is too large, for each independent group.
struct Picture {
  std::string title;
  std::string note;  // what was left out
  std::vector<Panel> panels;
};

}  // namespace relc::graphics
